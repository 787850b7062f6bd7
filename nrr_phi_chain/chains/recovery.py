"""The way out when a provider rejects a request for something that the memory put in it."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal

from ..extraction.faults import classify
from .history import PastTurn
from .messages import has_thinking
from .request import RequestOutline
from .window import Cut

Rejection = Literal["too_long", "thinking", "attachment", "rejected", "refused"]

_REJECTING = (400, 413, 422)
_NOT_THE_REQUEST = ("key", "quota", "model", "rate_limit")
_REJECTS_IN_STREAM = re.compile(r"invalid_request|context.length|'code': '?4(?:00|13|22)\b")
_NAMES_THINKING = re.compile("thinking|signature", re.I)
_NAMES_ATTACHMENT = re.compile(r"\b(?:file|image|container|previous.response)", re.I)


def rejection_of(error: Exception) -> Rejection | None:
    """How the request's content may be at fault. None for keys, rate limits and server faults."""
    # Some clients fetch an image themselves. No call of a model is a GET.
    if getattr(getattr(error, "request", None), "method", None) == "GET":
        return "attachment"
    fault, words = classify(error, ()), f"{error} {getattr(error, 'body', '')}"
    if fault.status == 429 or (fault.status in _REJECTING and fault.cause in _NOT_THE_REQUEST):
        return None
    if fault.cause == "too_long":
        return "too_long"
    in_stream = fault.status is None and _REJECTS_IN_STREAM.search(words)
    if fault.status in _REJECTING or fault.cause == "safety" or in_stream:
        return "thinking" if _NAMES_THINKING.search(words) else "rejected"
    gone = fault.status in (403, 404, 410) and _NAMES_ATTACHMENT.search(words)
    # A client raises these when it cannot convert a block.
    unsent = isinstance(error, ValueError | TypeError | LookupError | NotImplementedError)
    return "attachment" if gone or (unsent and fault.status is None) else None


def cuts_to_try(outline: RequestOutline, kept: Cut, rejection: Rejection) -> Iterator[Cut]:
    """At most six ways to send less, the least harmful first."""
    if rejection == "thinking" and any(has_thinking(part.message) for part in outline.own):
        kept = kept._replace(thinking=outline.turn)
        yield kept
    if outline.window.turns:
        yield from _smaller_windows(outline.window.turns, kept, rejection)
        kept = kept._replace(first=outline.window.turns[-1].number + 1, skip=())
        if rejection != "attachment":
            yield kept
    # The caller's messages may fit where they and our notes do not.
    if rejection == "too_long" and any(p.note and p.turn > kept.notes for p in outline.own):
        yield kept._replace(notes=outline.turn, thinking=outline.turn)


def _smaller_windows(turns: Sequence[PastTurn], kept: Cut, rejection: Rejection) -> Iterator[Cut]:
    latest = turns[-1].number
    plain = kept._replace(plain=latest, skip=[n for n in kept.skip if n > turns[0].number])
    roles = [part.message.type for turn in turns for part in turn.parts if part.message.content]
    alternates = roles == ["human", "ai"] * len(turns)
    rich = not all(turn.is_plain for turn in turns)
    if (rich and rejection != "too_long") or (rejection == "rejected" and not alternates):
        yield plain
    if rejection == "attachment":
        return
    if len(turns) > 3:
        yield (kept if rejection == "too_long" else plain)._replace(
            first=turns[len(turns) // 2].number
        )
    if len(turns) > 1:
        yield plain._replace(first=latest)
        # All but the latest turn has been accepted before.
        yield plain._replace(skip=[*plain.skip, latest])
