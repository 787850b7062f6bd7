"""How far a verdict moves the weights of rival readings."""

from collections.abc import Sequence

from ...core.groups import rival_status

# A step hands over this fraction of the weight. Above one half, one message reverses any lead.
FAINT_STEP = 0.1
CLEAR_STEP = 0.7
CORRECTION_STEP = 0.85
SETTLE_STEP = 0.9

# Bounds, as multiples of the weight that a set of readings began with.
_FLOOR = 0.005
_LONE_CAP = 2.0


def step_size(clarity: float, corrects: bool) -> float:
    return FAINT_STEP + ((CORRECTION_STEP if corrects else CLEAR_STEP) - FAINT_STEP) * clarity


def shifted(
    weights: Sequence[float], initial: Sequence[float], support: Sequence[float], step: float
) -> list[float]:
    """Weights after evidence. What the contradicted lose goes to the supported, or to the rest."""
    floor = _FLOOR * (sum(initial) or 1.0)
    if len(weights) == 1 and support[0] > 0:
        return [max(floor, min(weights[0] * (1 + step / 2), initial[0] * _LONE_CAP))]
    if max(support) < 0 and step >= CLEAR_STEP:
        # With every reading clearly denied, none of them leads any longer.
        weights = [max(floor, min(weights))] * len(weights)
    pairs = list(zip(weights, support, strict=True))
    kept = [weight * (1 - step) if sign < 0 else weight for weight, sign in pairs]
    if max(support) > 0:
        kept = [weight * (1 - step) for weight in kept]
        claims = [max(0.0, sign) for sign in support]
    else:
        claims = [0.0 if sign < 0 else weight for weight, sign in pairs]
    kept = [max(new, min(old, floor)) for new, old in zip(kept, weights, strict=True)]
    freed, claimed = (sum(weights) - sum(kept)) or floor, sum(claims) or 1.0
    return [weight + freed * claim / claimed for weight, claim in zip(kept, claims, strict=True)]


def short_of_settling(
    weights: Sequence[float], initial: Sequence[float], support: Sequence[float], step: float
) -> list[float]:
    """The same for a question or a hedged message, which may tilt the readings but not decide."""
    while step > FAINT_STEP / 2:
        moved = shifted(weights, initial, support, step)
        if settled_on(moved) in (None, settled_on(weights)):
            return moved
        step *= 0.8
    return list(weights)


def settled_on(weights: Sequence[float]) -> int | None:
    """The place of the reading that the weights have settled on."""
    settled = len(weights) > 1 and rival_status(weights) == "settled"
    return weights.index(max(weights)) if settled else None


def reopened(initial: Sequence[float]) -> list[float]:
    """The weights that the readings began with, levelled if they leaned even then."""
    if rival_status(initial) == "open":
        return list(initial)
    return [sum(initial) / len(initial)] * len(initial)
