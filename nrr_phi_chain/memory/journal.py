"""A thread kept in step with its log in a store."""

import os
import random
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TypeVar
from weakref import WeakSet

from ..core.checks import check_text
from ..core.errors import PhiError, StoreError
from .index import Index
from .stores import START, Event, Store
from .thread import Marks, Thread
from .vectors import Vectors

T = TypeVar("T")

_LONGEST_CONTEST = 120.0


class Journal:
    """The lock covers the store and the fold, and is never held across a model call."""

    def __init__(self, store: Store, name: str) -> None:
        self.store, self.name = store, name
        self._lock = threading.Lock()
        self._workers: list[threading.Thread] = []
        self._failure: PhiError | None = None
        self._reset()

    def read(self, look: Callable[[Thread], T]) -> T:
        """Look at the thread as the store now has it."""
        with self._lock:
            self._catch_up()
            return look(self.thread)

    def write(
        self, build: Callable[[Thread], Event | None], marks: Marks | None = None
    ) -> Event | None:
        """Append the event that `build` gives, building it anew if another writer got in first."""
        deadline = time.monotonic() + _LONGEST_CONTEST
        losses = 0
        with self._lock:
            while True:
                self._catch_up()
                event = build(self.thread)
                if event is None:
                    return None
                if self.store.append(self.name, [event], self._cursor):
                    self._take([event], marks)
                    return event
                if time.monotonic() > deadline:
                    raise StoreError(
                        f"Other writers kept getting ahead for {_LONGEST_CONTEST:.0f} s, and the "
                        "turn was not stored. Send each thread's turns to fewer workers."
                    )
                losses += 1
                time.sleep(random.uniform(0, min(0.02, 0.0005 * (losses - 1))))

    def start(self, work: Callable[[], None]) -> None:
        """Do some work in the background. The program does not exit before it is done."""

        def guarded() -> None:
            try:
                work()
            except PhiError as error:
                self._failure = error

        worker = threading.Thread(target=guarded, name="nrr-phi-extraction", daemon=False)
        worker.start()
        with self._lock:
            self._workers = [*filter(threading.Thread.is_alive, self._workers), worker]

    @property
    def busy(self) -> bool:
        return any(worker.is_alive() for worker in self._workers)

    def wait(self) -> None:
        """Wait for background work."""
        for worker in self._workers:
            worker.join()

    def raise_failure(self) -> None:
        """Raise, once, the error that ended some background work."""
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def _reset(self) -> None:
        self._cursor = START
        self.thread = Thread()
        self.index = Index(self.thread)
        self.vectors = Vectors()

    def _catch_up(self) -> None:
        events = self.store.read(self.name, self._cursor)
        if events is None:
            self._reset()
            events = self.store.read(self.name, START)
        if events:
            self._take(events)

    def _take(self, events: Sequence[Event], marks: Marks | None = None) -> None:
        try:
            if any(event["type"] == "withdraw" for event in events):
                self.thread = Thread([*self.thread.events, *events])
                self.index = Index(self.thread)
            else:
                for event in events:
                    self.thread.fold(event, marks)
            self._cursor = self._cursor.advanced(events)
        except BaseException as error:
            # A half-folded thread must not be used again.
            self._reset()
            if isinstance(error, LookupError | TypeError | ValueError):
                raise StoreError(
                    f"The log of thread {self.name!r:.80} is damaged ({error!r:.120}). "
                    "Export it to see its events, or restore it from a backup."
                ) from None
            raise


class Journals:
    """The journals of the most recently used threads."""

    def __init__(self, store: Store, limit: int) -> None:
        self._store, self._limit = store, limit
        self.start_afresh()
        _everyone.add(self)

    def start_afresh(self) -> None:
        self._open: OrderedDict[str, Journal] = OrderedDict()
        self._lock = threading.Lock()

    def __getitem__(self, name: str) -> Journal:
        check_text("thread", name)
        with self._lock:
            journal = self._open.get(name)
            if journal is None:
                if len(self._open) >= self._limit:
                    self._evict()
                journal = self._open[name] = Journal(self._store, name)
            self._open.move_to_end(name)
            return journal

    def wait(self) -> None:
        """Wait for the background work of every thread."""
        with self._lock:
            journals = list(self._open.values())
        for journal in journals:
            journal.wait()

    def drop(self, name: str) -> None:
        with self._lock:
            self._open.pop(name, None)

    def _evict(self) -> None:
        idle = (name for name, journal in self._open.items() if not journal.busy)
        for name in list(islice(idle, len(self._open) - self._limit + 1)):
            del self._open[name]


def _after_fork() -> None:
    # Another thread of the parent may have been in mid-turn, holding a lock that nobody will free.
    for journals in _everyone:
        journals.start_afresh()


_everyone: WeakSet[Journals] = WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
