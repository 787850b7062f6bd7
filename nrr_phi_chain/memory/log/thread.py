"""One conversation: a pure fold over its events, from the start or from a checkpoint."""

import json
from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any, overload

from .changes import check_order, named_in
from .checkpoint import Checkpoint, Table, tuple_decoder
from .events import LiveEvent, LogEvent, ReadingsEvent, ReplyEvent, TurnEvent, lasting_id
from .ledger import Ledger
from .records import GroupState, RecordState

_LEDGER_HEAD = ("latest", "clock", "focus", "contradicting", "unreported")
_FEW_EVENTS = 4


class Turns(Sequence[TurnEvent]):
    """The events of the turns that stand. Turn n is at index n - 1."""

    def __init__(self, table: Table[int, TurnEvent], ledger: Ledger) -> None:
        self._table, self._ledger = table, ledger

    def __len__(self) -> int:
        return self._ledger.latest

    @overload
    def __getitem__(self, index: int) -> TurnEvent: ...
    @overload
    def __getitem__(self, index: slice) -> list[TurnEvent]: ...
    def __getitem__(self, index: int | slice) -> TurnEvent | list[TurnEvent]:
        if isinstance(index, int) and 0 <= index < self._ledger.latest:
            return self._table[index + 1]
        numbers = range(1, self._ledger.latest + 1)[index]
        if isinstance(numbers, int):
            return self._table[numbers]
        self._table.fetch(numbers)
        return list(map(self._table.__getitem__, numbers))


