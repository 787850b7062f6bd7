"""The records of one message, and what they ask of a reply."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from .model import Frozen, Text
from .record import Record
from .weights import entropy

Status = Literal["open", "leaning", "settled"]
Action = Literal["answer", "hedge", "ask"]

# How many times heavier than the runner-up the leading reading must be.
LEANING_RATIO = 1.5
SETTLED_RATIO = 4.0


def rival_status(weights: Sequence[float]) -> Status:
    """The status of two or more rival readings."""
    second, first = sorted(weights)[-2:]
    if first == 0 or first < second * LEANING_RATIO:
        return "open"
    return "leaning" if first < second * SETTLED_RATIO else "settled"


class Membership(Frozen):
    """Which records one message gave, by id. Weights live in the records alone."""

    turn: int = 0
    text: Text = ""
    ids: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()
    held: tuple[str, ...] = ()
    chosen: str | None = None


@dataclass(frozen=True)
class Group:
    """One message's records at their present weights.

    `rivals` are readings of which one is meant. `held` are the sides of "A but B", which are all
    true. `chosen` is the reading that the application settled on, if it did.
    """

    turn: int
    text: str
    records: tuple[Record, ...]
    rivals: tuple[Record, ...]
    held: tuple[Record, ...]
    chosen: Record | None

    @property
    def contested(self) -> bool:
        """Whether there are readings to choose between."""
        return len(self.rivals) > 1

    @property
    def tentative(self) -> bool:
        """Whether the user hedged some of it."""
        return any(record.metadata.get("hedged") for record in self.records)

    @property
    def entropy(self) -> float:
        """Bits over the rival readings, or over all the records where there are no rivals."""
        alternatives = self.rivals if self.contested else self.records
        return entropy([record.weight for record in alternatives])

    @property
    def status(self) -> Status:
        """Rivals can settle. Held sides and hedges stay open, and a plain statement is settled."""
        if not self.contested:
            return "open" if self.held or self.tentative else "settled"
        return "settled" if self.chosen else rival_status([r.weight for r in self.rivals])

    @property
    def leader(self) -> Record | None:
        """The reading that the group leans to or has settled on."""
        if not self.contested or self.status == "open":
            return None
        return self.chosen or max(self.rivals, key=lambda record: record.weight)


@dataclass(frozen=True)
class Advice:
    """Whether to answer, hedge or ask, and the records that this is about."""

    action: Action
    about: tuple[Record, ...] = ()
    group: Group | None = None


def advise(groups: Sequence[Group], records: Sequence[Record]) -> Advice:
    """Ask about the newest open rivals; else hedge on the newest doubt or conflict; else answer."""
    newest_first = groups[::-1]
    for group in newest_first:
        if group.contested and group.status == "open":
            return Advice("ask", group.rivals, group)
    for group in newest_first:
        if group.status == "leaning":
            return Advice("hedge", group.rivals, group)
        if group.held or group.tentative:
            doubted = tuple(r for r in group.records if r.metadata.get("hedged"))
            return Advice("hedge", group.held or doubted, group)
    conflicting = tuple(record for record in records if record.metadata.get("conflicts_with"))
    return Advice("hedge", conflicting) if conflicting else Advice("answer")
