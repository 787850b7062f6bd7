"""Reading a thread without changing it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from typing import Any, TypeVar

from ..core.errors import ProviderError
from ..core.record import Record
from ..core.state import State
from ..core.steps import Steps, wait
from ..mapping.embeddings import lexical_vector
from ..text.wording import Wording
from .log.events import ERASED, is_erased
from .log.records import RecordState
from .log.thread import Thread
from .note.frame import text_of
from .note.quotes import today
from .note.recollection import recollect
from .querying import Reach, by_meaning, by_words
from .recall.scope import Scope
from .recall.search import search
from .settings import ScopeName
from .threads import OpenThread
from .turn import markers_of

T = TypeVar("T")


def state(opened: OpenThread, scope: ScopeName) -> Steps[State]:
    def active(thread: Thread) -> State:
        found = thread.ledger.state(markers=markers_of(thread.turns[-1]) if thread.turns else ())
        own = [thread.records[record.id] for record in found.records]
        return found.with_records(_public(opened, thread, own, scope))

    found = yield from look(opened, active)
    return found.with_records((yield from _with_vectors(opened, found.records)))


def records(opened: OpenThread, scope: ScopeName) -> Steps[list[Record]]:
    found = yield from look(opened, lambda t: _public(opened, t, _all_records(t), scope))
    return (yield from _with_vectors(opened, found))


def recall(reach: Reach, wording: Wording, k: int, scope: ScopeName) -> Steps[list[Record]]:
    """From all of the user's threads if `reach` has no thread, and otherwise from that one."""
    query = yield from by_meaning(reach, by_words(wording, searches=True))
    opened = reach.opened

    def in_thread(thread: Thread) -> list[Record]:
        assert opened is not None
        found = opened.look(thread, None, lambda own: search(own, query.localised(own), k))
        return _public(opened, thread, [each.record for each in found], scope)

    def of_user(users: Scope) -> list[Record]:
        found = search(users, query.localised(users), k)
        return [users.public(each.thread, [each.record])[0] for each in found]

    if opened:
        return (yield from _with_vectors(opened, (yield from look(opened, in_thread))))
    records: list[Record] = []
    for record in (yield from reach.look(of_user)):
        records += yield from _with_vectors(reach.threads[record.metadata["thread"]], [record])
    return records


def quotes(reach: Reach, wording: Wording, budget: int, zone: tzinfo | None) -> Steps[list[str]]:
    """Today's date, then earlier words as a note would quote them. Nothing if there are none."""
    query = by_words(wording, zone=zone, searches=True)
    # The words alone still find much, and a tool's error would end the agent's run.
    with suppress(ProviderError):
        query = yield from by_meaning(reach, query)

    def find(scope: Scope) -> list[str]:
        local = query.localised(scope)
        lines = recollect(scope, local, budget).lines
        return [today(local.now), *map(text_of, lines)] if lines else []

    return (yield from reach.look(find))


def messages(opened: OpenThread, user: str | None) -> Steps[list[dict[str, Any]]]:
    def transcript(thread: Thread) -> list[dict[str, Any]]:
        opened.check_owner(thread, user)
        found = []
        thread.replies.fetch(range(1, len(thread.turns) + 1))
        for turn in thread.turns[:]:
            number, reply = turn["turn"], thread.replies.get(turn["turn"])
            if "opening" in turn:
                found.append(_message("assistant", turn["opening"], number - 1, turn["at"]))
            if is_erased(turn) and not reply:
                continue
            found.append(_message("user", turn["text"], number, turn["at"]))
            if "speaker" in turn:
                found[-1]["speaker"] = turn["speaker"]
            if reply and (text := reply.get("text")):
                found.append(_message("assistant", text, number, reply["at"]))
        return found

    return look(opened, transcript)


def look(opened: OpenThread, look: Callable[[Thread], T]) -> Steps[T]:
    """Look at a thread once its background work is done."""

    def read() -> T:
        opened.background.wait()
        return opened.journal.read(look)

    return wait(read)


def _message(role: str, content: str, turn: int, at: float) -> dict[str, Any]:
    when = datetime.fromtimestamp(at, UTC).isoformat()
    return {"role": role, "content": content, "turn": turn, "at": when}


def _all_records(thread: Thread) -> list[RecordState]:
    return [r for r in thread.records_of(range(1, len(thread.turns) + 1)) if r.text != ERASED]


def _public(
    opened: OpenThread, thread: Thread, own: Sequence[RecordState], scope: ScopeName
) -> list[Record]:
    if scope == "user" and thread.owner is not None:
        return opened.look(thread, thread.owner, lambda users: users.public(opened.name, own))
    return opened.unindexed(thread).public(opened.name, own)


def _with_vectors(opened: OpenThread, found: Sequence[Record]) -> Steps[list[Record]]:
    vectors, texts, at = opened.vectors, [record.text for record in found], opened.journal.cursor
    if vectors:
        yield from vectors.fetch(texts)
        yield from wait(lambda: vectors.save(texts, at))
    vector_of = vectors.get if vectors else lexical_vector

    def add() -> list[Record]:
        return [r.model_copy(update={"vector": tuple(vector_of(r.text))}) for r in found]

    return (yield from wait(add))
