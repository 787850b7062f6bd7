"""All that is known of one language."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Self, Unpack

from ..core.checks import check_text
from ..core.errors import InputError
from .effects import Cue
from .patterns import VALUES_IN_DIGITS, NegationScope, Pattern, Script, ValueRule, Words, any_of
from .phrase_lists import DOTS, KEYS, Phrases, check_key, checked, checked_stemmer, cues_of
from .recall_cues import NO_CUES

_NEVER = Pattern()


class Language:
    """The markers and other words of one language, as lists of phrases.

    A phrase is plain text, matched as whole words in any case. A connective that opens its
    clause ends in three dots ("aunque ..."), and the two parts of a `both_and`, `either_or` or
    `scope` marker have three dots between them ("o ... o"). Nothing inside a phrase listed under
    `exceptions` is a marker. `stemmer` names a Snowball algorithm, such as "spanish".
    `ordinals` are in order, each with its forms between slashes: ["primero/primera", ...].

    The attributes hold what lists cannot say, and a built-in language is a subclass that sets
    them. Their patterns read folded text: lower case, plain apostrophes and narrow punctuation.
    """

    # Words
    spell_out: Callable[[str], str] | None = None
    """Writes out the contractions of a lower-case text."""
    run_together: Mapping[str, tuple[str, ...]] = {}
    """Tokens that stand for several."""
    base_forms: Mapping[str, str] = {}
    """What the stemmer is given in the place of a word."""
    kindred_endings: tuple[tuple[str, str], ...] = ()
    """Pairs of endings by which the stems of one word family may differ."""
    articles: Words = frozenset()
    """Words that make no difference to a statement."""
    carries_meaning: Callable[[Sequence[str], int], bool] | None = None
    """Whether an article or a pause does make one at this place."""
    sensitive: Words = frozenset()
    """The words without which `carries_meaning` is never true."""
    known_words: Words = frozenset()
    """More words by which the language is recognised."""
    homographs: Words = frozenset()
    """Its words that are frequent in other languages too."""
    ascii_only = False
    script: Script | None = None

    # Sentences
    cues: tuple[Cue, ...] = ()
    """Its markers, each with the rule that judges it."""
    question_endings: tuple[str, ...] = ()
    clause_boundary: re.Pattern[str] | None = None
    """Its group `cut` matches where the reach of a hedge ends."""
    clause_break = Pattern("[,;:]")
    """Stands between two claims."""
    negation = NegationScope()
    unsure = _NEVER
    torn: tuple[Pattern, ...] = ()
    """Each says outright that the user is torn, between its groups `first` and `second` if any."""
    reports = _NEVER
    """Brings in somebody else's words: "she wrote"."""
    about_a_text = _NEVER
    """Shows that a message holds a text to work on, or make-believe: "proofread"."""
    recalls = _NEVER
    """Says outright that something was said before: "I told you"."""
    recall_cues = NO_CUES
    continues = _NEVER
    """Stands for something that was just spoken of: "book a taxi there"."""

    # The assistant's questions, and the user's answers
    checks = _NEVER
    """Asks whether the assistant has understood."""
    fails = _NEVER
    """Says that the assistant could not do what was asked."""
    choice = _NEVER
    """Found in a question that offers several things."""
    preamble = _NEVER
    """A part of such a question that offers nothing: "just to be sure"."""
    alternatives = Pattern("[,;:] ")
    """Stands between the things that a question offers."""
    ordinals: tuple[tuple[int, Pattern], ...] = ()
    """Each with its index; -1 is the last."""
    label = Pattern(r"^\W*(\d|[a-h])\W*$")
    """A list's number or letter as an answer; the last group that matches holds it."""
    objects = _NEVER
    """Takes back a yes: "yes, but"."""

    # Values
    values: tuple[ValueRule, ...] = VALUES_IN_DIGITS
    value_hint = Pattern(r"\d")
    """Found in any text that holds a value other than a name, and quick to search for."""
    value_joint = Pattern(" ?[-–~]? ?")
    """Stands between the parts of one value: "3 to 4", "5 feet 10"."""
    rejects_next = _NEVER
    """Ends the text before a value or an ordinal that the user turns down."""
    rejects_previous = _NEVER
    """Opens the text after one."""

    # Changes. These read tokens that are joined by spaces.
    edits = _NEVER
    """Asks for part of something to be altered: "make it"."""
    resets = _NEVER
    """Gives a named thing a new value: "move the table to §"."""
    updates = _NEVER
    """Says that a fact is no longer what it was: "now"."""
    rewordings: tuple[tuple[Pattern, str], ...] = ()
    """The fact that some words leave standing: after "I moved to", "I live in"."""
    neutral = _NEVER
    """Words that name nothing in a correction: "could you … please"."""
    things = _NEVER
    """Words in a place where only the name of a thing can stand."""
    indefinite = _NEVER
    """Names a thing as if for the first time."""
    adds = _NEVER
    """Shows that a value stands beside the earlier ones: "also"."""
    others = _NEVER
    """Shows that a thing is somebody else's: "her", "Tom's"."""

    # Contradictions
    supposes = _NEVER
    """Makes a sentence hold only under a condition."""
    claims_nothing = _NEVER
    """A clause that is a courtesy, an order or a question without its mark."""
    persons: Words = frozenset()
    """The pronouns that can be a subject."""
    points_back = _NEVER
    """An object that is only a pronoun: "I didn't read it" denies no other reading."""
    moods = _NEVER
    """Wanting, being able and the like, each in a group of its own name."""
    past = _NEVER
    """Opens a clause whose subject is a pronoun and whose verb is in the past."""
    any_tense = _NEVER
    """Found in a clause that may be of the past or the present: "I quit", "I have finished"."""
    empty = _NEVER
    """Words that a claim can gain or lose and stay the same claim."""
    opposites: Mapping[str, tuple[str, ...]] = {}
    """Each word denies the ones listed for it."""

    def __init__(
        self, name: str, *, stemmer: str | None = None, **phrases: Unpack[Phrases]
    ) -> None:
        check_text("A language's name", name)
        self._name = name
        self._lists = {key: checked(key, given) for key, given in phrases.items()}
        self.stemmer = None if stemmer is None else checked_stemmer(stemmer)
        self.cues += cues_of(self._lists)
        self._add_listed_patterns()

    @property
    def name(self) -> str:
        """What the language is called."""
        return self._name

    def phrases(self, key: str) -> tuple[str, ...]:
        """The phrases that were given under a keyword."""
        check_key(key)
        return self._lists.get(key, ())

    def extend(self, *, stemmer: str | None = None, **phrases: Unpack[Phrases]) -> Self:
        """A copy with more phrases. Where a marker is already known, the new use wins."""
        added = Language(self._name, stemmer=stemmer, **phrases)
        copy = type(self)(self._name)
        copy._lists = {key: self.phrases(key) + added.phrases(key) for key in KEYS}
        copy.stemmer, copy.cues = added.stemmer or self.stemmer, self.cues + added.cues
        copy._add_listed_patterns()
        return copy

    def __repr__(self) -> str:
        return f"<Language {self._name!r}, {len(self.cues)} markers>"

    def _add_listed_patterns(self) -> None:
        own, phrases = type(self), self.phrases
        joints = any_of(DOTS.split(phrase)[-1] for phrase in phrases("either_or"))
        self.choice, self.alternatives = own.choice | joints, own.alternatives | joints
        self.unsure = own.unsure | any_of(phrases("hedging"))
        self.recalls = own.recalls | any_of(phrases("recalling"))
        forms = (any_of(phrase.split("/")) for phrase in phrases("ordinals"))
        self.ordinals = (*own.ordinals, *enumerate(forms))
        if own.neutral is _NEVER:
            self.neutral = any_of(phrases("stop_words"))
            self.rejects_next = any_of(phrases("negation"), r" (?:\w{1,3} ){0,3}$")


def check_languages(languages: object) -> None:
    """Refuse anything but a sequence of languages."""
    if isinstance(languages, str) or not (
        isinstance(languages, Sequence) and all(isinstance(one, Language) for one in languages)
    ):
        raise InputError(
            "languages must be a list of Language objects, such as [*DEFAULT_LANGUAGES, spanish], "
            f"not {languages!r:.80}."
        )
