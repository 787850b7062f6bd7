"""The state of one conversation: a pure fold over its events."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..core.errors import StoreError
from .shifts import settled_on
from .snapshot import Cluster, Entry, Snapshot
from .stores import Event

# A record comes back at half of its last full weight.
_RETURN_AGE = math.log(2)

Marks = dict[str, Snapshot]
"""The active set before an event (`start`), after each of its stages, and at its `end`."""


class Thread:
    """Only the stages below change it, and each reads one field of an event."""

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.events: list[Event] = []
        """The events that have not been withdrawn."""
        self.turns: list[Event] = []
        self.replies: dict[int, Event] = {}
        self.arrivals: list[str] = []
        """Every record's id, in the order in which they came."""
        self.entries: dict[str, Entry] = {}
        self.clusters: dict[int, Cluster] = {}
        self.active: dict[int, None] = {}
        """The turns of the active groups, the least recently mentioned first."""
        self.news: frozenset[int] = frozenset()
        """Groups that have settled since the last note."""
        self.clock = 0.0
        self._latest: Snapshot | None = None
        self._undo: list[tuple[dict[Any, Any], Any, Any]] | None = None
        for event in without_withdrawn(events):
            self.fold(event)

    def fold(self, event: Event, marks: Marks | None = None) -> None:
        """Take in one event other than a withdrawal, which calls for a new `Thread`."""
        kind = event["type"]
        if kind not in ("turn", "readings", "reply", "settle", "reopen"):
            raise StoreError(f"The log has an event of type {kind!r:.40}. Upgrade nrr-phi-chain.")
        latest = len(self.turns)
        if not (event["turn"] == latest + 1 if kind == "turn" else 0 < event["turn"] <= latest):
            raise ValueError(f"a {kind} event of turn {event['turn']} follows turn {latest}")
        if marks is not None:
            marks["start"] = self._latest or self.snapshot()
        for field, stage in _STAGES.items():
            if field in event:
                stage(self, event)
                if marks is not None and field != "gamma":
                    marks[field] = self.snapshot()
        self._latest = None
        if marks is not None:
            _, clusters, entries = next(reversed(marks.values()))
            marks["end"] = self._latest = Snapshot(self.clock, clusters, entries)
        self.events.append(event)
        self.arrivals += [record["id"] for record in event.get("records", ())]
        if kind == "turn":
            self.turns.append(event)
            self.news = frozenset()
        elif kind == "reply" and "void" in event:
            self.replies.pop(event["turn"], None)
        elif kind == "reply":
            kept = self.replies.get(event["turn"], {}).get("messages", [])[: event["keep"]]
            self.replies[event["turn"]] = {**event, "messages": kept + event["messages"]}

    @contextmanager
    def draft(self, event: Event) -> Iterator[Callable[[str, Any], None]]:
        """Build an event field by field, each taking effect at once. All is undone at the end."""

        def decide(field: str, value: Any) -> None:
            if value:
                event[field] = value
                if field in _STAGES:
                    _STAGES[field](self, event)

        saved = self.clock, self.news, dict(self.active)
        undo = self._undo = []
        try:
            yield decide
        finally:
            self._undo = None
            self.clock, self.news, self.active = saved
            for table, key, old in reversed(undo):
                if old is None:
                    del table[key]
                else:
                    table[key] = old

    def has(self, turn: Event) -> bool:
        """Whether a turn is still here, and has been neither withdrawn nor forgotten."""
        return any(e["id"] == turn["id"] for e in self.turns[turn["turn"] - 1 : turn["turn"]])

    def active_clusters(self) -> list[Cluster]:
        return list(map(self.clusters.__getitem__, self.active))

    def snapshot(self) -> Snapshot:
        clusters, entries = self.active_clusters(), self.entries
        return Snapshot(self.clock, clusters, {i: entries[i] for c in clusters for i in c.ids})

    def _put(self, table: dict[Any, Any], key: Any, value: Any) -> None:
        if self._undo is not None:
            self._undo.append((table, key, table.get(key)))
        table[key] = value

    def _change_cluster(self, turn: int, **changes: Any) -> None:
        self._put(self.clusters, turn, self.clusters[turn]._replace(**changes))

    def _mention(self, turn: int, event: Event) -> None:
        self.active.pop(turn, None)
        self.active[turn] = None
        now = max(event["turn"], len(self.turns))
        if self.clusters[turn].mentioned != now:
            self._change_cluster(turn, mentioned=now)

    def _decay(self, event: Event) -> None:
        self.clock -= math.log(event["gamma"])

    def _add(self, event: Event) -> None:
        group, turn, clock = event["group"], event["turn"], self.clock
        home = group["turn"]
        for stored in event.get("records", ()):
            entry = Entry(
                stored["id"], stored["text"], stored, turn, home, stored["weight"], clock, {}
            )
            self._put(self.entries, entry.id, entry)
        old = self.clusters.get(home)
        text = old.text if old else (event if "text" in event else self.turns[turn - 1])["text"]
        rivals, held = group.get("rivals", ()), group.get("held", ())
        chosen = old.chosen if old and old.chosen in rivals else None
        cluster = Cluster(home, text, group["ids"], rivals, held, clock, turn, chosen)
        self._put(self.clusters, home, cluster)
        self._mention(home, event)

    def _reinforce(self, event: Event) -> None:
        for change in event["reinforced"]:
            entry = self.entries[change["id"]]
            extra = {**entry.extra, "last_turn": event["turn"]}
            if "sources" in change:
                extra["sources"] = change["sources"]
            self._put(self.entries, entry.id, entry.changed(change["weight"], self.clock, extra))
            self._change_cluster(entry.home, stamp=self.clock)

    def _tag_conflicts(self, event: Event) -> None:
        for pair in event["conflicts"]:
            for id_, other in (pair, pair[::-1]):
                entry = self.entries[id_]
                if other not in entry.conflicts:
                    tags = {**entry.extra, "conflicts_with": [*entry.conflicts, other]}
                    self._put(self.entries, id_, entry.changed(entry.strength, entry.stamp, tags))

    def _recall(self, event: Event) -> None:
        stamp = self.clock - _RETURN_AGE
        for turn in event["recalled"]:
            cluster = self.clusters[turn]
            for id_ in cluster.ids:
                entry = self.entries[id_]
                if entry.stamp < stamp:
                    self._put(self.entries, id_, entry.changed(entry.strength, stamp, entry.extra))
            self._change_cluster(turn, stamp=max(stamp, cluster.stamp))
            self._mention(turn, event)

    def _weigh(self, event: Event) -> None:
        for move in event["evidence"]:
            turn = move["turn"]
            before = self._settled_on(turn)
            for id_, strength in move["strengths"].items():
                entry = self.entries[id_]
                self._put(self.entries, id_, entry.changed(strength, entry.stamp, entry.extra))
            self._mention(turn, event)
            if self._settled_on(turn) not in (None, before):
                self.news |= {turn}

    def _settled_on(self, turn: int) -> int | None:
        return settled_on([self.entries[id_].strength for id_ in self.clusters[turn].rivals])

    def _choose(self, event: Event) -> None:
        self._change_cluster(event["choice"]["turn"], chosen=event["choice"]["id"])
        self.news |= {event["choice"]["turn"]}

    def _touch(self, event: Event) -> None:
        for turn in event["touched"]:
            self._mention(turn, event)

    def _fade(self, event: Event) -> None:
        for turn in event["faded"]:
            self.active.pop(turn, None)


