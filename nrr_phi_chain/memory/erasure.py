"""Erasing threads, messages and facts from the store, and their words from this process."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from ..core.errors import InputError, StoreError
from ..core.steps import run
from ..extraction.types import Extractor
from ..text.caches import forget_words
from ..text.lexicon import Lexicon
from .facts import copies_of, find, is_added_thread
from .log.events import is_erased, lasting_id
from .log.redaction import Erasure, redacted
from .log.store import START, Cursor, Event, Store, ThreadInfo
from .log.thread import Thread
from .querying import Reach
from .recall.passages import Passage
from .recall.scope import Scope
from .stores.transfer import finish_erasing
from .threads import OpenThreads

_LONGEST_CONTEST = 120.0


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
        idle = prunable(self.threads.store, older_than)
        erased = [info.thread for info in idle if self._forget(info.thread, info.end)]
        if not idle:
            finish_erasing(self.threads.store)
        return erased

    def forget_fact(self, reach: Reach, id_: str) -> bool:
        def copies(scope: Scope) -> list[Passage]:
            found = find(scope, id_)
            return copies_of(scope, found) if found else []

        return self._erase(lambda: run(reach.look(copies)), whole=False)

    def forget_turn(self, name: str, number: int, user: str | None) -> bool:
        opened = self.threads[name]

        def message(thread: Thread) -> list[Passage]:
            opened.check_owner(thread, user)
            turn = thread.turns[number - 1] if number <= len(thread.turns) else None
            if turn is None or (is_erased(turn) and not thread.replies.get(number)):
                return []
            return [Passage(name, turn, 0, len(turn["text"]))]

        return self._erase(lambda: opened.journal.read(message), whole=True)

    def _erase(self, locate: Callable[[], list[Passage]], whole: bool) -> bool:
        """Rewrite the logs that hold some words, and again if a turn gets in first."""
        threads = self.threads
        if threads.rewriter is None:
            raise StoreError(
                f"{type(threads.store).__name__} cannot erase less than a thread, and nothing was "
                "erased. Add the method rewrite (docs/stores.md), or forget the whole thread."
            )
        threads.wait()
        deadline = time.monotonic() + _LONGEST_CONTEST
        while time.monotonic() < deadline:
            passages = locate()
            if not passages:
                finish_erasing(threads.store)
                return False
            logs = self._logs_around(passages[0].thread)
            spans: dict[str, list[tuple[int, int]]] = {}
            for each in passages:
                spans.setdefault(each.event["id"], []).append((each.start, each.end))
            for id_, span in () if whole else _requests(logs, passages, threads.reader.lexicon):
                spans.setdefault(id_, []).append(span)
            ends = {name: START.advanced(log) for name, log in logs.items()}
            changed = redacted(logs, Erasure(spans, whole), threads.reader.lexicon)
            try:
                if changed and threads.rewriter.rewrite(
                    {n: (ends[n], changed[n]) for n in changed}
                ):
                    return True
            finally:
                self._drop(list(changed))
        raise StoreError("Other writers kept getting ahead, and nothing was erased. Try again.")

    def _logs_around(self, name: str) -> dict[str, list[Event]]:
        """A thread's log, and those of its owner's other threads, which may hold copies."""
        owner = self.threads[name].journal.read(lambda thread: thread.owner)
        names = {name, *(info.thread for info in (self.threads.of(owner) if owner else ()))}
        return {each: log for each in names if (log := self.threads.store.read(each))}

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


def _requests(
    logs: Mapping[str, Sequence[Event]], passages: Sequence[Passage], lexicon: Lexicon
) -> Iterator[tuple[str, tuple[int, int]]]:
    """The sentences, each with its event's id, that repeat some words in asking to forget them."""
    sources = {lasting_id(each.event) for each in passages}
    terms = {
        term for term in lexicon.read(passages[0].text).terms if lexicon.specificity(term) == 1
    }
    for log in logs.values():
        turns: dict[int, Event] = {}
        for event in log:
            if event["type"] == "turn":
                turns[event["turn"]] = event
            if any(words["event"] in sources for words in event.get("forgets", ())):
                request = turns[event["turn"]]
                for span, sentence in lexicon.read(request["text"]).sentences:
                    if not terms.isdisjoint(sentence.terms):
                        yield request["id"], span


def prunable(store: Store, older_than: timedelta) -> list[ThreadInfo]:
    """The idle threads. Facts that the application added stay while any chat of their user does."""
    if not isinstance(older_than, timedelta) or older_than < timedelta(0):
        raise InputError(
            f"older_than must be a timedelta of zero or more, such as timedelta(days=30), "
            f"not {older_than!r}."
        )
    now, threads = datetime.now(UTC), store.threads()
    active = {info.user for info in threads if now - info.updated <= older_than} - {None}
    idle = (info for info in threads if now - info.updated > older_than)
    return [info for info in idle if not (is_added_thread(info.thread) and info.user in active)]
