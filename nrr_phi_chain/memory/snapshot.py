"""The memory's own light records, and the public `State` that is built from them on demand."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..core.groups import Membership, Status, rival_status
from ..core.record import Marker, Record
from ..core.state import State

VectorOf = Callable[[str], Sequence[float]]

# Decay stops at about 1e-100, so that no age rounds a weight to zero.
_OLDEST = -230.0


class Entry(NamedTuple):
    """A record. Time is a clock that each turn advances by -ln γ."""

    id: str
    text: str
    stored: Mapping[str, Any]
    """The record as its event has it."""
    turn: int
    home: int
    """The turn of its group."""
    strength: float
    """Its weight at the time `stamp`."""
    stamp: float
    extra: Mapping[str, Any]
    """Metadata that later events added."""

    def changed(self, strength: float, stamp: float, extra: Mapping[str, Any]) -> "Entry":
        return Entry(self.id, self.text, self.stored, self.turn, self.home, strength, stamp, extra)

    def weight(self, clock: float) -> float:
        return self.strength * math.exp(max(_OLDEST, self.stamp - clock))

    @property
    def hedged(self) -> bool:
        return "hedged" in self.stored["metadata"]

    @property
    def conflicts(self) -> Sequence[str]:
        return self.extra.get("conflicts_with", ())  # type: ignore[no-any-return]

    @property
    def sources(self) -> Sequence[str]:
        return self.extra.get("sources") or self.stored["metadata"]["sources"]  # type: ignore[no-any-return]

    def record(self, clock: float, vector_of: VectorOf, dormant: bool = False) -> Record:
        stored = self.stored
        return Record(
            id=self.id,
            text=self.text,
            context=stored["context"],
            weight=self.weight(clock),
            vector=tuple(vector_of(self.text)),
            source=stored["metadata"]["sources"][0],
            kind=stored["kind"],
            turn=self.turn,
            metadata={**stored["metadata"], **self.extra, "dormant": dormant},
        )


class Cluster(NamedTuple):
    """A group. Its records go dormant and come back together."""

    turn: int
    text: str
    ids: Sequence[str]
    rivals: Sequence[str]
    held: Sequence[str]
    stamp: float
    mentioned: int
    """The last turn that was about it."""
    chosen: str | None = None

    def status(self, entries: Mapping[str, Entry]) -> Status | None:
        """The status of its rivals, or None where there are fewer than two."""
        if len(self.rivals) < 2:
            return None
        # Rivals share a stamp, so their strengths compare as their weights do.
        return (
            "settled" if self.chosen else rival_status([entries[i].strength for i in self.rivals])
        )


class Snapshot(NamedTuple):
    """The active set at one moment."""

    clock: float
    clusters: Sequence[Cluster]
    entries: Mapping[str, Entry]

    def weights(self, clock: float | None = None) -> list[float]:
        clock = self.clock if clock is None else clock
        return [entry.weight(clock) for entry in self.entries.values()]

    def state(self, vector_of: VectorOf, markers: Iterable[Marker] = ()) -> State:
        oldest_first = sorted(self.entries.values(), key=lambda entry: entry.turn)
        return State(
            records=tuple(entry.record(self.clock, vector_of) for entry in oldest_first),
            markers=tuple(markers),
            memberships=tuple(
                Membership(
                    turn=cluster.turn,
                    text=cluster.text,
                    ids=tuple(cluster.ids),
                    rivals=tuple(cluster.rivals),
                    held=tuple(cluster.held),
                    chosen=cluster.chosen,
                )
                for cluster in self.clusters
            ),
        )


def markers_of(event: Mapping[str, Any]) -> list[Marker]:
    return [
        Marker(text=event["text"][start:end], category=category, start=start, end=end)
        for category, start, end in event.get("markers", ())
    ]
