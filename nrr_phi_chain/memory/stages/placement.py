"""ρ, τ and δ: where a message's drafts go, into new records or onto those that said the same."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple, cast

from ...core.groups import Ambiguity
from ...core.weights import dampened
from ...mapping.ambiguity import ambiguity_of
from ...mapping.drafts import Draft, categories_of
from ..inputs import Findings, Message
from ..log.changes import own_group
from ..log.events import GroupMembers, NewRecord, RecordMetadata, Reinforcement
from ..log.records import GroupState, RecordState
from ..log.thread import Thread
from ..recall.index import statement_identity
from ..recall.scope import Scope, Statement
from ..settings import MemorySettings

# Repeating a statement raises it to at most this many times the weight of saying it once.
_REINFORCEMENT_CAP = 2.0


class Placement(NamedTuple):
    records: list[NewRecord]
    group: GroupMembers | None
    """The message's group, unless it has no records or leaves an old group as it was."""
    reinforced: list[Reinforcement]
    statements: list[tuple[str, Draft]]
    """The id of each record of the user's own words."""
    turn: int | None
    """The turn of the group that holds the message's records, if it has any."""
    repeats: int | None
    """The same, if that group was there before."""

    def says_again(self, scope: Scope, earlier: Statement) -> bool:
        ours = earlier.thread == scope.name
        return ours and any(earlier.record.id == id_ for id_, _ in self.statements)


def place(
    scope: Scope, message: Message, findings: Findings, clock: float, settings: MemorySettings
) -> Placement:
    """Place the drafts of a new turn, whose time is `clock`."""
    thread, drafts = scope.own, findings.drafts
    earlier = [_said_before(scope, draft, message) for draft in drafts]
    group = _repeated_group(scope, drafts, earlier)
    members = _by_key(scope, group.ids) if group else {}
    known = [
        members.get(draft.wording.key) or _shareable(thread, draft, record)
        for draft, record in zip(drafts, earlier, strict=True)
    ]

    def repeated_weight(record: RecordState, weight: float) -> float:
        present = record.weight_at(clock)
        return max(present, min(present + weight, _REINFORCEMENT_CAP * weight))

    turn = len(thread.turns) + 1
    return _fill(thread, turn, group, known, repeated_weight, message, findings, settings)


def place_readings(
    scope: Scope, turn: int, message: Message, findings: Findings, settings: MemorySettings
) -> Placement:
    """Add the extractor's readings to a turn that was placed without them."""
    thread = scope.own
    group = thread.groups.get(own_group(thread.turns[turn - 1], thread.records) or 0)
    if group and all(list(thread.records[id_].sources) == ["rule"] for id_ in group.rivals):
        # Readings take the place of "either … or" as the group's rivals.
        group = group._replace(rivals=())
    records = [
        *thread.statements_of(turn),
        *map(thread.records.__getitem__, group.ids if group else ()),
    ]
    members = _by_key(scope, [record.id for record in records])
    known = [members.get(draft.wording.key) for draft in findings.drafts]

    def present_weight(record: RecordState, weight: float) -> float:
        return record.weight_at(thread.ledger.clock)

    return _fill(thread, turn, group, known, present_weight, message, findings, settings)


def _fill(
    thread: Thread,
    turn: int,
    group: GroupState | None,
    known: Sequence[RecordState | None],
    weight_again: Callable[[RecordState, float], float],
    message: Message,
    findings: Findings,
    settings: MemorySettings,
) -> Placement:
    """Give each draft its `known` record or a new one, in an old group or a new one."""
    drafts, categories = findings.drafts, categories_of(message.analysis.markers)
    old_rivals = group.rivals if group else ()
    new_ids = (id_ for n in count(1) if (id_ := f"t{turn}.{n}") not in thread.records)
    ids: list[str] = []
    records: list[NewRecord] = []
    # Rivals are all weighed anew together, and saying them again undoes nothing that was learnt.
    reinforced = {
        id_: Reinforcement(id=id_, weight=thread.records[id_].weight) for id_ in old_rivals
    }
    weights = dampened([draft.weight for draft in drafts], settings.lam)
    for draft, record, weight in zip(drafts, known, weights, strict=True):
        # Evidence would wear down an older statement that was made a rival.
        if record and draft.role == "rival" and record.turn != turn and record.id not in old_rivals:
            record = None
        if record is None:
            records.append(_new_record(next(new_ids), draft, weight, categories, message.speaker))
            ids.append(records[-1]["id"])
            continue
        ids.append(record.id)
        weight = weight if draft.role == "rival" else weight_again(record, weight)
        change = reinforced.setdefault(record.id, {"id": record.id, "weight": weight})
        if not set(draft.sources).issubset(record.sources):
            change["sources"] = list(dict.fromkeys([*record.sources, *draft.sources]))

    pairs = list(zip(ids, drafts, strict=True))
    ambiguity = ambiguity_of(drafts, findings.extraction.unclear if findings.extraction else None)
    members = _members(group or GroupState(turn, ""), pairs, ambiguity, settings.max_active)
    if group:
        changed = records or _members(group, (), "harmless", settings.max_active) != members
    else:
        changed = records or "rivals" in members or "held" in members
    statements = [(id_, draft) for id_, draft in pairs if "rule" in draft.sources]
    own = members["turn"] if changed or group else thread.records[ids[0]].group if ids else None
    repeats = group.turn if group else None
    return Placement(
        records, members if changed else None, [*reinforced.values()], statements, own, repeats
    )


