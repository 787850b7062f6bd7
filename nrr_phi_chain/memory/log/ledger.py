"""A thread's records and groups, and what each kind of change does to them."""

import math
from collections.abc import Callable, Iterable, Iterator, MutableMapping, Sequence
from dataclasses import dataclass, field, replace

from ...core.groups import Ambiguity
from ...core.record import Marker
from ...core.state import State
from .changes import check_members, clock_after, named_in, own_group, still_replacing
from .events import ERASED, ChangeEvent, GroupMembers
from .records import GroupState, RecordState

VectorOf = Callable[[str], Sequence[float]]

# A record comes back at half of its last full weight.
_RETURN_AGE = math.log(2)


@dataclass(slots=True)
class Ledger:
    records: MutableMapping[str, RecordState]
    groups: MutableMapping[int, GroupState]
    latest: int = 0
    """The number of the latest turn."""
    clock: float = 0.0
    active: dict[int, None] = field(default_factory=dict)
    """The turns of the active groups, the least recently mentioned first."""
    focus: Sequence[int] = ()
    """The groups that the latest message is about, of those that were unresolved."""
    contradicting: int | None = None
    """The group of the latest message, if it contradicts an earlier one."""
    unreported: Sequence[int] = ()
    """The groups that the application has settled since the last turn."""

    def apply(self, event: ChangeEvent, text: str) -> None:
        """Make an event's changes. `text` is that of its turn."""
        for _ in self.apply_stepwise(event, text):
            pass

    def apply_stepwise(self, event: ChangeEvent, text: str) -> Iterator[str]:
        """The same, pausing after each kind of change with the name of its field."""
        if event["type"] == "turn":
            self.latest, self.clock = event["turn"], clock_after(self.clock, event["gamma"])
            self.focus, self.contradicting, self.unreported = (), None, ()
        yield "gamma"
        if "group" in event:
            self._add(event, event["group"], text)
            yield "group"
        for name, change in _CHANGES:
            if name in event:
                change(self, event)
                yield name
        if event["type"] in ("turn", "readings") and event["turn"] == self.latest:
            self._attend(event)

    def matters(self, turn: int) -> bool:
        in_focus = turn in self.focus and self.groups[turn].unresolved(self.records)
        return in_focus or turn == self.contradicting

    def active_groups(self) -> list[GroupState]:
        return list(map(self.groups.__getitem__, self.active))

    def active_records(self) -> dict[str, RecordState]:
        records = self.records
        return {id_: records[id_] for group in self.active_groups() for id_ in group.ids}

    def weights(self, clock: float | None = None) -> list[float]:
        """The weights of the active records."""
        clock = self.clock if clock is None else clock
        return [record.weight_at(clock) for record in self.active_records().values()]

    def excerpt(self, events: Iterable[ChangeEvent] = ()) -> "Ledger":
        """An independent copy of the active part, and of all else that some events change."""
        turns, ids = dict(self.active), []
        for event in events:
            named_turns, named_ids = named_in(event)
            turns.update(dict.fromkeys(named_turns))
            ids += named_ids
        records = {id_: record for id_ in ids if (record := self.records.get(id_))}
        turns.update({record.group: None for record in records.values()})
        groups = {turn: group for turn in turns if (group := self.groups.get(turn))}
        known = self.records
        records.update({id_: known[id_] for group in groups.values() for id_ in group.ids})
        return replace(self, records=records, groups=groups, active=dict(self.active))

    def copy(self) -> "Ledger":
        """An independent copy of an excerpt."""
        records, groups = dict(self.records), dict(self.groups)
        return replace(self, records=records, groups=groups, active=dict(self.active))

    def state(self, vector_of: VectorOf = lambda text: (), markers: Iterable[Marker] = ()) -> State:
        standing = (each for each in self.active_records().values() if each.text != ERASED)
        records = sorted(standing, key=lambda record: record.turn)
        ids = {record.id for record in records}
        groups = (group for group in self.active_groups() if not ids.isdisjoint(group.ids))
        return State(
            records=tuple(r.public(self.clock, False, vector_of(r.text)) for r in records),
            markers=tuple(markers),
            memberships=tuple(g.public(self.matters(g.turn) and ids >= {*g.ids}) for g in groups),
        )

    def _add(self, event: ChangeEvent, members: GroupMembers, text: str) -> None:
        check_members(members)
        turn = members["turn"]
        for stored in event.get("records", ()):
            record = RecordState(stored, event["turn"], turn, stored["weight"], self.clock, {})
            self.records[stored["id"]] = record
        rivals, held = members.get("rivals", []), members.get("held", [])
        records = [self.records[id_] for id_ in members["ids"]]
        old = self.groups.get(turn) or GroupState(turn, text)
        self.groups[turn] = old._replace(
            ids=members["ids"],
            rivals=rivals,
            held=held,
            torn=members.get("torn", []),
            ambiguity=members.get("ambiguity") or _first_format_ambiguity(records),
            weighed_at=self.clock,
            chosen=old.chosen if old.chosen in rivals else None,
        )
        self._mention(turn)

    def _tag_conflicts(self, event: ChangeEvent) -> None:
        for pair in event["conflicts"]:
            for id_, other in (pair, pair[::-1]):
                record = self.records[id_]
                if other not in record.conflicts_with:
                    tags = [*record.conflicts_with, other]
                    self.records[id_] = record.tagged(conflicts_with=tags)

    def _reinforce(self, event: ChangeEvent) -> None:
        for change in event["reinforced"]:
            record = self.records[change["id"]].tagged(last_turn=event["turn"])
            if "sources" in change:
                record = record.tagged(sources=change["sources"])
            self._weigh_anew(record, change["weight"])

    def _recall(self, event: ChangeEvent) -> None:
        time = self.clock - _RETURN_AGE
        for turn in event["recalled"]:
            group = self.groups[turn]
            for id_ in group.ids:
                if self.records[id_].weighed_at < time:
                    self.records[id_] = self.records[id_]._replace(weighed_at=time)
            self.groups[turn] = group._replace(weighed_at=max(time, group.weighed_at))
            self._mention(turn)

    def _weigh(self, event: ChangeEvent) -> None:
        for evidence in event["evidence"]:
            for id_, weight in evidence["strengths"].items():
                self.records[id_] = self.records[id_]._replace(weight=weight)
            group = self.groups[evidence["turn"]]
            if group.ambiguity == "unclear":
                # The weights now know something that the extractor did not.
                self.groups[group.turn] = group._replace(ambiguity="close")
            self._mention(group.turn)

    def _choose(self, event: ChangeEvent) -> None:
        turn, chosen = event["choice"]["turn"], event["choice"]["id"]
        group = self.groups[turn]._replace(chosen=chosen)
        self.groups[turn] = group if chosen else group._replace(ambiguity="close")
        self._report(event)

    def _decide(self, event: ChangeEvent) -> None:
        for decision in event["decisions"]:
            group = self.groups[decision["turn"]]
            self.groups[group.turn] = group._replace(
                decided=decision["decided"],
                side=decision["side"],
                torn=group.torn if decision["decided"] else group.torn or group.held,
                mattered=0,
            )
            self._mention(group.turn)
        self._report(event)

    def _revise(self, event: ChangeEvent) -> None:
        ours = [revision for revision in event["revisions"] if "origin" not in revision]
        replaced = {revision["id"] for revision in ours if revision["kind"] == "replaces"}
        for revision in ours:
            record = self.records[revision["id"]]
            weight = revision.get("weight", record.weight)
            if revision["kind"] == "replaces":
                successors = list(dict.fromkeys([*record.replaced_by, revision["by"]]))
                record = record.tagged(replaced_by=successors)
                self.records[record.id] = record._replace(weight=weight)
            elif revision["kind"] == "restores":
                record = record.tagged(replaced_by=still_replacing(record.replaced_by, replaced))
                self.records[record.id] = record
                if "weight" in revision:
                    self._weigh_anew(record, weight)

    def _touch(self, event: ChangeEvent) -> None:
        for turn in event["touched"]:
            self._mention(turn)

    def _fade(self, event: ChangeEvent) -> None:
        for turn in event["faded"]:
            self.active.pop(turn, None)

    def _attend(self, event: ChangeEvent) -> None:
        """Take in what the latest message is about."""
        own = own_group(event, self.records)
        # Format version 1 has no focus: a message is about its own group.
        named = event.get("focus", [own] if own else [])
        self.focus = [
            turn
            for turn in dict.fromkeys([*self.focus, *named])
            if turn in self.active and not self.groups[turn].outdated(self.records)
        ]
        kinds = [revision["kind"] for revision in event.get("revisions", ())]
        if own and ("conflicts" in event or "contradicts" in kinds):
            self.contradicting = own
        if event["type"] == "turn":
            for turn in self.focus:
                if self.groups[turn].unresolved(self.records):
                    self.groups[turn] = self.groups[turn]._replace(mattered=self.latest)

    def _report(self, event: ChangeEvent) -> None:
        """See to it that the model hears of what the application did."""
        turn = event["turn"]
        if event["type"] == "settle":
            self.unreported = list(dict.fromkeys([*self.unreported, turn]))
        elif event["type"] == "reopen":
            self.groups[turn] = self.groups[turn]._replace(mattered=0)
            self.focus = list(dict.fromkeys([*self.focus, turn]))

    def _weigh_anew(self, record: RecordState, weight: float) -> None:
        self.records[record.id] = record._replace(weight=weight, weighed_at=self.clock)
        self.groups[record.group] = self.groups[record.group]._replace(weighed_at=self.clock)

    def _mention(self, turn: int) -> None:
        group = self.groups[turn]
        self.active.pop(turn, None)
        self.active[turn] = None
        if group.mentioned != self.latest:
            self.groups[turn] = group._replace(mentioned=self.latest)


_CHANGES: Sequence[tuple[str, Callable[[Ledger, ChangeEvent], None]]] = (
    ("conflicts", Ledger._tag_conflicts),
    ("reinforced", Ledger._reinforce),
    ("recalled", Ledger._recall),
    ("evidence", Ledger._weigh),
    ("choice", Ledger._choose),
    ("decisions", Ledger._decide),
    ("revisions", Ledger._revise),
    ("touched", Ledger._touch),
    ("faded", Ledger._fade),
)


def _first_format_ambiguity(records: Sequence[RecordState]) -> Ambiguity:
    """Format version 1 did not judge rivals. Those that the application gave are taken to count."""
    return "close" if any("caller" in record.sources for record in records) else "harmless"
