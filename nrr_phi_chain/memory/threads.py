"""The threads that this process has open, each with its caches."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Literal, TypeVar, cast
from weakref import WeakSet

from ..core.errors import InputError
from ..core.steps import Steps
from ..mapping.embeddings import Embedder
from ..mapping.minilm import MiniLM
from .background import Background
from .inputs import Bookmark
from .log.events import LogEvent, TurnEvent
from .log.journal import Journal
from .log.store import START, CachingStore, Cursor, RewritingStore, Store, ThreadInfo, UserStore
from .log.thread import Thread
from .note.frame import restored
from .recall.index import Index
from .recall.kinds import Kinds
from .recall.meanings import Meanings
from .recall.reader import Reader
from .recall.scope import Scope
from .recall.vectors import Vectors, embedder_key
from .users import OpenUser

T = TypeVar("T")
# Every memory in a process has the same MiniLM, so they embed the examples once between them.
_MINILM_KINDS: list[Kinds] = []
_MOST_PRIVATE = 65_536


class OpenThread:
    """Its methods take the thread that a callback of its journal was given."""

    def __init__(self, threads: "OpenThreads", name: str, private: bool = False) -> None:
        self.name, self.threads = name, threads
        self.journal = Journal(threads.store, name, threads.caches, private)
        self.vectors = Vectors(threads.embedder, threads.caches, name) if threads.embedder else None
        self.meanings = threads.new_meanings("thread", name)
        self.background = Background()
        self._index = Index(threads.caches, "thread", name, threads.reader)

    def look(self, thread: Thread, user: str | None, look: Callable[[Scope], T]) -> T:
        """Look at this thread alone, or given a user, at all of theirs."""
        if user is not None:
            return self.threads.user(user).look(look, self.name, thread)
        self._index.catch_up(self._feed)
        return look(self.unindexed(thread))

    def in_private(self) -> "OpenThread":
        """The same thread for one call, which reads the store and writes nothing to it."""
        private = OpenThread(self.threads, self.name, private=True)
        private.background = self.background
        return private

    def unindexed(self, thread: Thread) -> Scope:
        """This thread alone, for work that searches nothing."""
        return Scope(self.name, self._index, self.threads.reader, lambda _: thread)

    def notes(
        self, thread: Thread, turns: Sequence[TurnEvent], user: str | None
    ) -> list[str | None]:
        """The notes that were sent with some turns, less whatever has been forgotten since.

        Only the thread's owner is given the words that they quote from other threads.
        """
        borrowing = [turn for turn in turns if "borrowed" in turn]
        if borrowing and user is not None and user == thread.owner and self.threads.users:
            found = iter(self.threads.user(user).notes(borrowing))
        else:
            found = (restored(turn, lambda words: None) for turn in borrowing)
        return [next(found) if "borrowed" in turn else turn.get("note") for turn in turns]

    def check_owner(self, thread: Thread, user: str | None) -> None:
        if user is not None and thread.owner not in (None, user):
            raise InputError(
                f"Thread {self.name!r:.80} belongs to another user, not to {user!r:.80}. "
                "Give each user's conversations thread ids of their own."
            )

    def bookmark(self, user: str | None) -> Bookmark:
        """Where the logs in scope end. This one takes the lock itself."""

        def ends(scope: Scope) -> Bookmark:
            return Bookmark(self.journal.cursor, scope.index.cursor if user else START)

        def read(thread: Thread) -> Bookmark:
            self.check_owner(thread, user)
            return self.look(thread, user, ends)

        return self.journal.read(read)

    def erased_since(self, seen: Bookmark, user: str | None) -> bool:
        """Whether anything in scope has been erased since a bookmark was made."""
        in_thread = not self.journal.private and self.journal.events_after(seen.thread) is None
        users = self.threads.users
        return in_thread or bool(user and users and users.read_user(user, seen.user, 1) is None)

    def end_for(self, user: str) -> Cursor:
        """Where the log ends, unless it is another user's. This one takes the lock itself."""

        def end(thread: Thread) -> Cursor:
            self.check_owner(thread, user)
            return self.journal.cursor

        return self.journal.read(end)

    def feed(self, after: Cursor) -> tuple[list[tuple[str, LogEvent]], Cursor] | None:
        """The events after a cursor. This one takes the lock itself."""
        return self.journal.read(lambda _: self._feed(after))

    def _feed(self, after: Cursor) -> tuple[list[tuple[str, LogEvent]], Cursor] | None:
        events = self.journal.events_after(after)
        return (
            None if events is None else ([(self.name, e) for e in events], after.advanced(events))
        )


