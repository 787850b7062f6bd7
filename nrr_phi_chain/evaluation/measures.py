"""Averages over states. Each sentence counts once, and a missing state is never a zero."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TypeVar

from ..core.record import Record
from ..core.state import State

T = TypeVar("T")


@dataclass(frozen=True)
class Figures:
    """The paper's construction metrics, over the sentences that have a state."""

    sentences: int
    size: float | None
    entropy: float | None
    share_open: float | None
    """The share with H > 0."""


@dataclass(frozen=True)
class Agreement:
    """How alike two states of one sentence are, over the sentences that have both."""

    sentences: int
    same_size: float | None
    entropy_gap: float | None
    """The mean of |ΔH| in bits."""
    overlap: float | None
    """From 0 to 1: how near each reading's vector is to its best match on the other side."""


def figures(by_sentence: Iterable[Sequence[State]]) -> Figures:
    present = [states for states in by_sentence if states]
    return Figures(
        len(present),
        mean(present, lambda state: len(state.records)),
        mean(present, lambda state: state.entropy),
        mean(present, lambda state: state.entropy > 0),
    )


def agreement(by_sentence: Iterable[Iterable[tuple[State, State]]]) -> Agreement:
    present = [listed for pairs in by_sentence if (listed := list(pairs))]
    return Agreement(
        len(present),
        mean(present, lambda pair: len(pair[0].records) == len(pair[1].records)),
        mean(present, lambda pair: abs(pair[0].entropy - pair[1].entropy)),
        mean(present, lambda pair: _overlap(pair[0].records, pair[1].records)),
    )


def mean(groups: Sequence[Sequence[T]], value: Callable[[T], float]) -> float | None:
    """The mean of each group's mean."""
    return fmean(fmean(map(value, group)) for group in groups) if groups else None


def _overlap(left: Sequence[Record], right: Sequence[Record]) -> float:
    grid = [[_cosine(a.vector, b.vector) for b in right] for a in left]
    return (fmean(map(max, grid)) + fmean(map(max, zip(*grid, strict=True)))) / 2


def _cosine(a: Sequence[float], b: Sequence[float]) -> float:
    lengths = math.hypot(*a) * math.hypot(*b)
    product = sum([x * y for x, y in zip(a, b, strict=True)])
    return min(1.0, max(0.0, product / lengths)) if lengths else 0.0
