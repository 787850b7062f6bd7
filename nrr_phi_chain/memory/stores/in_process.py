"""The store that lives and dies with its process."""

import os
import threading
from collections.abc import Sequence

from .protocol import START, Cursor, Event, ThreadInfo
from .rows import count_turns, newest_first

# One lock serves every store: it is held only for list operations, and a fork can wait for it.
_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


class InProcessStore:
    """Keeps the very objects that it is given, so callers must not change an event afterwards."""

    def __init__(self) -> None:
        self._logs: dict[str, list[Event]] = {}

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
            return True

    def threads(self) -> list[ThreadInfo]:
        with _lock:
            logs = [(thread, log.copy()) for thread, log in self._logs.items()]
        return newest_first(
            (thread, count_turns(log), log[-1]["at"], START.advanced(log)) for thread, log in logs
        )

    def forget(self, thread: str, end: Cursor | None = None) -> bool:
        with _lock:
            if end is not None and self._end(thread) != end:
                return False
            return self._logs.pop(thread, None) is not None

    def close(self) -> None:
        """There is nothing to release."""

    def _end(self, thread: str) -> Cursor:
        return START.advanced(self._logs.get(thread, ()))
