"""How a language answers, corrects and names values, as data.

Patterns are matched against folded text: lower case, plain apostrophes and narrow punctuation.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

ValueKind = Literal["time", "date", "count", "amount", "place", "attribute"]

VALUE = "§"
"""Stands for each value in the text that `Dialogue.resets` reads."""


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


_NEVER = Pattern()
_DASH = Pattern(" ?[-–~]? ?")
_PAUSE = Pattern("[,;:]")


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
class Dialogue:
    """The patterns that follow a user from turn to turn. What is left out is never found."""

    # The user's answers
    yes: Pattern = _NEVER
    no: Pattern = _NEVER
    neither: Pattern = _NEVER
    unsure: Pattern = _NEVER
    objects: Pattern = _NEVER
    """Takes back a yes: "yes, but"."""
    ordinals: tuple[tuple[int, Pattern], ...] = ()
    """Each with its index; -1 is the last."""
    label: Pattern = _NEVER
    """A list's number or letter as an answer; the last group that matches holds it."""

    # The assistant's questions
    checks: Pattern = _NEVER
    """Asks whether the assistant has understood."""
    fails: Pattern = _NEVER
    """Says that the assistant could not do what was asked."""
    choice: Pattern = _NEVER
    """Found in a question that offers several things."""
    preamble: Pattern = _NEVER
    """A part of such a question that offers nothing: "just to be sure"."""
    alternatives: Pattern = _NEVER
    """Stands between the things that a question offers."""

    # References to earlier talk
    recalls: Pattern = _NEVER
    """Says outright that something was said before: "I told you"."""
    continues: Pattern = _NEVER
    """Stands for something that was just spoken of: "book a taxi there"."""

    # Changes of mind
    corrects: Pattern = _NEVER
    edits: Pattern = _NEVER
    """Asks for part of something to be altered: "make it"."""
    updates: Pattern = _NEVER
    """Says that a fact is no longer what it was: "now"."""
    resets: Pattern = _NEVER
    """Gives a named thing a new value: "move the table to §"."""
    neutral: Pattern = _NEVER
    """Words that name nothing in a correction: "could you … please"."""
    things: Pattern = _NEVER
    """Words in a place where only the name of a thing can stand."""
    indefinite: Pattern = _NEVER
    """Names a thing as if for the first time."""
    adds: Pattern = _NEVER
    """Shows that a value stands beside the earlier ones: "also"."""
    others: Pattern = _NEVER
    """Shows that a thing is somebody else's: "her", "Tom's"."""
    reports: Pattern = _NEVER
    """Brings in somebody else's words: "she wrote"."""
    about_a_text: Pattern = _NEVER
    """Shows that a message holds a text to work on, or make-believe: "proofread"."""
    rewordings: tuple[tuple[Pattern, str], ...] = ()
    """The fact that some words leave standing: after "I moved to", "I live in"."""
    rejects_next: Pattern = _NEVER
    """Ends the text before a value or an ordinal that the user turns down."""
    rejects_previous: Pattern = _NEVER
    """Opens the text after one."""
    values: tuple[ValueRule, ...] = ()
    value_joint: Pattern = _DASH
    """Stands between the parts of one value: "3 to 4", "5 feet 10"."""
    value_hint: Pattern = _NEVER
    """Found in any text that holds a value other than a name, and quick to search for."""

    # Contradictions
    clause_break: Pattern = _PAUSE
    supposes: Pattern = _NEVER
    """Makes a sentence hold only under a condition."""
    claims_nothing: Pattern = _NEVER
    """A clause that is a courtesy, an order or a question without its mark."""
    persons: frozenset[str] = frozenset()
    """The pronouns that can be a subject."""
    points_back: Pattern = _NEVER
    """An object that is only a pronoun: "I didn't read it" denies no other reading."""
    moods: Pattern = _NEVER
    """Wanting, being able and the like, each in a group of its own name."""
    past: Pattern = _NEVER
    """Opens a clause whose subject is a pronoun and whose verb is in the past."""
    any_tense: Pattern = _NEVER
    """Found in a clause that may be of the past or the present: "I quit", "I have finished"."""
    empty: Pattern = _NEVER
    """Words that a claim can gain or lose and stay the same claim."""
    opposites: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Each word denies the ones listed for it."""
