"""What the chains read from a thread's log, and the `reply` events that they write to it."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from typing import Any, cast

from langchain_core.messages import BaseMessage

from ...core.groups import advise
from ...core.steps import Steps, wait
from ...memory.log.events import (
    ERASED,
    LogEvent,
    ReplyFields,
    TurnEvent,
    header,
    is_erased,
    new_reply,
)
from ...memory.log.journal import Journal
from ...memory.log.redaction import cut_reply, digest_of, erased_from, without
from ...memory.log.store import Event
from ...memory.log.thread import Thread
from ...memory.memory import PhiMemory
from ...memory.observer import Observer
from ...memory.stores import open_store
from ...memory.threads import OpenThread
from .contents import Key, Utterance, has_thinking, is_refusal, last_answer, text_of, with_content
from .forms import Form, gist, message_of, stored_form

_MOST_UNANSWERED = 50


def open_thread(
    memory: PhiMemory, thread: str | None, remember: bool = True
) -> tuple[Observer, OpenThread]:
    """A thread of a memory. Without an id, it is a blank one that nothing else can reach."""
    threads = memory._threads
    if thread is None:
        threads = threads.over(open_store(None))
    opened = threads[thread or ""]
    return memory._observer, opened if remember else opened.in_private()


def check_owner(observer: Observer, opened: OpenThread, user: str | None) -> Steps[None]:
    """Check the thread's owner first in a call, so that a stranger cannot read or rewind it."""
    if user is not None and observer.settings.scope == "user":
        yield from wait(lambda: opened.journal.read(lambda now: opened.check_owner(now, user)))


def key_of(turn: TurnEvent) -> Key:
    return turn["text"], turn.get("message", {}).get("attachments", "")


def is_copy(turn: TurnEvent, key: Key) -> bool:
    """Tell whether `key` is this turn's message, as it is now or was before words were erased."""
    return key_of(turn) == key or ("was" in turn and digest_of(key[0]) in turn["was"])


def without_erased(thread: Thread, turn: TurnEvent, utterance: Utterance) -> Utterance:
    """A caller's copy of a turn, less whatever has since been erased from it or its reply."""
    message, after, reply = utterance.message, utterance.after, reply_to(thread, turn["turn"])
    if utterance.key != key_of(turn):
        form = turn.get("message", {}).get("form")
        message = with_content(message, message_of(form).content if form else turn["text"])
    if _is_gone(thread, turn["turn"]):
        after = [_blanked(each) for each in after]
    else:
        was, text = reply.get("was", ()), reply.get("text") or ERASED
        after = [with_content(m, text) if digest_of(text_of(m)) in was else m for m in after]
        # A tool's arguments or result may hold the words too.
        words = erased_from(utterance.text, turn["text"])
        after = [m.model_copy(update=without(words, dict(m))) for m in after]
    return replace(utterance, message=message, key=key_of(turn), after=after)


def store_reply(
    journal: Journal, turn: TurnEvent, build: Callable[[Thread], list[LogEvent]]
) -> Steps[None]:
    """Store a reply if its turn still stands, less whatever was erased from that meanwhile."""

    def events(thread: Thread) -> tuple[list[LogEvent], None]:
        if not thread.has(turn) or _is_gone(thread, turn["turn"]):
            return [], None
        replies, now = build(thread), thread.turns[turn["turn"] - 1]["text"]
        for reply in replies if now != turn["text"] else ():
            cut_reply(cast("Event", reply), erased_from(turn["text"], now))
        return replies, None

    return wait(lambda: journal.write(events))


def _is_gone(thread: Thread, turn: int) -> bool:
    return is_erased(thread.turns[turn - 1]) and not reply_to(thread, turn)


def _blanked(message: BaseMessage) -> BaseMessage:
    """Blank a message but keep its tool call ids, as providers refuse a result with no call."""
    calls = [{**call, "args": {}} for call in getattr(message, "tool_calls", ())]
    changes = {"content": ERASED, "additional_kwargs": {}, "response_metadata": {}}
    return message.model_copy(update={**changes, "tool_calls": calls} if calls else changes)


def reply_to(thread: Thread, turn: int) -> ReplyFields:
    """A turn's latest `reply` event, or an empty dict."""
    return thread.replies.get(turn) or ReplyFields()


def is_answered(thread: Thread, turn: int) -> bool:
    reply = reply_to(thread, turn)
    return bool(reply) and not reply.get("partial")


def latest_reply(thread: Thread, turn: int) -> ReplyFields:
    """Return the latest reply up to this turn, which records the cuts and window last used."""
    numbers = range(turn, max(0, turn - _MOST_UNANSWERED), -1)
    return next(filter(None, (reply_to(thread, number) for number in numbers)), ReplyFields())


def figures_of(thread: Thread, unanswered: Container[int | None] = ()) -> dict[str, Any]:
    """The state in brief, for a reply's metadata. Open readings of `unanswered` turns count."""
    state = thread.ledger.state()
    waiting = [g for g in state.groups if g.turn in unanswered and g.ambiguous]
    advice = advise([*(replace(g, matters=True) for g in waiting), *state.groups], state.records)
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
    """Build the event that stores a turn's answer. `prefix` digests the last message's request."""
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
    """Build an event that marks a turn as answered, and adds no words to any already stored."""
    old = reply_to(thread, turn["turn"])
    if old and fields.items() <= old.items():
        return []
    kept = len(old.get("messages", ()))
    return [new_reply(turn["turn"], {**old, **fields, "keep": kept, "messages": []})]


def void_reply(memory: PhiMemory, thread: str, turn: int) -> None:
    """Mark a stored reply as failed, so that its turn can be tried again."""
    events = [new_reply(turn, {"void": True})]
    open_thread(memory, thread)[1].journal.write(lambda now: (events * (turn in now.replies), None))
