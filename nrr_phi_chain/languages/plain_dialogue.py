"""The dialogue patterns that a language's plain lists give."""

import re
from collections.abc import Iterable
from dataclasses import replace

from .calendar import clock_times
from .dialogue import Dialogue, Pattern, ValueRule
from .folding import fold, is_spaced_letter
from .language import DOTS, Language

_PAUSE = r"(?= ?(?:[^\w\s]|$))"

_DIGITS_ONLY = Dialogue(
    label=Pattern(r"^\W*(\d|[a-h])\W*$"),
    value_hint=Pattern(r"\d"),
    values=(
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
    ),
)


def dialogue_of(language: Language | None) -> Dialogue:
    """A language's own patterns, if it has any, with what its lists add."""
    if language is None:
        return Dialogue()
    built_in = language.grammar.dialogue
    own = built_in or _DIGITS_ONLY
    # Built-in patterns know which words may follow an answer: "no problem" is no refusal.
    end = _PAUSE if built_in else ""
    corrections = [one for one in language.phrases("corrections") if not DOTS.search(one)]
    joints = [DOTS.split(phrase)[-1] for phrase in language.phrases("either_or")]
    ordinals = enumerate(language.phrases("ordinals"))
    return replace(
        own,
        yes=own.yes | _any_of(language.phrases("yes"), r"\W*", end),
        no=own.no | _any_of(language.phrases("no"), r"\W*", end),
        corrects=own.corrects | _any_of(corrections),
        recalls=own.recalls | _any_of(language.phrases("recalling")),
        unsure=own.unsure | _any_of(language.phrases("hedging")),
        neutral=own.neutral if built_in else _any_of(language.phrases("stop_words")),
        choice=own.choice | _any_of(joints),
        alternatives=own.alternatives | _any_of(joints) | Pattern("[,;:] "),
        rejects_next=own.rejects_next
        if built_in
        else _any_of(language.phrases("negation"), "", r" (?:\w{1,3} ){0,3}$"),
        ordinals=(
            *own.ordinals,
            *((place, _any_of(forms.split("/"))) for place, forms in ordinals),
        ),
    )


def _any_of(phrases: Iterable[str], before: str = "", after: str = "") -> Pattern:
    words = [word for phrase in phrases if (word := fold(DOTS.split(phrase)[0]).strip())]
    branches = [
        r"\b" * is_spaced_letter(word[0]) + re.escape(word) + r"\b" * is_spaced_letter(word[-1])
        for word in sorted(words, key=len, reverse=True)
    ]
    return Pattern(f"{before}(?:{'|'.join(branches)}){after}") if branches else Pattern()
