"""A thread kept in step with its log in a store."""

import random
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar, cast

from ...core.errors import StoreError
from .checkpoint import Checkpoint, StaleCheckpoint, reloading
from .events import DamagedLog, LogEvent, checked
from .store import START, CacheId, CachingStore, Cursor, Event, Store
from .thread import Thread

T = TypeVar("T")

# The latest turns stay out of the checkpoint, so that an edit or a look back needs no full fold.
UNSAVED_TURNS = 48
SAVE_EVERY = 64
ROWS_KEPT = 8192
EVENTS_AT_ONCE = 2000
_CHECKPOINT = "fold 1"
_LONGEST_CONTEST = 120.0


class Journal:
    """The lock covers the store and the fold, and is never held across a model call.

    A callback of `read` or `write` may be run more than once, and must not keep the thread.
    """

    def __init__(
        self, store: Store, name: str, caches: CachingStore | None = None, private: bool = False
    ) -> None:
        self.store, self.name, self.caches = store, name, caches
        self.private = private
        """Whether what is written stays in this object, and never reaches the store."""
        self._forked = False
        self.cursor = START
        self._lock = threading.Lock()
        self._checkpoint = Checkpoint(caches, CacheId("thread", name, _CHECKPOINT))
        self._tail: list[LogEvent] = []
        """The events after the checkpoint, withdrawn ones included."""
        self._thread = Thread()
        self._next_save = 0

    def read(self, look: Callable[[Thread], T]) -> T:
        """Look at the thread as the store now has it."""
        with self._lock:
            found = self._with_thread(look)
            if self._checkpoint.head:
                for table in self._thread.tables():
                    table.release(ROWS_KEPT)
            return found

    def write(self, build: Callable[[Thread], tuple[Sequence[LogEvent], T]]) -> T:
        """Append the events that `build` gives, and return what it gives beside them.

        They are built anew if another writer got in first.
        """
        deadline = time.monotonic() + _LONGEST_CONTEST
        losses = 0
        with self._lock:
            while True:
                events, result = self._with_thread(build)
                if not events:
                    return result
                self._forked = self.private
                if self.private or self.store.append(
                    self.name, cast("list[Event]", events), self.cursor
                ):
                    # They are stored, so a failure to fold them is left to the next call.
                    with suppress(StaleCheckpoint, StoreError, DamagedLog):
                        self._take(events)
                    return result
                if time.monotonic() > deadline:
                    raise StoreError(
                        f"Other writers kept getting ahead for {_LONGEST_CONTEST:.0f} s, and the "
                        "turn was not stored. Send each thread's turns to fewer workers."
                    )
                losses += 1
                time.sleep(random.uniform(0, min(0.02, 0.0005 * (losses - 1))))

    def events_after(self, cursor: Cursor) -> Sequence[LogEvent] | None:
        """Some of the events after a place in the log, up to where this journal has read."""
        if cursor == self.cursor:
            return []
        at = cursor.length - self._checkpoint.cursor.length
        in_tail = 0 < at < len(self._tail) and self._tail[at - 1]["id"] == cursor.last_id
        if in_tail or cursor == self._checkpoint.cursor:
            return self._tail[at:]
        return self._read(cursor)

    def at_checkpoint(self) -> tuple[Thread, list[LogEvent]]:
        """The thread as its checkpoint holds it, and the events since."""
        return Thread(self._checkpoint), list(self._tail)

    @property
    def owner(self) -> str | None:
        """Whose the thread was when it was last read."""
        return self._thread.owner

    @property
    def _saved_turns(self) -> int:
        return self._checkpoint.head["latest"] if self._checkpoint.head else 0

    def _with_thread(self, work: Callable[[Thread], T]) -> T:
        try:
            return reloading(lambda: work(self._current()))
        except DamagedLog as error:
            raise damaged(self.name, error) from None

    def _current(self) -> Thread:
        """The thread, caught up with the store."""
        if self._checkpoint.stale:
            self._checkpoint.load()
            self._start()
            self._forked = False
        while not self._forked:
            events = self._read(self.cursor)
            if events is None:
                self._checkpoint.outlived(self.cursor)
            if events:
                self._take(events)
            if self._checkpoint.store and self._thread.ledger.latest >= self._next_save:
                self._save()
            if not self.caches or len(events) < EVENTS_AT_ONCE:
                break
        return self._thread

    def _start(self) -> None:
        self.cursor, self._tail = self._checkpoint.cursor, []
        self._next_save = self._saved_turns + UNSAVED_TURNS + SAVE_EVERY
        # Stale until its active groups have been read, in case that fails.
        self._checkpoint.stale = True
        self._thread = Thread(self._checkpoint)
        self._checkpoint.stale = False

    def _read(self, cursor: Cursor) -> list[LogEvent] | None:
        if self.caches:
            events = self.caches.read_some(self.name, cursor, EVENTS_AT_ONCE)
        else:
            events = self.store.read(self.name, cursor)
        return None if events is None else list(map(checked, events))

    def _take(self, events: Sequence[LogEvent]) -> None:
        try:
            withdrawn = [event["turn"] for event in events if event["type"] == "withdraw"]
            if withdrawn and min(withdrawn) <= self._saved_turns:
                self._checkpoint.drop()
                self._start()
                unstored = events if self._forked else ()
                events = [*map(checked, self.store.read(self.name) or ()), *unstored]
            self._tail += events
            if withdrawn:
                self._thread = Thread(self._checkpoint)
            self._thread.fold_all(self._tail if withdrawn else events)
            self.cursor = self.cursor.advanced(events)
        except BaseException:
            # A half-folded thread must not be used again.
            self._checkpoint.stale = True
            raise

    def _save(self) -> None:
        """Move all but the latest turns into the checkpoint, and out of memory if it holds many."""
        first_unsaved = self._thread.turns[-UNSAVED_TURNS]["id"]
        cut = next(i for i, event in enumerate(self._tail) if event["id"] == first_unsaved)
        earlier, later = self._tail[:cut], self._tail[cut:]
        saved = Thread(self._checkpoint)
        saved.fold_all(earlier)
        cursor = self._checkpoint.cursor.advanced(earlier)
        if self._checkpoint.save(cursor, saved.head(), saved.tables()):
            self._tail, self._next_save = later, self._thread.ledger.latest + SAVE_EVERY
            if sum(map(len, self._thread.tables())) > ROWS_KEPT:
                self._start()
                self._take(later)
        elif self._checkpoint.stale:
            raise StaleCheckpoint
        else:
            # Each try folds the whole tail, so a store that refuses is asked ever more rarely.
            refused = saved.ledger.latest - self._saved_turns
            self._next_save = self._thread.ledger.latest + max(SAVE_EVERY, refused)


def damaged(thread: str, error: DamagedLog) -> StoreError:
    return StoreError(
        f"The log of thread {thread!r:.80} is damaged ({error!s:.160}). "
        "Export it to see its events, or restore it from a backup."
    )
