"""The paper's operators as pure functions on `State`.

The binary operators keep every record of both inputs, as the paper's do. Where both hold the same
id, the later record gets a suffix (`~2`), so that each stays addressable.
"""

from collections.abc import Callable

from .core.checks import check_count, check_range
from .core.errors import InputError
from .core.groups import Membership
from .core.record import Record, stable_id
from .core.state import State
from .core.weights import DAMPENING, DECAY, EPSILON, dampened, decayed, loses_entropy

__all__ = [
    "abstraction",
    "calibration",
    "dampening",
    "entropy_change",
    "hold",
    "integration",
    "invariance",
    "persistence",
    "positioning",
    "preserves_entropy",
    "projection",
    "uniform_subtraction",
]


def dampening(state: State, lam: float = DAMPENING) -> State:
    """δ: move each weight the fraction λ of the way to the mean. Never lowers entropy."""
    check_range("lam (λ)", lam, 0, 1)
    return state.with_weights(dampened(state.weights, lam))


def calibration(state: State, b: float = 0.1) -> State:
    """σ: w − b·w/max(w), for 0 ≤ b < max(w). A state with no weight is returned as it is."""
    check_range("b", b, 0)
    top = max(state.weights, default=0.0)
    if top == 0:
        return state
    if b >= top:
        raise InputError(f"b must be below the largest weight, {top:g}, not {b!r}.")
    return state.with_weights(weight * ((top - b) / top) for weight in state.weights)


def hold(state: State) -> State:
    """τ: defer resolution, which is the identity."""
    return state


def integration(
    state: State, other: State, conflicts: Callable[[Record, Record], bool] | None = None
) -> State:
    """κ: the union of two states, with `conflicts_with` tags between their records.

    By default any two records with different text are tagged. Pass `conflicts` for a finer test.
    """
    conflicts = conflicts or (lambda a, b: a.text != b.text)
    union = _union(state, other)
    left, right = union.records[: len(state.records)], union.records[len(state.records) :]
    tags = {record.id: list(record.metadata.get("conflicts_with", ())) for record in union.records}
    for a in left:
        for b in right:
            if conflicts(a, b):
                tags[a.id].append(b.id)
                tags[b.id].append(a.id)
    return union.with_records(
        r.tagged(conflicts_with=list(dict.fromkeys(tags[r.id]))) if tags[r.id] else r
        for r in union.records
    )


def persistence(current: State, previous: State, gamma: float = DECAY) -> State:
    """π: the current records, and the previous ones at γ times their weight."""
    check_range("gamma (γ)", gamma, 0, 1, strict=True)
    return _union(current, previous.with_weights(decayed(w, gamma) for w in previous.weights))


def positioning(state: State, turn: int) -> State:
    """ρ: give every record the time coordinate `turn`."""
    check_count("turn", turn, 0)
    return State(
        records=tuple(record.replace(turn=turn) for record in state.records),
        markers=state.markers,
        memberships=tuple(m.model_copy(update={"turn": turn}) for m in state.memberships),
    )


def abstraction(state: State) -> State:
    """α: add `relations`, each record's Euclidean distance to every other, in record order."""
    import numpy as np

    sizes = {len(record.vector) for record in state.records}
    if len(sizes) > 1 or 0 in sizes:
        raise InputError(
            f"abstraction needs a vector of one length on every record, not {sorted(sizes)}. "
            "Build the records with phi and a single embedder."
        )
    vectors = np.array([record.vector for record in state.records])
    return state.with_records(
        record.tagged(relations=np.delete(np.linalg.norm(vectors - vectors[i], axis=1), i).tolist())
        for i, record in enumerate(state.records)
    )


def invariance(*states: State, symbol: str | None = None) -> State:
    """ι: the disjoint union, each record tagged with its `origin` state and a shared `symbol`."""
    if symbol is None:
        symbol = stable_id(*(record.id for state in states for record in state.records))
    return _union(
        *(
            state.with_records(r.tagged(origin=origin, symbol=symbol) for r in state.records)
            for origin, state in enumerate(states)
        )
    )


def projection(state: State) -> tuple[Record, ...]:
    """Π: the heaviest records, all of them when they tie."""
    return state.project()


def uniform_subtraction(state: State, b: float = 0.1) -> State:
    """The negative control: w − b, clipped at 0. It suppresses weak records; do not use it."""
    check_range("b", b, 0)
    return state.with_weights(max(0.0, weight - b) for weight in state.weights)


def entropy_change(before: State, after: State) -> float:
    """ΔH in bits; negative when the weights became more concentrated."""
    return after.entropy - before.entropy


def preserves_entropy(before: State, after: State, epsilon: float = EPSILON) -> bool:
    """The ε criterion: H(after) ≥ H(before) − ε."""
    check_range("epsilon (ε)", epsilon, 0)
    return not loses_entropy(entropy_change(before, after), epsilon)


def _union(*states: State) -> State:
    records: dict[str, Record] = {}
    memberships: list[Membership] = []
    for state in states:
        renamed: dict[str, str] = {}
        for record in state.records:
            id_, copy = record.id, 1
            while id_ in records:
                copy += 1
                id_ = f"{record.id}~{copy}"
            renamed.setdefault(record.id, id_)
            records[id_] = record if copy == 1 else record.replace(id=id_)
        memberships += [_renamed(members, renamed) for members in state.memberships]
    return State(
        records=tuple(records.values()),
        markers=states[0].markers if states else (),
        memberships=tuple(sorted(memberships, key=lambda members: members.turn)),
    )


def _renamed(members: Membership, names: dict[str, str]) -> Membership:
    lists = {
        field: tuple(names.get(id_, id_) for id_ in getattr(members, field))
        for field in ("ids", "rivals", "held", "torn")
    }
    choices = {field: names.get(getattr(members, field)) for field in ("chosen", "side")}
    return members.model_copy(update={**lists, **choices})
