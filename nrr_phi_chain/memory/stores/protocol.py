"""The interface of a store."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple, Protocol, runtime_checkable

Event = dict[str, Any]
"""Plain JSON, with at least a unique `id`, a `type`, and `at` in Unix seconds."""


class Cursor(NamedTuple):
    """A place in a log: how many events lie before it, and the id of the last of them."""

    length: int = 0
    last_id: str = ""

    def advanced(self, events: Sequence[Event]) -> "Cursor":
        return Cursor(self.length + len(events), events[-1]["id"]) if events else self


START = Cursor()


class ThreadInfo(NamedTuple):
    thread: str
    turns: int
    """Events of type `turn`, withdrawn ones included."""
    updated: datetime
    """The `at` of the last event, in UTC."""
    end: Cursor


@runtime_checkable
class Store(Protocol):
    """Append-only logs, one for each thread id. Methods may be called from any Python thread."""

    def read(self, thread: str, after: Cursor = START) -> list[Event] | None:
        """The events after a cursor, or None if it is not a place in the log (it was erased)."""

    def append(self, thread: str, events: Sequence[Event], after: Cursor) -> bool:
        """Add all of the events if the log ends at `after`; otherwise add none and return False."""

    def threads(self) -> list[ThreadInfo]:
        """Every thread that has events, the most recently updated first."""

    def forget(self, thread: str, end: Cursor | None = None) -> bool:
        """Erase a thread, and say if it did. Given `end`, only if the log still ends there."""

    def close(self) -> None:
        """Release connections."""
