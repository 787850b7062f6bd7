"""Check operators for the ε criterion and for lost records."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

from .. import operators
from ..core.checks import check_range
from ..core.errors import InputError
from ..core.record import Record
from ..core.state import State
from ..core.weights import EPSILON, loses_entropy
from .state_sets import PAPER_SIZES, Case, Data, StateSets, arity, generate_states, load_states

# The author's suite decays by half, where the memory's default is 0.9.
SUITE_GAMMA = 0.5

StatesFile = str | os.PathLike[str]


@dataclass(frozen=True)
class Measurement:
    """One call of an operator. `change` is ΔH in bits, and None if the call raised `error`."""

    case: str
    inputs: tuple[State, ...]
    change: float | None = None
    violation: bool = False
    lost: tuple[Record, ...] = ()
    error: str | None = None

    @property
    def passed(self) -> bool:
        return not (self.violation or self.lost or self.error)


@dataclass(frozen=True)
class OperatorCheck:
    """The measurements of one operator at one setting."""

    name: str
    data: Data
    measurements: tuple[Measurement, ...]
    setting: str = ""
    declared: bool = True
    """False for the negative control, which is meant to fail."""
    skipped: int = 0
    """States outside the operator's domain."""

    @property
    def failures(self) -> list[Measurement]:
        return [m for m in self.measurements if not m.passed]

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def violations(self) -> int:
        """How many calls lost more than ε bits."""
        return sum(m.violation for m in self.measurements)

    @property
    def lost_records(self) -> int:
        """How many input records were dropped or left with no weight."""
        return sum(len(m.lost) for m in self.measurements)

    @property
    def mean_change(self) -> float | None:
        changes = [m.change for m in self.measurements if m.change is not None]
        return fmean(changes) if changes else None

    def __repr__(self) -> str:
        errors = [m.error for m in self.measurements if m.error]
        return (
            f"<{' '.join(filter(None, [self.name, self.setting]))}: {self.violations} violations "
            f"and {self.lost_records} lost records in {len(self.measurements)} measurements"
            + (f"; {len(errors)} raised, first {errors[0]}>" if errors else ">")
        )


@dataclass(frozen=True)
class Conformance:
    """The whole suite. `file` is None where the states were generated from `seed`."""

    checks: tuple[OperatorCheck, ...]
    epsilon: float
    file: str | None
    seed: int | None

    @property
    def passed(self) -> bool:
        """Whether every declared operator passed."""
        return all(check.passed for check in self.checks if check.declared)

    @property
    def measurement_count(self) -> int:
        return sum(len(check.measurements) for check in self.checks)


def conformance(
    states: StatesFile | None = None, *, epsilon: float = EPSILON, seed: int = 0
) -> Conformance:
    """Run the paper's suite on a file in the author's layout, or on states made from `seed`."""
    check_range("epsilon (ε)", epsilon, 0)
    sets = _state_sets(states, seed)
    checks = tuple(check for check in _suite(sets, epsilon) if check.measurements or check.skipped)
    if states is None:
        return Conformance(checks, epsilon, None, seed)
    return Conformance(checks, epsilon, os.fspath(states), None)


def check_operator(
    operator: Callable[..., State],
    states: StatesFile | Iterable[State] | Iterable[tuple[State, State]] | None = None,
    *,
    data: Data = "single",
    epsilon: float = EPSILON,
    seed: int = 0,
) -> OperatorCheck:
    """Check an operator of your own on a file, on your states, or on generated ones.

    With `data="contradictory"` it gets two states, and ΔH is against the higher of them. With
    `data="temporal"` it gets (current, previous), and ΔH is against the current one.
    """
    check_range("epsilon (ε)", epsilon, 0)
    if not callable(operator):
        raise InputError(f"operator must be a function that returns a State, not {operator!r:.60}.")
    if data not in PAPER_SIZES:
        raise InputError(f"data must be one of {', '.join(PAPER_SIZES)}, not {data!r}.")
    if states is None or isinstance(states, str | os.PathLike):
        cases = _state_sets(states, seed)[data]
    else:
        items = [states] if isinstance(states, State) else states
        cases = [_given_case(number, item, data) for number, item in enumerate(items, 1)]
    if not cases:
        raise InputError(f"There are no {data} states to check. Pass some, or leave `states` out.")
    return _check(operator, data, cases, epsilon)


