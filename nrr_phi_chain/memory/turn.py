"""What one turn did. The state and the trace are worked out when they are first asked for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from ..core.state import State
from ..core.weights import dampened, entropy, loses_entropy
from .snapshot import Snapshot
from .stores import Event
from .thread import Marks

Part = tuple[Event, Marks]
"""A turn's event, or that of its late readings, with the snapshots of folding it."""

_ADJUSTMENTS = {
    "reinforced": "reinforcement",
    "recalled": "recall",
    "evidence": "evidence",
    "faded": "fading",
}


@dataclass(frozen=True)
class Step:
    """Entropy in bits before and after an operator. A `violation` is a loss above ε."""

    operator: str
    symbol: str
    before: float
    after: float
    violation: bool = False

    @property
    def delta(self) -> float:
        return self.after - self.before


@dataclass(frozen=True)
class Move:
    """One reading's weight before and after evidence, and the words that caused it."""

    record: str
    text: str
    before: float
    after: float
    words: str
    source: str
    """`similarity`, `llm` or `application`."""


@dataclass(frozen=True)
class Trace:
    steps: tuple[Step, ...]
    """ρ, τ, δ, κ and π, which are held to the ε criterion."""
    adjustments: tuple[Step, ...]
    """Reinforcement, recall, evidence and fading, where they happened. These may lower entropy."""
    evidence: tuple[Move, ...]
    conflicts: tuple[tuple[str, str], ...]
    reinforced: tuple[str, ...]
    recalled: tuple[str, ...]
    faded: tuple[str, ...]
    characters: int
    analysed: int
    """How many of the message's characters were analysed, from its start."""

    @property
    def truncated(self) -> bool:
        return self.analysed < self.characters

    @property
    def violations(self) -> tuple[Step, ...]:
        return tuple(step for step in self.steps if step.violation)


class Turn:
    """The result of observing one message."""

    def __init__(self, parts: Sequence[Part], state_of: Callable[[Snapshot], State]) -> None:
        self._parts, self._state_of = parts, state_of
        event = self._event = parts[0][0]
        self.number: int = event["turn"]
        self.text: str = event["text"]
        self.note: str | None = event.get("note")
        self.error: str | None = parts[-1][0].get("error") or event.get("error")
        """Why the model or the embedder gave nothing, if it failed."""

    @property
    def extraction(self) -> Mapping[str, Any] | None:
        """The provider, model, tokens, latency and problems of the model call, if one was made."""
        call = self._parts[-1][0].get("extraction")
        return dict(call) if call else None

    @cached_property
    def state(self) -> State:
        """The active state after the turn."""
        return self._state_of(self._parts[-1][1]["end"])

    @cached_property
    def trace(self) -> Trace:
        return _trace(self._parts)

    def __repr__(self) -> str:
        return f"Turn(number={self.number}, text={self.text!r:.60}, note={self.note!r:.60})"


def _trace(parts: Sequence[Part]) -> Trace:
    event, marks = parts[0]
    spans = [
        (stage, part, before, after)
        for part, each in parts
        for (_, before), (stage, after) in pairwise(each.items())
    ]
    return Trace(
        steps=_steps(event, marks["start"], marks["end"].clock),
        adjustments=tuple(
            Step(_ADJUSTMENTS[stage], "", entropy(before.weights()), entropy(after.weights()))
            for stage, _, before, after in spans
            if stage in _ADJUSTMENTS
        ),
        evidence=tuple(
            m for stage, e, a, b in spans if stage == "evidence" for m in _moves(e, a, b)
        ),
        conflicts=tuple((new, old) for new, old in event.get("conflicts", ())),
        reinforced=tuple(change["id"] for change in event.get("reinforced", ())),
        recalled=tuple(
            i for stage, _, a, b in spans if stage == "recalled" for i in _only_in(b, a)
        ),
        faded=tuple(i for stage, _, a, b in spans if stage == "faded" for i in _only_in(a, b)),
        characters=len(event["text"]),
        analysed=event.get("analysed", len(event["text"])),
    )


def _only_in(snapshot: Snapshot, other: Snapshot) -> list[str]:
    return [id_ for id_ in snapshot.entries if id_ not in other.entries]


def _steps(event: Event, previous: Snapshot, clock: float) -> tuple[Step, ...]:
    mapped: Sequence[float] = event["weights"]
    # Only new records join the state; a repeated statement is carried once, as its old record.
    added = [record["weight"] for record in event.get("records", ())]
    chain = (
        ("positioning", "ρ", mapped),
        ("hold", "τ", mapped),
        ("dampening", "δ", dampened(mapped, event["lam"])),
        ("integration", "κ", added + previous.weights()),
        ("persistence", "π", added + previous.weights(clock)),
    )
    steps, before = [], entropy(mapped)
    for name, symbol, weights in chain:
        after = entropy(weights)
        violation = loses_entropy(after - before, event["epsilon"])
        steps.append(Step(name, symbol, before, after, violation))
        before = after
    return tuple(steps)


def _moves(event: Event, before: Snapshot, after: Snapshot) -> tuple[Move, ...]:
    return tuple(
        Move(
            record=id_,
            text=after.entries[id_].text,
            before=before.entries[id_].weight(after.clock),
            after=after.entries[id_].weight(after.clock),
            words=move["words"],
            source=move["source"],
        )
        for move in event["evidence"]
        for id_ in move["strengths"]
    )
