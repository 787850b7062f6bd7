"""`PhiMemory`: the public face of the memory."""

import asyncio
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from datetime import timedelta
from typing import Self, cast

from ..core.checks import check_count, check_text
from ..core.record import Record
from ..core.state import State
from ..core.steps import Steps, arun, run, wait
from ..core.weights import DAMPENING, DECAY, EPSILON
from ..extraction.types import Extractor
from ..mapping.drafts import BETA, RULE_SCORE, ReadingsChoice, as_readings
from ..mapping.embeddings import EmbeddingsChoice, choose_embedder
from ..mapping.phi import check_extractor
from ..mapping.rules import DEFAULT_LANGUAGES, Language
from ..text.lexicon import forget_words
from . import views
from .journal import Journals
from .note import DEFAULT_TEMPLATE
from .observer import Observer
from .pipeline import plan_choice
from .settings import NoteTemplate, OnError, Settings
from .stores import Event, Store, ThreadInfo, open_store
from .stores.export_file import File
from .stores.transfer import export_threads, import_threads, prune_threads
from .thread import Thread
from .turn import Turn


class PhiMemory:
    """Conversations as weighted records. One instance serves any number of threads and tasks.

    `store` is None (in this process), a SQLite file's path, a postgresql:// URL or a `Store`.
    docs/api.md describes every setting. Each `a`-prefixed method is the async twin of the other.
    """

    def __init__(
        self,
        store: str | os.PathLike[str] | Store | None = None,
        extractor: Extractor | None = None,
        embeddings: EmbeddingsChoice = None,
        *,
        on_error: OnError = "warn",
        note_budget: int = 200,
        note_template: NoteTemplate = DEFAULT_TEMPLATE,
        languages: Sequence[Language] = DEFAULT_LANGUAGES,
        rule_score: float = RULE_SCORE,
        beta: float = BETA,
        lam: float = DAMPENING,
        gamma: float = DECAY,
        epsilon: float = EPSILON,
        max_active: int = 48,
        dormant_below: float = 0.05,
        max_characters: int = 20_000,
        cached_threads: int = 1024,
    ) -> None:
        settings = Settings(
            languages=languages,
            rule_score=rule_score,
            beta=beta,
            lam=lam,
            gamma=gamma,
            epsilon=epsilon,
            max_active=max_active,
            dormant_below=dormant_below,
            max_characters=max_characters,
            note_budget=note_budget,
            note_template=note_template,
            on_error=on_error,
        )
        check_extractor(extractor)
        check_count("cached_threads", cached_threads)
        self._observer = Observer(extractor, choose_embedder(embeddings), settings)
        self.store = open_store(store)
        self._journals = Journals(self.store, cached_threads)

    def observe(self, text: str, thread: str, readings: ReadingsChoice = None) -> Turn:
        """Take in one message of the user, with any readings of your own."""
        return run(self._observe(text, thread, readings))

    async def aobserve(self, text: str, thread: str, readings: ReadingsChoice = None) -> Turn:
        return await arun(self._observe(text, thread, readings))

    def state(self, thread: str) -> State:
        """The active state."""
        return run(views.state(self._observer, self._journals[thread]))

    async def astate(self, thread: str) -> State:
        return await arun(views.state(self._observer, self._journals[thread]))

    def records(self, thread: str) -> list[Record]:
        """Every record, dormant ones too, at its present weight, the oldest first."""
        return run(views.records(self._observer, self._journals[thread]))

    async def arecords(self, thread: str) -> list[Record]:
        return await arun(views.records(self._observer, self._journals[thread]))

    def recall(self, query: str, thread: str, k: int = 10) -> list[Record]:
        """Up to k records about a query, the best first. Nothing is changed."""
        return run(views.recall(self._observer, self._journals[thread], query, k))

    async def arecall(self, query: str, thread: str, k: int = 10) -> list[Record]:
        return await arun(views.recall(self._observer, self._journals[thread], query, k))

    def settle(self, record: Record | str, thread: str) -> State:
        """Declare that a reading is the one meant. Later evidence leaves it so until `reopen`."""
        return run(self._choose(record, thread, settle=True))

    async def asettle(self, record: Record | str, thread: str) -> State:
        return await arun(self._choose(record, thread, settle=True))

    def reopen(self, record: Record | str, thread: str) -> State:
        """Make a reading and its rivals open again, however they were settled."""
        return run(self._choose(record, thread, settle=False))

    async def areopen(self, record: Record | str, thread: str) -> State:
        return await arun(self._choose(record, thread, settle=False))

    def history(self, thread: str) -> Iterator[Turn]:
        """Every turn that has not been withdrawn, replayed from the log."""
        return run(views.history(self._observer, self._journals[thread]))

    async def ahistory(self, thread: str) -> Iterator[Turn]:
        return await arun(views.history(self._observer, self._journals[thread]))

    def events(self, thread: str) -> list[Event]:
        """A copy of the whole log, withdrawn turns included."""
        self._journals[thread].wait()
        return deepcopy(self.store.read(thread) or [])

    async def aevents(self, thread: str) -> list[Event]:
        return await asyncio.to_thread(self.events, thread)

    def threads(self) -> list[ThreadInfo]:
        """The stored threads, the most recently updated first."""
        return self.store.threads()

    async def athreads(self) -> list[ThreadInfo]:
        return await asyncio.to_thread(self.threads)

    def export(self, file: File, threads: Iterable[str] | None = None) -> int:
        """Write threads, by default all, as JSON Lines. Returns how many."""
        self._journals.wait()
        return export_threads(self.store, file, threads)

    async def aexport(self, file: File, threads: Iterable[str] | None = None) -> int:
        return await asyncio.to_thread(self.export, file, threads)

    def import_(self, file: File) -> int:
        """Add what an export holds and this store lacks. Returns how many threads grew."""
        return import_threads(self.store, file, _fold_checker)

    async def aimport_(self, file: File) -> int:
        return await asyncio.to_thread(self.import_, file)

    def forget(self, thread: str) -> bool:
        """Erase a thread from the store and from this process. Says whether it existed."""
        self._journals[thread].wait()
        try:
            return self.store.forget(thread)
        finally:
            self._drop([thread])

    async def aforget(self, thread: str) -> bool:
        return await asyncio.to_thread(self.forget, thread)

    def prune(self, older_than: timedelta) -> list[str]:
        """Erase the threads that have been idle for longer than this, and return their ids."""
        erased = prune_threads(self.store, older_than)
        self._drop(erased)
        return erased

    async def aprune(self, older_than: timedelta) -> list[str]:
        return await asyncio.to_thread(self.prune, older_than)

    def close(self) -> None:
        """Wait for background extraction, and release the store's connections."""
        self._journals.wait()
        self.store.close()

    async def aclose(self) -> None:
        await asyncio.to_thread(self.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.aclose()

    def __deepcopy__(self, memo: object) -> Self:
        # A copied chain still talks to the same memory.
        return self

    def _observe(self, text: str, thread: str, readings: ReadingsChoice) -> Steps[Turn]:
        steps = self._observer.observe(self._journals[thread], text, as_readings(readings))
        return cast("Steps[Turn]", steps)

    def _choose(self, record: Record | str, thread: str, settle: bool) -> Steps[State]:
        id_ = record.id if isinstance(record, Record) else record
        check_text("record", id_)
        journal, settings = self._journals[thread], self._observer.settings
        yield from wait(journal.wait)
        yield from wait(lambda: journal.write(lambda t: plan_choice(t, id_, settle, settings)))
        return (yield from views.state(self._observer, journal))

    def _drop(self, threads: Sequence[str]) -> None:
        for thread in threads:
            self._journals.drop(thread)
        if threads:
            forget_words()
            getattr(self._observer.extractor, "clear_cache", lambda: None)()


def _fold_checker() -> Callable[[Event], None]:
    thread = Thread()

    def check(event: Event) -> None:
        nonlocal thread
        if event["type"] == "withdraw":
            thread = Thread([*thread.events, event])
        else:
            thread.fold(event)
        thread.snapshot().state(lambda text: ())
        for record in event.get("records", ()):
            thread.entries[record["id"]].record(thread.clock, lambda text: ())

    return check
