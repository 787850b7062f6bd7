"""Erasing threads from the store, and their words from this process."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from ..core.errors import StoreError
from ..extraction.types import Extractor
from ..text.caches import forget_words
from .log.store import Cursor, ThreadInfo
from .stores.transfer import finish_erasing, idle_threads
from .threads import OpenThreads


@dataclass(frozen=True)
class Eraser:
    """A user's thread is erased only as it was seen, since its id may have passed to another."""

    threads: OpenThreads
    extractor: Extractor | None

    def forget_thread(self, name: str, user: str | None) -> bool:
        if user is None:
            return self._forget(name, None)
        tried = None
        while (end := self.threads[name].end_for(user)) != tried:
            if self._forget(name, end):
                return True
            tried = end
        return False

    def forget_user(self, user: str) -> bool:
        erased = False
        tried: list[ThreadInfo] = []
        # Another worker may begin a thread or add to one meanwhile.
        while left := self.threads.of(user):
            if left == tried:
                raise StoreError(
                    f"The store did not erase thread {left[0].thread!r:.80}. Forget it by its id."
                )
            for info in left:
                erased |= self._forget(info.thread, info.end)
            tried = left
        # Another worker may have erased some that this one still holds.
        self._drop(self.threads.drop_user(user))
        if not erased:
            finish_erasing(self.threads.store)
        return erased

    def prune(self, older_than: timedelta) -> list[str]:
        idle = idle_threads(self.threads.store, older_than)
        erased = [info.thread for info in idle if self._forget(info.thread, info.end)]
        if not idle:
            finish_erasing(self.threads.store)
        return erased

    def _forget(self, name: str, end: Cursor | None) -> bool:
        self.threads[name].background.wait()
        store = self.threads.store
        try:
            return store.forget(name) if end is None else store.forget(name, end)
        finally:
            self._drop([name])

    def _drop(self, names: Sequence[str]) -> None:
        for name in names:
            self.threads.drop(name)
        if names:
            forget_words()
            self.threads.reader.clear()
            getattr(self.extractor, "clear_cache", lambda: None)()
