"""Builds a request from the caller's messages, the stored earlier turns and the notes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from langchain_core.messages import BaseMessage

from .contents import has_thinking, is_thinking, with_content, with_note
from .fitting import Cut, Window, tokens_of
from .forms import count_cache_marks, digest, without_cache_marks
from .stored_messages import Part

# Anthropic allows four cache marks, and a model's own `cache_control` setting takes one.
_MOST_CACHE_MARKS = 3


class ChatRequest(NamedTuple):
    messages: list[BaseMessage]
    note_as: Literal["text", "blocks"]
    """This is `blocks` if the latest note had to be a separate block, as older releases sent it."""
    prefix: "Prefix"


class Prefix:
    """Digests the request so far, since signed thinking is valid only after the same content."""

    def __init__(self, tools: object, messages: list[BaseMessage]) -> None:
        self._tools, self._messages = tools, messages
        self._digest, self._digested = "", 0

    def __call__(self) -> str:
        self._digest = self._digest or digest(self._tools)
        for message in self._messages[self._digested :]:
            calls = [[c["name"], c["args"], c["id"]] for c in getattr(message, "tool_calls", ())]
            self._digest = digest([self._digest, message.content, calls])
        self._digested = len(self._messages)
        return self._digest


@dataclass
class RequestOutline:
    """All that a request is built from. Building it again under another cut needs no store."""

    own: Sequence[Part]
    """These are the caller's messages, which follow `window`, the turns the memory supplies."""
    opening: Sequence[BaseMessage] = ()
    window: Window = field(default_factory=Window)
    tools: object = None

    @property
    def turn(self) -> int:
        """The turn that is being answered, or 0."""
        return max((part.turn for part in self.own), default=0)

    @property
    def prompt_tokens(self) -> int:
        """The size of the system prompt and the tools."""
        messages = (*self.opening, *(part.message for part in self.own))
        return tokens_of((message for message in messages if message.type == "system"), self.tools)

    def in_force(self, kept: Cut) -> Cut:
        """Return the cut to begin with: `kept`, or no cut if the full request is due a retry."""
        return kept if self.turn < kept.until and self.prompt_tokens >= kept.prompt else Cut()

    def build(self, cut: Cut) -> ChatRequest:
        parts = [*map(Part, self.opening), *self._history(cut), *self.own]
        # Thinking that followed notes sent as blocks is valid only if they are sent so again.
        bound = (p.turn for p in parts if p.after_blocks and has_thinking(p.message))
        blocks_until = max(bound, default=0)
        messages: list[BaseMessage] = []
        prefix = Prefix(self.tools, messages)
        for part in parts:
            note = part.note if part.turn > cut.notes else None
            message = with_note(part.message, note, part.as_block or part.turn <= blocks_until)
            if has_thinking(message) and (
                (cut.thinking and part.turn <= cut.thinking)
                or (part.prefix is not None and part.prefix != prefix())
            ):
                message = with_content(message, [b for b in message.content if not is_thinking(b)])
                if _is_empty(message):
                    continue
            messages.append(message)
        as_blocks = 0 < self.turn <= blocks_until
        return ChatRequest(list(messages), "blocks" if as_blocks else "text", prefix)

    def _history(self, cut: Cut) -> list[Part]:
        parts = [part for turn in cut.apply(self.window.turns) for part in turn.parts]
        parts = [part for part in parts if part.note or not _is_empty(part.message)]
        marked = [i for i, part in enumerate(parts) if count_cache_marks(part.message.content)]
        # Cache marks must not pile up. The latest stays, unless the caller has set a later one.
        if marked and not count_cache_marks([part.message.content for part in self.own]):
            contents = [m.content for m in (*self.opening, parts[marked[-1]].message)]
            if count_cache_marks([self.tools, contents]) <= _MOST_CACHE_MARKS:
                marked.pop()
        for i in marked:
            parts[i] = unmarked(parts[i])
        return parts


def unmarked(part: Part) -> Part:
    content = without_cache_marks(part.message.content)
    return part._replace(message=with_content(part.message, content))


def _is_empty(message: BaseMessage) -> bool:
    return not (message.content or message.type == "tool" or getattr(message, "tool_calls", None))
