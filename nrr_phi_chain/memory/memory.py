"""`PhiMemory`: the public face of the memory."""

import asyncio
import os
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from datetime import datetime, timedelta, tzinfo
from typing import Any, NamedTuple, Self

from ..core.checks import Id, as_id, check_count, check_text
from ..core.errors import InputError
from ..core.model import well_formed
from ..core.record import Record
from ..core.state import State
from ..core.steps import Steps, arun, run, wait
from ..core.weights import DAMPENING, DECAY, EPSILON
from ..extraction.types import Extractor
from ..languages import DEFAULT_LANGUAGES, Language
from ..mapping.drafts import BETA, RULE_SCORE, ReadingsChoice, as_readings
from ..mapping.embeddings import EmbeddingsChoice, choose_embedder
from ..mapping.phi import check_extractor
from ..text.lexicon import lexicon_for
from . import views
from .arguments import optional_text, seconds, switch, thread_ids, user_id, zone_of
from .erasure import Eraser
from .facts import Fact, fact_named, is_added_thread, listed
from .history import replay
from .inputs import Message
from .log.checker import LogChecker
from .log.store import Event, Store, ThreadInfo
from .note.frame import DEFAULT_TEMPLATE
from .observer import Observer, logger
from .querying import Reach
from .recall.reader import Reader
from .remembering import add_fact
from .settings import RECALL_BUDGET, WINDOW, MemorySettings, Notes, NoteTemplate, OnError, ScopeName
from .stores import open_store
from .stores.export_file import File
from .stores.transfer import export_threads, import_threads
from .threads import OpenThread, OpenThreads
from .turn import Turn
from .window import prepare


