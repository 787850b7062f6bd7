"""Works out why a provider rejected a request, and what to leave out on the next try."""

import re
from collections.abc import Iterator, Sequence
from traceback import walk_tb
from typing import Literal

from langchain_core.messages import BaseMessage

from ...extraction.faults import classify
from ...extraction.reported import causes_of
from ..request.assembly import RequestOutline
from ..request.contents import attachments_of, has_thinking
from ..request.fitting import Cut
from ..request.stored_messages import PastTurn

Rejection = Literal["too_long", "thinking", "attachment", "rejected", "refused"]

_REJECTING = (400, 413, 422)
_NOT_THE_REQUEST = ("key", "quota", "model", "rate_limit")
_NAMES_MESSAGE = re.compile(r"\b(?:messages|input|contents)[.\[]\d")
_NAMES_THINKING = re.compile("thinking|signature", re.I)
_NAMES_ATTACHMENT = re.compile(r"\b(?:file|image|container|previous.response)", re.I)


def rejection_of(error: Exception, sent: Sequence[BaseMessage]) -> Rejection | None:
    """How the messages may be at fault. None for a fault of the settings, server or response."""
    # A model call is never a GET, so a failed GET is the client fetching an attachment itself.
    if getattr(getattr(error, "request", None), "method", None) == "GET":
        return "attachment"
    fault, words = classify(error, ()), f"{error} {getattr(error, 'body', '')}"
    if fault.status == 429 or (fault.status in _REJECTING and fault.cause in _NOT_THE_REQUEST):
        return None
    if fault.cause == "too_long":
        return "too_long"
    if fault.status is None:
        return "attachment" if _failed_on_a_block(error, sent) else None
    if fault.cause == "parameter" and not _NAMES_MESSAGE.search(words):
        return None
    if fault.status in _REJECTING or fault.cause == "safety":
        return "thinking" if _NAMES_THINKING.search(words) else "rejected"
    gone = fault.status in (403, 404, 410) and _NAMES_ATTACHMENT.search(words)
    return "attachment" if gone else None


def cuts_to_try(outline: RequestOutline, kept: Cut, rejection: Rejection) -> Iterator[Cut]:
    """Yield at most six cuts that send less than the cut `kept`, the least harmful first."""
    if rejection == "thinking" and any(has_thinking(part.message) for part in outline.own):
        kept = kept._replace(thinking=outline.turn)
        yield kept
    if turns := list(kept.apply(outline.window.turns)):
        yield from _smaller_windows(turns, kept, rejection)
        kept = kept._replace(first=turns[-1].number + 1)
        if rejection != "attachment":
            yield kept
    # The caller's messages may fit once our notes are left out.
    if rejection == "too_long" and any(p.note and p.turn > kept.notes for p in outline.own):
        yield kept._replace(notes=outline.turn, thinking=outline.turn)


def _failed_on_a_block(error: Exception, sent: Sequence[BaseMessage]) -> bool:
    """Tell whether the provider's client failed while converting an attachment for the request.

    The error's type and text cannot tell that from an unreadable response, so we look for one of
    the attachments among the local variables of the traceback.
    """
    if isinstance(error, TypeError) and "bytes is not JSON serializable" in str(error):
        return True
    blocks = [block for message in sent for block in attachments_of(message)]
    frames = (frame for link in causes_of(error) for frame, _ in walk_tb(link.__traceback__))
    values = (value for frame in frames for value in list(frame.f_locals.values()))
    return any(type(value) is dict and value in blocks for value in values)


def _smaller_windows(turns: Sequence[PastTurn], kept: Cut, rejection: Rejection) -> Iterator[Cut]:
    latest = turns[-1].number
    plain = kept._replace(plain=latest)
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
    if rich and rejection == "too_long":
        yield plain  # An attachment, such as a long PDF, may be far larger than its estimate.
    if len(turns) > 1:
        yield plain._replace(first=latest)
        # The provider has accepted every turn but the latest before, so try without that one.
        yield plain._replace(skip=[*plain.skip, latest])
