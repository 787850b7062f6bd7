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

    def __init__(self, event: Event, marks: Marks, state_of: Callable[[Snapshot], State]) -> None:
        self._event, self._marks, self._state_of = event, marks, state_of
        self.number: int = event["turn"]
        self.text: str = event["text"]
        self.note: str | None = event.get("note")
        self.error: str | None = event.get("error")
        """Why the model or the embedder gave nothing, if it failed."""

    @property
    def extraction(self) -> Mapping[str, Any] | None:
        """The provider, model, tokens, latency and problems of the model call, if one was made."""
        call = self._event.get("extraction")
        return dict(call) if call else None

    @cached_property
    def state(self) -> State:
        """The active state after the turn."""
        return self._state_of(self._marks["end"])

    @cached_property
    def trace(self) -> Trace:
        return _trace(self._event, self._marks)

    def __repr__(self) -> str:
        return f"Turn(number={self.number}, text={self.text!r:.60}, note={self.note!r:.60})"


def _trace(event: Event, marks: Marks) -> Trace:
    spans = dict(zip(list(marks)[1:], pairwise(marks.values()), strict=True))

    def gained(stage: str, backwards: bool = False) -> tuple[str, ...]:
        if stage not in spans:
            return ()
        old, new = spans[stage][::-1] if backwards else spans[stage]
        return tuple(id_ for id_ in new.entries if id_ not in old.entries)

    return Trace(
        steps=_steps(event, marks["start"], marks["end"].clock),
        adjustments=tuple(
            Step(name, "", entropy(spans[stage][0].weights()), entropy(spans[stage][1].weights()))
            for stage, name in _ADJUSTMENTS.items()
            if stage in spans
        ),
        evidence=_moves(event, *spans["evidence"]) if "evidence" in spans else (),
        conflicts=tuple((new, old) for new, old in event.get("conflicts", ())),
        reinforced=tuple(change["id"] for change in event.get("reinforced", ())),
        recalled=gained("recalled"),
        faded=gained("faded", backwards=True),
        characters=len(event["text"]),
        analysed=event.get("analysed", len(event["text"])),
    )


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
            record=move["id"],
            text=after.entries[move["id"]].text,
            before=before.entries[move["id"]].weight(before.clock),
            after=after.entries[move["id"]].weight(after.clock),
            words=move["words"],
            source=move["source"],
        )
        for move in event["evidence"]
    )
