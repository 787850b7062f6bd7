"""Reading a thread without changing it."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ..core.checks import check_count, check_text
from ..core.model import well_formed
from ..core.record import Record
from ..core.state import State
from ..core.steps import Steps, wait
from ..mapping.embeddings import Vector
from .journal import Journal
from .observer import Observer
from .returning import search
from .snapshot import Entry, markers_of
from .stores import Event
from .thread import Marks, Thread
from .turn import Part, Turn

T = TypeVar("T")


def state(observer: Observer, journal: Journal) -> Steps[State]:
    snapshot, latest = yield from _look(journal, lambda t: (t.snapshot(), t.turns[-1:]))
    vector_of = yield from observer.vectors(journal, [e.text for e in snapshot.entries.values()])
    return snapshot.state(vector_of, markers_of(latest[0]) if latest else ())


def records(observer: Observer, journal: Journal) -> Steps[list[Record]]:
    return _records(observer, journal, lambda t: [t.entries[id_] for id_ in t.arrivals])


def recall(observer: Observer, journal: Journal, query: str, k: int) -> Steps[list[Record]]:
    check_text("query", query)
    check_count("k", k)
    query = well_formed(query)[: observer.settings.max_characters]
    vector: Vector = ()
    if observer.embedder and (texts := (yield from _look(journal, _texts))):
        vector = yield from journal.vectors.fetch(observer.embedder, texts, query)

    def choose(thread: Thread) -> list[Entry]:
        journal.index.catch_up()
        cosines = journal.vectors.cosines(vector, _texts(thread)) if len(vector) else None
        return search(journal.index, query, k, cosines)

    return (yield from _records(observer, journal, choose))


def history(observer: Observer, journal: Journal) -> Steps[Iterator[Turn]]:
    def replay(events: Sequence[Event]) -> Iterator[Turn]:
        thread = Thread()
        parts: list[Part] = []
        for event in events:
            marks: Marks = {}
            thread.fold(event, marks)
            if event["type"] == "turn":
                if parts:
                    yield observer.turn(journal, parts)
                parts = [(event, marks)]
            elif event["type"] == "readings" and event["turn"] == len(thread.turns):
                parts.append((event, marks))
        if parts:
            yield observer.turn(journal, parts)

    return replay((yield from _look(journal, lambda thread: list(thread.events))))


def _texts(thread: Thread) -> list[str]:
    return [thread.entries[id_].text for id_ in thread.arrivals]


def _look(journal: Journal, look: Callable[[Thread], T]) -> Steps[T]:
    def read() -> T:
        journal.wait()
        return journal.read(look)

    return wait(read)


def _records(
    observer: Observer, journal: Journal, choose: Callable[[Thread], list[Entry]]
) -> Steps[list[Record]]:
    entries, now = yield from _look(journal, lambda thread: (choose(thread), thread.snapshot()))
    vector_of = yield from observer.vectors(journal, [entry.text for entry in entries])
    return (
        yield from wait(
            lambda: [e.record(now.clock, vector_of, e.id not in now.entries) for e in entries]
        )
    )
