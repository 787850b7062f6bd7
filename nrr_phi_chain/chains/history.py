"""Earlier messages, for a caller who sends only the new one."""

import json
from collections.abc import Sequence
from typing import Any

from langchain_core.messages import (
    AIMessage,
    BaseMessage,
    HumanMessage,
    ToolMessage,
    messages_from_dict,
)

from ..memory.stores import Event
from ..memory.thread import Thread
from .messages import digest, has_thinking, is_thinking, text_of, with_note

PastTurn = tuple[Event, Sequence[dict[str, Any]]]
"""A turn's event, and the stored messages that answered it."""


class Transcript:
    """The messages of a request, with a running digest of all that a thinking block depends on."""

    def __init__(self, tools: object) -> None:
        self.messages: list[BaseMessage] = []
        self._digest = digest(tools)
        self._digested = 0

    @property
    def prefix(self) -> str:
        for message in self.messages[self._digested :]:
            calls = [[c["name"], c["args"], c["id"]] for c in getattr(message, "tool_calls", ())]
            self._digest = digest([self._digest, message.content, calls])
        self._digested = len(self.messages)
        return self._digest

    def replay(self, past: PastTurn, pending: Sequence[BaseMessage] = ()) -> None:
        """Add a stored turn. `pending` are tool results for it that are not stored yet."""
        turn, stored = past
        form = turn.get("message", {}).get("form")
        human = messages_from_dict([_copy(form)])[0] if form else HumanMessage(turn["text"])
        if human.content or turn.get("note"):
            self.messages.append(with_note(human, turn.get("note")))
        replies = [*messages_from_dict([_copy(each) for each in stored]), *pending]
        results = {m.tool_call_id for m in replies if isinstance(m, ToolMessage)}
        asked: set[str | None] = set()
        for i, message in enumerate(replies):
            if isinstance(message, AIMessage):
                calls = {call["id"] for call in message.tool_calls}
                calls |= {call["id"] for call in message.invalid_tool_calls}
                if not calls <= results:
                    message, calls = _as_text(message), set()
                elif has_thinking(message) and stored[i].get("prefix") != self.prefix:
                    blocks = [block for block in message.content if not is_thinking(block)]
                    message = message.model_copy(update={"content": blocks})
                asked |= calls
                if not (message.content or calls):
                    continue
            if not isinstance(message, ToolMessage) or message.tool_call_id in asked:
                self.messages.append(message)


def past_turns(thread: Thread, before: int, limit: int | None) -> list[PastTurn]:
    """The turns to replay. One whose call failed is left out, or it could fail every later call."""
    earlier = max(0, before - 1)
    past: list[PastTurn] = []
    sent = False
    for turn in reversed(thread.turns[_window_start(earlier, limit) : earlier]):
        reply, message = thread.replies.get(turn["turn"]), turn.get("message")
        sent = reply is not None or message is None or (sent and "joined" in message)
        if sent:
            past.append((turn, reply["messages"] if reply else []))
    return past[::-1]


def _window_start(earlier: int, limit: int | None) -> int:
    """How many of the earlier turns are left out.

    The window moves by half its size at a time, because each move defeats prompt caching.
    """
    if limit is None or earlier <= limit:
        return 0
    step = max(1, limit // 2)
    return -(-(earlier - limit) // step) * step


def _copy(stored: dict[str, Any]) -> dict[str, Any]:
    # A provider's client may edit the blocks that it is given, and the log must not change.
    return json.loads(json.dumps(stored))  # type: ignore[no-any-return]


def _as_text(message: AIMessage) -> AIMessage:
    """Providers refuse a tool call without its result, which is how structured output ends."""
    calls = [
        f"{c['name']}({json.dumps(c['args'], ensure_ascii=False)})" for c in message.tool_calls
    ]
    return AIMessage("\n".join(filter(None, [text_of(message), *calls])))