class OpenThreads:
    """The most recently used threads and users of one store."""

    def __init__(self, store: Store, embedder: Embedder | None, reader: Reader, limit: int) -> None:
        self.store, self.embedder, self.reader, self._limit = store, embedder, reader, limit
        self.caches = cast("CachingStore", store) if _offers(store, CachingStore) else None
        self.users = cast("UserStore", store) if _offers(store, UserStore) else None
        self.rewriter = cast("RewritingStore", store) if _offers(store, RewritingStore) else None
        self._kinds: list[Kinds] = _MINILM_KINDS if type(embedder) is MiniLM else []
        self._private: OrderedDict[str, None] = OrderedDict()
        self.start_afresh()
        _everyone.add(self)

    def start_afresh(self) -> None:
        self._open: OrderedDict[str, OpenThread] = OrderedDict()
        self._users: OrderedDict[str, OpenUser] = OrderedDict()
        self._lock = threading.Lock()

    def __getitem__(self, name: str) -> OpenThread:
        with self._lock:
            opened = self._open.get(name)
            if opened is None:
                idle = (name for name, each in self._open.items() if not each.background.busy)
                for other in list(islice(idle, max(0, len(self._open) - self._limit + 1))):
                    del self._open[other]
                opened = self._open[name] = OpenThread(self, name)
            self._open.move_to_end(name)
            return opened

    def user(self, name: str) -> OpenUser:
        users = self.user_store()
        with self._lock:
            if name not in self._users:
                if len(self._users) >= self._limit:
                    self._users.popitem(last=False)
                meanings = self.new_meanings("user", name)
                self._users[name] = OpenUser(
                    self.store, users, self.caches, name, self.reader, meanings
                )
            self._users.move_to_end(name)
            return self._users[name]

    def mark_private(self, name: str, is_private: bool) -> bool:
        """Note whether a thread's next reply answers a private message, and say whether it did.

        The mark is kept apart from the open thread, which an erasure or a busy process lets go.
        """
        with self._lock:
            was_private = name in self._private
            self._private.pop(name, None)
            if is_private:
                self._private[name] = None
            if len(self._private) > _MOST_PRIVATE:
                self._private.popitem(last=False)
            return was_private

    def over(self, store: Store) -> "OpenThreads":
        """The same models and languages over another store, for a call that has no thread."""
        other = OpenThreads(store, self.embedder, self.reader, 1)
        other._kinds = self._kinds
        return other

    def kinds(self) -> Steps[Kinds]:
        """The example sentences are embedded once, when they are first needed."""
        assert self.embedder is not None
        if not self._kinds:
            self._kinds.append((yield from Kinds.of(self.embedder)))
        return self._kinds[0]

    def new_meanings(self, kind: Literal["thread", "user"], owner: str) -> Meanings | None:
        if self.embedder is None:
            return None
        return Meanings(self.caches, kind, owner, self.reader, embedder_key(self.embedder))

    def vectors(self, name: str) -> Vectors:
        """A thread's vectors, without opening the thread."""
        assert self.embedder is not None
        opened = self._open.get(name)
        return (opened and opened.vectors) or Vectors(self.embedder, self.caches, name)

    def of(self, user: str) -> list[ThreadInfo]:
        """A user's threads. A store that does not keep track of users is read through."""
        if self.users:
            return self.users.threads_of(user)
        return [
            info._replace(user=user)
            for info in self.store.threads()
            if Journal(self.store, info.thread).read(lambda thread: thread.owner) == user
        ]

    def user_store(self) -> UserStore:
        if self.users is None:
            raise InputError(
                f"{type(self.store).__name__} cannot span a user's threads, which "
                'scope="user" needs. Add the methods threads_of and read_user (docs/stores.md), '
                'or keep to scope="thread".'
            )
        return self.users

    def wait(self) -> None:
        """Wait for the background work of every thread."""
        with self._lock:
            threads = list(self._open.values())
        for opened in threads:
            opened.background.wait()

    def drop_user(self, user: str) -> list[str]:
        """Let go of a user's index, and name those of their threads that are open."""
        with self._lock:
            self._users.pop(user, None)
            return [name for name, each in self._open.items() if each.journal.owner == user]

    def drop(self, name: str) -> None:
        """Let go of a thread, and of whatever else may hold its words."""
        with self._lock:
            self._open.pop(name, None)
            for user in [user for user, each in self._users.items() if each.index.may_hold(name)]:
                del self._users[user]


def _offers(store: Store, protocol: type) -> bool:
    """Whether a store has some optional methods, and they were written with its `read`.

    A wrapper or a subclass that changes how events are kept must not be gone around.
    """
    writer = next((kind for kind in type(store).__mro__ if "read" in vars(kind)), object)
    methods = [name for name in vars(protocol) if not name.startswith("_")]
    own = type(store).__mro__[: type(store).__mro__.index(writer) + 1]
    return all(any(name in vars(kind) for kind in own) for name in methods)


def _after_fork() -> None:
    # Another thread of the parent may have been in mid-turn, holding a lock that nobody will free.
    for threads in _everyone:
        threads.start_afresh()


_everyone: WeakSet[OpenThreads] = WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
