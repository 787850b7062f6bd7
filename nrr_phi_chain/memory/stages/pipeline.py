"""A turn from top to bottom. Nothing here changes the thread: the result is an event to append."""

from typing import NamedTuple, cast

from ...text.wording import Wording
from ..inputs import Findings, Message
from ..log.changes import clock_after
from ..log.events import NoteFields, ReadingsEvent, TurnEvent, header
from ..log.ledger import Ledger
from ..log.records import GroupState
from ..note.writing import write_note
from ..recall.scope import Scope
from ..settings import MemorySettings
from .decisions import decide_by_model, decide_by_rule
from .event import Effects, changes_of, turn_event
from .evidence import weigh_evidence, weigh_late_evidence
from .focus import earlier_focus
from .placement import Placement, place, place_readings
from .revisions import revise, revise_late
from .topics import Topics, find_topics, groups_in_reach


class Plan(NamedTuple):
    event: TurnEvent
    note: str | None
    """In full. The event leaves out whatever it quotes from other threads."""
    before: Ledger

    def with_note(self, note: str | None) -> "Plan":
        """The same turn, for a message that has been sent already with this note."""
        event = {k: v for k, v in self.event.items() if k not in NoteFields.__annotations__}
        return Plan(cast("TurnEvent", {**event, "note": note}), note, self.before)


def plan_turn(scope: Scope, message: Message, findings: Findings, settings: MemorySettings) -> Plan:
    thread = scope.own
    turn, clock = len(thread.turns) + 1, clock_after(thread.ledger.clock, settings.gamma)  # ρ, π
    reply_to = _reply_to(scope, message, settings)

    placed = place(scope, message, findings, clock, settings)  # τ, δ
    topics = find_topics(scope, message.wording)
    groups = _earlier_groups(scope, turn, message, topics, placed)
    revisions = revise(scope, message, reply_to, findings, topics, placed)  # κ
    evidence = weigh_evidence(scope, message, reply_to, findings, groups)
    decisions = decide_by_model(scope, message, findings, groups)
    decisions = decisions or decide_by_rule(scope, message, groups)
    changed = {each["turn"] for each in (*evidence, *decisions)}
    named, lingering = earlier_focus(scope, message, findings, groups, changed)

    effects = Effects(
        placed, revisions, evidence, decisions, topics.returning + named, named + lingering
    )
    changes = changes_of(scope, effects, clock, settings)
    event = turn_event(turn, message, findings, changes, settings)

    before = thread.ledger.excerpt([event])
    after = before.copy()
    after.apply(event, message.text)
    note = write_note(scope, message, findings.query, revisions, after, placed.turn, settings)
    return Plan({**event, **note.stored}, note.text, before) if note else Plan(event, None, before)


def plan_readings(
    scope: Scope, turn: int, message: Message, findings: Findings, settings: MemorySettings
) -> ReadingsEvent:
    """The stages that need the extractor, for a turn that was stored without waiting for it."""
    thread = scope.own
    placed = place_readings(scope, turn, message, findings, settings)
    groups = _earlier_groups(scope, turn, message, find_topics(scope, message.wording), placed)
    revisions = revise_late(scope, turn, message, findings, placed)
    evidence = weigh_late_evidence(thread, turn, message, findings, groups)
    decisions = decide_by_model(scope, message, findings, groups)

    effects = Effects(placed, revisions, evidence, decisions)
    changes = changes_of(scope, effects, thread.ledger.clock, settings)
    return {**header(turn), "type": "readings", **findings.outcome, **changes}


def _reply_to(scope: Scope, message: Message, settings: MemorySettings) -> Wording | None:
    """The end of what the assistant had just said."""
    latest = len(scope.own.turns)
    said = message.reply_to or (scope.own.reply_text(latest) if latest else None)
    return scope.read(said[-settings.max_characters :]) if said else None


def _earlier_groups(
    scope: Scope, turn: int, message: Message, topics: Topics, placed: Placement
) -> list[GroupState]:
    """The groups that a message may resolve. To repeat one is no answer to it."""
    groups = groups_in_reach(scope, topics, message.speaker)
    return [group for group in groups if group.turn < turn and group.turn != placed.repeats]
