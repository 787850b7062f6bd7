"""The records of one message, and what they ask of a reply."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from .model import Frozen, Text
from .record import Record
from .weights import entropy

Status = Literal["open", "leaning", "settled"]
Action = Literal["answer", "hedge", "ask"]
Ambiguity = Literal["harmless", "close", "unclear"]
"""What a reply to the wrong rival would do. `close` and `unclear` would fail the user: the first
is judged by the weights, and the second is the extractor's word that it cannot tell."""

# How many times heavier than the runner-up the leading reading must be.
LEANING_RATIO = 1.5
SETTLED_RATIO = 4.0


def rival_status(weights: Sequence[float]) -> Status:
    """The status of two or more rival readings, by their weights alone."""
    second, first = sorted(weights)[-2:]
    if first == 0 or first < second * LEANING_RATIO:
        return "open"
    return "leaning" if first < second * SETTLED_RATIO else "settled"


def readings_status(weights: Sequence[float], ambiguity: Ambiguity, chosen: bool) -> Status | None:
    """The status of a group's rivals, or None where there is nothing to choose between."""
    if ambiguity == "unclear" and weights and not chosen:
        return "open"
    if len(weights) < 2:
        return None
    return "settled" if chosen else rival_status(weights)


class Membership(Frozen):
    """Which records one message gave, by id. Weights live in the records alone."""

    turn: int = 0
    text: Text = ""
    ids: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()
    held: tuple[str, ...] = ()
    chosen: str | None = None
    ambiguity: Ambiguity = "close"
    torn: tuple[str, ...] = ()
    decided: bool = False
    side: str | None = None
    """The held side that was decided for, where that is known."""
    matters: bool | None = None
    """None outside a conversation, where a group matters for as long as it is unresolved."""


@dataclass(frozen=True)
class Group:
    """One message's records at their present weights.

    `rivals` are readings of which one is meant. `held` are the sides of "A but B", which are all
    true, and `torn` are those of them that pull the user both ways. `chosen` is the reading that
    the application settled on, or the side that was `decided` for. `matters` says whether the
    note and the advice speak of the group.
    """

    turn: int
    text: str
    records: tuple[Record, ...]
    rivals: tuple[Record, ...]
    held: tuple[Record, ...]
    chosen: Record | None
    ambiguity: Ambiguity = "close"
    torn: tuple[Record, ...] = ()
    decided: bool = False
    matters: bool = False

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
        """Rivals settle by weight, and held sides by a decision. A plain statement is settled."""
        if self.decided and not self.ambiguous:
            return "settled"
        return self._rival_status or ("open" if self.held or self.tentative else "settled")

    @property
    def leader(self) -> Record | None:
        """The reading that the group leans to or has settled on, or the side decided for."""
        if self.status == "open":
            return None
        if self.chosen or not self.contested:
            return self.chosen
        return max(self.rivals, key=lambda record: record.weight)

    @property
    def ambiguous(self) -> bool:
        """Whether the rivals are unsettled, and a reply to the wrong one would fail the user."""
        return self.ambiguity != "harmless" and self._rival_status in ("open", "leaning")

    @property
    def undecided(self) -> bool:
        """Whether the user is still torn."""
        return bool(self.torn) and not self.decided

    @property
    def _rival_status(self) -> Status | None:
        weights = [record.weight for record in self.rivals]
        return readings_status(weights, self.ambiguity, self.chosen in self.rivals)


@dataclass(frozen=True)
class Advice:
    """Whether to answer, hedge or ask, and the records that this is about."""

    action: Action
    about: tuple[Record, ...] = ()
    group: Group | None = None


def advise(groups: Sequence[Group], records: Sequence[Record]) -> Advice:
    """Of the groups that matter: ask about open rivals, or else hedge on the newest."""
    newest_first = [group for group in reversed(groups) if group.matters]
    for group in newest_first:
        if group.ambiguous and group.status == "open":
            return Advice("ask", group.rivals, group)
    for group in newest_first:
        if group.ambiguous or group.undecided:
            return Advice("hedge", group.rivals if group.ambiguous else group.torn, group)
    if not newest_first:
        return Advice("answer")
    # What is left to matter is a contradiction.
    group = newest_first[0]
    ours = [r for r in group.records if r.metadata.get("conflicts_with")] or group.records
    ids = {id_ for r in ours for id_ in (r.id, *r.metadata.get("conflicts_with", ()))}
    return Advice("hedge", tuple(record for record in records if record.id in ids), group)
