"""The search index of one thread, or of all the threads of one user.

It is a second fold over the log. Nothing is ever taken out of it: a message that was withdrawn
stays listed, and is passed over when it is looked up.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Literal, NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

from ...core.record import stable_id
from ...text.asking import cues_of, search_terms
from ...text.wording import Wording
from ..log.checkpoint import Checkpoint, StaleCheckpoint, Table, tuple_decoder
from ..log.events import (
    LogEvent,
    NewRecord,
    Origin,
    ReadingsEvent,
    RevisionKind,
    TurnEvent,
    lasting_id,
)
from ..log.store import START, CacheId, CachingStore, Cursor
from .pieces import Piece, analysed_text, facts_in
from .postings import Postings
from .reader import Reader

T = TypeVar("T")

DocumentKind = Literal["user", "assistant", "readings"]
RecordKey = tuple[str, str]
"""A record is identified across threads by its `thread_key` and its id."""
Feed = Callable[[Cursor], tuple[Sequence[tuple[str, LogEvent]], Cursor] | None]
"""A feed gives the (thread, event) pairs after a cursor and their end, or None after `forget`."""

WISHES = "the wishes"
LATEST = "the latest"
"""Wishes and all user messages are listed under these two terms, which no real text can have."""

SAVE_EVERY = 128
_SLOT_BITS = 24
_FACT = "fact "
_LONGEST_REPLY = 20_000
ROWS_KEPT = 8192


class Document(NamedTuple):
    """One message in the index."""

    thread: str
    turn: int
    event: str
    role: DocumentKind
    content: float
    """This sums the specificity of the message's terms, to measure how much it says."""
    may_deny: bool
    at: float


class Link(NamedTuple):
    """A link says that the record `other` replaces, restores or contradicts a record."""

    kind: RevisionKind
    other: RecordKey
    events: Sequence[Origin]
    """The link holds only while all of these events are still in the log."""
    replaced: Sequence[RecordKey] = ()
    """The records that a restoring message replaces."""


