"""Storing the messages of a call that the log does not have yet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from typing import Any, Literal

from ...core.extraction import Extraction
from ...core.model import well_formed
from ...core.steps import Steps, wait
from ...memory.inputs import Bookmark, Message, View
from ...memory.log.events import LogEvent, TurnEvent
from ...memory.log.thread import Thread
from ...memory.observer import Observer
from ...memory.stages.pipeline import Plan
from ...memory.stages.questions import RECENT_MESSAGES, context_lines
from ...memory.threads import OpenThread
from .contents import Utterance, has_thinking, is_assistants
from .forms import stored_form
from .stored_messages import had_blocks
from .turn_log import bare_reply_events, key_of, reply_events, store_reply

Timing = Literal["inline", "speculative", "concurrent"]
"""This says when the extractor runs, relative to the reply. See `PhiChatModel.extraction`."""


@dataclass
class CallContext:
    """Where a call's messages are stored, whose they are, and how much of them is kept."""

    observer: Observer
    opened: OpenThread
    durable: bool
    """Whether the journal outlives this call."""
    keeps_messages: bool = False
    """Whether messages are stored, so that the memory can supply them later."""
    keeps_replies: bool = False
    """Whether the text of replies is stored for recall, even if `keeps_messages` is false."""
    user: str | None = None
    zone: tzinfo | None = None
    timing: Timing = "inline"


@dataclass
class Intake:
    call: CallContext
    view: View | None
    """What the request holds beside the new messages, where that is known."""
    guess: Callable[[Sequence[TurnEvent | None]], Steps[None]] | None
    """This starts the reply early, given the turns with the last one read by rules alone."""
    seen: Bookmark | None
    answer: Extraction | None
    """What the extractor said already, if the call had to begin again."""
    observed: bool = False
    """Whether this call stored the latest turn, and so paid for its extraction."""

    def observe(
        self,
        said: Sequence[Utterance],
        known: Sequence[TurnEvent | None],
        number: int | None,
        opening: str | None,
    ) -> Steps[list[TurnEvent | None]]:
        """Store new messages from turn `number` on, which lets a racing retry be stored once."""
        turns = list(known)
        for i in range(len(known), len(said)):
            message = yield from wait(partial(self._read, said, turns, len(known), opening))
            expected = number and number + i - len(known)
            turns.append((yield from self._store(message, said[i:], turns, expected)))
        return turns

    def cannot_rebuild_note(self, utterance: Utterance) -> bool:
        """Tell whether a message's first note may have used model output that is now lost."""
        call = self.call
        asks = call.opened.vectors or (call.observer.extractor and call.timing != "concurrent")
        return bool(asks) and not call.durable and not _has_metadata(utterance)

    def _read(
        self,
        said: Sequence[Utterance],
        turns: Sequence[TurnEvent | None],
        known: int,
        opening: str | None,
    ) -> Message:
        """Read the next message after `turns`, the first `known` of which were already logged."""
        i = len(turns)
        utterance, name = said[i], said[i].message.name
        message = self.call.observer.read(utterance.text)
        message.form = self._described(utterance)
        if i < len(said) - 1 and not utterance.after:
            message.form["joined"] = True
        message.speaker = well_formed(name) if name else None
        message.reply_to = said[i - 1].answer if i else opening
        # The opening is not stored as a reply, since it may be the prompt's fixed greeting.
        message.keeps_reply = self.call.keeps_replies and bool(i and turns[-1])
        before = range(max(0, i - RECENT_MESSAGES), i)
        message.recent = context_lines((said[j].text, said[j].answer) for j in before if turns[j])
        message.user, message.shared = self.call.user, self.call.observer.settings.scope == "thread"
        message.zone, message.seen = self.call.zone, self.seen
        if self.view:
            new = [turn["turn"] for turn in turns[known:] if turn]
            message.view = self.view._replace(turns={*self.view.turns, *new})
        return message

    def _store(
        self,
        message: Message,
        said: Sequence[Utterance],
        earlier: Sequence[TurnEvent | None],
        number: int | None,
    ) -> Steps[TurnEvent]:
        """Observe and store one message. `said` holds that message and all that follow it."""
        call, utterance = self.call, said[0]
        observer, opened = call.observer, call.opened
        # A message answered before we saw it gets no extractor call, and keeps the note it had.
        answered = len(said) > 1 or any(map(is_assistants, utterance.after))
        asks = not (answered or self.answer) and (call.durable or call.timing != "concurrent")
        # Search before starting the reply early, or each recalled fact would force a second call.
        yield from observer.search(opened, message, embeds=not answered)
        question = (yield from observer.question(opened, message)) if asks else None
        if question or (not answered and opened.vectors and message.analysis.drafts):
            yield from self._guess(message, earlier)
        if answered or self.answer:
            findings = observer.unaided(message, None if answered else self.answer)
        else:
            now = None if call.timing == "concurrent" else question
            findings = yield from observer.consult(opened, message, now)
        twin: list[TurnEvent] = []

        def amend(thread: Thread, plan: Plan) -> Plan | None:
            there = thread.turns[number - 1 : number] if number else []
            twin[:] = [turn for turn in there if key_of(turn) == utterance.key]
            if twin:
                return None
            if answered and (utterance.summary or call.durable or _binds_bare_thinking(said)):
                # Under user scope no note is copied, as `forget` could not reach its quotes here.
                sent = utterance.summary if message.shared or not call.durable else None
                return plan.with_note(sent.get("note") if sent else None)
            return plan

        plan = yield from wait(lambda: observer.store(opened, message, findings, amend))
        self.observed = plan is not None
        if plan is None:
            return twin[0]
        if question and call.timing == "concurrent":
            observer.follow_up(opened, message, question, plan.event)
        if len(said) > 1 and utterance.after and call.durable:
            build = partial(self._reply, turn=plan.event, utterance=utterance)
            yield from store_reply(opened.journal, plan.event, build)
        return plan.event

    def _guess(self, message: Message, earlier: Sequence[TurnEvent | None]) -> Steps[None]:
        observer, opened = self.call.observer, self.call.opened

        def by_rule(thread: Thread) -> Plan:
            return observer.plan(opened, thread, message, observer.unaided(message))

        if self.guess:
            plan = yield from wait(lambda: opened.journal.read(by_rule))
            yield from self.guess([*earlier, plan.with_note(plan.note).event])

    def _reply(self, thread: Thread, turn: TurnEvent, utterance: Utterance) -> list[LogEvent]:
        note_as = "blocks" if had_blocks(utterance.summary or {}) else "text"
        if not self.call.keeps_messages:
            return bare_reply_events(thread, turn, {"note_as": note_as})
        return reply_events(thread, turn, utterance.after, {"note_as": note_as, "supplied": False})

    def _described(self, utterance: Utterance) -> dict[str, Any]:
        message = utterance.message
        described: dict[str, Any] = {
            "id": utterance.id,
            "attachments": utterance.key[1],
            "blocks": not isinstance(message.content, str),
        }
        ordinary = message.type == "human" and not (message.name or message.additional_kwargs)
        if self.call.keeps_messages and not (ordinary and message.content == utterance.text):
            described["form"] = stored_form(message)
        return {name: value for name, value in described.items() if value}


def _has_metadata(utterance: Utterance) -> bool:
    return any(message.response_metadata for message in utterance.after)


def _binds_bare_thinking(said: Sequence[Utterance]) -> bool:
    """Tell whether some thinking was made without our notes, so adding one would invalidate it."""
    return any(
        _has_metadata(utterance) and not utterance.summary
        for utterance in said
        if any(map(has_thinking, utterance.after))
    )
