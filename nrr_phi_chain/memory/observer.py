"""Writing to a thread, with the waits of a turn: for the extractor, the embedder and the store.

`read` the message, `consult` the models, then `store` what stages/pipeline.py decides.
"""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from ..core.checks import check_text
from ..core.errors import InputError, ParseError, ProviderError, SetupError
from ..core.extraction import Extraction
from ..core.model import well_formed
from ..core.record import Marker, Reading, Source
from ..core.state import State
from ..core.steps import Steps, run, wait
from ..extraction.types import Extractor, Request
from ..mapping.drafts import Analysis
from ..mapping.embeddings import Vector, lexical_vector
from ..mapping.merge import merge
from ..mapping.phi import extract
from ..mapping.rules.analysis import analyse
from .log.events import CallCost, LogEvent, Outcome, TurnEvent, text_reply
from .log.ledger import Ledger
from .log.thread import Thread
from .note import without_notes
from .recall.nearest import nearest_turns
from .recall.reader import Reader
from .recall.scope import Scope
from .settings import MemorySettings
from .stages.choices import choice_event
from .stages.inputs import ExtractorOffer, Findings, Message
from .stages.pipeline import Plan, plan_readings, plan_turn
from .stages.questions import question_about
from .threads import OpenThread
from .turn import Turn, turn_of

logger = logging.getLogger("nrr_phi_chain")

T = TypeVar("T")
Question = tuple[Request, ExtractorOffer]


