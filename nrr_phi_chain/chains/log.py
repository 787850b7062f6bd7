"""What the chains read from a thread's log, and the `reply` events that they write to it."""

from collections.abc import Sequence
from typing import Any

from langchain_core.messages import BaseMessage

from ..core.steps import Steps, wait
from ..memory.log.events import LogEvent, ReplyFields, TurnEvent, header, new_reply, text_reply
from ..memory.log.thread import Thread
from ..memory.memory import PhiMemory
from ..memory.observer import Observer
from ..memory.stores import open_store
from ..memory.threads import OpenThread, OpenThreads
from .forms import Form, gist, stored_form
from .messages import Key, has_thinking, is_refusal, last_answer

_MOST_UNANSWERED = 50


def open_thread(memory: PhiMemory, thread: str | None) -> tuple[Observer, OpenThread]:
    """A thread of a memory. Without an id, it is a blank one that nothing else can reach."""
    threads = memory._threads
    if thread is None:
        threads = OpenThreads(open_store(None), threads.embedder, threads.reader, 1)
    return memory._observer, threads[thread or ""]


def check_owner(observer: Observer, opened: OpenThread, user: str | None) -> Steps[None]:
    """This comes first in a call, so that a stranger can neither read a thread nor withdraw it."""
    if user is not None and observer.settings.scope == "user":
        yield from wait(lambda: opened.journal.read(lambda now: opened.check_owner(now, user)))


def key_of(turn: TurnEvent) -> Key:
    return turn["text"], turn.get("message", {}).get("attachments", "")


def turn_with_id(thread: Thread, message_id: str | None) -> int | None:
    return thread.turn_with_id(message_id) if message_id else None


def reply_to(thread: Thread, turn: int) -> ReplyFields:
    """A turn's latest `reply` event, or an empty dict."""
    return thread.replies.get(turn) or ReplyFields()


def is_answered(thread: Thread, turn: int) -> bool:
    reply = reply_to(thread, turn)
    return bool(reply) and not reply.get("partial")


def latest_reply(thread: Thread, turn: int) -> ReplyFields:
    """The reply to this turn or to the nearest before it, which says how the window stood."""
    numbers = range(turn, max(0, turn - _MOST_UNANSWERED), -1)
    return next(filter(None, (reply_to(thread, number) for number in numbers)), ReplyFields())


def figures_of(thread: Thread) -> dict[str, Any]:
    """The state in brief, for a reply's metadata."""
    state = thread.ledger.state()
    advice = state.advice
    return {
        "records": len(state.records),
        "entropy": state.entropy,
        "advice": advice.action,
        "about": [record.text for record in advice.about],
    }


def withdrawal(first: int) -> LogEvent:
    return {**header(first), "type": "withdraw"}


def reply_events(
    thread: Thread,
    turn: TurnEvent,
    messages: Sequence[BaseMessage],
    fields: ReplyFields,
    prefix: str | None = None,
) -> list[LogEvent]:
    """The messages that answered a turn. `prefix` is the digest of the last one's request."""
    if not thread.has(turn):
        return []
    forms: list[Form] = [stored_form(message) for message in messages]
    if prefix and has_thinking(messages[-1]):
        forms[-1]["prefix"] = prefix
    keep = 0
    stored = reply_to(thread, turn["turn"]).get("messages", [])
    for ours, theirs in zip(stored, forms[:-1] if prefix else forms, strict=False):
        if gist(ours) != gist(theirs):
            break
        keep += 1
    if messages and is_refusal(messages[-1]):
        fields = {**fields, "refused": True}
    text = last_answer(messages)
    return [
        new_reply(turn["turn"], {**fields, "keep": keep, "messages": forms[keep:], "text": text})
    ]


def bare_reply_events(thread: Thread, turn: TurnEvent, fields: ReplyFields) -> list[LogEvent]:
    """That a turn was answered, without the words. Any that are stored already stay."""
    old = reply_to(thread, turn["turn"])
    if not thread.has(turn) or (old and all(old.get(k) == v for k, v in fields.items())):
        return []
    kept = len(old.get("messages", ()))
    return [new_reply(turn["turn"], {**old, **fields, "keep": kept, "messages": []})]


def text_reply_events(
    thread: Thread, turn: TurnEvent, text: str, fields: ReplyFields
) -> list[LogEvent]:
    """The words of an answer, without its tool calls or anything else."""
    return [{**text_reply(turn["turn"], text), **fields}] if thread.has(turn) else []


def void_reply(memory: PhiMemory, thread: str, turn: int) -> None:
    """Mark a stored reply as failed, so that its turn can be tried again."""
    events = [new_reply(turn, {"void": True})]
    open_thread(memory, thread)[1].journal.write(lambda now: (events * (turn in now.replies), None))
