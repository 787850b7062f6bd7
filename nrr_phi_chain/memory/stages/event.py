"""The stages' decisions as an event, with the groups that they wake and those that fade."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple, cast

from ..inputs import Findings, FoundRevision, Message
from ..log.events import (
    Changes,
    ErasureFields,
    Evidence,
    MessageFields,
    NoteFields,
    SideDecision,
    TurnEvent,
    header,
)
from ..recall.scope import Scope
from ..settings import MemorySettings
from .activity import fading, mentioned, revived
from .placement import Placement
from .revisions import stored_revisions


class Effects(NamedTuple):
    """What the stages have found that a message does."""

    placed: Placement
    revisions: Sequence[FoundRevision]
    evidence: list[Evidence]
    decisions: list[SideDecision]
    returning: Sequence[int] = ()
    """The earlier groups that it is about."""
    focus: Sequence[int] = ()
    """The earlier groups that may matter to the reply."""


def changes_of(scope: Scope, effects: Effects, clock: float, settings: MemorySettings) -> Changes:
    ledger, placed = scope.own.ledger, effects.placed
    ours = [each for each in effects.revisions if each.earlier.thread == scope.name]
    conflicts = [[each.by, each.earlier.record.id] for each in ours if each.kind == "contradicts"]
    about = _groups_concerned(scope, effects, ours)
    everything = Changes(
        records=placed.records,
        conflicts=conflicts,
        reinforced=placed.reinforced,
        recalled=revived(ledger, about, clock, settings),
        evidence=effects.evidence,
        decisions=effects.decisions,
        revisions=stored_revisions(scope, effects.revisions),
        touched=[] if placed.group and about == [placed.turn] else about,
        faded=fading(ledger, about, placed.group, clock, settings),
    )
    if placed.group:
        everything["group"] = placed.group
    changes = cast("Changes", {name: value for name, value in everything.items() if value})
    # Even an empty focus is stored, since an event without one is of format version 1.
    changes["focus"] = [*effects.focus, *_own_focus(scope, placed)]
    return changes


def turn_event(
    turn: int, message: Message, findings: Findings, changes: Changes, settings: MemorySettings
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
        **_context(message, findings.query.now),
        **findings.outcome,
        **changes,
        **NoteFields(),
        **ErasureFields(),
    }


def _groups_concerned(scope: Scope, effects: Effects, ours: Sequence[FoundRevision]) -> list[int]:
    thread, placed = scope.own, effects.placed
    opposed = [each.earlier.record.id for each in ours if each.kind == "contradicts"]
    replaced = {each.earlier.record.group for each in ours if each.kind == "replaces"}
    changed = [each.earlier.record.group for each in ours if each.kind == "restores"]
    changed += [each["turn"] for each in (*effects.evidence, *effects.decisions)]
    changed += [thread.records[each["id"]].group for each in placed.reinforced]
    changed += [placed.turn] if placed.turn else []
    # To come back would make a statement heavier on the very turn that replaces it.
    returning = [turn for turn in effects.returning if turn not in replaced]
    return mentioned(thread, returning, opposed, changed)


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


def _context(message: Message, now: datetime) -> MessageFields:
    fields = MessageFields()
    if markers := message.analysis.markers:
        fields["markers"] = [[marker.category, marker.start, marker.end] for marker in markers]
    if len(message.wording.text) < len(message.text):
        fields["analysed"] = len(message.wording.text)
    if message.user is not None:
        fields["user"] = message.user
    if message.speaker is not None:
        fields["speaker"] = message.speaker
    if message.zone is not None:
        fields["utc_offset"] = int((now.utcoffset() or timedelta()).total_seconds())
    if message.form is not None:
        fields["message"] = message.form
    return fields
