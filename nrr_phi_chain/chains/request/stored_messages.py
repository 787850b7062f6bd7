"""Stored turns as messages again, mended so that providers take them."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from langchain_core.messages import AIMessage, BaseMessage, HumanMessage, ToolMessage

from ...memory.log.events import ReplyFields, TurnEvent
from ...memory.log.thread import Thread
from ...memory.window import NotesOf, replayable
from .contents import (
    attachments_of,
    blocks_of,
    is_assistants,
    is_refusal,
    is_text,
    is_thinking,
    text_of,
    with_content,
)
from .forms import Form, message_of
from .turn_log import reply_to

_NO_ATTACHMENT = "[An attachment is left out.]"
_NO_MIDDLE = "\n[The middle of this message is left out.]\n"
_NO_ANSWER = "[No answer was given.]"


class Part(NamedTuple):
    """A message of a request, with what decides its final form."""

    message: BaseMessage
    turn: int = 0
    note: str | None = None
    as_block: bool = False
    """Whether the note is a block of its own even if the message is a string."""
    prefix: str | None = None
    """Thinking is sent only if the request before it has this digest. None skips the check."""
    after_blocks: bool = False
    """Whether this answered a request that had each note as a block, as older releases sent."""


class PastTurn(NamedTuple):
    number: int
    parts: list[Part]
    whole: bool = True
    """False if some of its words are left out."""

    @property
    def is_plain(self) -> bool:
        """Whether it is text alone, with nothing that a provider could have let expire."""
        return not any(
            attachments_of(message)
            or message.name
            or message.type == "tool"
            or any(message.additional_kwargs.values())
            or str(message.response_metadata.get("id")).startswith("resp_")
            for message, *_ in self.parts
        )

    @property
    def texts(self) -> list[str]:
        return [text for part in self.parts for text in (text_of(part.message), part.note) if text]

    def plain(self) -> "PastTurn":
        """The turn as one string from the user and one from the assistant."""
        question, *answers = self.parts
        asked = [text_of(question.message)]
        asked += [_NO_ATTACHMENT] if attachments_of(question.message) else []
        answer = _joined([_as_text(part.message) for part in answers]) or _NO_ANSWER
        first = Part(HumanMessage(_joined(asked)), self.number, question.note)
        return self._replace(parts=[first, Part(AIMessage(answer), self.number)])

    def shortened(self, characters: int) -> "PastTurn":
        """The plain turn, with at most so many characters from the ends of each message."""

        def ends(text: str) -> str:
            if len(text) <= characters:
                return text
            return text[: characters // 2] + _NO_MIDDLE + text[len(text) - characters // 2 :]

        parts = self.plain().parts
        cut = [p._replace(message=with_content(p.message, ends(text_of(p.message)))) for p in parts]
        return PastTurn(self.number, cut, whole=False)


def past_turns(notes: NotesOf, thread: Thread, first: int, last: int) -> Iterator[PastTurn]:
    """The turns that can be replayed, the latest first. Failed and refused ones cannot."""
    for turn, note, reply in replayable(thread, notes, range(first, last + 1), was_refused):
        yield past_turn(thread, turn, note, reply.get("messages", ()))


def past_turn(
    thread: Thread,
    turn: TurnEvent,
    note: str | None,
    stored: Sequence[Form],
    pending: Sequence[BaseMessage] = (),
) -> PastTurn:
    """`pending` are tool results for the turn that are not stored yet."""
    number, form = turn["turn"], turn.get("message", {}).get("form")
    question = message_of(form) if form else HumanMessage(turn["text"])
    parts = [Part(question, number, note)]
    after_blocks = had_blocks(reply_to(thread, number))
    messages = [*map(message_of, stored), *pending]
    results = {m.tool_call_id for m in messages if isinstance(m, ToolMessage)}
    asked: set[str | None] = set()
    for i, message in enumerate(messages):
        if isinstance(message, AIMessage):
            calls = {call["id"] for call in message.tool_calls}
            calls |= {call["id"] for call in message.invalid_tool_calls}
            if not calls <= results:
                # Providers refuse a call with no result, as structured output leaves, so send text.
                message = AIMessage(_as_text(message))
            else:
                asked |= calls
                message = _mended(message)
        if not isinstance(message, ToolMessage) or message.tool_call_id in asked:
            prefix = stored[i].get("prefix", "") if i < len(stored) else None
            parts.append(Part(message, number, prefix=prefix, after_blocks=after_blocks))
    return PastTurn(number, parts)


def had_blocks(reply: Mapping[str, Any]) -> bool:
    """Whether a `reply` event or a reply's summary comes from a request with notes as blocks."""
    return bool(reply) and reply.get("note_as") != "text"


def was_refused(reply: ReplyFields) -> bool:
    if "note_as" in reply or not reply.get("messages"):
        return bool(reply.get("refused"))
    # Older releases stored no finish reason, so an empty reply is taken as a blocked one.
    last = reply["messages"][-1]
    empty = not (last["data"]["content"] or last["data"].get("tool_calls"))
    return (last["type"] == "ai" and empty) or is_refusal(message_of(last))


def _mended(reply: AIMessage) -> BaseMessage:
    """Remove blank text and trailing thinking from a reply, since providers refuse both."""
    if isinstance(reply.content, str):
        return reply if reply.content.strip() else with_content(reply, "")
    blocks = [b for b in blocks_of(reply) if not is_text(b) or (b.get("text") or "").strip()]
    while blocks and not reply.tool_calls and _is_reasoning(blocks[-1]):
        blocks.pop()
    return reply if len(blocks) == len(reply.content) else with_content(reply, blocks)


def _is_reasoning(block: dict[str, Any]) -> bool:
    return is_thinking(block) or block.get("type") == "reasoning"


def _as_text(message: BaseMessage) -> str:
    text = text_of(message)
    if not is_assistants(message):
        return f"[{'Result' if message.type == 'tool' else 'Notification'}: {text}]"
    calls = getattr(message, "tool_calls", ())
    written = [f"{c['name']}({json.dumps(c['args'], ensure_ascii=False)})" for c in calls]
    return _joined([text, *written])


def _joined(texts: Sequence[str]) -> str:
    return "\n".join(text for text in texts if text.strip())
