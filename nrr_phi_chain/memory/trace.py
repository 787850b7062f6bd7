"""What each step of a turn did, measured by making the turn's changes one at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..core.weights import dampened, entropy, loses_entropy
from .log.events import ChangeEvent, ReadingsEvent, RevisionKind, TurnEvent
from .log.ledger import Ledger

_ADJUSTMENTS = {
    "reinforced": "reinforcement",
    "recalled": "recall",
    "evidence": "evidence",
    "revisions": "replacement",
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
    """`similarity`, `answer`, `llm` or `application`."""


@dataclass(frozen=True)
class Decision:
    """The sides of the group of one `turn` were `decided`, or else reopened."""

    turn: int
    decided: bool
    side: str | None
    """The id of the side that was taken, where that is known."""
    words: str
    source: str
    """`rule`, `llm` or `application`."""


@dataclass(frozen=True)
class Revision:
    """The record `by` replaces, restores or contradicts an earlier `record`."""

    kind: RevisionKind
    record: str
    by: str
    words: str
    source: str
    """`rule` or `llm`."""
    elsewhere: bool = False
    """Whether the earlier record is in another thread of the user."""


@dataclass(frozen=True)
class EarlierWords:
    """Some words of an earlier message, which the note quoted or the user withdrew."""

    text: str
    thread: str | None
    """None for a fact that the application added."""
    turn: int
    role: str
    """`user` or `assistant`."""
    why: str
    """`wish`, `fact`, `words`, `meaning`, `date`, `context` or `later`; or else `withdrawn`."""
    fact: str | None
    """The id by which `forget` erases them, if they were withdrawn or hold exactly one fact."""


@dataclass(frozen=True)
class Trace:
    steps: tuple[Step, ...]
    """ρ, τ, δ, κ and π, which are held to the ε criterion."""
    adjustments: tuple[Step, ...]
    """Reinforcement, recall, evidence, replacement and fading. These may lower entropy."""
    evidence: tuple[Move, ...]
    conflicts: tuple[tuple[str, str], ...]
    reinforced: tuple[str, ...]
    recalled: tuple[str, ...]
    faded: tuple[str, ...]
    characters: int
    analysed: int
    """How many of the message's characters were analysed, from its start."""
    decisions: tuple[Decision, ...] = ()
    revisions: tuple[Revision, ...] = ()
    facts: tuple[str, ...] = ()
    """The words of the message that the extractor kept."""
    quotes: tuple[EarlierWords, ...] = ()
    withdrawn: tuple[EarlierWords, ...] = ()
    """What the message asked to have forgotten. It is no longer used, but is still stored."""

    @property
    def truncated(self) -> bool:
        return self.analysed < self.characters

    @property
    def violations(self) -> tuple[Step, ...]:
        return tuple(step for step in self.steps if step.violation)


def trace_of(
    before: Ledger, turn: TurnEvent, later: Sequence[ChangeEvent], earlier: Sequence[EarlierWords]
) -> Trace:
    """The trace of a turn, with that of any readings among the `later` events."""
    events: list[ChangeEvent] = [turn, *later]
    own: list[TurnEvent | ReadingsEvent] = [
        turn,
        *(e for e in later if e["type"] == "readings" and e["turn"] == turn["turn"]),
    ]
    ledger = before.copy()
    changes = [
        (name, event, old, new)
        for event in events
        for name, old, new in _changes(ledger, event, turn["text"])
        if event in own
    ]

    def only_in(one: Ledger, other: Ledger) -> list[str]:
        others = other.active_records()
        return [id_ for id_ in one.active_records() if id_ not in others]

    return Trace(
        steps=_steps(turn, before, ledger.clock),
        adjustments=tuple(
            Step(_ADJUSTMENTS[name], "", entropy(old.weights()), entropy(new.weights()))
            for name, _, old, new in changes
            # Revisions that are all contradictions, or of other threads, replace nothing here.
            if name in _ADJUSTMENTS and (name != "revisions" or old != new)
        ),
        evidence=tuple(
            m for name, e, a, b in changes if name == "evidence" for m in _moves(e, a, b)
        ),
        conflicts=tuple((new, old) for e in own for new, old in e.get("conflicts", ())),
        reinforced=tuple(change["id"] for change in turn.get("reinforced", ())),
        recalled=tuple(i for name, _, a, b in changes if name == "recalled" for i in only_in(b, a)),
        faded=tuple(i for name, _, a, b in changes if name == "faded" for i in only_in(a, b)),
        characters=len(turn["text"]),
        analysed=turn.get("analysed", len(turn["text"])),
        decisions=tuple(Decision(**each) for e in own for each in e.get("decisions", ())),
        revisions=tuple(
            Revision(r["kind"], r["id"], r["by"], r["words"], r["source"], "origin" in r)
            for event in own
            for r in event.get("revisions", ())
        ),
        facts=tuple(fact["words"] for event in own for fact in event.get("facts", ())),
        quotes=tuple(each for each in earlier if each.why != "withdrawn"),
        withdrawn=tuple(each for each in earlier if each.why == "withdrawn"),
    )


def _changes(ledger: Ledger, event: ChangeEvent, text: str) -> Iterator[tuple[str, Ledger, Ledger]]:
    old = ledger.copy()
    for name in ledger.apply_stepwise(event, text):
        new = ledger.copy()
        yield name, old, new
        old = new


def _steps(event: TurnEvent, previous: Ledger, clock: float) -> tuple[Step, ...]:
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


def _moves(event: ChangeEvent, before: Ledger, after: Ledger) -> list[Move]:
    return [
        Move(
            record=id_,
            text=after.records[id_].text,
            before=before.records[id_].weight_at(after.clock),
            after=after.records[id_].weight_at(after.clock),
            words=evidence["words"],
            source=evidence["source"],
        )
        for evidence in event["evidence"]
        for id_ in evidence["strengths"]
    ]
