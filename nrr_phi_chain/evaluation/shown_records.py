"""Records as a reader needs them: with the user's own words, and what later became of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ..core.record import Record
from ..memory.log.thread import Thread
from ..memory.memory import PhiMemory
from ..memory.recall.scope import Scope, Statement, qualified_id
from ..memory.threads import OpenThread

T = TypeVar("T")


@dataclass(frozen=True)
class ShownRecord:
    """A record at its present weight. Its key is its id, or `thread/id` in another thread."""

    record: Record
    thread: str | None
    """None for the thread that is being shown."""
    words: str | None
    """What the user typed for it. None for a reading, which they did not type."""
    speaker: str | None
    successors: Sequence[str]
    """The keys of all that has replaced it, directly or not, in the order said."""
    opponents: Sequence[str]
    """The keys of the records that it is in conflict with."""
    at: float
    """When it was first said, in Unix seconds."""


def shown_records(scope: Scope, statements: Iterable[Statement]) -> dict[str, ShownRecord]:
    """By key, some records, those that they conflict with, and the successors of both."""
    found = {statement.key: statement for statement in statements}
    for related in (scope.opponents, scope.present):
        found |= {other.key: other for each in list(found.values()) for other in related(each)}
    by_thread: defaultdict[str, list[Statement]] = defaultdict(list)
    for statement in sorted(found.values(), key=lambda each: each.record.turn):
        by_thread[statement.thread].append(statement)

    def keys(others: Iterable[Statement]) -> list[str]:
        return [qualified_id(scope.name, *other.key) for other in others if other.key in found]

    shown = {}
    for thread, own in by_thread.items():
        records = scope.public(thread, [statement.record for statement in own])
        for statement, record in zip(own, records, strict=True):
            shown[qualified_id(scope.name, thread, record.id)] = ShownRecord(
                record,
                None if thread == scope.name else thread,
                _typed_words(statement),
                statement.record.speaker,
                keys(scope.present(statement)),
                keys(scope.opponents(statement)),
                statement.said["at"],
            )
    return shown


def look_up(
    memory: PhiMemory, thread: str, user: str | None, records: Iterable[Record]
) -> dict[str, ShownRecord]:
    """The shown form of records that a memory has just given, less any that are gone since."""
    places = [(record.metadata.get("thread", thread), record.id) for record in records]

    def find(scope: Scope) -> dict[str, ShownRecord]:
        stored = [(name, scope.thread(name).records.get(id_)) for name, id_ in places]
        return shown_records(scope, [scope.statement(name, each) for name, each in stored if each])

    opened = memory._open(thread)
    return opened.journal.read(lambda now: in_scope(opened, now, user, find))


def in_scope(opened: OpenThread, now: Thread, user: str | None, look: Callable[[Scope], T]) -> T:
    """Look at a user's threads, or at one thread without the cost of its index."""
    return look(opened.unindexed(now)) if user is None else opened.look(now, user, look)


def _typed_words(statement: Statement) -> str | None:
    if not statement.record.is_statement:
        return None
    message, text = statement.said["text"], statement.record.text
    return text if text in message else message[slice(*statement.span)]