def _new_record(
    id_: str, draft: Draft, weight: float, categories: Sequence[str], speaker: str | None
) -> NewRecord:
    metadata = cast("RecordMetadata", draft.metadata(categories))
    if speaker is not None:
        metadata["speaker"] = speaker
    return NewRecord(
        id=id_,
        text=draft.text,
        context=draft.context,
        kind=draft.kind,
        weight=weight,
        metadata=metadata,
    )


def _members(
    group: GroupState, added: Sequence[tuple[str, Draft]], ambiguity: Ambiguity, limit: int
) -> GroupMembers:
    """A group with more records. Any beyond the limit are dormant, and `recall` finds them."""
    ids, rivals = dict.fromkeys(group.ids), dict.fromkeys(group.rivals)
    held, torn = dict.fromkeys(group.held), dict.fromkeys(group.torn)
    for id_, draft in added:
        ids[id_] = None
        if draft.role != "plain":
            (rivals if draft.role == "rival" else held)[id_] = None
        if draft.torn:
            torn[id_] = None
    kept = set([*(rivals | torn | held | ids)][:limit])
    members = GroupMembers(turn=group.turn, ids=[id_ for id_ in ids if id_ in kept])
    if rivals:
        members["rivals"] = [id_ for id_ in rivals if id_ in kept]
        # What has been learnt of a message's meaning outlasts the doubts of a repeat.
        members["ambiguity"] = ambiguity if group.ambiguity == "harmless" else group.ambiguity
    if sides := [id_ for id_ in held if id_ in kept]:
        members["held"] = sides
    if sides := [id_ for id_ in torn if id_ in kept]:
        members["torn"] = sides
    return members


def _said_before(scope: Scope, draft: Draft, message: Message) -> RecordState | None:
    """The record in which the same person made the same statement, if that still holds."""
    if "rule" not in draft.sources or scope.name is None:
        return None
    thread, identity = scope.own, statement_identity(draft.wording, draft.hedged, message.speaker)
    id_ = scope.index.said_before(scope.name, identity)
    record = thread.records.get(id_) if id_ else None
    if not (record and record.is_statement):
        return None
    # After a withdrawal, the id may name another record.
    if statement_identity(scope.read(record.text), record.hedged, record.speaker) != identity:
        return None
    statement = scope.statement(scope.name, record)
    same_user = statement.said.get("user", thread.owner) in (None, message.user or thread.owner)
    return record if same_user and not scope.successors(statement) else None


def _repeated_group(
    scope: Scope, drafts: Sequence[Draft], earlier: Sequence[RecordState | None]
) -> GroupState | None:
    """The group of an earlier message with the same statements, unless it was read otherwise."""
    found = [r for r, draft in zip(earlier, drafts, strict=True) if "rule" in draft.sources]
    said = [record for record in found if record]
    if not said or len(said) < len(found):
        return None
    thread, ids = scope.own, {record.id for record in said}
    rival_keys = {draft.wording.key for draft in drafts if draft.role == "rival"}
    latest = max(record.last_said for record in said)
    for turn in (latest, max(record.group for record in said), *reversed(thread.ledger.active)):
        group = thread.groups.get(turn)
        if group and ids == {id_ for id_ in group.ids if thread.records[id_].is_statement}:
            old_keys = _by_key(scope, group.rivals).keys()
            if rival_keys <= old_keys or old_keys <= rival_keys:
                return group
    return None


def _by_key(scope: Scope, ids: Sequence[str]) -> dict[str, RecordState]:
    records = map(scope.own.records.__getitem__, ids)
    return {scope.read(record.text).key: record for record in records}


def _shareable(thread: Thread, draft: Draft, record: RecordState | None) -> RecordState | None:
    """The earlier record of a statement. A rival belongs to its own group and to no other."""
    if record is None or draft.role == "rival" or record.id in thread.groups[record.group].rivals:
        return None
    return record
