"""The lists that a language is made of: their keywords, their checks and their markers."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TypedDict

from ..core.checks import check_text
from ..core.errors import InputError
from ..core.record import Category
from . import plain_rules
from .effects import Cue, Role, Rule
from .folding import fold, is_spaced_letter

_LONGEST_PHRASE = 80
DOTS = re.compile(r"\.\.\.|…")
_SINGLE: dict[str, tuple[Category | None, Rule]] = {
    "adversative": ("adversative", plain_rules.between),
    "contrastive": ("contrastive", plain_rules.between),
    "concessive": ("concessive", plain_rules.between),
    "hedging": ("hedging", plain_rules.removable),
    "epistemic": ("epistemic", plain_rules.flag),
    "modal": ("modal", plain_rules.flag),
    "exceptions": (None, plain_rules.flag),
}
_PAIRED: dict[str, tuple[Category, Role | None]] = {
    "both_and": ("coordination", "side"),
    "either_or": ("coordination", "rival"),
    "scope": ("scope", None),
}


class DecisionPhrases(TypedDict, total=False):
    """The lists by which a torn user and their decision are recognised."""

    decided: Iterable[str]
    choosing: Iterable[str]
    committing: Iterable[str]
    undecided: Iterable[str]
    wavering: Iterable[str]
    wanting: Iterable[str]
    unwilling: Iterable[str]
    distress: Iterable[str]
    leaving: Iterable[str]
    staying: Iterable[str]
    accepting: Iterable[str]
    declining: Iterable[str]
    decision_fillers: Iterable[str]
    clause_joints: Iterable[str]


class Phrases(DecisionPhrases, total=False):
    """The lists that a language is made of."""

    adversative: Iterable[str]
    contrastive: Iterable[str]
    concessive: Iterable[str]
    hedging: Iterable[str]
    epistemic: Iterable[str]
    modal: Iterable[str]
    both_and: Iterable[str]
    either_or: Iterable[str]
    scope: Iterable[str]
    exceptions: Iterable[str]
    # The lists below hold no markers. `Language.phrases` gives them back.
    negation: Iterable[str]
    yes: Iterable[str]
    no: Iterable[str]
    fillers: Iterable[str]
    corrections: Iterable[str]
    ordinals: Iterable[str]
    question_words: Iterable[str]
    stop_words: Iterable[str]
    common_words: Iterable[str]
    request_words: Iterable[str]
    requests: Iterable[str]
    commands: Iterable[str]
    first_person: Iterable[str]
    pointing_words: Iterable[str]
    recalling: Iterable[str]


KEYS = tuple(dict.fromkeys([*_SINGLE, *_PAIRED, *Phrases.__annotations__]))


def check_key(key: str) -> None:
    if key not in KEYS:
        raise InputError(f"A language has no list called {key!r}. Use one of: {', '.join(KEYS)}.")


def checked(key: str, phrases: object) -> tuple[str, ...]:
    check_key(key)
    if isinstance(phrases, str) or not isinstance(phrases, Iterable):
        raise InputError(f"{key} must be a list of phrases, not {phrases!r:.60}.")
    given = tuple(phrases)
    for phrase in given:
        check_text(f"Each phrase of {key}", phrase)
        if not DOTS.split(fold(phrase))[0].strip() or len(phrase) > _LONGEST_PHRASE:
            raise InputError(
                f"A phrase of {key} must start with a word and have at most {_LONGEST_PHRASE} "
                f"characters, not {phrase!r:.100}."
            )
    return given


def checked_stemmer(name: str) -> str:
    import snowballstemmer

    check_text("stemmer", name)
    if name.lower() not in (known := snowballstemmer.algorithms()):
        raise InputError(f"There is no stemmer {name!r:.40}. Use one of: {', '.join(known)}.")
    return name.lower()


def cues_of(lists: Mapping[str, Iterable[str]]) -> tuple[Cue, ...]:
    """The markers among some lists."""
    keys = (key for key in lists if key in _SINGLE or key in _PAIRED)
    return tuple(_cue(key, phrase) for key in keys for phrase in lists[key])


def _cue(key: str, phrase: str) -> Cue:
    first, *rest = (" ".join(part.split()) for part in DOTS.split(fold(phrase)))
    if key in _PAIRED:
        if len(rest) != 1 or not rest[0]:
            raise InputError(f'A phrase of {key} has two parts, as in "o ... o", not {phrase!r}.')
        paired, role = _PAIRED[key]
        second = re.escape(rest[0])
        if is_spaced_letter(rest[0][0]):
            second = rf"(?<!\w){second}(?!\w)"
        return Cue(first, paired, partial(plain_rules.pair, re.compile(second), role))
    category, rule = _SINGLE[key]
    if rest == [""] and rule is plain_rules.between:
        return Cue(first, category, plain_rules.opener)
    if rest:
        raise InputError(f"Three dots have no meaning in {phrase!r} under {key}. Leave them out.")
    return Cue(first, category, rule)
