"""How many earlier turns fit a request, by a cautious estimate of their tokens."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from langchain_core.messages import BaseMessage

from ...memory.log.events import ReplyFields
from ...memory.log.thread import Thread
from ...memory.note import estimate_tokens
from ...memory.window import NotesOf, first_by_count
from .contents import attachments_of, text_of
from .forms import leaves
from .stored_messages import PastTurn, past_turns

_TOKENS_PER_MESSAGE = 4
_TOKENS_PER_ATTACHMENT = 1600
_MEDIA = ("image", "audio", "video", "file", "document", "media")
# This matches a source type, file format, media type or data URL that marks a document as text.
_NAMES_TEXT = re.compile(r"(?:text|txt|md|csv|html)$|(?:data:)?(?:text/|application/(?:json|xml))")


class Limits(NamedTuple):
    """Limits the history that the memory supplies. A field of None sets no limit."""

    turns: int | None = None
    tokens: int | None = None
    """This limits the tokens of the earlier turns alone."""
    request: int | None = None
    """This limits the tokens of the whole request."""

    def room(self, taken: int) -> int | None:
        """The tokens left for earlier turns, when the rest of the request has `taken` some."""
        free = None if self.request is None else max(0, self.request - taken)
        return min((each for each in (self.tokens, free) if each is not None), default=None)


class Cut(NamedTuple):
    """A cut says what to leave out of a request after a provider rejected it, by turn number."""

    first: int = 0
    """Turns before this one are not sent."""
    skip: Sequence[int] = ()
    plain: int = 0
    """Turns up to this one are sent as text alone."""
    thinking: int = 0
    """Turns up to this one are sent without their thinking, whoever supplies them."""
    notes: int = 0
    """Turns up to this one are sent without their notes."""
    cause: str = ""
    until: int = 0
    """At this turn, the uncut request is tried again."""
    prompt: int = 0
    """The uncut request is also retried if the system prompt and tools fall below this size."""

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "Cut":
        return cls(**{name: value for name, value in stored.items() if name in cls._fields})

    @classmethod
    def kept_in(cls, reply: ReplyFields) -> "Cut":
        return cls.read(reply.get("cut", {}))

    @property
    def stored(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value}

    def apply(self, turns: Iterable[PastTurn]) -> Iterable[PastTurn]:
        sent = (turn for turn in turns if turn.number >= self.first)
        sent = (turn for turn in sent if turn.number not in self.skip)
        return (turn.plain() if turn.number <= self.plain else turn for turn in sent)


class Window(NamedTuple):
    turns: Sequence[PastTurn] = ()
    moved: dict[str, int] | None = None
    """If the window was trimmed to fit, this has its `first` turn and its limit in `tokens`."""


def choose_window(
    notes: NotesOf, thread: Thread, before: int, limits: Limits, taken: int, last: ReplyFields
) -> Window:
    """The turns to send ahead of turn `before`. `last` is the thread's latest reply.

    The window moves by half its size at a time, because each move defeats prompt caching. It
    moves back when there is room again, so one large request costs later ones nothing.
    """
    room, most = limits.room(taken), limits.room(0)
    candidates = past_turns(notes, thread, first_by_count(before - 1, limits.turns), before - 1)
    if room is None or most is None:
        return Window(list(candidates)[::-1])
    turns: list[PastTurn] = []
    total = within_half = 0
    for turn in candidates:
        size = _tokens_of_turn(turn)
        if size > room:
            # Two messages of this many characters fill a quarter of the window at most.
            turn = turn.shortened(most // 8)
            size = _tokens_of_turn(turn)
        total += size
        if total > room:
            began = last.get("window", {}).get("first", 0)
            still_fit = sum(each.number >= began for each in turns) if began > turn.number else 0
            del turns[max(1, within_half, still_fit) :]
            first = turns[-1].number if turns else before
            return Window(turns[::-1], {"first": first, "tokens": most})
        turns.append(turn)
        within_half += total <= room // 2
    return Window(turns[::-1])


def tokens_of(messages: Iterable[BaseMessage], tools: object = None) -> int:
    """A cautious estimate that needs no tokenizer and no request."""
    total = estimate_tokens(str(tools)) if tools else 0
    for message in messages:
        calls = getattr(message, "tool_calls", None) or ""
        total += _TOKENS_PER_MESSAGE + estimate_tokens(f"{text_of(message)}{calls}")
        total += sum(map(_tokens_of_block, attachments_of(message)))
    return total


def _tokens_of_block(block: dict[str, Any]) -> int:
    kind = str(block.get("type") or list(block))
    if any(word in kind for word in _MEDIA):
        return max(_TOKENS_PER_ATTACHMENT, _tokens_of_document(block))
    if kind in ("tool_use", "tool_call", "function_call"):
        return 0  # `tokens_of` has already counted this among the message's tool calls.
    unread = ("signature", "encrypted_content", "extras")
    return estimate_tokens(str([value for key, value in block.items() if key not in unread]))


def _tokens_of_document(block: dict[str, Any]) -> int:
    """Estimate a text document by its length. Others give 0, since their size says little."""
    values = [value for _, value in leaves(block, [])]
    if not any(isinstance(value, str) and _NAMES_TEXT.match(value) for value in values):
        return 0
    texts = (v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values)
    return sum(map(estimate_tokens, texts))


def _tokens_of_turn(turn: PastTurn) -> int:
    notes = sum(estimate_tokens(part.note) for part in turn.parts if part.note)
    return notes + tokens_of(part.message for part in turn.parts)
