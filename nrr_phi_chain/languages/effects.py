"""What a marker does to the text around it. Rules return these; the marker engine applies them."""

import sys
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from ..core.record import Category

CLAUSE_END = sys.maxsize

Role = Literal["plain", "side", "rival"]
"""A `side` is true together with its partners; of `rival` records, one is meant."""


class Edit(NamedTuple):
    """Put `insert` in the place of `text[start:end]`."""

    start: int
    end: int
    insert: str = ""


class Flag:
    """The marker is reported, and splits nothing."""


class Joint(NamedTuple):
    """A connective between two clauses. `text[start:end]` belongs to neither of them."""

    start: int
    end: int
    subordinates: bool = False
    """The words after it are the conceded ones, as after "even though"."""
    main: int | None = None
    """Where the main clause starts, if the subordinate clause comes first."""
    aside: bool = False
    """It sits inside the second clause, as in "She, however, stayed"."""
    kept: int = 0
    """How many of its characters stay with the words after it."""
    copula: str = ""
    """What the clause before it needs at its end, once the connective is gone."""
    borrow: Callable[[str, str], str | None] | None = None
    """Given a clause and its partner, the words that the clause needs in front to stand alone.

    It gives None for a fragment whose missing words are in doubt.
    """


class Hedge(NamedTuple):
    """A hedge, which `edit` takes out."""

    edit: Edit
    opens: int = 0
    """Where its scope starts, if that is later than the clause does."""
    closes: int = 0
    """Where the scope of an earlier hedge then ends."""


class Fork(NamedTuple):
    """Two versions of one clause, each given by the edits that make it."""

    first: tuple[Edit, ...]
    second: tuple[Edit, ...]
    role: Role
    glosses: tuple[str, str] = ("", "")


Effect = Flag | Joint | Hedge | Fork
FLAG = Flag()

Rule = Callable[[str, int, int], Effect | None]
"""Judges the phrase at `folded[start:end]`; None means that it is no marker there.

A rule reads only a bounded stretch around the phrase, which keeps the whole analysis linear.
"""


class Cue(NamedTuple):
    """A phrase to look for. One without a category hides the markers inside it."""

    phrase: str
    category: Category | None
    rule: Rule


class Finding(NamedTuple):
    """A cue that its rule accepted."""

    start: int
    end: int
    category: Category
    effect: Effect


def cues(category: Category | None, rule: Rule, phrases: str) -> Iterable[Cue]:
    """One cue for each of the comma-separated phrases."""
    return (Cue(phrase.strip(), category, rule) for phrase in phrases.split(","))
