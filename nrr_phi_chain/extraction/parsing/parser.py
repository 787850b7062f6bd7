"""From a model's reply to typed readings, in time linear in its length."""

from collections.abc import Callable
from dataclasses import dataclass

from ...core.checks import check_text
from ...core.errors import ParseError
from ...core.record import Reading
from .field_values import clean_text, read_confidence
from .json_blocks import read_json
from .labels import Field, ReadingBlock, split_unclear
from .reasoning import answer_lines
from .text_blocks import read_lines, read_table

MAX_READINGS = 64
MAX_PROBLEMS = 10


@dataclass(frozen=True)
class Parsed:
    """All that a reply holds."""

    readings: tuple[Reading, ...]
    verdicts: tuple[Field, ...]
    problems: tuple[str, ...]
    """Why each block that is not among the readings was left out."""


def parse_readings(reply: str) -> list[Reading]:
    """The readings in a model's reply: at most 64, in order, without the unusable blocks.

    Raises `ParseError` if there is none.
    """
    check_text("reply", reply)
    parsed = parse_lines(answer_lines(reply))
    if not parsed.readings:
        raise no_readings(reply, parsed.problems)
    return list(parsed.readings)


def parse_lines(lines: list[str], is_echo: Callable[[str], bool] = lambda text: False) -> Parsed:
    """Parse labelled lines, or failing that JSON, or a table. No string makes this raise."""
    blocks, verdicts = read_lines(lines)
    verdicts += _take_unclear(blocks)
    readings, problems = _readings(blocks, is_echo)
    if not readings:
        blocks, json_verdicts = read_json("\n".join(lines))
        blocks += read_table(lines)
        verdicts += json_verdicts + _take_unclear(blocks)
        readings, later_problems = _readings(blocks, is_echo)
        problems = later_problems if readings else problems or later_problems
    if len(problems) > MAX_PROBLEMS:
        problems[MAX_PROBLEMS:] = [f"{len(problems) - MAX_PROBLEMS} more blocks were left out."]
    return Parsed(tuple(readings), tuple(verdicts), tuple(problems))


def no_readings(reply: str, problems: tuple[str, ...]) -> ParseError:
    """The error for a reply without readings. Its message is logged, so it quotes no wording."""
    if not reply.strip():
        return ParseError("The reply is empty.", cause="empty", reply=reply)
    why = " ".join(problems[:3]) or "It has no INTERP, CONTEXT and CONFIDENCE lines."
    return ParseError(f"The reply holds no usable reading. {why}", cause="format", reply=reply)


def _take_unclear(blocks: list[ReadingBlock]) -> list[Field]:
    """Remove the UNCLEAR answers that a model put inside its blocks, and give them."""
    found = []
    for block in blocks:
        for kind, value in block.items():
            block[kind], unclear = split_unclear(value)
            if kind == "unclear":  # A column of a table.
                unclear = Field(kind, value)
            if unclear:
                found.append(unclear)
    return found


def _readings(
    blocks: list[ReadingBlock], is_echo: Callable[[str], bool]
) -> tuple[list[Reading], list[str]]:
    readings: list[Reading] = []
    problems: list[str] = []
    for number, block in enumerate(blocks, 1):
        if len(readings) == MAX_READINGS:
            problems.insert(0, f"Only the first {MAX_READINGS} readings were kept.")
            break
        text = clean_text(block.get("text", ""))
        confidence = read_confidence(block.get("confidence", ""))
        if not text:
            problems.append(f"Block {number} has no interpretation, or repeats the template.")
        elif confidence is None:
            problems.append(f"Block {number} has no confidence from 0 to 1.")
        elif is_echo(text):
            problems.append(f"Block {number} was copied from the conversation.")
        else:
            context = clean_text(block.get("context", ""))
            readings.append(Reading(text=text, context=context, confidence=confidence))
    return readings, problems
