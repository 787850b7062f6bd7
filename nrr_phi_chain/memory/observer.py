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
from ..text.wording import Wording
from .facts import copies_of, earlier_words_of, retract
from .inputs import Bookmark, ExtractorOffer, Findings, Message
from .log.events import CallCost, LogEvent, Outcome, TurnEvent, is_erased, text_reply
from .log.ledger import Ledger
from .log.thread import Thread
from .note import without_notes
from .note.writing import view_of
from .querying import Reach, by_meaning, by_words
from .recall.meanings import pieces_of
from .recall.passages import Passage, passage_for
from .recall.query import Query
from .recall.reader import Reader
from .recall.scope import Scope
from .settings import MemorySettings
from .stages.choices import choice_event
from .stages.event import turn_event
from .stages.keeping import kept_and_withdrawn, withdrawn_statements
from .stages.pipeline import Plan, plan_readings, plan_turn
from .stages.questions import question_about
from .threads import OpenThread
from .trace import EarlierWords
from .turn import Turn, turn_of

logger = logging.getLogger("nrr_phi_chain")

T = TypeVar("T")
Question = tuple[Request, ExtractorOffer]


class Overtaken(Exception):
    """Something was erased while a turn waited for a model, so what it had read is void."""

    def __init__(self, answer: Extraction | None, thread_is_gone: bool) -> None:
        self.answer = _without_context(answer)
        self.thread_is_gone = thread_is_gone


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

    def wording_of(self, query: str) -> Wording:
        return self.reader.read(well_formed(query)[: self.settings.max_characters])

    def observe(self, opened: OpenThread, message: Message) -> Steps[Plan]:
        """A whole turn, with the extractor's readings in it."""
        message.seen = yield from self.bookmark(opened, message.user)
        yield from self.search(opened, message)
        question = yield from self.question(opened, message)
        findings = yield from self.consult(opened, message, question)
        try:
            plan = yield from wait(lambda: self.store(opened, message, findings))
        except Overtaken as overtaken:
            findings, message.seen = self.unaided(message, overtaken.answer), None
            plan = yield from wait(lambda: self.store(opened, message, findings))
        assert plan is not None
        return plan

    def bookmark(self, opened: OpenThread, user: str | None) -> Steps[Bookmark | None]:
        """Where the logs end before a turn waits for a model. None if it will wait for none."""
        if not (self.extractor or opened.vectors):
            return None
        return (
            yield from wait(
                lambda: opened.bookmark(user if self.settings.scope == "user" else None)
            )
        )

    def search(self, opened: OpenThread, message: Message, embeds: bool = True) -> Steps[None]:
        """Wait for the previous turn's readings, then find what is near the message in meaning."""
        if opened.background.busy:
            yield from wait(opened.background.wait)
        opened.background.raise_failure()
        user = self.user_in_scope(message)
        if not (embeds and opened.vectors):
            return
        earlier = yield from wait(lambda: opened.journal.read(lambda t: len(t.turns)))
        if not (user or self._reaches_back(message, earlier)):
            return
        query = self._query_of(message)
        texts = [draft.text for draft in message.analysis.drafts]
        try:
            message.query = yield from by_meaning(Reach(opened.threads, opened, user), query, texts)
        except ProviderError as error:
            message.failure = self._tolerated(error, "The turn goes by its words alone")

    def question(self, opened: OpenThread, message: Message) -> Steps[Question | None]:
        """What to ask the extractor, if anything."""
        if not self.extractor:
            return None
        query = self._query_of(message)

        def ask(thread: Thread) -> Question | None:
            return self._look(opened, thread, message, lambda s: question_about(s, message, query))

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
        findings = self.unaided(message, answer, question[1] if question else None)
        findings.outcome |= outcome
        if "forgets" in findings.outcome and not opened.journal.private:
            yield from wait(lambda: self._withdraw(opened, message, findings))
        if opened.vectors and findings.drafts and not message.failure:
            try:
                findings.vector = yield from self._embed(opened, message, findings)
                findings.vectors = opened.vectors
            except ProviderError as error:
                failure = self._tolerated(error, "The turn goes by its words alone")
                findings.outcome = {**failure, **findings.outcome}
        return findings

    def unaided(
        self,
        message: Message,
        answer: Extraction | None = None,
        offer: ExtractorOffer | None = None,
    ) -> Findings:
        """A message's drafts and facts, with no further call made."""
        readings: dict[Source, Sequence[Reading]] = {"caller": message.readings}
        if answer and not message.wording.filler:
            readings["llm"] = answer.readings
        drafts = merge(message.analysis, readings, self.settings.rule_score, self.settings.beta)
        self.reader.keep([message.wording, *(draft.wording for draft in drafts)])
        findings = Findings(drafts, self._query_of(message), answer, offer or ExtractorOffer())
        findings.outcome = {**message.failure, **kept_and_withdrawn(message, findings)}
        return findings

    def user_in_scope(self, message: Message) -> str | None:
        return message.user if self.settings.scope == "user" else None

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
            if message.seen and opened.erased_since(message.seen, self.user_in_scope(message)):
                raise Overtaken(findings.extraction, thread_is_gone=not thread.turns)
            plan = amend(thread, self.plan(opened, thread, message, findings))
            return (_with_reply(thread, message, plan.event) if plan else []), plan

        plan = opened.journal.write(build)
        if not opened.journal.private:
            opened.threads.mark_private(opened.name, False)
        if opened.vectors and plan:
            texts = [record.text for record in plan.before.records.values()]
            texts += [*findings.texts, *self._searched(message, findings)]
            opened.vectors.save(texts, opened.journal.cursor)
        return plan

    def add_readings(
        self, opened: OpenThread, message: Message, question: Question, turn: TurnEvent
    ) -> None:
        """Add the model's readings to a turn that was stored without them, if it still stands."""
        findings = run(self.consult(opened, message, question))

        user = self.user_in_scope(message)

        def decide(scope: Scope) -> LogEvent:
            if message.seen and opened.erased_since(message.seen, user):
                kept = self.unaided(message, _without_context(findings.extraction))
                return plan_readings(scope, turn["turn"], message, kept, self.settings)
            return plan_readings(scope, turn["turn"], message, findings, self.settings)

        def build(thread: Thread) -> tuple[list[LogEvent], bool]:
            # The readings of a message that has been cut since would bring the words back.
            stands = thread.has(turn) and thread.turns[turn["turn"] - 1]["text"] == turn["text"]
            return [self._look(opened, thread, message, decide)] if stands else [], stands

        if opened.journal.write(build) and opened.vectors:
            opened.vectors.save(
                [*findings.texts, *self._searched(message, findings)], opened.journal.cursor
            )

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
            # The answer to a message that was erased meanwhile may repeat it.
            reply = text_reply(len(thread.turns), text, at)
            return [] if is_erased(thread.turns[-1]) else [reply], None

        if not opened.threads.mark_private(opened.name, False):
            opened.journal.write(build)

    def choose(self, opened: OpenThread, record: str, settle: bool) -> None:
        opened.background.wait()
        opened.journal.write(lambda t: ([choice_event(t, record, settle, self.settings)], None))

    def turn(self, opened: OpenThread, plan: Plan) -> Turn:
        event = plan.event
        user = event.get("user") if self.settings.scope == "user" else None

        def earlier() -> list[EarlierWords]:
            if "quotes" not in event and "forgets" not in event:
                return []
            return opened.journal.read(lambda now: earlier_words_of(opened, now, event, user))

        return turn_of(event, plan.note, plan.before, (), self.state_maker(opened), earlier)

    def state_maker(self, opened: OpenThread) -> Callable[[Ledger, list[Marker]], State]:
        def state_of(ledger: Ledger, markers: list[Marker]) -> State:
            if not opened.vectors:
                return ledger.state(lexical_vector, markers)
            # Vectors are missing only for records that came back after a restart or a failure.
            with suppress(ProviderError):
                run(opened.vectors.fetch(each.text for each in ledger.active_records().values()))
            return ledger.state(opened.vectors.get, markers)

        return state_of

    def _query_of(self, message: Message) -> Query:
        searches = not self.settings.recall_gate
        message.query = message.query or by_words(
            message.wording, message.at, message.zone, searches
        )
        return message.query

    def _look(
        self, opened: OpenThread, thread: Thread, message: Message, look: Callable[[Scope], T]
    ) -> T:
        opened.check_owner(thread, None if message.shared else message.user)
        return opened.look(thread, self.user_in_scope(message), look)

    def _embed(self, opened: OpenThread, message: Message, findings: Findings) -> Steps[Vector]:
        assert opened.vectors is not None
        active = yield from wait(lambda: opened.journal.read(lambda t: t.ledger.active_records()))
        texts = findings.texts + [each.text for each in active.values()]
        searched = self._searched(message, findings)
        return (yield from opened.vectors.fetch(texts, message.wording.text, searched))

    def _searched(self, message: Message, findings: Findings) -> list[str]:
        """The texts by which later messages will find this one."""
        event = turn_event(1, message, findings, {}, self.settings)
        pieces = pieces_of([("", event)], self.reader)
        return [text for _, words, keys in pieces for text in (words, keys) if text]

    def _reaches_back(self, message: Message, earlier: int) -> bool:
        """Whether a thread has earlier turns that the extractor or the note may need."""
        in_view = view_of(message, earlier + 1, self.settings).turns
        return earlier > (0 if self.extractor else len(in_view))

    def _withdraw(self, opened: OpenThread, message: Message, findings: Findings) -> None:
        """This comes before the turn is stored, so that its own note leaves the words out."""
        named = [passage_for(each) for each in withdrawn_statements(findings)]

        def with_copies(scope: Scope) -> list[Passage]:
            return [copy for passage in named for copy in copies_of(scope, passage)]

        found = opened.journal.read(lambda now: self._look(opened, now, message, with_copies))
        for passage in found:
            own = passage.thread == opened.name
            retract(opened if own else opened.threads[passage.thread], passage)

    def _tolerated(self, error: ParseError | ProviderError, effect: str) -> Outcome:
        if isinstance(error, SetupError) or self.settings.on_error == "raise":
            raise error
        logger.warning("%s. %s: %s", effect, type(error).__name__, error)
        outcome = Outcome(error=well_formed(f"{type(error).__name__}: {error}"))
        return {**outcome, "extraction": _cost(error.extraction)} if error.extraction else outcome


def _without_context(answer: Extraction | None) -> Extraction | None:
    """The part of an extractor's answer that cannot repeat the earlier words which it was shown."""
    return answer and Extraction(kept=answer.kept)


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