class Thread:
    """Only `fold_all` changes it. Older parts are read from the checkpoint on demand."""

    def __init__(self, checkpoint: Checkpoint | None = None) -> None:
        head = (checkpoint and checkpoint.head) or {}
        saved: int = head.get("latest", 0)
        self._has_checkpoint = bool(head)

        def by_turn(name: str, decode: Callable[[bytes], Any] = json.loads) -> Table[int, Any]:
            return Table(checkpoint, name, decode, may_be_saved=saved.__ge__)

        def was_saved(id_: str) -> bool:
            turn = id_[1:].partition(".")[0]
            return not turn.isdecimal() or int(turn) <= saved

        self.records: Table[str, RecordState] = Table(
            checkpoint, "records", tuple_decoder(RecordState), may_be_saved=was_saved
        )
        self.groups: Table[int, GroupState] = by_turn("groups", tuple_decoder(GroupState))
        self.replies: Table[int, ReplyEvent | None] = by_turn("replies")
        """The answer to each turn, with all of its messages."""
        self.late_readings: Table[int, ReadingsEvent] = by_turn("readings")
        self.retracted: Table[int, list[list[int]]] = by_turn("retracted")
        """The spans of each turn that the user has asked to have forgotten."""
        self._turns: Table[int, TurnEvent] = by_turn("turns")
        self._message_ids: Table[str, int] = Table(checkpoint, "message ids")

        fields = {name: head[name] for name in _LEDGER_HEAD if name in head}
        active = dict.fromkeys(head.get("active", ()))
        self.ledger = Ledger(self.records, self.groups, active=active, **fields)
        self.turns = Turns(self._turns, self.ledger)
        self.owner: str | None = head.get("owner")
        """The first user that the log names. A withdrawal does not change it."""
        self.groups.fetch(active)
        self.records.fetch([id_ for group in self.ledger.active_groups() for id_ in group.ids])

    def fold_all(self, events: Sequence[LogEvent]) -> None:
        """Take in events whose withdrawals reach no turn that has been folded already."""
        for event in events:
            if self.owner is None and event["type"] == "turn":
                self.owner = event.get("user")
        live = without_withdrawn(events, self.records)
        if self._has_checkpoint and len(live) > _FEW_EVENTS:
            self._fetch_named(live)
        for event in live:
            self._fold(event)

    def has(self, turn: TurnEvent) -> bool:
        """Whether a turn is still here, and has been neither withdrawn nor forgotten."""
        number = turn["turn"]
        return number <= self.ledger.latest and lasting_id(self._turns[number]) == lasting_id(turn)

    def outcome(self, turn: int) -> TurnEvent | ReadingsEvent:
        """The event that holds what the extractor said of a turn."""
        return self.late_readings.get(turn) or self._turns[turn]

    def is_partly_forgotten(self, turn: int) -> bool:
        """Whether any of a turn's words have been withdrawn or erased, or it asks for that."""
        return (
            turn in self.retracted or "cuts" in self._turns[turn] or "forgets" in self.outcome(turn)
        )

    def turn_with_id(self, message_id: str | None) -> int | None:
        return self._message_ids.get(message_id) if message_id else None

    def reply_text(self, turn: int) -> str | None:
        reply = self.replies.get(turn)
        return reply.get("text") if reply else None

    def records_of(self, turns: range) -> list[RecordState]:
        """The records that some turns brought, the oldest first."""
        self.late_readings.fetch(turns)
        ids = []
        for event in self.turns[turns.start - 1 : turns.stop - 1]:
            ids += [record["id"] for record in event.get("records", ())]
            if late := self.late_readings.get(event["turn"]):
                ids += [record["id"] for record in late.get("records", ())]
        self.records.fetch(ids)
        return list(map(self.records.__getitem__, ids))

    def statements_of(self, turn: int) -> list[RecordState]:
        """The records of what the user said at a turn, whether for the first time or again."""
        event = self._turns[turn]
        ids = [r["id"] for r in event.get("records", ()) if "rule" in r["metadata"]["sources"]]
        if "reinforced" in event:
            ids += [change["id"] for change in event["reinforced"]]
        self.records.fetch(ids)
        return [record for id_ in ids if (record := self.records[id_]).is_statement]

    def groups_of(self, record: RecordState) -> list[GroupState]:
        """A statement that was said again is in later groups too. Its first group comes last."""
        turns = dict.fromkeys([*reversed(self.ledger.active), record.last_said])
        later = filter(None, (self.groups.get(turn) for turn in turns if turn != record.group))
        return [*(group for group in later if record.id in group.ids), self.groups[record.group]]

    def head(self) -> dict[str, Any]:
        fields = {name: getattr(self.ledger, name) for name in _LEDGER_HEAD}
        return {**fields, "active": list(self.ledger.active), "owner": self.owner}

    def tables(self) -> list[Table[Any, Any]]:
        return [table for table in vars(self).values() if isinstance(table, Table)]

    def _fetch_named(self, events: Sequence[LiveEvent]) -> None:
        """Read the groups and records that some events need in two calls, and not one by one."""
        named = [named_in(event) for event in events if event["type"] != "reply"]
        turns = {turn for each, _ in named for turn in each}
        self.groups.fetch(turns)
        ids = {id_ for _, each in named for id_ in each}
        groups = filter(None, map(self.groups.get, turns))
        self.records.fetch(ids.union(*(group.ids for group in groups)))

    def _fold(self, event: LiveEvent) -> None:
        turn = event["turn"]
        check_order(event["type"], turn, self.ledger.latest)
        if event["type"] == "reply":
            self._apply_reply(event)
        elif event["type"] == "turn":
            self._apply_turn(event)
        elif event["type"] == "retract":
            self.retracted[turn] = [*(self.retracted.get(turn) or ()), event["span"]]
        else:
            self.ledger.apply(event, self._turns[turn]["text"])
            if event["type"] == "readings":
                self.late_readings[turn] = event

    def _apply_turn(self, event: TurnEvent) -> None:
        self._turns[event["turn"]] = event
        if message_id := event.get("message", {}).get("id"):
            self._message_ids[message_id] = event["turn"]
        self.ledger.apply(event, event["text"])

    def _apply_reply(self, event: ReplyEvent) -> None:
        turn = event["turn"]
        if "void" in event:
            self.replies[turn] = None
            return
        earlier = self.replies.get(turn)
        kept = earlier["messages"][: event.get("keep", 0)] if earlier else []
        self.replies[turn] = {**event, "messages": kept + event.get("messages", [])}


def without_withdrawn(events: Iterable[LogEvent], known: Container[str] = ()) -> list[LiveEvent]:
    """The events that still count. A withdrawal takes back its turn and all later ones.

    `known` holds the ids of the records from before these events.
    """
    live: list[LiveEvent] = []
    for event in events:
        if event["type"] != "withdraw":
            live.append(event)
            continue
        first = event["turn"]
        cut = next((i for i, each in enumerate(live) if each["turn"] >= first), len(live))
        later, live[cut:] = live[cut:], []
        ids = {id_ for each in live for id_ in _added(each)}
        # What the application settled about an earlier turn stands, though it came later.
        for each in later:
            turns, needed = ([], []) if each["type"] == "reply" else named_in(each)
            unknown = set(needed).difference(ids, _added(each))
            if max([each["turn"], *turns]) < first and all(id_ in known for id_ in unknown):
                live.append(each)
                ids.update(_added(each))
    return live


def _added(event: LiveEvent) -> list[str]:
    return [] if event["type"] == "reply" else [record["id"] for record in event.get("records", ())]
