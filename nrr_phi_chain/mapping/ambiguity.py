"""Whether a reply to the wrong one of a message's rival readings would fail the user."""

from collections.abc import Sequence

from ..core.groups import Ambiguity, rival_status
from .drafts import Draft


def ambiguity_of(drafts: Sequence[Draft], unclear: bool | None) -> Ambiguity:
    """Judged before δ flattens the weights. `unclear` is the extractor's verdict, if it gave one.

    The rivals of "either … or" are harmless: the user has named them both.
    """
    readings = [draft for draft in drafts if draft.role == "rival" and draft.sources != ("rule",)]
    if unclear and readings:
        return "unclear"
    if len(readings) < 2:
        return "harmless"
    status = rival_status([draft.weight for draft in readings])
    if sum("caller" in draft.sources for draft in readings) > 1:
        return "harmless" if status == "settled" else "close"
    # A model that is asked for all readings gives several for anything, so only a tie counts.
    return "close" if unclear is None and status == "open" else "harmless"
