"""Reading a thread without changing it."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

from ..core.record import Record
from ..core.state import State
from ..core.steps import Steps, wait
from ..mapping.embeddings import lexical_vector
from ..text.wording import Wording
from .log.checkpoint import reloading
from .log.records import RecordState
from .log.thread import Thread
from .observer import Observer
from .recall.scope import Scope
from .recall.search import Closeness, search
from .recall.vectors import Vectors
from .settings import ScopeName
from .stages.recollection import look_up
from .threads import OpenThread, OpenThreads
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


def recall(
    opened: OpenThread, user: str | None, query: Wording, k: int, scope: ScopeName
) -> Steps[list[Record]]:
    closeness = (yield from _closeness(opened, opened.vectors, query)) if opened.vectors else {}

    def best(thread: Thread) -> list[Record]:
        opened.check_owner(thread, user)
        found = opened.look(thread, None, lambda own: search(own, query, k, closeness))
        return _public(opened, thread, [each.record for each in found], scope)

    return (yield from _with_vectors(opened, (yield from look(opened, best))))


def recall_for_user(threads: OpenThreads, user: str, query: Wording, k: int) -> Steps[list[Record]]:
    def best(scope: Scope) -> list[Record]:
        return [scope.public(s.thread, [s.record])[0] for s in search(scope, query, k, {})]

    found: list[Record] = []
    for record in (yield from wait(lambda: reloading(lambda: threads.user(user).look(best)))):
        found += yield from _with_vectors(threads[record.metadata["thread"]], [record])
    return found


def quotes(
    observer: Observer, opened: OpenThread, user: str | None, query: str, budget: int
) -> Steps[list[str]]:
    """Earlier words as a note would quote them, from a thread or with a user, all of theirs."""

    def find(thread: Thread) -> list[str]:
        opened.check_owner(thread, user)
        return opened.look(thread, user, lambda s: look_up(s, query, budget, observer.settings))

    return look(opened, find)


def quotes_for_user(
    observer: Observer, threads: OpenThreads, user: str, query: str, budget: int
) -> Steps[list[str]]:
    """The same for a call that has no thread, as seen from a blank one."""

    def find() -> list[str]:
        opened = threads.user(user)
        return opened.look(lambda s: look_up(s, query, budget, observer.settings), "", Thread())

    return wait(lambda: reloading(find))


def messages(opened: OpenThread, user: str | None) -> Steps[list[dict[str, Any]]]:
    def transcript(thread: Thread) -> list[dict[str, Any]]:
        opened.check_owner(thread, user)
        found = []
        thread.replies.fetch(range(1, len(thread.turns) + 1))
        for turn in thread.turns[:]:
            number, reply = turn["turn"], thread.replies.get(turn["turn"])
            if "opening" in turn:
                found.append(_message("assistant", turn["opening"], number - 1, turn["at"]))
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
    return thread.records_of(range(1, len(thread.turns) + 1))


def _public(
    opened: OpenThread, thread: Thread, own: Sequence[RecordState], scope: ScopeName
) -> list[Record]:
    if scope == "user" and thread.owner is not None:
        return opened.look(thread, thread.owner, lambda users: users.public(opened.name, own))
    return opened.unindexed(thread).public(opened.name, own)


def _closeness(opened: OpenThread, vectors: Vectors, query: Wording) -> Steps[Closeness]:
    everything, at = yield from look(opened, lambda t: (_all_records(t), opened.journal.cursor))
    if not everything:
        return {}
    texts = [record.text for record in everything]
    vector = yield from vectors.fetch(texts, query.text)

    def by_turn() -> Closeness:
        vectors.save(texts, at)
        cosines = vectors.cosines(vector, texts)
        found: dict[tuple[str, int], dict[str, float]] = {}
        for record in everything:
            if record.text in cosines:
                found.setdefault((opened.name, record.turn), {})[record.text] = cosines[record.text]
        return found

    return (yield from wait(by_turn))


def _with_vectors(opened: OpenThread, found: Sequence[Record]) -> Steps[list[Record]]:
    vectors, texts, at = opened.vectors, [record.text for record in found], opened.journal.cursor
    if vectors:
        yield from vectors.fetch(texts)
        yield from wait(lambda: vectors.save(texts, at))
    vector_of = vectors.get if vectors else lexical_vector

    def add() -> list[Record]:
        return [r.model_copy(update={"vector": tuple(vector_of(r.text))}) for r in found]

    return (yield from wait(add))