_STAGES: dict[str, Callable[[Thread, Event], None]] = {
    "gamma": Thread._decay,
    "group": Thread._add,
    "conflicts": Thread._tag_conflicts,
    "reinforced": Thread._reinforce,
    "recalled": Thread._recall,
    "evidence": Thread._weigh,
    "choice": Thread._choose,
    "touched": Thread._touch,
    "faded": Thread._fade,
}


def without_withdrawn(events: Iterable[Event]) -> Sequence[Event]:
    """The events that still count. A withdrawal takes back its turn and all later ones."""
    live: list[Event] = []
    for event in events:
        if event["type"] != "withdraw":
            live.append(event)
            continue
        first = event["turn"]
        cut = next((i for i, e in enumerate(live) if e["turn"] >= first), len(live))
        # What the application settled about an earlier turn stands, though it came later.
        known = {record["id"] for e in live[:cut] for record in e.get("records", ())}
        live[cut:] = [e for e in live[cut:] if e["turn"] < first and _survives(e, first, known)]
    return live


def _survives(event: Event, first: int, known: set[str]) -> bool:
    known.update(record["id"] for record in event.get("records", ()))
    ids = [change["id"] for change in event.get("reinforced", ())]
    ids += [id_ for move in event.get("evidence", ()) for id_ in move["strengths"]]
    turns = [*event.get("recalled", ()), *event.get("touched", ())]
    ids += event.get("group", {}).get("ids", ())
    if known.issuperset(ids) and all(turn < first for turn in turns):
        return True
    known.difference_update(record["id"] for record in event.get("records", ()))
    return False
