"""What the rules find in a text."""

from typing import Literal, NamedTuple

from ...core.record import Kind

Role = Literal["plain", "side", "rival"]


class Segment(NamedTuple):
    """A readable clause, taken from `text[start:end]` of the original."""

    text: str
    context: str
    kind: Kind
    start: int
    end: int
    role: Role = "plain"
    """A `side` is true together with its partners; of `rival` segments, one is meant."""
    hedged: bool = False
    """Whether the user put it tentatively, so that it must not be repeated as fact."""
    link: int = -1
    """Shared by the segments that one construction produced; -1 for a lone segment."""