def _state_sets(states: StatesFile | None, seed: int) -> StateSets:
    return generate_states(seed) if states is None else load_states(states)


def _given_case(number: int, item: object, data: Data) -> Case:
    states = tuple(item) if isinstance(item, tuple | list) else (item,)
    if len(states) != arity(data) or not all(isinstance(state, State) for state in states):
        wanted = "a State" if data == "single" else "a pair of States"
        raise InputError(f"With data={data!r}, item {number} must be {wanted}, not {item!r:.60}.")
    return Case(str(number), states)


def _suite(sets: StateSets, epsilon: float) -> Iterator[OperatorCheck]:
    singles = sets["single"]
    for b in (0.05, 0.1, 0.2):
        check = _check(partial(operators.uniform_subtraction, b=b), "single", singles, epsilon)
        yield replace(check, setting=f"b={b:.2f}", declared=False)
    for lam in (0.1, 0.2, 0.3, 0.4, 0.5):
        check = _check(partial(operators.dampening, lam=lam), "single", singles, epsilon)
        yield replace(check, setting=f"λ={lam}")
    for b in (0.05, 0.1, 0.15, 0.2):
        domain = [case for case in singles if not 0 < max(case.states[0].weights, default=0) <= b]
        check = _check(partial(operators.calibration, b=b), "single", domain, epsilon)
        yield replace(check, setting=f"b={b:.2f}", skipped=len(singles) - len(domain))
    yield _check(operators.hold, "single", singles, epsilon)
    yield _check(operators.integration, "contradictory", sets["contradictory"], epsilon)
    persistence = partial(operators.persistence, gamma=SUITE_GAMMA)
    check = _check(persistence, "temporal", sets["temporal"], epsilon)
    yield replace(check, setting=f"γ={SUITE_GAMMA}")


def _check(
    operator: Callable[..., State], data: Data, cases: Sequence[Case], epsilon: float
) -> OperatorCheck:
    function = operator.func if isinstance(operator, partial) else operator
    name = getattr(function, "__name__", type(function).__name__)
    return OperatorCheck(name, data, tuple(_measure(operator, data, c, epsilon) for c in cases))


def _measure(operator: Callable[..., State], data: Data, case: Case, epsilon: float) -> Measurement:
    try:
        after: object = operator(*case.states)
    except Exception as error:
        return Measurement(case.id, case.states, error=f"{type(error).__name__}: {error}")
    if not isinstance(after, State):
        problem = f"TypeError: it returned {type(after).__name__}, not a State"
        return Measurement(case.id, case.states, error=problem)
    baseline = case.states[:1] if data == "temporal" else case.states
    change = after.entropy - max(state.entropy for state in baseline)
    lost = _lost_records(case.states, after)
    return Measurement(case.id, case.states, change, loses_entropy(change, epsilon), lost)


def _lost_records(inputs: Sequence[State], after: State) -> tuple[Record, ...]:
    """Inputs with no weighted output of their own. A record lives on under its id or its text."""
    outputs = [record for record in after.records if record.weight > 0]
    missing = []
    for record in (r for state in inputs for r in state.records if r.weight > 0):
        if heir := next((output for output in outputs if output.id == record.id), None):
            outputs.remove(heir)
        else:
            missing.append(record)
    texts = Counter(output.text for output in outputs)
    lost = []
    for record in missing:
        texts[record.text] -= 1
        if texts[record.text] < 0:
            lost.append(record)
    return tuple(lost)
