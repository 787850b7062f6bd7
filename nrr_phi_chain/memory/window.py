"""Which earlier turns are sent again with a new message, for a caller who keeps no history."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from ..core.steps import Steps, wait
from .inputs import Message, View
from .log.events import ReplyFields, TurnEvent, is_erased
from .log.thread import Thread
from .note.frame import BEFORE_NOTE
from .observer import Observer
from .threads import OpenThread

NotesOf = Callable[[Sequence[TurnEvent]], Sequence[str | None]]
"""Gives the notes that were sent with some turns."""


def first_by_count(earlier: int, limit: int | None) -> int:
    """The window moves by half its size at a time, because each move defeats prompt caching."""
    if limit is None or earlier <= limit:
        return 1
    step = max(1, limit // 2)
    return -(-(earlier - limit) // step) * step + 1


def replayable(
    thread: Thread,
    notes: NotesOf,
    numbers: range,
    was_refused: Callable[[ReplyFields], bool] = lambda reply: bool(reply.get("refused")),
) -> Iterator[tuple[TurnEvent, str | None, ReplyFields]]:
    """Turns with their notes and replies, the latest first. Failed or refused ones are left out."""
    sent = False
    turns = thread.turns[numbers.start - 1 : numbers.stop - 1]
    thread.replies.fetch(numbers)
    for turn, note in zip(turns[::-1], notes(turns)[::-1], strict=True):
        reply, message = thread.replies.get(turn["turn"]) or ReplyFields(), turn.get("message")
        needs_no_reply = message is None or (sent and "joined" in message)
        sent = not was_refused(reply) if reply else needs_no_reply and not is_erased(turn)
        if sent:
            yield turn, note, reply


def prepare(
    observer: Observer, opened: OpenThread, message: Message
) -> Steps[list[dict[str, str]]]:
    """Observe a message, unless it is a retry, and give the request that ends with it."""

    def history(thread: Thread, before: int) -> list[tuple[TurnEvent, list[dict[str, str]]]]:
        notes = partial(opened.notes, thread, user=message.user)
        numbers = range(first_by_count(before - 1, observer.settings.window), before)
        turns = list(replayable(thread, notes, numbers))[::-1]
        return [(turn, _as_dicts(turn, note, reply)) for turn, note, reply in turns]

    def look_back(thread: Thread) -> TurnEvent | None:
        opened.check_owner(thread, message.user)
        latest = len(thread.turns)
        waiting = thread.turns[-1] if latest and not thread.replies.get(latest) else None
        if waiting and "message" in waiting and waiting["text"] == message.text:
            return waiting
        past = history(thread, latest + 1)
        texts = [each["content"] for _, dicts in past for each in dicts]
        message.view = View({turn["turn"] for turn, _ in past}, texts)
        return None

    def request(thread: Thread, turn: TurnEvent) -> list[dict[str, str]]:
        # It is read again, since some of it may have been erased while the extractor worked.
        past = history(thread, min(turn["turn"], len(thread.turns) + 1))
        (note,) = opened.notes(thread, [turn], message.user)
        return [*(each for _, dicts in past for each in dicts), *_as_dicts(turn, note, {})]

    # A message with a form waits for its reply, and is not sent again if none comes.
    message.form = {}
    retried = yield from wait(lambda: opened.journal.read(look_back))
    turn = retried or (yield from observer.observe(opened, message)).event
    return (yield from wait(lambda: opened.journal.read(lambda thread: request(thread, turn))))


def _as_dicts(turn: TurnEvent, note: str | None, reply: ReplyFields) -> list[dict[str, str]]:
    said = turn["text"] + BEFORE_NOTE + note if note else turn["text"]
    pairs = ("user", said), ("assistant", reply.get("text") or "")
    # Providers refuse a blank message.
    return [{"role": role, "content": text} for role, text in pairs if text.strip()]
