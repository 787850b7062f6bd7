"""A raw reply, read in the light of the request that it answers."""

import re
import string
from dataclasses import replace

from ...core.checks import check_text
from ...core.errors import ParseError
from ..types import Extraction, Request
from .echo import Echoes
from .kept import take_kept
from .parser import no_readings, parse_lines
from .reasoning import answer_lines
from .verdicts import read_verdicts

_FRACTION = re.compile(r"0?[.,]\d*[1-9]")


def read_reply(reply: str, request: Request, *, truncated: bool = False) -> Extraction:
    """Parse a saved reply exactly as the extractor does, or raise `ParseError`.

    `truncated` says that the model stopped early, as it does at its output limit.
    """
    check_text("reply", reply)
    echoes = Echoes(request)
    text = echoes.flatten(_without_cut_word(reply) if truncated else reply)
    others, kept = take_kept(answer_lines(text), request.text)
    parsed = parse_lines(others, echoes.has_reading)
    # A reply that was cut off may have had more to keep.
    kept = None if truncated else kept
    verdicts = read_verdicts(parsed.verdicts, request, echoes)
    cut = ("The reply was cut off.",) if truncated else ()
    problems = (*cut, *parsed.problems, *verdicts.problems)
    # UNCLEAR alone is not enough: it speaks of readings, and there are none.
    answers = [kept, *(getattr(verdicts, line) for line in request.offered)]
    if parsed.readings or any(answer is not None for answer in answers):
        read = replace(verdicts, readings=parsed.readings, kept=kept)
        return replace(read, problems=problems, reply=reply, truncated=truncated)
    error = no_readings(reply, parsed.problems)
    if truncated:
        message = "The reply was truncated before its first reading. Check the output limit."
        error = ParseError(message, cause="truncated", reply=reply)
    error.extraction = Extraction(problems=problems, reply=reply, truncated=truncated)
    raise error


def _without_cut_word(reply: str) -> str:
    """A final "0" may be the start of "0.75", and "t3.1" of "t3.12". "0.7" is near enough."""
    head = reply.rstrip(string.ascii_letters + string.digits + ".,")
    return reply if _FRACTION.fullmatch(reply, len(head)) else head
