"""The pieces of which a language's rules are made."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from .calendar import clock_times
from .folding import fold, is_spaced_letter

Words = frozenset[str]
ValueKind = Literal["time", "date", "count", "amount", "place", "attribute"]

VALUE = "§"
"""Stands for each value in the text that `Language.resets` reads."""


class Pattern:
    """Any of some regular expressions, compiled on first use. With none, it matches nothing."""

    def __init__(self, *sources: str) -> None:
        self._sources = sources

    @cached_property
    def regex(self) -> re.Pattern[str]:
        return re.compile("|".join(self._sources) or r"\A(?!)")

    def found_in(self, text: str) -> bool:
        return self.regex.search(text) is not None

    def opens(self, text: str) -> bool:
        return self.regex.match(text) is not None

    def __or__(self, other: "Pattern") -> "Pattern":
        return Pattern(*self._sources, *other._sources)


@dataclass(frozen=True)
class ValueRule:
    """One way to write a value.

    The pattern may have a group `value` for the words to quote, `role` for what a number counts
    or what an attribute is of, and `people`, which matches if a number counts those.
    """

    kind: ValueKind
    pattern: Pattern
    meanings: Callable[[re.Match[str]], Iterable[Hashable]]
    """All that the match may mean: "at 7" has two times. None at all rejects the match."""
    cased: bool = False
    """Whether the pattern needs to see capitals."""


@dataclass(frozen=True)
class NegationScope:
    """How far a negation reaches. By default, to the next pause or adversative marker."""

    clause_breaks: Words = frozenset()
    ended_by: Words = frozenset()
    carried_by: Words = frozenset()
    """After one of these, the words of `ended_by` end nothing: "I don't think I can"."""
    disarmed_by: Words = frozenset()
    """Before one of these, a negation denies nothing: "not sure"."""
    idioms: frozenset[tuple[str, str]] = frozenset()
    """Pairs that end in a negation and deny nothing: "no doubt"."""
    determiners: Words = frozenset()
    """Negations that deny only a noun, and otherwise answer a question."""
    not_before_determiner: Words = frozenset()
    prohibition: tuple[str, ...] = ()
    """The opening of a clause that forbids only its first term."""
    wrong: Words = frozenset()
    """Words that deny their subject: "the river is wrong"."""
    right: Words = frozenset()
    """Words that do so when they are denied: "quitting is not an option"."""


@dataclass(frozen=True)
class Script:
    """The writing of a language without spaces, whose tokens are whole runs of its letters."""

    letters: re.Pattern[str]
    telltale: re.Pattern[str]
    """The letters that no other language uses."""
    could_be: Callable[[str], bool]
    """Whether letters with no telltale among them may be in this language."""
    terms: Callable[[str], list[str]]
    negation: re.Pattern[str]
    """An ending that denies what stands before it."""


def listed(phrases: str) -> list[str]:
    """The comma-separated phrases of a text."""
    return [phrase.strip() for phrase in phrases.split(",")]


def any_of(phrases: Iterable[str], after: str = "") -> Pattern:
    """Finds the longest of some phrases, as whole words."""
    words = [word for phrase in phrases if (word := fold(phrase).strip(" .…"))]
    branches = [
        r"\b" * is_spaced_letter(word[0]) + re.escape(word) + r"\b" * is_spaced_letter(word[-1])
        for word in sorted(words, key=len, reverse=True)
    ]
    return Pattern(f"(?:{'|'.join(branches)}){after}") if branches else Pattern()


VALUES_IN_DIGITS = (
    ValueRule(
        "time",
        Pattern(r"\b(\d\d?):([0-5]\d)\b"),
        lambda match: clock_times(int(match[1]), int(match[2]), None),
    ),
    ValueRule("date", Pattern(r"\b\d{1,4}[/.-]\d\d?[/.-]\d{1,4}\b"), lambda match: [match[0]]),
    ValueRule(
        "amount",
        Pattern(r"[$€£¥] ?\d+(?:[.,]\d+)*", r"\b\d+(?:[.,]\d+)* ?[$€£¥]"),
        lambda match: [re.sub(r"[^\d.,]", "", match[0])],
    ),
    ValueRule("count", Pattern(r"\b\d{1,9}\b"), lambda match: [int(match[0])]),
)
