"""Ask several models about the same sentences, saving each reply as it comes."""

import asyncio
import os
from collections import deque
from collections.abc import Callable, Coroutine, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..core.checks import check_count, check_range
from ..core.errors import (
    InputError,
    MissingPackageError,
    ParseError,
    PhiError,
    ProviderError,
    SetupError,
)
from ..core.model import well_formed
from ..extraction.types import Extraction, Extractor, Request
from ..files.columns import Sentence
from ..files.sentence_files import numbered, read_sentences
from ..languages import DEFAULT_LANGUAGES
from ..mapping.embeddings import EmbeddingsChoice, choose_embedder
from ..mapping.phi import phi
from ..mapping.rules.analysis import analyse
from ..text.lexicon import lexicon_for
from .compared_models import Models, extractor_for, labelled
from .comparison import Comparison
from .run_file import PROMPTS, Call, CallKey, Prompt, RunFile, RunPlan

SAMPLE = Path(__file__).with_name("sample_sentences.csv")
# After this many failures in a row a provider is taken to be down, and left for the next run.
GIVE_UP_AFTER = 8

FilePath = str | os.PathLike[str]
Sentences = FilePath | Iterable[str | Sentence] | None
Progress = Callable[[str, int, int], None]


def compare(
    sentences: Sentences = None,
    *,
    models: Models,
    repeat: int = 1,
    run: FilePath | None = None,
    concurrency: int = 4,
    timeout: float = 30,
    max_attempts: int = 3,
    embeddings: EmbeddingsChoice = None,
    progress: Progress | None = None,
    prompt: Prompt | None = None,
) -> Comparison:
    """Ask each model for the readings of each sentence, `repeat` times.

    `sentences` is a file, a list, or None for the built-in set. `models` is a list of
    "provider:model" or "provider:model@URL", or a dict from a label to one of those, a chat model
    or an extractor. `prompt` is "paper" for the archived prompt alone, or "chat" to ask also
    whether a sentence is unclear. By default it is that of the saved run, or else "chat".
    Replies are appended to the file `run`, and those already in it are not asked for again.
    `progress(model, done, total)` is called at the start and after each call.
    """
    return _wait_for(
        acompare(
            sentences,
            models=models,
            repeat=repeat,
            run=run,
            concurrency=concurrency,
            timeout=timeout,
            max_attempts=max_attempts,
            embeddings=embeddings,
            progress=progress,
            prompt=prompt,
        )
    )


async def acompare(
    sentences: Sentences = None,
    *,
    models: Models,
    repeat: int = 1,
    run: FilePath | None = None,
    concurrency: int = 4,
    timeout: float = 30,
    max_attempts: int = 3,
    embeddings: EmbeddingsChoice = None,
    progress: Progress | None = None,
    prompt: Prompt | None = None,
) -> Comparison:
    """The async twin of `compare`."""
    check_count("repeat", repeat)
    check_count("concurrency", concurrency)
    check_count("max_attempts", max_attempts)
    check_range("timeout", timeout, 0, strict=True)
    if prompt not in (None, *PROMPTS):
        raise InputError(f'prompt must be "chat" or "paper", not {prompt!r:.60}.')
    embedder = choose_embedder(embeddings)
    sources = labelled(models)
    listed = await asyncio.to_thread(_listed, sentences)
    saved = await asyncio.to_thread(RunFile, None if run is None else Path(run))
    plan = RunPlan(
        models=tuple(sources), repeat=repeat, sentences=listed, prompt=prompt or saved.prompt
    )
    make = partial(
        extractor_for, timeout=timeout, max_attempts=max_attempts, concurrency=concurrency
    )
    askers = [_Asker(label, plan, saved, progress) for label in sources]
    # Every model is set up before any is called, so that a mistyped one costs nothing.
    for asker in askers:
        await asyncio.to_thread(asker.connect, sources[asker.model], make)
    if plan != saved.plan:
        saved.add(plan)
    try:
        async with asyncio.TaskGroup() as group:
            for asker in askers:
                asker.report_progress()
                for _ in range(concurrency):
                    group.create_task(asker.work())
    except ExceptionGroup as errors:
        raise errors.exceptions[0] from None
    return await asyncio.to_thread(_assemble, plan, saved, embedder)


def load_comparison(run: FilePath, *, embeddings: EmbeddingsChoice = None) -> Comparison:
    """The latest comparison in a run file, finished or not. It needs no key and no network."""
    saved = RunFile(Path(run), must_exist=True)
    if saved.plan is None and any(saved.calls.values()):
        raise InputError(
            f"{run} holds replies, but the line that lists its models and sentences is damaged. "
            "Run the same command again with --model, which reuses the replies."
        )
    if saved.plan is None:
        raise InputError(f"{run} holds no comparison yet. Run one with --model first.")
    return _assemble(saved.plan, saved, choose_embedder(embeddings))


