"""What a built-in language knows beyond its lists. A language made of lists has the defaults."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module

from .dialogue import Dialogue, Pattern

Words = frozenset[str]


def listed(phrases: str) -> list[str]:
    """The comma-separated phrases of a text."""
    return [phrase.strip() for phrase in phrases.split(",")]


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
    opposites: Mapping[str, str] = field(default_factory=dict)
    """Each key denies its value."""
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


@dataclass(frozen=True)
class Grammar:
    spell_out: Callable[[str], str] | None = None
    """Writes out the contractions of a lower-case text."""
    run_together: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Tokens that stand for several."""
    base_forms: Mapping[str, str] = field(default_factory=dict)
    """What the stemmer is given in the place of a word."""
    kindred_endings: tuple[tuple[str, str], ...] = ()
    """Pairs of endings by which the stems of one word family may differ."""
    articles: Words = frozenset()
    """Words that make no difference to a statement."""
    carries_meaning: Callable[[Sequence[str], int], bool] | None = None
    """Whether an article or a pause does make one at this place."""
    sensitive: Words = frozenset()
    """The words without which `carries_meaning` is never true."""
    question_endings: tuple[str, ...] = ()
    clause_boundary: re.Pattern[str] | None = None
    """Its group `cut` matches between two clauses that no marker joins."""
    torn: tuple[Pattern, ...] = ()
    """Each says outright that the user is torn, between its groups `first` and `second` if any."""
    known_words: Words = frozenset()
    """More words by which the language is recognised."""
    homographs: Words = frozenset()
    """Its words that are frequent in other languages too."""
    ascii_only: bool = False
    negation: NegationScope = field(default_factory=NegationScope)
    script: Script | None = None
    dialogue: Dialogue | None = None
    defined_in: str | None = None
    """The module whose `GRAMMAR` it is."""

    def __reduce__(self) -> tuple[Callable[[str | None], "Grammar"], tuple[str | None]]:
        # Pickle cannot carry its rules, so it is found again by name.
        return _grammar_in, (self.defined_in,)


def _grammar_in(module: str | None) -> Grammar:
    return import_module(module).GRAMMAR if module else Grammar()