class _About(NamedTuple):
    """The keyword arguments of `observe`."""

    reply_to: str | None
    user: Id | None
    speaker: str | None
    at: datetime | None
    timezone: str | tzinfo | None
    remember: bool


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
        scope: ScopeName = "thread",
        notes: Notes = "needed",
        note_budget: int = 200,
        note_template: NoteTemplate = DEFAULT_TEMPLATE,
        recall_budget: int = RECALL_BUDGET,
        recall_gate: bool = True,
        window: int | None = WINDOW,
        on_error: OnError = "warn",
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
        settings = MemorySettings(
            rule_score=rule_score,
            beta=beta,
            lam=lam,
            gamma=gamma,
            epsilon=epsilon,
            max_active=max_active,
            dormant_below=dormant_below,
            max_characters=max_characters,
            notes=notes,
            note_budget=note_budget,
            note_template=note_template,
            scope=scope,
            recall_budget=recall_budget,
            recall_gate=recall_gate,
            window=window,
            on_error=on_error,
        )
        check_extractor(extractor)
        check_count("cached_threads", cached_threads)
        reader, embedder = Reader(lexicon_for(languages)), choose_embedder(embeddings)
        self._observer = Observer(extractor, reader, settings)
        self.store = open_store(store)
        self._threads = OpenThreads(self.store, embedder, reader, cached_threads)
        self._eraser, self._scope = Eraser(self._threads, extractor), scope
        if scope == "user":
            self._threads.user_store()

    def observe(
        self,
        text: str,
        thread: Id,
        readings: ReadingsChoice = None,
        *,
        reply_to: str | None = None,
        user: Id | None = None,
        speaker: str | None = None,
        at: datetime | None = None,
        timezone: str | tzinfo | None = None,
        remember: bool = True,
    ) -> Turn:
        """Take in one message of the user, with any readings of your own.

        `reply_to` is the assistant's message that it answers, `user` is whose thread it is,
        `speaker` is who spoke where several do, and `at` is when, if that is not now. With
        `remember=False`, the turn uses what is known and stores nothing.
        """
        about = _About(reply_to, user, speaker, at, timezone, remember)
        return run(self._observe(text, thread, readings, about))

    async def aobserve(
        self,
        text: str,
        thread: Id,
        readings: ReadingsChoice = None,
        *,
        reply_to: str | None = None,
        user: Id | None = None,
        speaker: str | None = None,
        at: datetime | None = None,
        timezone: str | tzinfo | None = None,
        remember: bool = True,
    ) -> Turn:
        about = _About(reply_to, user, speaker, at, timezone, remember)
        return await arun(self._observe(text, thread, readings, about))

    def prepare(
        self,
        text: str,
        thread: Id,
        user: Id | None = None,
        *,
        at: datetime | None = None,
        timezone: str | tzinfo | None = None,
        remember: bool = True,
    ) -> list[dict[str, str]]:
        """Observe a message, and return the `role` and `content` of each message to send.

        They are the latest `window` turns with their notes. Pass the answer to `add_reply`.
        """
        return run(self._prepare(text, thread, _About(None, user, None, at, timezone, remember)))

    async def aprepare(
        self,
        text: str,
        thread: Id,
        user: Id | None = None,
        *,
        at: datetime | None = None,
        timezone: str | tzinfo | None = None,
        remember: bool = True,
    ) -> list[dict[str, str]]:
        about = _About(None, user, None, at, timezone, remember)
        return await arun(self._prepare(text, thread, about))

    def add_reply(self, text: str, thread: Id, *, at: datetime | None = None) -> None:
        """Store the assistant's answer to the latest turn, in place of any earlier answer."""
        check_text("text", text)
        self._observer.add_reply(self._open(thread), well_formed(text), seconds(at))

    async def aadd_reply(self, text: str, thread: Id, *, at: datetime | None = None) -> None:
        await asyncio.to_thread(self.add_reply, text, thread, at=at)

    def state(self, thread: Id) -> State:
        """The active state."""
        return run(views.state(self._open(thread), self._scope))

    async def astate(self, thread: Id) -> State:
        return await arun(views.state(self._open(thread), self._scope))

    def records(self, thread: Id) -> list[Record]:
        """Every record, dormant ones too, at its present weight, the oldest first."""
        return run(views.records(self._open(thread), self._scope))

    async def arecords(self, thread: Id) -> list[Record]:
        return await arun(views.records(self._open(thread), self._scope))

    def recall(
        self, query: str, thread: Id | None = None, k: int = 10, *, user: Id | None = None
    ) -> list[Record]:
        """Up to k records about a query, the best first, from a thread or from all of a user's."""
        return run(self._recall(query, thread, k, user))

    async def arecall(
        self, query: str, thread: Id | None = None, k: int = 10, *, user: Id | None = None
    ) -> list[Record]:
        return await arun(self._recall(query, thread, k, user))

    def facts(self, thread: Id | None = None, *, user: Id | None = None) -> list[Fact]:
        """The present facts of a thread, or of all of a user's threads, the newest first."""
        return run(self._facts(thread, user))

    async def afacts(self, thread: Id | None = None, *, user: Id | None = None) -> list[Fact]:
        return await arun(self._facts(thread, user))

    def remember(
        self, text: str, *, user: Id, always: bool = False, replaces: Fact | str | None = None
    ) -> Fact:
        """Add a fact for a user. `always` makes it a wish, and `replaces` ends an earlier fact."""
        return run(self._remember(text, user, always, replaces))

    async def aremember(
        self, text: str, *, user: Id, always: bool = False, replaces: Fact | str | None = None
    ) -> Fact:
        return await arun(self._remember(text, user, always, replaces))

    def messages(self, thread: Id, *, user: Id | None = None) -> list[dict[str, Any]]:
        """The transcript, without notes. Given a `user`, another user's thread is refused."""
        return run(views.messages(self._open(thread), user_id(user)))

    async def amessages(self, thread: Id, *, user: Id | None = None) -> list[dict[str, Any]]:
        return await arun(views.messages(self._open(thread), user_id(user)))

    def settle(self, record: Record | str, thread: Id) -> State:
        """Declare that a reading is the one meant, or that a held side is the one chosen."""
        return run(self._choose(record, thread, settle=True))

    async def asettle(self, record: Record | str, thread: Id) -> State:
        return await arun(self._choose(record, thread, settle=True))

    def reopen(self, record: Record | str, thread: Id) -> State:
        """Make a record's rivals or sides open again, however they were settled."""
        return run(self._choose(record, thread, settle=False))

    async def areopen(self, record: Record | str, thread: Id) -> State:
        return await arun(self._choose(record, thread, settle=False))

    def history(self, thread: Id, *, last: int | None = None) -> Iterator[Turn]:
        """Every turn that has not been withdrawn, or the `last` so many, replayed from the log."""
        return (each.turn for each in run(replay(self._observer, self._open(thread), last)))

    async def ahistory(self, thread: Id, *, last: int | None = None) -> Iterator[Turn]:
        return await asyncio.to_thread(self.history, thread, last=last)

    def events(self, thread: Id) -> list[Event]:
        """A copy of the whole log, withdrawn turns included."""
        opened = self._open(thread)
        opened.background.wait()
        return deepcopy(self.store.read(opened.name) or [])

    async def aevents(self, thread: Id) -> list[Event]:
        return await asyncio.to_thread(self.events, thread)

    def threads(self, *, user: Id | None = None) -> list[ThreadInfo]:
        """The stored threads, or those of one user, the most recently updated first."""
        infos = self.store.threads() if user is None else self._threads.of(as_id("user", user))
        return [info for info in infos if not is_added_thread(info.thread)]

    async def athreads(self, *, user: Id | None = None) -> list[ThreadInfo]:
        return await asyncio.to_thread(self.threads, user=user)

    def export(
        self, file: File, threads: Iterable[Id] | Id | None = None, *, user: Id | None = None
    ) -> int:
        """Write some threads, a user's, or all, as JSON Lines. Returns how many."""
        self._threads.wait()
        names = thread_ids(threads)
        if user is not None:
            for name in names or ():
                self._check_owner(name, user)
            names = (
                [i.thread for i in self._threads.of(as_id("user", user))]
                if names is None
                else names
            )
        return export_threads(self.store, file, names)

    async def aexport(
        self, file: File, threads: Iterable[Id] | Id | None = None, *, user: Id | None = None
    ) -> int:
        return await asyncio.to_thread(self.export, file, threads, user=user)

    def import_(self, file: File) -> int:
        """Add what an export holds and this store lacks. Returns how many threads grew."""
        return import_threads(self.store, file, LogChecker)

    async def aimport_(self, file: File) -> int:
        return await asyncio.to_thread(self.import_, file)

    def forget(
        self,
        thread: Id | None = None,
        *,
        user: Id | None = None,
        fact: Fact | str | None = None,
        turn: int | None = None,
    ) -> bool:
        """Erase a `fact`, a thread's `turn` with its reply, a thread, or all of a user's threads.

        Says whether there was anything. Given a thread and a user, it must not be another user's.
        """
        if fact is not None and turn is not None:
            raise InputError("forget takes a fact or a turn, not both. Call it once for each.")
        if fact is not None:
            reach = run(self._reach(thread, user, "forget(fact=...)"))
            return self._eraser.forget_fact(reach, fact_named("fact", fact))
        if turn is not None:
            check_count("turn", turn)
            return self._eraser.forget_turn(as_id("thread", thread), turn, user_id(user))
        if thread is None and user is not None:
            return self._eraser.forget_user(as_id("user", user))
        return self._eraser.forget_thread(as_id("thread", thread), user_id(user))

    async def aforget(
        self,
        thread: Id | None = None,
        *,
        user: Id | None = None,
        fact: Fact | str | None = None,
        turn: int | None = None,
    ) -> bool:
        return await asyncio.to_thread(self.forget, thread, user=user, fact=fact, turn=turn)

    def prune(self, older_than: timedelta) -> list[str]:
        """Erase the threads that have been idle for longer than this, and return their ids."""
        return self._eraser.prune(older_than)

    async def aprune(self, older_than: timedelta) -> list[str]:
        return await asyncio.to_thread(self.prune, older_than)

    def close(self) -> None:
        """Wait for background extraction, and release the store's connections."""
        self._threads.wait()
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

    def _open(self, thread: Id | None) -> OpenThread:
        return self._threads[as_id("thread", thread)]

    def _reach(self, thread: Id | None, user: Id | None, what: str) -> Steps[Reach]:
        """The named thread, unless it is another user's, or else all of the user's threads."""
        user = user_id(user)
        if thread is None and user is None:
            raise InputError(
                f"{what} needs a thread or a user. Pass thread=..., user=..., or both."
            )
        if thread is None:
            return Reach(self._threads, None, user)
        if user is not None:
            yield from wait(lambda: self._check_owner(thread, user))
        return Reach(self._threads, self._open(thread), None)

    def _read(
        self, text: str, thread: Id, readings: ReadingsChoice, about: _About
    ) -> Steps[tuple[OpenThread, Message]]:
        opened, given = self._open(thread), as_readings(readings)
        is_private = not switch("remember", about.remember)
        self._threads.mark_private(opened.name, is_private)
        if is_private:
            opened = opened.in_private()
        message = yield from wait(lambda: self._observer.read(text, given))
        message.reply_to = optional_text("reply_to", about.reply_to)
        message.speaker = optional_text("speaker", about.speaker)
        message.user, message.at = user_id(about.user), seconds(about.at)
        message.zone = zone_of(about.timezone, about.at)
        return opened, message

    def _observe(
        self, text: str, thread: Id, readings: ReadingsChoice, about: _About
    ) -> Steps[Turn]:
        opened, message = yield from self._read(text, thread, readings, about)
        return self._observer.turn(opened, (yield from self._observer.observe(opened, message)))

    def _prepare(self, text: str, thread: Id, about: _About) -> Steps[list[dict[str, str]]]:
        return (
            yield from prepare(self._observer, *(yield from self._read(text, thread, None, about)))
        )

    def _recall(
        self, query: str, thread: Id | None, k: int, user: Id | None
    ) -> Steps[list[Record]]:
        check_text("query", query)
        check_count("k", k)
        reach = yield from self._reach(thread, user, "recall")
        if user is not None and self._scope == "user":
            reach = Reach(self._threads, None, user_id(user))
        wording = yield from wait(lambda: self._observer.wording_of(query))
        return (yield from views.recall(reach, wording, k, self._scope))

    def _facts(self, thread: Id | None, user: Id | None) -> Steps[list[Fact]]:
        reach = yield from self._reach(thread, user, "facts")
        yield from wait(self._threads.wait)
        opened = reach.opened
        if opened and self._scope == "user":
            # Another thread of its owner may have replaced one of this thread's facts.
            owner = yield from wait(lambda: opened.journal.read(lambda now: now.owner))
            reach = reach._replace(user=owner)
        return (yield from listed(reach))

    def _remember(
        self, text: str, user: Id, always: bool, replaces: Fact | str | None
    ) -> Steps[Fact]:
        name = user_id(as_id("user", user))
        assert name is not None
        if self._scope != "user":
            logger.warning('The fact is stored, but only a memory with scope="user" recalls it.')
        old = None if replaces is None else fact_named("replaces", replaces)
        return add_fact(self._observer, self._threads, text, name, switch("always", always), old)

    def _choose(self, record: Record | str, thread: Id, settle: bool) -> Steps[State]:
        id_ = record.id if isinstance(record, Record) else record
        check_text("record", id_)
        opened = self._open(thread)
        yield from wait(lambda: self._observer.choose(opened, id_, settle))
        return (yield from views.state(opened, self._scope))

    def _check_owner(self, thread: Id, user: Id) -> None:
        self._open(thread).end_for(as_id("user", user))