@dataclass(frozen=True)
class Observer:
    extractor: Extractor | None
    reader: Reader
    settings: MemorySettings

    def read(self, text: str, readings: Sequence[Reading] = ()) -> Message:
        """The first half of φ: the markers and the rule records of a message."""
        check_text("text", text)
        text = without_notes(well_formed(text))
        wording = self.reader.read(_beginning(text, self.settings.max_characters))
        bare = wording.filler and not readings
        return Message(text, Analysis(wording) if bare else analyse(wording), readings)

    def observe(self, opened: OpenThread, message: Message) -> Steps[Plan]:
        """A whole turn, with the extractor's readings in it."""
        question = yield from self.prepare(opened, message)
        findings = yield from self.consult(opened, message, question)
        plan = yield from wait(lambda: self.store(opened, message, findings))
        assert plan is not None
        return plan

    def prepare(
        self, opened: OpenThread, message: Message, asks: bool = True
    ) -> Steps[Question | None]:
        """Wait for the previous turn's readings, and say what to ask the extractor, if anything."""
        if opened.background.busy:
            yield from wait(opened.background.wait)
        opened.background.raise_failure()
        if not (self.extractor and asks):
            return None
        nearest: Sequence[int] = ()
        if opened.vectors and message.analysis.drafts:
            # A failure is reported when the same vectors are asked for again.
            with suppress(ProviderError):
                nearest = yield from nearest_turns(opened.journal, opened.vectors, message.analysis)

        def ask(thread: Thread) -> Question | None:
            return self._look(
                opened, thread, message, lambda s: question_about(s, message, nearest)
            )

        return (yield from wait(lambda: opened.journal.read(ask)))

    def consult(
        self, opened: OpenThread, message: Message, question: Question | None
    ) -> Steps[Findings]:
        """Ask the extractor, finish φ by merging its readings, then ask the embedder."""
        answer, outcome = None, Outcome()
        if self.extractor and question:
            try:
                answer = yield from extract(self.extractor, question[0])
                outcome = Outcome(extraction=_cost(answer))
            except (ParseError, ProviderError) as error:
                outcome = self._tolerated(error, "The turn keeps its rule records")
        findings = self.unaided(message, answer)
        findings.offer, findings.outcome = question[1] if question else ExtractorOffer(), outcome
        if opened.vectors and findings.drafts:
            try:
                findings.vector = yield from self._embed(opened, message, findings)
                findings.vectors = opened.vectors
            except ProviderError as error:
                failure = self._tolerated(error, "The turn is weighed by its words alone")
                findings.outcome = {**failure, **outcome}
        return findings

    def unaided(self, message: Message, answer: Extraction | None = None) -> Findings:
        """A message's drafts, with no call made."""
        readings: dict[Source, Sequence[Reading]] = {"caller": message.readings}
        if answer and not message.wording.filler:
            readings["llm"] = answer.readings
        drafts = merge(message.analysis, readings, self.settings.rule_score, self.settings.beta)
        self.reader.keep([draft.wording for draft in drafts])
        return Findings(drafts, answer)

    def plan(
        self, opened: OpenThread, thread: Thread, message: Message, findings: Findings
    ) -> Plan:
        """What storing a message would do to a thread. Call it from a callback of the journal."""
        return self._look(
            opened,
            thread,
            message,
            lambda scope: plan_turn(scope, message, findings, self.settings),
        )

    def store(
        self,
        opened: OpenThread,
        message: Message,
        findings: Findings,
        amend: Callable[[Thread, Plan], Plan | None] = lambda thread, plan: plan,
    ) -> Plan | None:
        """Append a turn. At the last moment, `amend` may change it, or call it off with None."""

        def build(thread: Thread) -> tuple[list[LogEvent], Plan | None]:
            plan = amend(thread, self.plan(opened, thread, message, findings))
            return (_with_reply(thread, message, plan.event) if plan else []), plan

        plan = opened.journal.write(build)
        if opened.vectors and plan:
            texts = [record.text for record in plan.before.records.values()]
            opened.vectors.save([*texts, *findings.texts], opened.journal.cursor)
        return plan

    def add_readings(
        self, opened: OpenThread, message: Message, question: Question, turn: TurnEvent
    ) -> None:
        """Add the model's readings to a turn that was stored without them, if it still stands."""
        findings = run(self.consult(opened, message, question))

        def decide(scope: Scope) -> LogEvent:
            return plan_readings(scope, turn["turn"], message, findings, self.settings)

        def build(thread: Thread) -> tuple[list[LogEvent], bool]:
            stands = thread.has(turn)
            return [self._look(opened, thread, message, decide)] if stands else [], stands

        if opened.journal.write(build) and opened.vectors:
            opened.vectors.save(findings.texts, opened.journal.cursor)

    def follow_up(
        self, opened: OpenThread, message: Message, question: Question, turn: TurnEvent
    ) -> None:
        """The same, in the background."""

        def logged() -> None:
            try:
                self.add_readings(opened, message, question, turn)
            except Exception as error:
                logger.error("The readings of turn %d are missing. %s", turn["turn"], error)
                raise

        opened.background.start(logged)

    def add_reply(self, opened: OpenThread, text: str, at: float | None) -> None:
        def build(thread: Thread) -> tuple[list[LogEvent], None]:
            if not thread.turns:
                raise InputError(
                    f"Thread {opened.name!r:.80} has no message to reply to. Pass an opening line "
                    "as reply_to of the first observe."
                )
            return [text_reply(len(thread.turns), text, at)], None

        opened.journal.write(build)

    def choose(self, opened: OpenThread, record: str, settle: bool) -> None:
        opened.background.wait()
        opened.journal.write(lambda t: ([choice_event(t, record, settle, self.settings)], None))

    def turn(self, opened: OpenThread, plan: Plan) -> Turn:
        return turn_of(plan.event, plan.note, plan.before, (), self.state_maker(opened))

    def state_maker(self, opened: OpenThread) -> Callable[[Ledger, list[Marker]], State]:
        def state_of(ledger: Ledger, markers: list[Marker]) -> State:
            if not opened.vectors:
                return ledger.state(lexical_vector, markers)
            # Vectors are missing only for records that came back after a restart or a failure.
            with suppress(ProviderError):
                run(opened.vectors.fetch(each.text for each in ledger.active_records().values()))
            return ledger.state(opened.vectors.get, markers)

        return state_of

    def _look(
        self, opened: OpenThread, thread: Thread, message: Message, look: Callable[[Scope], T]
    ) -> T:
        opened.check_owner(thread, None if message.shared else message.user)
        return opened.look(thread, message.user if self.settings.scope == "user" else None, look)

    def _embed(self, opened: OpenThread, message: Message, findings: Findings) -> Steps[Vector]:
        assert opened.vectors is not None
        active = yield from wait(lambda: opened.journal.read(lambda t: t.ledger.active_records()))
        texts = findings.texts + [each.text for each in active.values()]
        return (yield from opened.vectors.fetch(texts, message.wording.text))

    def _tolerated(self, error: ParseError | ProviderError, effect: str) -> Outcome:
        if isinstance(error, SetupError) or self.settings.on_error == "raise":
            raise error
        logger.warning("%s. %s: %s", effect, type(error).__name__, error)
        outcome = Outcome(error=well_formed(f"{type(error).__name__}: {error}"))
        return {**outcome, "extraction": _cost(error.extraction)} if error.extraction else outcome


def _with_reply(thread: Thread, message: Message, turn: TurnEvent) -> list[LogEvent]:
    """A turn's event, after the assistant's message that it answers if the log lacks that."""
    latest = len(thread.turns)
    if not (message.reply_to and message.keeps_reply):
        return [turn]
    if not latest:
        return [{**turn, "opening": message.reply_to}]
    if (stored := thread.replies.get(latest)) and stored["messages"]:
        return [turn]
    return [text_reply(latest, message.reply_to, thread.turns[-1]["at"]), turn]


def _beginning(text: str, limit: int) -> str:
    """The part of a text that is analysed, ending with a sentence where one ends near the limit."""
    if len(text) <= limit:
        return text
    end = max(text.rfind(stop, limit // 2, limit) for stop in ".!?。\n") + 1
    return text[: end or limit]


def _cost(call: Extraction) -> CallCost:
    return {
        "provider": call.provider,
        "model": call.model,
        "input_tokens": call.input_tokens,
        "output_tokens": call.output_tokens,
        "latency": round(call.latency, 4),
        "cached": call.cached,
        "problems": [well_formed(problem) for problem in call.problems],
    }
