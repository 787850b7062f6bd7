"""What one call may see: its own thread, and with a user, that user's other threads."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...core.record import Record
from ..log.changes import still_replacing
from ..log.events import Origin, ReadingsEvent, ReplyEvent, TurnEvent, lasting_id
from ..log.records import RecordState
from ..log.thread import Thread
from .index import Document, Index, Link, RecordKey, thread_key
from .reader import Reader

# A record keeps this share of its weight when it is replaced.
REPLACED_WEIGHT = 0.5
LONGEST_CHAIN = 32


class Statement(NamedTuple):
    """A record, and the turn at which it was first said."""

    thread: str
    said: TurnEvent
    record: RecordState
    part: tuple[int, int] | None = None
    """The one sentence or fact that is meant, where the record says more."""

    @property
    def span(self) -> tuple[int, int]:
        """Return where the user's own words for the statement lie in their message."""
        whole = self.record.stored["metadata"].get("span") or (0, len(self.said["text"]))
        start, end = self.part or whole
        return start, end

    @property
    def key(self) -> tuple[str, str]:
        return self.thread, self.record.id


class Scope:
    """A view of the past, which is valid only while the thread's and the user's locks are held."""

    def __init__(
        self,
        name: str | None,
        index: Index,
        reader: Reader,
        open_thread: Callable[[str], Thread],
    ) -> None:
        self.name, self.index = name, index
        self.reader, self.read = reader, reader.read
        self.spans_threads = index.user is not None
        self._open_thread = open_thread
        self._threads: dict[str, Thread] = {}
        self._statements: dict[tuple[str, int], list[Statement]] = {}
        self._revised: dict[tuple[str, int], bool] = {}

    @property
    def own(self) -> Thread:
        assert self.name is not None
        return self.thread(self.name)

    def thread(self, name: str) -> Thread:
        if name not in self._threads:
            self._threads[name] = self._open_thread(name)
        return self._threads[name]

    def event(
        self, thread: str, turn: int, id_: str
    ) -> TurnEvent | ReplyEvent | ReadingsEvent | None:
        """Return a turn, reply or late readings by id, unless it is gone or another user's."""
        found = self.thread(thread)
        if not 0 < turn <= len(found.turns):
            return None
        said = found.turns[turn - 1]
        if not self._may_see(thread, said):
            return None
        if id_ in (said["id"], lasting_id(said)):
            return said
        events = found.replies.get(turn), found.late_readings.get(turn)
        return next((e for e in events if e and id_ in (e["id"], lasting_id(e))), None)

    def event_at(self, origin: Origin) -> TurnEvent | ReplyEvent | ReadingsEvent | None:
        name = self.index.thread_named(origin["thread"])
        return None if name is None else self.event(name, origin["turn"], origin["event"])

    def thread_at(self, origin: Origin) -> str | None:
        """Return the id of an event's thread, unless the event is gone or another user's."""
        return self.index.thread_named(origin["thread"]) if self.event_at(origin) else None

    def stands(self, document: Document) -> bool:
        return self.event(document.thread, document.turn, document.event) is not None

    def statement(self, thread: str, record: RecordState) -> Statement:
        return Statement(thread, self.thread(thread).turns[record.turn - 1], record)

    def statements(self, thread: str, turn: int) -> list[Statement]:
        if (thread, turn) not in self._statements:
            records = self.thread(thread).statements_of(turn)
            self._statements[thread, turn] = [self.statement(thread, each) for each in records]
        return self._statements[thread, turn]

    def is_revised(self, thread: str, turn: int) -> bool:
        """Tell whether any of a message was replaced, so that callers can skip a fuller check."""
        if (thread, turn) not in self._revised:
            statements = self.statements(thread, turn)
            self._revised[thread, turn] = any(map(self._record_successors, statements))
        return self._revised[thread, turn]

    def statements_with_ids(self, thread: str, ids: Sequence[str]) -> list[Statement]:
        records = self.thread(thread).records
        found = [self.statement(thread, records[id_]) for id_ in ids]
        return [each for each in found if self._may_see(thread, each.said)]

    def successors(self, statement: Statement) -> list[Statement]:
        """Return the statements that directly replace this statement."""
        return [
            each for each in self._record_successors(statement) if self._reaches(each, statement)
        ]

    def _reaches(self, later: Statement, earlier: Statement) -> bool:
        """Tell whether `later` revises the part of the record that `earlier` is narrowed to."""
        if earlier.part is None:
            return True
        events = later.said, self.thread(later.thread).outcome(later.said["turn"])
        own, meant = thread_key(later.thread), (thread_key(earlier.thread), earlier.record.id)
        spans = [
            revision.get("span", earlier.span)
            for event in events
            for revision in event.get("revisions", ())
            if (revision["origin"]["thread"] if "origin" in revision else own, revision["id"])
            == meant
        ]
        return not spans or any(s[0] < earlier.span[1] and earlier.span[0] < s[1] for s in spans)

    def _record_successors(self, statement: Statement) -> list[Statement]:
        if not (self.spans_threads or statement.record.replaced_by):
            return []
        links = [pair for pair in self._linked(statement) if pair[0].kind != "contradicts"]
        if not links:
            return self.statements_with_ids(statement.thread, statement.record.replaced_by)
        found: dict[RecordKey, Statement] = {}
        for link, other in links:
            if link.kind == "replaces":
                found[link.other] = other
            else:
                found = {key: found[key] for key in still_replacing(list(found), link.replaced)}
        return list(found.values())

    def present(self, statement: Statement) -> list[Statement]:
        """Everything that has replaced a statement, directly or not, in the order said."""
        found: dict[tuple[str, str], Statement] = {}
        waiting = self.successors(statement)
        while waiting and len(found) < LONGEST_CHAIN:
            later = waiting.pop()
            if later.key not in found and later.key != statement.key:
                found[later.key] = later
                waiting += self.successors(later)
        return sorted(found.values(), key=lambda each: (each.said["at"], each.record.turn))

    def opponents(self, statement: Statement) -> list[Statement]:
        """Return the statements that conflict with this statement."""
        elsewhere = [other for link, other in self._linked(statement) if link.kind == "contradicts"]
        here = self.statements_with_ids(statement.thread, statement.record.conflicts_with)
        return [each for each in here + elsewhere if self._reaches(each, statement)]

    def public(self, thread: str, records: Sequence[RecordState]) -> list[Record]:
        """Records at their present weights, with what other threads have done to them."""
        ledger = self.thread(thread).ledger
        active = ledger.active_records()
        if self.spans_threads:
            linked = self.index.links(thread, [record.id for record in records])
            records = [
                self._with_links(self.statement(thread, record)) if links else record
                for record, links in zip(records, linked, strict=True)
            ]
        if thread != self.name:
            records = [record.tagged(thread=thread) for record in records]
        return [record.public(ledger.clock, record.id not in active) for record in records]

    def _with_links(self, statement: Statement) -> RecordState:
        def ids(others: Sequence[Statement]) -> list[str]:
            return [qualified_id(statement.thread, *other.key) for other in others]

        record, successors = statement.record, self.successors(statement)
        if successors and not record.replaced_by:
            record = record._replace(weight=record.weight * REPLACED_WEIGHT)
        elif record.replaced_by and not successors:
            record = record._replace(weight=max(record.weight, record.stored["weight"]))
        opponents = self.opponents(statement)
        return record.tagged(replaced_by=ids(successors), conflicts_with=ids(opponents))

    def _may_see(self, thread: str, turn: TurnEvent) -> bool:
        """Hide another user's turn in a shared thread, and its reply, from all other threads."""
        return thread == self.name or turn.get("user") in (None, self.index.user)

    def _linked(self, statement: Statement) -> list[tuple[Link, Statement]]:
        if not self.spans_threads:
            return []
        found = []
        for link in self.index.links(statement.thread, [statement.record.id])[0]:
            key, id_ = link.other
            name = self.index.thread_named(key)
            if name is not None and all(map(self.event_at, link.events)):
                found.append((link, self.statement(name, self.thread(name).records[id_])))
        return found


def origin_of(thread: str, event: TurnEvent | ReplyEvent) -> Origin:
    return {"thread": thread_key(thread), "turn": event["turn"], "event": lasting_id(event)}


def qualified_id(seen_from: str | None, thread: str, id_: str) -> str:
    """A record's id, which is `thread/id` when it is seen from another thread."""
    return id_ if thread == seen_from else f"{thread}/{id_}"
