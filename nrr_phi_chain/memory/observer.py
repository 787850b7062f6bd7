"""One message, from its text to a stored turn."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from ..core.checks import check_text
from ..core.errors import ParseError, ProviderError, SetupError
from ..core.model import well_formed
from ..core.record import Marker, Reading, Source
from ..core.state import State
from ..core.steps import Steps, run, wait
from ..extraction.types import Extraction, Extractor, Request
from ..mapping.drafts import categories_of
from ..mapping.embeddings import Embedder, lexical_vector
from ..mapping.phi import Analysis, analyse, extract, merge
from ..text.lexicon import lexicon_for
from ..text.wording import Filler
from .events import new_event
from .journal import Journal
from .note import without_notes
from .pipeline import Findings, plan
from .questions import Said, request_for
from .settings import Settings
from .snapshot import Snapshot, VectorOf, markers_of
from .stores import Event
from .thread import Marks, Thread
from .turn import Part, Turn

logger = logging.getLogger("nrr_phi_chain")

Timing = Literal["inline", "concurrent", "never"]
"""When the extractor is called."""


@dataclass
class _Work:
    """A message on its way through a turn."""

    text: str
    markers: Sequence[Marker]
    analysis: Analysis
    filler: Filler | None
    readings: dict[Source, Sequence[Reading]]
    findings: Findings
    outcome: dict[str, Any] = field(default_factory=dict)
    """What the next event says of the calls that were made for it."""


@dataclass(frozen=True)
class Observer:
    extractor: Extractor | None
    embedder: Embedder | None
    settings: Settings

    def observe(
        self,
        journal: Journal,
        text: str,
        readings: Sequence[Reading] = (),
        *,
        timing: Timing = "inline",
        recent: Sequence[Said] = (),
        fields: Mapping[str, Any] | None = None,
        stored_already: Callable[[Thread], bool] | None = None,
    ) -> Steps[Turn | None]:
        """Store a turn, unless `stored_already` finds at the last moment that another writer has.

        `recent` replaces the log as the extractor's context. `fields` go into the event as given.
        """
        check_text("text", text)
        work = yield from wait(lambda: self._begin(journal, text, readings))
        request = None
        if self.extractor and timing != "never":
            asked = work.findings.message, bool(work.markers), work.filler, recent
            request = yield from wait(
                lambda: journal.read(lambda _: request_for(journal.index, *asked))
            )
        yield from self._consult(journal, work, request if timing == "inline" else None)

        def build(thread: Thread) -> Event | None:
            if stored_already and stored_already(thread):
                return None
            event = self._turn_event(len(thread.turns) + 1, work)
            return {**self._plan(event, journal, work), **(fields or {})}

        marks: Marks = {}
        event = yield from wait(lambda: journal.write(build, marks))
        if event is None:
            return None
        if request and timing == "concurrent":
            journal.start(lambda: self._follow_up(journal, work, request, event))
        return self.turn(journal, [(event, marks)])

    def turn(self, journal: Journal, parts: Sequence[Part]) -> Turn:
        def state_of(snapshot: Snapshot) -> State:
            # Vectors are missing only for records that came back after a restart or a failure.
            with suppress(ProviderError):
                run(self.vectors(journal, [entry.text for entry in snapshot.entries.values()]))
            return snapshot.state(self.vector_of(journal), markers_of(parts[0][0]))

        return Turn(parts, state_of)

    def vectors(self, journal: Journal, texts: Iterable[str]) -> Steps[VectorOf]:
        """Make sure that some texts have vectors."""
        if self.embedder:
            yield from journal.vectors.fetch(self.embedder, texts)
        return self.vector_of(journal)

    def vector_of(self, journal: Journal) -> VectorOf:
        return journal.vectors.get if self.embedder else lexical_vector

    def _begin(self, journal: Journal, text: str, readings: Sequence[Reading]) -> _Work:
        journal.wait()
        journal.raise_failure()
        text = without_notes(well_formed(text))
        message = lexicon_for(self.settings.languages).read(
            _beginning(text, self.settings.max_characters)
        )
        filler = message.filler
        bare = filler and not readings
        analysis = Analysis(message) if bare else analyse(message)
        markers = analysis.markers
        findings = Findings(message, categories=categories_of(markers))
        return _Work(text, markers, analysis, filler, {"caller": readings}, findings)

    def _consult(self, journal: Journal, work: _Work, request: Request | None) -> Steps[None]:
        """Ask the extractor, merge its readings, then ask the embedder."""
        findings, settings = work.findings, self.settings
        if self.extractor and request:
            try:
                answer = yield from extract(self.extractor, request)
            except (ParseError, ProviderError) as error:
                self._tolerate(error, work, "The turn keeps its rule records")
            else:
                findings.extraction, findings.offered = answer, dict(request.open_readings)
                work.outcome["extraction"] = _cost(answer)
                work.readings["llm"] = () if work.filler else answer.readings
        findings.items = merge(work.analysis, work.readings, settings.rule_score, settings.beta)
        if self.embedder and findings.items:
            active = yield from wait(lambda: journal.read(Thread.snapshot))
            texts = [i.text for i in findings.items] + [e.text for e in active.entries.values()]
            try:
                fetch = journal.vectors.fetch(self.embedder, texts, findings.message.text)
                findings.vector = yield from fetch
            except ProviderError as error:
                self._tolerate(error, work, "The turn is weighed by its words alone")

    def _tolerate(self, error: ParseError | ProviderError, work: _Work, effect: str) -> None:
        if isinstance(error, SetupError) or self.settings.on_error == "raise":
            raise error
        logger.warning("%s. %s: %s", effect, type(error).__name__, error)
        work.outcome.setdefault("error", well_formed(f"{type(error).__name__}: {error}"))
        if error.extraction:
            work.outcome["extraction"] = _cost(error.extraction)

    def _turn_event(self, number: int, work: _Work) -> Event:
        event = new_event("turn", number, text=work.text)
        event["weights"] = [item.weight for item in work.findings.items]
        event["lam"], event["epsilon"] = self.settings.lam, self.settings.epsilon
        if work.markers:
            event["markers"] = [[m.category, m.start, m.end] for m in work.markers]
        if len(work.findings.message.text) < len(work.text):
            event["analysed"] = len(work.findings.message.text)
        return event

    def _plan(self, event: Event, journal: Journal, work: _Work) -> Event:
        event.update(work.outcome)
        return plan(event, work.findings, journal.index, journal.vectors, self.settings)

    def _follow_up(self, journal: Journal, work: _Work, request: Request, turn: Event) -> None:
        """Add the model's readings to a turn that has been stored without them."""

        def build(thread: Thread) -> Event | None:
            if not thread.has(turn):
                return None
            return self._plan(new_event("readings", turn["turn"]), journal, work)

        work.outcome = {}
        try:
            run(self._consult(journal, work, request))
            journal.write(build)
        except Exception as error:
            logger.error("The readings of turn %d are missing. %s", turn["turn"], error)
            raise


def _beginning(text: str, limit: int) -> str:
    """The part of a text that is analysed, ending with a sentence where one ends near the limit."""
    if len(text) <= limit:
        return text
    end = max(text.rfind(stop, limit // 2, limit) for stop in ".!?。\n") + 1
    return text[: end or limit]


def _cost(call: Extraction) -> dict[str, Any]:
    return {
        "provider": call.provider,
        "model": call.model,
        "input_tokens": call.input_tokens,
        "output_tokens": call.output_tokens,
        "latency": round(call.latency, 4),
        "cached": call.cached,
        "problems": [well_formed(problem) for problem in call.problems],
    }
