"""A language's markers, as data."""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Self, TypedDict, Unpack

from ...core.checks import check_text
from ...core.errors import InputError
from ...core.record import Category
from . import plain_rules
from .effects import Cue, Rule
from .folding import fold, is_spaced_letter
from .segment import Role

_LONGEST_PHRASE = 80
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


class Phrases(TypedDict, total=False):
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


class Language:
    """The marker phrases of one language.

    A phrase is plain text, matched as whole words in any case. A connective that opens its
    clause ends in three dots ("aunque ..."), and the two parts of a `both_and`, `either_or` or
    `scope` marker have three dots between them ("o ... o"). Nothing inside a phrase listed under
    `exceptions` is a marker.
    """

    __slots__ = ("_cues", "_name")

    def __init__(self, name: str, **phrases: Unpack[Phrases]) -> None:
        check_text("A language's name", name)
        self._name = name
        self._cues = tuple(cue for key, given in phrases.items() for cue in _read(key, given))

    @classmethod
    def _of(cls, name: str, *groups: Iterable[Cue]) -> Self:
        """A language whose cues bring their own rules."""
        language = cls(name)
        language._cues = tuple(cue for group in groups for cue in group)
        return language

    @property
    def name(self) -> str:
        """What the language is called."""
        return self._name

    def extend(self, **phrases: Unpack[Phrases]) -> Self:
        """A copy with more phrases. Where a phrase is already known, the new use wins."""
        return self._of(self._name, self._cues, Language(self._name, **phrases)._cues)

    def __repr__(self) -> str:
        return f"<Language {self._name!r}, {len(self._cues)} phrases>"


def check_languages(languages: object) -> None:
    """Refuse anything but a sequence of languages."""
    if isinstance(languages, str) or not (
        isinstance(languages, Sequence) and all(isinstance(one, Language) for one in languages)
    ):
        raise InputError(
            "languages must be a list of Language objects, such as [*DEFAULT_LANGUAGES, spanish], "
            f"not {languages!r:.80}."
        )


def _read(key: str, phrases: object) -> list[Cue]:
    if key not in _SINGLE and key not in _PAIRED:
        known = ", ".join([*_SINGLE, *_PAIRED])
        raise InputError(f"A language has no list called {key!r}. Use one of: {known}.")
    if isinstance(phrases, str) or not isinstance(phrases, Iterable):
        raise InputError(f"{key} must be a list of phrases, not {phrases!r:.60}.")
    return [_cue(key, phrase) for phrase in phrases]


def _cue(key: str, phrase: str) -> Cue:
    check_text(f"Each phrase of {key}", phrase)
    first, *rest = (" ".join(part.split()) for part in re.split(r"\.\.\.|…", fold(phrase)))
    if not first or len(phrase) > _LONGEST_PHRASE:
        raise InputError(
            f"A phrase of {key} must start with a word and have at most {_LONGEST_PHRASE} "
            f"characters, not {phrase!r:.100}."
        )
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