class Index:
    def __init__(
        self,
        caches: CachingStore | None,
        kind: Literal["thread", "user"],
        owner: str,
        reader: Reader,
    ) -> None:
        name = f"index 5 {reader.lexicon.fingerprint}" if caches else ""
        self._checkpoint = Checkpoint(caches, CacheId(kind, owner, name))
        self._specificity, self._read = reader.lexicon.specificity, reader.read
        self._reader = reader
        self.user = owner if kind == "user" else None
        self._cursor = START
        self.resets = 0
        """This count grows at each reload, since anything read before may have been erased."""
        self.retractions = 0
        """This count grows whenever the user withdraws some words."""
        self._start()

    def catch_up(self, feed: Feed) -> None:
        checkpoint = self._checkpoint
        if checkpoint.stale:
            checkpoint.load()
            self._start()
        while True:
            found = feed(self._cursor)
            if found is None:
                checkpoint.outlived(self._cursor)
            events, end = found
            if not events:
                return
            # The index is marked stale while it changes, so that a failure forces a reload.
            checkpoint.stale = True
            self._results.clear()
            for thread, event in events:
                self._add(thread, event)
            self._cursor, checkpoint.stale = end, False
            if checkpoint.store and self.document_count >= self._next_save:
                self._save()

    def postings(self, terms: Sequence[str]) -> dict[str, Postings]:
        self._postings.fetch(terms)
        known = self._postings.keys()
        return {term: self._postings[term] for term in terms if term in known}

    def fact_postings(self, terms: Sequence[str]) -> dict[str, Postings]:
        """Look terms up in the facts' words and search keys. Pass the numbers found to `facts`."""
        found = self.postings([_FACT + term for term in terms])
        return {term.removeprefix(_FACT): postings for term, postings in found.items()}

    def facts(self, numbers: Sequence[int]) -> list[Piece]:
        self._facts.fetch(numbers)
        return [self._facts[number] for number in numbers]

    def possible_facts(self) -> list[Piece]:
        return self.facts(range(self.fact_count))

    @property
    def cursor(self) -> Cursor:
        return self._cursor

    def documents(self, places: Sequence[int]) -> dict[int, Document]:
        self._documents.fetch(places)
        known = self._documents.keys()
        return {place: self._documents[place] for place in places if place in known}

    def places(self, thread: str, turns: Iterable[int]) -> set[int]:
        """Return the places of these turns' messages. A place is a message's number here."""
        keys = [(thread, turn) for turn in turns]
        self._places.fetch(keys)
        return {place for key in keys for place in dict.get(self._places, key, ())}

    def said_before(self, thread: str, identity: str) -> str | None:
        """The id of the last record with this `statement_identity`. It may have been withdrawn."""
        return self._statements.get((thread, identity))

    def any_said(self, thread: str, keys: Iterable[str], speaker: str | None) -> bool:
        """Whether a statement with one of these `Wording.key`s was made, even hedged or asked."""
        manners = product(keys, (False, True), (False, True))
        wanted = [(thread, _identity(*manner, speaker)) for manner in manners]
        self._statements.fetch(wanted)
        return not self._statements.keys().isdisjoint(wanted)

    def thread_named(self, key: str) -> str | None:
        entry = self._threads.get(key)
        return entry[0] if entry else None

    def links(self, thread: str, records: Sequence[str]) -> list[Sequence[Link]]:
        """For each of a thread's record ids, its links. Some may be of withdrawn records."""
        keys = [(thread_key(thread), id_) for id_ in records]
        self._links.fetch(keys)
        return [self._links.get(key) or () for key in keys]

    def may_hold(self, thread: str) -> bool:
        """Tell, without reading the store, whether this index may hold any of a thread's words."""
        return self._checkpoint.head is not None or thread_key(thread) in self._threads.keys()  # noqa: SIM118

    def cached(self, search: Callable[["Index", Wording], T], message: Wording) -> T:
        """Reuse a result until the index changes, as a turn searches before and after its call."""
        results = self._results.setdefault(message, {})
        if search not in results:
            results[search] = search(self, message)
        return cast("T", results[search])

    def _start(self) -> None:
        checkpoint = self._checkpoint
        documents, facts, threads, offset = checkpoint.head or (0, 0, 0, 0)
        self.document_count: int = documents
        self.fact_count: int = facts
        self.utc_offset: int = offset
        """This is the UTC offset, in seconds, of the latest message that had one."""
        self._thread_count: int = threads
        self._cursor = checkpoint.cursor
        self._next_save: int = documents + SAVE_EVERY
        self._postings = Table[str, Postings](
            checkpoint, "postings", Postings.from_bytes, Postings.to_bytes
        )
        self._documents = Table[int, Document](checkpoint, "documents", tuple_decoder(Document))
        self._facts = Table[int, Piece](checkpoint, "facts", tuple_decoder(Piece))
        self._places = Table[tuple[str, int], list[int]](checkpoint, "places")
        self._statements = Table[tuple[str, str], str](checkpoint, "statements")
        self._threads = Table[str, tuple[str, int]](checkpoint, "threads")
        """This maps a `thread_key` to the thread's id and the place for its next message."""
        self._links = Table[RecordKey, list[Link]](checkpoint, "links", _decode_links)
        self._results = WeakKeyDictionary[Wording, dict[object, object]]()
        self.resets += 1

    def _save(self) -> None:
        tables = [table for table in vars(self).values() if isinstance(table, Table)]
        wait = SAVE_EVERY
        head = [self.document_count, self.fact_count, self._thread_count, self.utc_offset]
        if self._checkpoint.save(self._cursor, head, tables):
            for table in tables:
                table.saved_in(self._checkpoint, ROWS_KEPT)
        elif self._checkpoint.stale:
            raise StaleCheckpoint
        else:
            # Each try encodes every unsaved row, so a store that refuses is asked ever more rarely.
            wait = max(wait, len(self._documents.changed))
        self._next_save = self.document_count + wait

    def _add(self, thread: str, event: LogEvent) -> None:
        key = thread_key(thread)
        entry = self._threads.get(key)
        if entry is None:
            entry = thread, self._thread_count << _SLOT_BITS
            self._thread_count += 1
        place = entry[1]
        if event["type"] == "turn":
            self._places[thread, event["turn"]] = []
            self.utc_offset = event.get("utc_offset", self.utc_offset)
        if event["type"] == "retract":
            self.retractions += 1
            start, end = event["span"]
            self._add_fact(Piece(thread, event["turn"], "", start, end, "withdrawn"), ())
        role, texts = _texts_of(event)
        wordings = list(map(self._read, texts))
        if terms := list(dict.fromkeys([term for each in wordings for term in each.terms])):
            content = sum(map(self._specificity, terms))
            self._documents[place] = Document(
                thread,
                event["turn"],
                event["id"],
                role,
                content,
                role == "user" and wordings[0].may_deny,
                event["at"],
            )
            turn = thread, event["turn"]
            self._places[turn] = [*(self._places.get(turn) or ()), place]
            markers = [LATEST, day_marker(event["at"])] if role == "user" else []
            self._post([*terms, *markers], place)
            self.document_count += 1
            place += 1
        self._threads[key] = thread, place
        if event["type"] == "turn" or event["type"] == "readings":
            self._add_statements(thread, event.get("records", ()))
            for piece, *texts in facts_in(thread, event, self._reader):
                # Some languages leave out "I", so in those any possible fact is made searchable.
                listed = piece.kind != "possible" or cues_of(self._read(texts[0])).drops_subject
                self._add_fact(piece, texts if listed else ())
            if self.user is not None and "revisions" in event:
                for record, link in _links_of(key, event):
                    self._links[record] = [*(self._links.get(record) or ()), link]

    def _post(self, terms: Sequence[str], place: int) -> None:
        known = self.postings(terms)
        for term in terms:
            if term not in known:
                known[term] = self._postings[term] = Postings()
            known[term].add(place)
        self._postings.changed.update(terms)

    def _add_fact(self, piece: Piece, texts: Iterable[str]) -> None:
        terms = {_FACT + term for text in texts for term in search_terms(self._read(text))}
        self._facts[self.fact_count] = piece
        self._post([*terms, *([WISHES] if piece.kind == "wish" else [])], self.fact_count)
        self.fact_count += 1

    def _add_statements(self, thread: str, records: Iterable[NewRecord]) -> None:
        for record in records:
            if "rule" in record["metadata"]["sources"]:
                wording, metadata = self._read(record["text"]), record["metadata"]
                identity = statement_identity(
                    wording, "hedged" in metadata, metadata.get("speaker")
                )
                self._statements[thread, identity] = record["id"]


