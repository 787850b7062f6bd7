"""Arithmetic on bare weights, shared by the operators and the memory's pipeline."""

import math
from collections.abc import Sequence

EPSILON = 0.1
DAMPENING = 0.3
DECAY = 0.9


def shares(weights: Sequence[float]) -> list[float]:
    """Weights normalised to sum to 1, or all 0 when there is no weight."""
    top = max(weights, default=0.0)
    if top == 0:
        return [0.0] * len(weights)
    # Scaling first keeps the sum finite for weights near the largest float.
    scaled = [weight / top for weight in weights]
    total = sum(scaled)
    return [weight / total for weight in scaled]


def entropy(weights: Sequence[float]) -> float:
    """Shannon entropy of the normalised weights in bits, and 0 when there is no weight."""
    return max(0.0, -sum([share * math.log2(share) for share in shares(weights) if share > 0]))


def dampened(weights: Sequence[float], lam: float) -> list[float]:
    """Each weight moved the fraction `lam` of the way to the mean."""
    mean = sum([weight / len(weights) for weight in weights])
    return [weight + (mean - weight) * lam for weight in weights]


def decayed(weight: float, factor: float) -> float:
    """A weight after π, where `factor` is γ for one turn, or the product of several turns' γ."""
    return weight * factor


def loses_entropy(change: float, epsilon: float) -> bool:
    """Whether a change in entropy breaks the ε criterion, rounding error apart."""
    return change < -epsilon - 1e-12
