"""Would-be readings from JSON, which may be nested, cut off or slightly broken.

A JSON parser gives nothing for a reply that is cut off, and a repairing one completes a number
that was cut in half. So we scan for keys and values, and take each object that was closed.
"""

import json
import re
from dataclasses import dataclass, field

from .labels import VERDICTS, Field, ReadingBlock, kind_of

_STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_TOKEN = re.compile(
    r"""[{}]|(?<!\w)(?P<key>\w[\w/ ]{0,30}+)["']?\s*+:\s*+"""
    rf"(?:(?P<string>{_STRING})(?=[ \t]*+(?:[,}}\n]|//|\Z))"
    r"""|(?P<bare>\[[^\[\]{}]*+\]|[^\s"'{}\[\],][^\n"{},]*+(?:,\d++)?))""",
    re.S,
)


@dataclass
class _Object:
    values: ReadingBlock = field(default_factory=dict)
    text: str | None = None
    """The key "text": a reading in some replies, and the input sentence in others."""
    holds_readings: bool = False


def read_json(text: str) -> tuple[list[ReadingBlock], list[Field]]:
    """The blocks of a reply, and its verdicts."""
    blocks: list[ReadingBlock] = []
    verdicts: list[Field] = []
    stack: list[_Object] = []
    for token in _TOKEN.finditer(text, max(text.find("{"), 0)):
        if token[0] == "{":
            stack.append(_Object())
        elif not stack:
            continue
        elif token[0] == "}":
            closed = stack.pop()
            is_block = "text" in closed.values or "confidence" in closed.values
            if is_block and not closed.holds_readings:
                blocks.append({"text": closed.text or "", **closed.values})
            if stack and (is_block or closed.holds_readings):
                stack[-1].holds_readings = True
        else:
            kind, value = kind_of(token["key"].strip()), _value(token)
            if kind in VERDICTS:
                verdicts.append(Field(kind, "none" if value in ("", "[]") else value))
            elif kind and (token["string"] or kind == "confidence"):
                stack[-1].values[kind] = value
            elif token["key"].lower() in ("text", "description") and token["string"]:
                stack[-1].text = value
    if stack and "text" in stack[-1].values:
        blocks.append({"text": stack[-1].values["text"]})
    return blocks, verdicts


def _value(token: re.Match[str]) -> str:
    if not token["string"]:
        return token["bare"].strip()
    inner = token["string"][1:-1].replace("\\'", "'")
    try:
        return str(json.loads(f'"{inner}"', strict=False))
    except ValueError:
        return inner
