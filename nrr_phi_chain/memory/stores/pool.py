"""Database connections shared between Python threads.

The pool runs no thread of its own, so it needs no shutdown, works while the interpreter exits,
and hands a failure to connect straight to the caller. No connection crosses a fork: a child would
talk on its parent's socket, or believe that it holds its parent's locks on a SQLite file.
"""

import itertools
import os
import threading
import weakref
from collections.abc import Callable, Sequence
from typing import Any, Generic, Protocol, TypeVar


class _Closeable(Protocol):
    def close(self) -> None: ...


Pooled = TypeVar("Pooled", bound=_Closeable)
Result = TypeVar("Result")


class _Slot(Generic[Pooled]):
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.connection: Pooled | None = None

    def disconnect(self) -> None:
        connection, self.connection = self.connection, None
        if connection is not None:
            connection.close()


class Pool(Generic[Pooled]):
    """Up to `size` connections, each opened when it is first needed."""

    def __init__(self, connect: Callable[[], Pooled], size: int) -> None:
        self._connect = connect
        self._slots = [_Slot[Pooled]() for _ in range(size)]
        self._in_turn = itertools.cycle(self._slots)
        self._closer = weakref.finalize(self, _close_idle, self._slots)
        with _registry_lock:
            _registry.update(self._slots)

    def run(self, work: Callable[[Pooled], Result]) -> Result:
        """Lend a connection. If the work fails it is closed, which also ends its transaction."""
        for slot in self._slots:
            if not slot.lock.locked():
                break
        else:
            slot = next(self._in_turn)
        with slot.lock:
            if slot.connection is None:
                slot.connection = self._connect()
            try:
                return work(slot.connection)
            except BaseException:
                slot.disconnect()
                raise
            finally:
                # Work from a late exit handler comes after the pool has been closed for good.
                if not self._closer.alive:
                    slot.disconnect()

    def close(self) -> None:
        """Close the connections that are not in use. Later work opens new ones."""
        _close_idle(self._slots)


def _close_idle(slots: Sequence[_Slot[Any]]) -> None:
    for slot in slots:
        if slot.lock.acquire(blocking=False):
            try:
                slot.disconnect()
            finally:
                slot.lock.release()


_registry: weakref.WeakSet[_Slot[Any]] = weakref.WeakSet()
_registry_lock = threading.Lock()
_held_for_fork: list[_Slot[Any]] = []


def _before_fork() -> None:
    _registry_lock.acquire()
    for slot in list(_registry):
        slot.lock.acquire()
        _held_for_fork.append(slot)
        slot.disconnect()


def _after_fork() -> None:
    while _held_for_fork:
        _held_for_fork.pop().lock.release()
    _registry_lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork
    )
