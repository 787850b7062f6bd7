"""The interface of a store, and the three that a store may add to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Literal, NamedTuple, Protocol, Self, runtime_checkable

from pydantic_core import CoreSchema, core_schema

Event = dict[str, Any]
"""Plain JSON, with at least a unique `id`, a `type`, and `at` in Unix seconds."""


class Cursor(NamedTuple):
    """A place in a log: how many events lie before it, and the id of the last of them."""

    length: int = 0
    last_id: str = ""

    def advanced(self, events: Sequence[Mapping[str, Any]]) -> "Cursor":
        return Cursor(self.length + len(events), events[-1]["id"]) if events else self


START = Cursor()


@dataclass(frozen=True, init=False, eq=False)
class ThreadInfo(tuple[str, int, datetime, Cursor]):
    """A dataclass, so that it serialises with field names, and a tuple of its first four fields."""

    thread: str
    turns: int
    """Events of type `turn`, withdrawn ones included."""
    updated: datetime
    """The `at` of the last event, in UTC."""
    end: Cursor
    user: str | None = None
    """The thread's owner, if it has one and the store is a `UserStore`."""

    _fields = ("thread", "turns", "updated", "end")

    def __new__(
        cls, thread: str, turns: int, updated: datetime, end: Cursor, user: str | None = None
    ) -> Self:
        info = super().__new__(cls, (thread, turns, updated, end))
        vars(info).update(thread=thread, turns=turns, updated=updated, end=end, user=user)
        return info

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*self, self.user)

    def _asdict(self) -> dict[str, Any]:
        return dict(vars(self))

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**vars(self) | changes)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> CoreSchema:
        # Pydantic builds a dataclass empty and then fills it, which a tuple does not allow.
        named = core_schema.typed_dict_schema(
            {
                field.name: core_schema.typed_dict_field(
                    handler.generate_schema(field.type), required=field.name in cls._fields
                )
                for field in fields(cls)
            }
        )
        return core_schema.no_info_wrap_validator_function(
            lambda value, check: value if isinstance(value, cls) else cls(**check(value)),
            named,
            serialization=core_schema.plain_serializer_function_ser_schema(
                cls._asdict, return_schema=named
            ),
        )


class UserEvent(NamedTuple):
    thread: str
    event: Event
    end: Cursor
    """The place in the user's order just after this event."""


class CacheId(NamedTuple):
    kind: Literal["thread", "user"]
    owner: str
    """The id of the thread or user whose log the cache was computed from."""
    name: str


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
        """Erase a thread, and say if it did. Given `end`, only if the log still ends there.

        Even if it finds nothing, it completes any erasure that was cut short, or else raises.
        """

    def close(self) -> None:
        """Release connections."""


@runtime_checkable
class UserStore(Protocol):
    """A store that also keeps the events of all of a user's threads in one order.

    A thread belongs to the first string `user` among its events. The events that it had before
    that one join the user's order at the same moment.

    A cursor in that order holds a place that only grows, with gaps where threads were forgotten,
    and a random epoch. Forgetting or rewriting any thread of the user starts a new epoch.
    """

    def threads_of(self, user: str) -> list[ThreadInfo]:
        """The user's threads, the most recently updated first."""

    def read_user(
        self, user: str, after: Cursor = START, limit: int | None = None
    ) -> list[UserEvent] | None:
        """Up to `limit` events after a cursor, or None if a thread was forgotten since."""


@runtime_checkable
class CachingStore(Protocol):
    """A store that also keeps what was computed from a log, as values under 16-byte keys.

    `forget` erases the caches of the thread and of its user. A damaged cache counts as absent.
    """

    def read_some(self, thread: str, after: Cursor, limit: int) -> list[Event] | None:
        """Like `read`, but no more than `limit` events."""

    def cache_version(self, cache: CacheId) -> str | None:
        """The version that was last put, or None if there is no such cache."""

    def cache_get(
        self, cache: CacheId, version: str, keys: Sequence[bytes]
    ) -> dict[bytes, bytes] | None:
        """The values of those keys that have one, or None if the cache is not at `version`."""

    def cache_put(
        self, cache: CacheId, old: str | None, new: str, rows: Mapping[bytes, bytes], at: Cursor
    ) -> bool:
        """Set all of the rows and move to version `new`, or else do nothing and return False.

        The cache must be at `old` (None: absent), and `at` must still be a place in the thread's
        log or the user's order. A read-only store returns False.
        """

    def cache_drop(self, cache: CacheId) -> None:
        """Erase a cache, if there is one and the store can be written to."""


@runtime_checkable
class RewritingStore(Protocol):
    """A store that can also erase a part of a log, by replacing all of its events."""

    def rewrite(self, logs: Mapping[str, tuple[Cursor, Sequence[Event]]]) -> bool:
        """Replace the events of all of these threads, or else do nothing and return False.

        Each log must still end at its cursor. It gets one event for each that it has, of the same
        type and with a new id, so no old cursor is a place in it. Owners and places in a user's
        order stay. Old events, caches and epochs go as they do in `forget`.
        """
