"""Records and groups as the fold holds them. The public forms are built from these on demand."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ...core.groups import Ambiguity, Membership, Status, readings_status
from ...core.record import Record, Source
from ...core.weights import decayed
from .events import NewRecord

# Decay stops at about 1e-100, so that no age rounds a weight to zero.
_OLDEST = -230.0
_DERIVED = frozenset({"hedge-scope", "wide-scope", "narrow-scope"})
# Each turn asks for the status of every active group several times, and few of them change.
_status = lru_cache(maxsize=1024)(readings_status)


class RecordState(NamedTuple):
    """Time is a clock that each turn advances by -ln γ, so a turn rewrites no old weight."""

    stored: NewRecord
    turn: int
    group: int
    weight: float
    """Its weight at the time `weighed_at`."""
    weighed_at: float
    later: Mapping[str, Any]
    """Metadata that later events added."""

    @property
    def id(self) -> str:
        return self.stored["id"]

    @property
    def text(self) -> str:
        return self.stored["text"]

    @property
    def hedged(self) -> bool:
        return "hedged" in self.stored["metadata"]

    @property
    def speaker(self) -> str | None:
        return self.stored["metadata"].get("speaker")

    @property
    def sources(self) -> Sequence[Source]:
        return self.later.get("sources") or self.stored["metadata"]["sources"]

    @property
    def is_statement(self) -> bool:
        """Whether the user said it, as opposed to its being a reading of what they said."""
        return "rule" in self.stored["metadata"]["sources"]

    @property
    def as_said(self) -> bool:
        """Whether it is a statement, and not one that a rule drew from a hedge or a quantifier."""
        return self.is_statement and self.stored["context"] not in _DERIVED

    @property
    def last_said(self) -> int:
        turn: int = self.later.get("last_turn", self.turn)
        return turn

    @property
    def conflicts_with(self) -> Sequence[str]:
        return self.later.get("conflicts_with") or ()

    @property
    def replaced_by(self) -> Sequence[str]:
        return self.later.get("replaced_by") or ()

    def weight_at(self, clock: float) -> float:
        return decayed(self.weight, math.exp(max(_OLDEST, self.weighed_at - clock)))

    def tagged(self, **metadata: Any) -> "RecordState":
        """A copy with more metadata. An empty value removes its key."""
        return self._replace(later={k: v for k, v in {**self.later, **metadata}.items() if v})

    def public(self, clock: float, dormant: bool, vector: Sequence[float] = ()) -> Record:
        stored = self.stored
        return Record(
            id=self.id,
            text=self.text,
            context=stored["context"],
            weight=self.weight_at(clock),
            vector=tuple(vector),
            source=stored["metadata"]["sources"][0],
            kind=stored["kind"],
            turn=self.turn,
            metadata={**stored["metadata"], **self.later, "dormant": dormant},
        )


class GroupState(NamedTuple):
    """A group's records go dormant and come back together."""

    turn: int
    text: str
    ids: Sequence[str] = ()
    rivals: Sequence[str] = ()
    held: Sequence[str] = ()
    torn: Sequence[str] = ()
    ambiguity: Ambiguity = "harmless"
    weighed_at: float = 0.0
    mentioned: int = 0
    """The last turn that was about it."""
    mattered: int = 0
    """The last turn at which it mattered, or 0."""
    chosen: str | None = None
    decided: bool = False
    side: str | None = None

    @property
    def undecided(self) -> bool:
        return bool(self.torn) and not self.decided

    def status(self, records: Mapping[str, RecordState]) -> Status | None:
        """The status of its rivals, or None where there is nothing to choose between."""
        # Rivals are weighed at the same time, so their weights compare without their decay.
        weights = tuple([records[id_].weight for id_ in self.rivals])
        return _status(weights, self.ambiguity, self.chosen is not None)

    def ambiguous(self, records: Mapping[str, RecordState]) -> bool:
        return self.ambiguity != "harmless" and self.status(records) in ("open", "leaning")

    def unresolved(self, records: Mapping[str, RecordState]) -> bool:
        return self.undecided or self.ambiguous(records)

    def outdated(self, records: Mapping[str, RecordState]) -> bool:
        """Whether later words have replaced a torn side, or all that its rivals are readings of."""
        if self.undecided:
            return any(records[id_].replaced_by for id_ in self.torn)
        replaced = False
        for id_ in self.ids:
            if (record := records[id_]).as_said:
                if not record.replaced_by:
                    return False
                replaced = True
        return replaced

    def public(self, matters: bool) -> Membership:
        fields = {
            name: getattr(self, name) for name in Membership.model_fields.keys() - {"matters"}
        }
        return Membership(**fields, matters=matters)
