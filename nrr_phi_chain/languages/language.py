"""All that is known of one language."""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Self, TypedDict, Unpack

from ..core.checks import check_text
from ..core.errors import InputError
from ..core.record import Category
from . import plain_rules
from .effects import Cue, Role, Rule
from .folding import fold, is_spaced_letter
from .grammar import Grammar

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


class Language:
    """The markers and other words of one language, as lists of phrases.

    A phrase is plain text, matched as whole words in any case. A connective that opens its
    clause ends in three dots ("aunque ..."), and the two parts of a `both_and`, `either_or` or
    `scope` marker have three dots between them ("o ... o"). Nothing inside a phrase listed under
    `exceptions` is a marker. `stemmer` names a Snowball algorithm, such as "spanish".
    `ordinals` are in order, each with its forms between slashes: ["primero/primera", ...].
    """

    __slots__ = ("_lists", "_name", "cues", "grammar", "stemmer")

    def __init__(
        self, name: str, *, stemmer: str | None = None, **phrases: Unpack[Phrases]
    ) -> None:
        check_text("A language's name", name)
        self._name = name
        self._lists = {key: _checked(key, given) for key, given in phrases.items()}
        self.stemmer = None if stemmer is None else _checked_stemmer(stemmer)
        self.grammar = Grammar()
        self.cues = tuple(
            _cue(key, phrase)
            for key, given in self._lists.items()
            if key in _SINGLE or key in _PAIRED
            for phrase in given
        )

    def _with_rules(self, stemmer: str | None, grammar: Grammar, *cues: Iterable[Cue]) -> Self:
        """Give it what lists cannot: a grammar, and markers that bring their own rules."""
        self.stemmer, self.grammar = stemmer, grammar
        self.cues = tuple(cue for group in cues for cue in group)
        return self

    @property
    def name(self) -> str:
        """What the language is called."""
        return self._name

    def phrases(self, key: str) -> tuple[str, ...]:
        """The phrases that were given under a keyword."""
        _check_key(key)
        return self._lists.get(key, ())

    def extend(self, *, stemmer: str | None = None, **phrases: Unpack[Phrases]) -> Self:
        """A copy with more phrases. Where a marker is already known, the new use wins."""
        copy = type(self)(self._name, stemmer=stemmer, **phrases)
        copy._lists = {key: self.phrases(key) + copy.phrases(key) for key in KEYS}
        return copy._with_rules(copy.stemmer or self.stemmer, self.grammar, self.cues, copy.cues)

    def __repr__(self) -> str:
        return f"<Language {self._name!r}, {len(self.cues)} markers>"


def check_languages(languages: object) -> None:
    """Refuse anything but a sequence of languages."""
    if isinstance(languages, str) or not (
        isinstance(languages, Sequence) and all(isinstance(one, Language) for one in languages)
    ):
        raise InputError(
            "languages must be a list of Language objects, such as [*DEFAULT_LANGUAGES, spanish], "
            f"not {languages!r:.80}."
        )


def _check_key(key: str) -> None:
    if key not in KEYS:
        raise InputError(f"A language has no list called {key!r}. Use one of: {', '.join(KEYS)}.")


def _checked(key: str, phrases: object) -> tuple[str, ...]:
    _check_key(key)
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


def _checked_stemmer(name: str) -> str:
    import snowballstemmer

    check_text("stemmer", name)
    if name.lower() not in (known := snowballstemmer.algorithms()):
        raise InputError(f"There is no stemmer {name!r:.40}. Use one of: {', '.join(known)}.")
    return name.lower()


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
