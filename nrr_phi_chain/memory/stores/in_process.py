"""The store that lives and dies with its process."""

import os
import threading
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..log.store import START, Cursor, Event, ThreadInfo, UserEvent
from .rows import count_turns, in_user_order, named_user, new_epoch, newest_first, replacements

# One lock serves every store: it is held only for list operations, and a fork can wait for it.
_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


@dataclass
class _User:
    threads: set[str] = field(default_factory=set)
    order: list[tuple[int, str, Event]] = field(default_factory=list)
    """The place, thread and event."""
    epoch: str = field(default_factory=new_epoch)

    @property
    def end(self) -> Cursor:
        return Cursor(self.order[-1][0], self.epoch) if self.order else START

    def add(self, thread: str, events: Sequence[Event]) -> None:
        self.threads.add(thread)
        places = enumerate(events, self.end.length + 1)
        self.order += [(place, thread, event) for place, event in places]

    def remove(self, thread: str) -> None:
        self.threads.remove(thread)
        self.order = [entry for entry in self.order if entry[1] != thread]
        self.epoch = new_epoch()

    def replace(self, thread: str, events: Sequence[Event]) -> None:
        new = iter(events)
        self.order = [
            (place, name, next(new) if name == thread else old) for place, name, old in self.order
        ]
        self.epoch = new_epoch()


class InProcessStore:
    """Keeps the very objects that it is given, so callers must not change an event afterwards."""

    def __init__(self) -> None:
        self._logs: dict[str, list[Event]] = {}
        self._owners: dict[str, str] = {}
        self._users: dict[str, _User] = {}

    def __repr__(self) -> str:
        return "InProcessStore()"

    def read(self, thread: str, after: Cursor = START) -> list[Event] | None:
        with _lock:
            log = self._logs.get(thread, [])
            if after == START or (
                0 < after.length <= len(log) and log[after.length - 1]["id"] == after.last_id
            ):
                return log[after.length :]
            return None

    def append(self, thread: str, events: Sequence[Event], after: Cursor) -> bool:
        with _lock:
            if self._end(thread) != after:
                return False
            if events:
                self._logs.setdefault(thread, []).extend(events)
            if thread in self._owners:
                self._users[self._owners[thread]].add(thread, events)
            elif (user := named_user(events)) is not None:
                self._owners[thread] = user
                self._users.setdefault(user, _User()).add(thread, self._logs[thread])
            return True

    def threads(self) -> list[ThreadInfo]:
        with _lock:
            return self._infos(self._logs)

    def threads_of(self, user: str) -> list[ThreadInfo]:
        with _lock:
            return self._infos(self._users[user].threads if user in self._users else ())

    def read_user(
        self, user: str, after: Cursor = START, limit: int | None = None
    ) -> list[UserEvent] | None:
        with _lock:
            found = self._users.get(user)
            if found is None or not in_user_order(after, found.end):
                return [] if after == START else None
            first = bisect_right(found.order, after.length, key=lambda entry: entry[0])
            last = None if limit is None else first + max(limit, 0)
            return [
                UserEvent(thread, event, Cursor(place, found.epoch))
                for place, thread, event in found.order[first:last]
            ]

    def forget(self, thread: str, end: Cursor | None = None) -> bool:
        with _lock:
            if end is not None and self._end(thread) != end:
                return False
            if (user := self._owners.pop(thread, None)) is not None:
                self._users[user].remove(thread)
                if not self._users[user].threads:
                    del self._users[user]
            return self._logs.pop(thread, None) is not None

    def rewrite(self, logs: Mapping[str, tuple[Cursor, Sequence[Event]]]) -> bool:
        new = replacements(logs)
        with _lock:
            if any(self._end(thread) != end for thread, (end, _) in logs.items()):
                return False
            for thread, events in new.items():
                self._logs[thread] = list(events)
                if thread in self._owners:
                    self._users[self._owners[thread]].replace(thread, events)
            return True

    def close(self) -> None:
        """There is nothing to release."""

    def _end(self, thread: str) -> Cursor:
        return START.advanced(self._logs.get(thread, ()))

    def _infos(self, threads: Iterable[str]) -> list[ThreadInfo]:
        logs = ((thread, self._logs[thread]) for thread in threads)
        return newest_first(
            (thread, count_turns(log), log[-1]["at"], START.advanced(log), self._owners.get(thread))
            for thread, log in logs
        )
