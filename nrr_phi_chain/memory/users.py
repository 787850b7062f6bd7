"""What a process holds for one user: the index of all of their threads, and a way to read them."""

import threading
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import TypeVar

from .log.events import DamagedLog, LogEvent, TurnEvent, checked
from .log.journal import EVENTS_AT_ONCE, Journal, damaged
from .log.store import CachingStore, Cursor, Store, UserStore
from .log.thread import Thread
from .note.frame import restored
from .recall.index import Index
from .recall.meanings import Meanings
from .recall.passages import words_at
from .recall.reader import Reader
from .recall.scope import Scope

T = TypeVar("T")

_THREADS_KEPT = 32
_NOTES_KEPT = 256


class OpenUser:
    """Its lock is taken after a thread's own, and never before.

    So it reads the user's other threads through journals that nobody else uses.
    """

    def __init__(
        self,
        store: Store,
        users: UserStore,
        caches: CachingStore | None,
        name: str,
        reader: Reader,
        meanings: Meanings | None,
    ) -> None:
        self._users, self._name, self._reader = users, name, reader
        self.index = Index(caches, "user", name, reader)
        self.meanings = meanings
        self._lock = threading.Lock()
        self._journal = lru_cache(_THREADS_KEPT)(partial(Journal, store, caches=caches))
        self._notes: dict[str, str | None] = {}
        self._resets, self._retractions = self.index.resets, 0

    def look(
        self, look: Callable[[Scope], T], name: str | None = None, own: Thread | None = None
    ) -> T:
        """Look at all of the user's threads, from their thread `own`, if there is one."""

        def thread_named(other: str) -> Thread:
            return own if own and other == name else self._journal(other).read(lambda found: found)

        with self._lock:
            self.index.catch_up(self.feed)
            if self._resets != self.index.resets:
                self._resets = self.index.resets
                self._notes.clear()
                self._journal.cache_clear()
            if self._retractions != self.index.retractions:
                self._retractions = self.index.retractions
                self._notes.clear()
            return look(Scope(name, self.index, self._reader, thread_named))

    def notes(self, turns: Sequence[TurnEvent]) -> list[str | None]:
        """The notes of some turns, with the words that they quote from other threads."""

        def fill_in(scope: Scope) -> list[str | None]:
            if len(self._notes) > _NOTES_KEPT:
                self._notes.clear()
            for turn in turns:
                if turn["id"] not in self._notes:
                    self._notes[turn["id"]] = restored(turn, partial(words_at, scope))
            return [self._notes[turn["id"]] for turn in turns]

        return self.look(fill_in)

    def feed(self, after: Cursor) -> tuple[list[tuple[str, LogEvent]], Cursor] | None:
        found = self._users.read_user(self._name, after, EVENTS_AT_ONCE)
        if found is None:
            return None
        events = []
        for thread, event, _ in found:
            try:
                events.append((thread, checked(event)))
            except DamagedLog as error:
                raise damaged(thread, error) from None
        return events, found[-1].end if found else after