def day_marker(at: float) -> str:
    """The term under which the user's messages of one day in UTC are listed."""
    return f"day {at // 86_400:.0f}"


def thread_key(thread: str) -> str:
    """Hash a thread's id, since other threads' logs outlive it and must not hold the id."""
    return stable_id("thread", thread)


def statement_identity(wording: Wording, hedged: bool, speaker: str | None) -> str:
    """The same words are another statement when they are hedged, asked, or said by another."""
    return _identity(wording.key, hedged, wording.asks, speaker)


def _identity(key: str, hedged: bool, asks: bool, speaker: str | None) -> str:
    return f"{hedged:d}{asks:d}{speaker!r}{key}"


def _texts_of(event: LogEvent) -> tuple[DocumentKind, list[str]]:
    """What an event adds to the index: a message with its readings, a reply, or late readings."""
    if event["type"] == "reply":
        return "assistant", [(event.get("text") or "")[:_LONGEST_REPLY]]
    if event["type"] != "turn" and event["type"] != "readings":
        return "user", []
    records = event.get("records", ())
    readings = [each["text"] for each in records if "rule" not in each["metadata"]["sources"]]
    if event["type"] == "readings":
        return "readings", readings
    is_filler = not records and "reinforced" not in event
    return "user", [] if is_filler else [analysed_text(event), *readings]


def _links_of(key: str, event: TurnEvent | ReadingsEvent) -> Iterator[tuple[RecordKey, Link]]:
    """Yield an event's links, with replacements inside one thread, which another may undo."""
    later: Origin = {"thread": key, "turn": event["turn"], "event": lasting_id(event)}
    revised = [
        ((each.get("origin", later)["thread"], each["id"]), each) for each in event["revisions"]
    ]
    replaced = [record for record, revision in revised if revision["kind"] == "replaces"]
    for record, revision in revised:
        kind, by = revision["kind"], (key, revision["by"])
        events = [later, revision["origin"]] if "origin" in revision else [later]
        if kind != "contradicts":
            yield record, Link(kind, by, events, replaced if kind == "restores" else ())
        elif "origin" in revision:
            yield record, Link(kind, by, events)
            yield by, Link(kind, record, events)


def _decode_links(data: bytes) -> list[Link]:
    return [
        Link(kind, tuple(other), events, list(map(tuple, replaced)))
        for kind, other, events, replaced in json.loads(data)
    ]