class _Asker:
    """The calls that one model still owes, shared among its workers."""

    def __init__(
        self, model: str, plan: RunPlan, saved: RunFile, progress: Progress | None
    ) -> None:
        self.model = model
        self._plan, self._saved, self._progress = plan, saved, progress
        keys, made = plan.keys(model), saved.calls[plan.prompt]
        untried = [key for key in keys if key not in made]
        failed = [key for key in keys if key in made and not made[key].replied]
        # Untried calls go first, or a few that always fail could stop every resumed run.
        self._queue = deque(untried + failed)
        self._total, self._done = len(keys), len(keys) - len(self._queue)
        self._failures_in_a_row = 0
        self._extractor: Extractor | PhiError = SetupError("The model was not set up.")

    def connect(self, source: Any, make: Callable[[Any], Extractor]) -> None:
        try:
            if self._queue:
                self._extractor = make(source)
        except (SetupError, MissingPackageError) as error:
            self._extractor = error

    def report_progress(self) -> None:
        if self._progress:
            self._progress(self.model, self._done, self._total)

    async def work(self) -> None:
        while self._queue:
            call = await self._ask(self._queue.popleft())
            self._saved.add(call)
            self._failures_in_a_row = 0 if call.replied else self._failures_in_a_row + 1
            if self._failures_in_a_row >= GIVE_UP_AFTER:
                self._queue.clear()
            self._done += 1
            self.report_progress()

    async def _ask(self, key: CallKey) -> Call:
        model, text, repeat = key
        call = partial(Call, model=model, text=text, repeat=repeat, prompt=self._plan.prompt)
        in_conversation = self._plan.prompt == "chat"
        try:
            if isinstance(self._extractor, PhiError):
                raise self._extractor
            markers = analyse(lexicon_for(DEFAULT_LANGUAGES).read(text)).markers
            request = Request(text, bool(markers), in_conversation=in_conversation)
            found = await self._extractor.aextract(request)
        except ParseError as error:
            return call(status="unparsed", error=str(error), **_paid_for(error.extraction))
        except PhiError as error:
            if isinstance(error, SetupError | MissingPackageError):
                self._queue.clear()
            elif isinstance(error, ProviderError) and error.cause in ("refusal", "safety"):
                return call(status="refused", error=str(error), **_paid_for(error.extraction))
            return call(status="failed", error=str(error))
        except Exception as error:
            # The message of an error that is not ours may quote a key.
            return call(status="failed", error=f"The extractor raised {type(error).__name__}.")
        if found.cached and self._plan.repeat > 1:
            fix = "Build the extractor with cache_size=0."
            return call(status="failed", error=f"A cached answer is no repeat. {fix}")
        call = partial(call, **_paid_for(found))
        if not found.readings:
            return call(status="unparsed", error="The reply holds no reading.")
        unclear = found.unclear if in_conversation else None
        return call(status="ok", readings=found.readings, unclear=unclear)


def _paid_for(found: Extraction | None) -> dict[str, Any]:
    """The raw reply and, unless it came from a cache, what it cost."""
    if found is None:
        return {}
    reply = {"reply": found.reply, "problems": found.problems}
    tokens = {"input_tokens": found.input_tokens, "output_tokens": found.output_tokens}
    return reply if found.cached else {**reply, **tokens, "latency": found.latency or None}


def _listed(sentences: Sentences) -> tuple[Sentence, ...]:
    if sentences is None or isinstance(sentences, str | os.PathLike):
        return tuple(read_sentences(SAMPLE if sentences is None else sentences))
    listed = []
    for number, item in enumerate(sentences, 1):
        sentence = item if isinstance(item, Sentence) else Sentence(item)
        if not isinstance(sentence.text, str) or not sentence.text.strip():
            raise InputError(f"Sentence {number} must be a str with some text, not {item!r:.60}.")
        fields = (sentence.text, sentence.category, sentence.id)
        listed.append(Sentence(*(well_formed(str(field)) for field in fields)))
    if not listed:
        raise InputError("There are no sentences. Pass some, or None for the built-in set.")
    return tuple(numbered(listed))


def _assemble(plan: RunPlan, saved: RunFile, embedder: EmbeddingsChoice) -> Comparison:
    calls = {
        key: saved.calls[plan.prompt].get(key)
        or Call(model=model, text=key[1], repeat=key[2], status="not run", prompt=plan.prompt)
        for model in plan.models
        for key in plan.keys(model)
    }
    states = {
        key: phi(call.text, readings=call.readings, embeddings=embedder, rules=False)
        for key, call in calls.items()
        if call.readings
    }
    return Comparison(
        plan.models, tuple(numbered(plan.sentences)), plan.repeat, plan.prompt, calls, states
    )


def _wait_for(work: Coroutine[Any, Any, Comparison]) -> Comparison:
    """Run on a loop in another thread, because a notebook's thread already has one."""
    loop = asyncio.new_event_loop()
    task = loop.create_task(work)

    def drive() -> Comparison:
        with asyncio.Runner(loop_factory=lambda: loop):
            return loop.run_until_complete(task)

    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(drive).result()
        finally:
            # After Ctrl-C this stops the calls. Otherwise the loop has closed already.
            with suppress(RuntimeError):
                loop.call_soon_threadsafe(task.cancel)
