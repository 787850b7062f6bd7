"""What the chains read from a thread's log, and the `reply` events that they write to it."""

from collections.abc import Sequence
from typing import Any

from langchain_core.messages import BaseMessage

from ..memory.events import new_event
from ..memory.journal import Journal
from ..memory.memory import PhiMemory
from ..memory.observer import Observer
from ..memory.stores import Event, open_store
from ..memory.thread import Thread
from .forms import Form, gist, stored_form
from .messages import Key, has_thinking, is_refusal, last_answer

_MOST_UNANSWERED = 50


def open_thread(memory: PhiMemory, thread: str | None) -> tuple[Observer, Journal]:
    """A thread of a memory. Without an id, it is a blank one that nothing else can reach."""
    journal = Journal(open_store(None), "") if thread is None else memory._journals[thread]
    return memory._observer, journal


def key_of(turn: Event) -> Key:
    return turn["text"], turn.get("message", {}).get("attachments", "")


def note_of(thread: Thread, turn: Event) -> str | None:
    """A turn's note, as it is sent."""
    return turn.get("note")


def turn_with_id(thread: Thread, message_id: str | None) -> int | None:
    turns = reversed(thread.turns) if message_id else ()
    return next((t["turn"] for t in turns if t.get("message", {}).get("id") == message_id), None)


def reply_to(thread: Thread, turn: int) -> Event:
    """A turn's latest `reply` event, or an empty dict."""
    return thread.replies.get(turn) or {}


def is_answered(thread: Thread, turn: int) -> bool:
    reply = reply_to(thread, turn)
    return bool(reply) and not reply.get("partial")


def latest_reply(thread: Thread, turn: int) -> Event:
    """The reply to this turn or to the nearest before it, which says how the window stood."""
    numbers = range(turn, max(0, turn - _MOST_UNANSWERED), -1)
    return next(filter(None, (reply_to(thread, number) for number in numbers)), {})


def figures_of(thread: Thread) -> dict[str, Any]:
    """The state in brief, for a reply's metadata."""
    state = thread.snapshot().state(lambda text: ())
    advice = state.advice
    return {
        "records": len(state.records),
        "entropy": state.entropy,
        "advice": advice.action,
        "about": [record.text for record in advice.about],
    }


def withdrawal(first: int) -> Event:
    return new_event("withdraw", first)


def reply_event(
    thread: Thread,
    turn: Event,
    messages: Sequence[BaseMessage],
    fields: dict[str, Any],
    prefix: str | None = None,
) -> Event | None:
    """The messages that answered a turn. `prefix` is the digest of the last one's request."""
    if not thread.has(turn):
        return None
    forms: list[Form] = [stored_form(message) for message in messages]
    if prefix and has_thinking(messages[-1]):
        forms[-1]["prefix"] = prefix
    keep = 0
    stored = reply_to(thread, turn["turn"]).get("messages", ())
    for ours, theirs in zip(stored, forms[:-1] if prefix else forms, strict=False):
        if gist(ours) != gist(theirs):
            break
        keep += 1
    if messages and is_refusal(messages[-1]):
        fields = {**fields, "refused": True}
    text = last_answer(messages)
    return new_event("reply", turn["turn"], keep=keep, messages=forms[keep:], text=text, **fields)


def bare_reply_event(thread: Thread, turn: Event, fields: dict[str, Any]) -> Event | None:
    """That a turn was answered, without the words. Any that are stored already stay."""
    old = reply_to(thread, turn["turn"])
    if not thread.has(turn) or (old and all(old.get(k) == v for k, v in fields.items())):
        return None
    kept = {"keep": len(old.get("messages", ())), "messages": []}
    return {**old, **new_event("reply", turn["turn"], **kept, **fields)}


def void_reply(memory: PhiMemory, thread: str, turn: int) -> None:
    """Mark a stored reply as failed, so that its turn can be tried again."""
    event = new_event("reply", turn, void=True)
    open_thread(memory, thread)[1].write(lambda now: event if turn in now.replies else None)
