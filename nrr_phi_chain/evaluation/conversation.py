"""A stored conversation, replayed into the history of each group and a summary of each turn."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..core.errors import InputError
from ..core.groups import Advice, Group
from ..core.record import Record
from ..core.state import State
from ..memory.memory import PhiMemory
from ..memory.stores import START, Store, open_store
from ..memory.trace import Trace
from ..memory.turn import Turn

Events = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Reply:
    """An answer of the assistant. `text` is None where none was stored."""

    text: str | None
    failed: bool = False
    stopped: bool = False
    """Whether `text` is only the part that was sent before a stream ended early."""


@dataclass(frozen=True)
class ChangeBetweenTurns:
    """`kind` is `settle`, `reopen`, or `readings` that arrived late. Records are given by id."""

    kind: str
    added: Sequence[str]
    moved: Sequence[str]
    chosen: str | None
    words: str
    error: str | None


@dataclass(frozen=True)
class TurnSummary:
    number: int
    text: str
    note: str | None
    error: str | None
    trace: Trace
    replies: Sequence[Reply]
    """Those that failed, then the one that stands."""
    afterwards: Sequence[ChangeBetweenTurns]


@dataclass
class GroupHistory:
    """One group over the turns. `group` is how it stood when it was last active."""

    group: Group
    weights: dict[str, dict[int, float]] = field(default_factory=dict)
    """By record id, its weight after each turn in which it was active."""
    statuses: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Conversation:
    thread: str
    turns: Sequence[TurnSummary]
    groups: Mapping[int, GroupHistory]
    """By the turn of the group's message, in order."""
    active: Sequence[int]
    """The turns of the active groups, the most recently mentioned last."""
    records: Mapping[str, Record]
    """By id, every record at its present weight."""
    advice: Advice
    withdrawn: int
    """How many turns were taken back, as by an edited message."""

    @property
    def dormant(self) -> list[Record]:
        return [record for record in self.records.values() if record.metadata.get("dormant")]

    @property
    def conflicts(self) -> list[tuple[Record, Record]]:
        """Each pair once, the earlier record first."""
        order = {id_: at for at, id_ in enumerate(self.records)}
        return [
            (self.records[other], record)
            for record in self.records.values()
            for other in record.metadata.get("conflicts_with", ())
            if order[other] < order[record.id]
        ]


def replay(store: Store, thread: str) -> Conversation:
    log, history, now, records = _read(store, thread)
    events = _without_withdrawn(log)
    replies, changes = _replies(events), _changes_between_turns(events, records)
    turns: list[TurnSummary] = []
    groups: dict[int, GroupHistory] = {}
    for turn in history:
        n = turn.number
        turns.append(
            TurnSummary(n, turn.text, turn.note, turn.error, turn.trace, replies[n], changes[n])
        )
        _add_weights(groups, turn.state, n)
    # What was settled or arrived since the last turn belongs in the picture too.
    _add_weights(groups, now, len(turns))
    groups, active = dict(sorted(groups.items())), [group.turn for group in now.groups]
    withdrawn = sum(event["type"] == "turn" for event in log) - len(turns)
    return Conversation(thread, turns, groups, active, records, now.advice, withdrawn)


def _read(store: Store, thread: str) -> tuple[Events, Iterator[Turn], State, dict[str, Record]]:
    """All that is read of the memory: the log, the turns, the present state and the records."""
    log = store.read(thread)
    if not log:
        raise InputError(f"The store has no thread {thread!r:.80}. `nrr-phi threads` lists them.")
    # Working on a copy keeps the picture whole while the application goes on writing.
    copy = open_store(None)
    copy.append(thread, log, START)
    memory = PhiMemory(copy)
    records = {record.id: record for record in memory.records(thread)}
    return log, memory.history(thread), memory.state(thread), records


def _add_weights(groups: dict[int, GroupHistory], state: State, turn: int) -> None:
    for group in state.groups:
        history = groups.setdefault(group.turn, GroupHistory(group))
        history.group = group
        history.statuses[turn] = group.status
        for record in group.records:
            history.weights.setdefault(record.id, {})[turn] = record.weight


def _without_withdrawn(log: Events) -> Events:
    kept: list[Mapping[str, Any]] = []
    for event in log:
        if event["type"] == "withdraw":
            kept = [earlier for earlier in kept if earlier["turn"] < event["turn"]]
        else:
            kept.append(event)
    return kept


def _replies(events: Events) -> defaultdict[int, list[Reply]]:
    """By the number of the turn that they answer."""
    replies: defaultdict[int, list[Reply]] = defaultdict(list)
    latest: dict[int, Reply] = {}
    for event in events:
        if event["type"] == "turn" and "message" in event and not event["message"].get("joined"):
            # A chat message waits for a reply. If its call fails, nothing more is stored.
            latest[event["turn"]] = Reply(None, failed=True)
        elif event["type"] == "reply" and not event.get("void"):
            latest[event["turn"]] = Reply(event.get("text"), stopped=bool(event.get("partial")))
        elif event["type"] == "reply" and event["turn"] in latest:
            replies[event["turn"]].append(replace(latest.pop(event["turn"]), failed=True))
    for number, reply in latest.items():
        replies[number].append(reply)
    return replies


def _changes_between_turns(
    events: Events, records: Mapping[str, Record]
) -> defaultdict[int, list[ChangeBetweenTurns]]:
    """By the number of the turn that they follow."""
    found: defaultdict[int, list[ChangeBetweenTurns]] = defaultdict(list)
    latest = 0
    for event in events:
        if event["type"] == "turn":
            latest = event["turn"]
        elif event["type"] in ("readings", "settle", "reopen"):
            # Readings that come before the next turn have their evidence in their own turn's trace.
            traced = event["type"] == "readings" and event["turn"] == latest
            moves = [] if traced else event.get("evidence", [])
            change = ChangeBetweenTurns(
                event["type"],
                added=[record["id"] for record in event.get("records", ())],
                moved=[id_ for move in moves for id_ in move["strengths"]],
                chosen=event.get("choice", {}).get("id"),
                words=moves[0]["words"] if moves else "",
                error=event.get("error"),
            )
            # One that touched a withdrawn record was withdrawn with it.
            if all(id_ in records for id_ in (*change.added, *change.moved)):
                found[latest].append(change)
    return found
