"""Turning a message into a query: what its words show, and what is near it in meaning."""

from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime, tzinfo
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ..core.steps import Steps, wait
from ..text.asking import intent_of, is_short
from ..text.wording import Wording
from .log.checkpoint import reloading
from .log.journal import Journal
from .log.thread import Thread
from .recall.index import Feed
from .recall.kinds import Kinds, unit
from .recall.meanings import Meanings, ThreadEvents
from .recall.pieces import PieceText
from .recall.query import Query
from .recall.scope import Scope
from .recall.vectors import Vectors
from .threads import OpenThread, OpenThreads

if TYPE_CHECKING:
    from .recall.vectors import Matrix

T = TypeVar("T")


class Reach(NamedTuple):
    """What a call may search: a user's threads, or without a user, one thread."""

    threads: OpenThreads
    opened: OpenThread | None
    user: str | None

    def look(self, look: Callable[[Scope], T]) -> Steps[T]:
        """Look at all of it, once the thread's background work is done."""
        opened, user = self.opened, self.user

        def from_thread(thread: Thread) -> T:
            assert opened is not None
            opened.check_owner(thread, user)
            return opened.look(thread, user, look)

        def read() -> T:
            if opened is None:
                assert user is not None
                return reloading(lambda: self.threads.user(user).look(look))
            opened.background.wait()
            return opened.journal.read(from_thread)

        return wait(read)


def by_words(
    wording: Wording, at: float | None = None, zone: tzinfo | None = None, searches: bool = False
) -> Query:
    intent = intent_of(wording)
    if searches:
        intent = intent._replace(personal=True, looks_back=True, asks=True)
    now = datetime.now(zone or UTC) if at is None else datetime.fromtimestamp(at, zone or UTC)
    return Query(wording, intent, now, zone is not None, searches)


def by_meaning(reach: Reach, query: Query, also: Sequence[str] = ()) -> Steps[Query]:
    """The query with what the embedder finds. `also` are texts to embed in the same call."""
    threads, wording = reach.threads, query.wording
    if not threads.embedder or wording.filler:
        return query
    kinds = yield from threads.kinds()
    # An embedder that the examples say nothing about may still know the application's own words.
    is_judged = kinds.tells_apart and kinds.can_read(wording)
    if not (is_judged or (query.searches and not kinds.tells_apart)):
        return query
    vectors = (reach.opened and reach.opened.vectors) or Vectors(threads.embedder, None, "")
    vector = unit([(yield from vectors.fetch(also, wording.text))])
    if not is_judged:
        found = yield from read_meanings(reach, kinds, lambda m: m.nearest_sentences(vector, kinds))
        return query._replace(sentences=found)
    intent = kinds.refined(query.intent, wording, vector[0]) if is_short(wording) else query.intent
    if query.searches:
        intent = intent._replace(personal=True)

    def nearest(meanings: Meanings) -> Query:
        facts = meanings.nearest_facts(kinds.profile if intent.about_me else vector, kinds)
        sentences = meanings.nearest_sentences(vector, kinds) if intent.looks_back else ()
        return query._replace(intent=intent, facts=facts, sentences=sentences)

    return (yield from read_meanings(reach, kinds, nearest))


def read_meanings(reach: Reach, kinds: Kinds, look: Callable[[Meanings], T]) -> Steps[T]:
    threads = reach.threads
    holder = reach.opened if reach.user is None else threads.user(reach.user)
    assert holder is not None and holder.meanings is not None
    feed: Feed = holder.feed

    def vectors_of(
        events: ThreadEvents, pieces: Sequence[PieceText]
    ) -> Steps[Mapping[str, "Matrix"]]:
        by_thread: dict[str, list[str]] = {}
        for piece, words, keys in pieces:
            by_thread.setdefault(piece.thread, []).extend(filter(None, (words, keys)))
        found: dict[str, Matrix] = {}
        for name, texts in by_thread.items():
            found |= yield from _vectors_in(threads, name, texts, events)
        return found

    return holder.meanings.read(feed, vectors_of, kinds, look)


def _vectors_in(
    threads: OpenThreads, name: str, texts: list[str], events: ThreadEvents
) -> Steps[dict[str, "Matrix"]]:
    """Each thread keeps its own vectors, so forgetting one costs the others no embedding."""
    vectors = threads.vectors(name)
    yield from vectors.fetch((), rough=texts)
    found = dict(zip(texts, unit([vectors.get(text) for text in texts]), strict=True))
    if vectors.has_unsaved(texts):
        last = [e for thread, e in events if thread == name and e["type"] in ("turn", "readings")][
            -1
        ]
        journal = Journal(threads.store, name, threads.caches)

        def save(thread: Thread) -> None:
            # The thread may have been erased, and its id used again, while the embedder worked.
            turn = last["turn"]
            if turn <= len(thread.turns) and last["id"] in (
                thread.turns[turn - 1]["id"],
                thread.outcome(turn)["id"],
            ):
                vectors.save(texts, journal.cursor)

        yield from wait(lambda: journal.read(save))
    return found
