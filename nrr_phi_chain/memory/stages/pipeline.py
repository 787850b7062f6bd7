"""A turn from top to bottom. Nothing here changes the thread: the result is an event to append."""

from collections.abc import Sequence
from typing import NamedTuple, cast

from ..log.changes import clock_after
from ..log.events import (
    Changes,
    Evidence,
    MessageFields,
    NoteFields,
    ReadingsEvent,
    SideDecision,
    TurnEvent,
    header,
)
from ..log.ledger import Ledger
from ..recall.scope import Scope
from ..settings import Settings
from .activity import fading, mentioned, revived
from .decisions import decide_by_model, decide_by_rule
from .evidence import weigh_evidence, weigh_late_evidence
from .focus import earlier_focus
from .inputs import Findings, FoundRevision, Message
from .note import write_note
from .placement import Placement, place, place_readings
from .revisions import reconciled, revise_by_model, revise_by_rule, stored_revisions
from .topics import find_topics, groups_in_reach


class Plan(NamedTuple):
    event: TurnEvent
    note: str | None
    """In full. The event leaves out whatever it quotes from other threads."""
    before: Ledger

    def with_note(self, note: str | None) -> "Plan":
        """The same turn, for a message that has been sent already with this note."""
        event = {k: v for k, v in self.event.items() if k not in NoteFields.__annotations__}
        return Plan(cast("TurnEvent", {**event, "note": note}), note, self.before)


def plan_turn(scope: Scope, message: Message, findings: Findings, settings: Settings) -> Plan:
    thread = scope.own
    turn, clock = len(thread.turns) + 1, clock_after(thread.ledger.clock, settings.gamma)  # ρ, π
    said = message.reply_to or (thread.reply_text(turn - 1) if turn > 1 else None)
    reply_to = scope.read(said[-settings.max_characters :]) if said else None

    placed = place(scope, message, findings, clock, settings)  # τ, δ
    topics = find_topics(scope, message.wording)
    groups = [
        g for g in groups_in_reach(scope, topics, message.speaker) if g.turn != placed.repeats
    ]
    by_rule = revise_by_rule(scope, message, reply_to, topics, placed)  # κ
    revisions = reconciled(by_rule, revise_by_model(scope, message, findings, placed), findings)
    evidence = weigh_evidence(scope, message, reply_to, findings, groups)
    decisions = decide_by_model(scope, message, findings, groups) or decide_by_rule(
        scope, message, groups
    )
    changed = {each["turn"] for each in (*evidence, *decisions)}
    focus = earlier_focus(scope, message, findings, groups, changed)
    changes = _changes(
        scope,
        placed,
        topics.returning + focus.named,
        revisions,
        evidence,
        decisions,
        clock,
        settings,
    )
    changes["focus"] = focus.named + focus.lingering + _own_focus(scope, placed)

    event = _turn_event(turn, message, findings, changes, settings)
    before = thread.ledger.excerpt([event])
    after = before.copy()
    after.apply(event, message.text)
    note = write_note(scope, message, findings, revisions, after, placed.turn, settings)
    if note:
        event = {**event, **note.stored}
    return Plan(event, note.text if note else None, before)


def plan_readings(
    scope: Scope, turn: int, message: Message, findings: Findings, settings: Settings
) -> ReadingsEvent:
    """The stages that need the extractor, for a turn that was stored without waiting for it."""
    thread = scope.own
    placed = place_readings(scope, turn, message, findings, settings)
    topics = find_topics(scope, message.wording)
    reach = groups_in_reach(scope, topics, message.speaker)
    groups = [group for group in reach if group.turn < turn and group.turn != placed.repeats]
    revisions = revise_by_model(scope, message, findings, placed)
    evidence = weigh_late_evidence(thread, turn, message, findings, groups)
    decisions = decide_by_model(scope, message, findings, groups)
    clock = thread.ledger.clock
    changes = _changes(scope, placed, (), revisions, evidence, decisions, clock, settings)
    focus = _own_focus(scope, placed)
    return {**header(turn), "type": "readings", **findings.outcome, **changes, "focus": focus}


def _changes(
    scope: Scope,
    placed: Placement,
    returning: Sequence[int],
    revisions: Sequence[FoundRevision],
    evidence: list[Evidence],
    decisions: list[SideDecision],
    clock: float,
    settings: Settings,
) -> Changes:
    """The stages' decisions, with the groups that they wake and those that fade."""
    thread = scope.own
    ours = [each for each in revisions if each.earlier.thread == scope.name]
    conflicts = [[each.by, each.earlier.record.id] for each in ours if each.kind == "contradicts"]
    replaced = {each.earlier.record.group for each in ours if each.kind == "replaces"}
    concerned = [each.earlier.record.group for each in ours if each.kind == "restores"]
    concerned += [each["turn"] for each in (*evidence, *decisions)]
    concerned += [thread.records[each["id"]].group for each in placed.reinforced]
    concerned += [placed.turn] if placed.turn else []
    # To come back would make a statement heavier on the very turn that replaces it.
    returning = [turn for turn in returning if turn not in replaced]
    about = mentioned(thread, returning, [other for _, other in conflicts], concerned)
    everything = Changes(
        records=placed.records,
        conflicts=conflicts,
        reinforced=placed.reinforced,
        recalled=revived(thread.ledger, about, clock, settings),
        evidence=evidence,
        decisions=decisions,
        revisions=stored_revisions(scope, revisions),
        touched=[] if placed.group and about == [placed.turn] else about,
        faded=fading(thread.ledger, about, placed.group, clock, settings),
    )
    if placed.group:
        everything["group"] = placed.group
    return cast("Changes", {name: value for name, value in everything.items() if value})


def _own_focus(scope: Scope, placed: Placement) -> list[int]:
    if placed.group:
        may_matter = (
            "torn" in placed.group or placed.group.get("ambiguity", "harmless") != "harmless"
        )
    else:
        may_matter = bool(
            placed.repeats and scope.own.groups[placed.repeats].unresolved(scope.own.records)
        )
    return [placed.turn] if may_matter and placed.turn else []


def _turn_event(
    turn: int, message: Message, findings: Findings, changes: Changes, settings: Settings
) -> TurnEvent:
    """The message, and the settings that it was weighed with."""
    return {
        **header(turn, message.at),
        "type": "turn",
        "text": message.text,
        "weights": [draft.weight for draft in findings.drafts],
        "lam": settings.lam,
        "gamma": settings.gamma,
        "epsilon": settings.epsilon,
        **_context(message),
        **findings.outcome,
        **changes,
        **NoteFields(),
    }


def _context(message: Message) -> MessageFields:
    fields = MessageFields()
    if markers := message.analysis.markers:
        fields["markers"] = [[marker.category, marker.start, marker.end] for marker in markers]
    if len(message.wording.text) < len(message.text):
        fields["analysed"] = len(message.wording.text)
    if message.user is not None:
        fields["user"] = message.user
    if message.speaker is not None:
        fields["speaker"] = message.speaker
    if message.form is not None:
        fields["message"] = message.form
    return fields
