"""Records before they have an id and a vector."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..core.errors import InputError
from ..core.record import Kind, Marker, Reading, Source
from ..languages.effects import Role
from ..text.wording import Wording

RULE_SCORE = 0.8
BETA = 0.2

ReadingsChoice: TypeAlias = Iterable[Reading | Mapping[str, Any] | str] | None


class Draft(NamedTuple):
    wording: Wording
    context: str
    kind: Kind
    span: tuple[int, int] | None = None
    """Where the user's own words for it are in the message. A reading has none."""
    role: Role = "plain"
    hedged: bool = False
    """Whether the user put it tentatively, so that it must not be repeated as fact."""
    link: int = -1
    """Shared by the drafts that one construction produced; -1 for a lone draft."""
    weight: float = RULE_SCORE
    sources: tuple[Source, ...] = ("rule",)
    torn: bool = False
    """Whether it is one of the sides between which the user is torn. `merge` sets it."""

    @property
    def text(self) -> str:
        return self.wording.text

    def metadata(self, categories: Sequence[str]) -> dict[str, Any]:
        """The paper's m, given the categories of the message's markers."""
        found: dict[str, Any] = {"sources": list(self.sources), "conflict": bool(categories)}
        if categories:
            found["markers"] = list(categories)
        if self.span:
            found["span"] = list(self.span)
        if self.hedged:
            found["hedged"] = True
        return found


class Analysis(NamedTuple):
    """What the rules find in a message. `Analysis(message)` is that of a message left unread."""

    message: Wording
    markers: Sequence[Marker] = ()
    drafts: Sequence[Draft] = ()
    torn: tuple[int, ...] = ()
    """The indexes in `drafts` of the sides between which the user is torn."""


def as_readings(readings: ReadingsChoice) -> list[Reading]:
    """A `readings=` argument as typed readings; strings and dicts are taken too."""
    if readings is None:
        return []
    if isinstance(readings, str | Mapping | Reading) or not isinstance(readings, Iterable):
        raise InputError(f"readings must be a list of Reading, not {readings!r:.80}.")
    return [_as_reading(reading) for reading in readings]


def _as_reading(reading: object) -> Reading:
    if isinstance(reading, Reading):
        return reading
    if isinstance(reading, str):
        return Reading(text=reading)
    if isinstance(reading, Mapping):
        return Reading(**{str(field): value for field, value in reading.items()})
    raise InputError(f"Each reading must be a Reading, a dict or a str, not {reading!r:.80}.")


def categories_of(markers: Sequence[Marker]) -> list[str]:
    return sorted({marker.category for marker in markers})
