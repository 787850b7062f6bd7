"""The configured languages, compiled into sets, patterns and stemmers."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from ..core.record import stable_id
from ..languages import Language
from ..languages.foreign import FOREIGN_GRAMMAR, FOREIGN_WORDS
from .caches import PerToken
from .negation import Negation
from .phrases import phrase_pattern
from .recognition import Recogniser
from .statements import StatementKey
from .terms import FRAGMENT, Stemmer, token_terms
from .tokens import Tokenizer

COMMON = 0.3
"""The specificity of a word that is frequent in any talk."""
FRAME = 0.1
"""The specificity of a word that only frames a request."""

# Raise it when a change to the code, and not to a list, gives some text other terms.
_TERMS_VERSION = 1
# Shorter stems meet by chance: "corn" and "corner", "part" and "party".
_SHORTEST_KIN = 5


class Vocabulary(NamedTuple):
    """How the tokens of a text are read, once its languages are known."""

    terms_of: Callable[[str], tuple[str, ...]]
    negation: Negation


class WordLists:
    def __init__(self, languages: Sequence[Language]) -> None:
        self.languages = tuple(languages)
        self.tokenize = Tokenizer(languages)
        self.recognise = Recogniser(languages, self.tokenize)
        self.statement_key = StatementKey(languages)
        self.question_endings = tuple(e for one in languages for e in one.question_endings)
        self.specificity: Callable[[str], float] = PerToken(self._specificity).__getitem__
        """How much sharing a term says about sharing a topic, from 0 to 1."""
        self.stem: Callable[[str], str] = PerToken(Stemmer(languages)).__getitem__
        self.family: Callable[[str], Sequence[str]] = PerToken(self._family).__getitem__
        """A term, then the stems of relatives that a stemmer leaves apart, as "allergic" is from
        "allergy". Most are of no real word."""
        self._vocabularies: dict[tuple[Language | None, Language | None], Vocabulary] = {}
        self._patterns: dict[tuple[str, ...], re.Pattern[str]] = {}
        self._words: dict[str, frozenset[str]] = {}

    def content(self, terms: Iterable[str]) -> float:
        """How much some terms say, counted in rare words."""
        return sum([weight for weight in map(self.specificity, terms) if weight > FRAME])

    def words(self, key: str) -> frozenset[str]:
        """The phrases that any language lists under a keyword, as tokens joined by spaces."""
        if key not in self._words:
            self._words[key] = self._listed(key, self.languages)
        return self._words[key]

    def pattern(self, *keys: str) -> re.Pattern[str]:
        """Finds the phrases of these lists in `Wording.joined`."""
        if keys not in self._patterns:
            phrases = [p for one in self.languages for key in keys for p in one.phrases(key)]
            self._patterns[keys] = phrase_pattern(phrases, self.tokenize)
        return self._patterns[keys]

    def vocabulary(self, spaced: Language | None, unspaced: Language | None) -> Vocabulary:
        """For a text whose words are in one language, and whose unspaced runs are in another."""
        if (spaced, unspaced) not in self._vocabularies:
            has_list = spaced and spaced.phrases("stop_words")
            own = [one for one in (spaced, unspaced) if one] if has_list else self.languages
            script = unspaced.script if unspaced else None
            terms = partial(token_terms, self._listed("stop_words", own), self.stem, script)
            terms_of = PerToken(terms).__getitem__
            negation = Negation(spaced, script, self.tokenize, terms_of)
            self._vocabularies[spaced, unspaced] = Vocabulary(terms_of, negation)
        return self._vocabularies[spaced, unspaced]

    @cached_property
    def fingerprint(self) -> str:
        """The same in every process, until some text would get other terms."""
        from importlib.metadata import version

        languages = [
            (
                one.stemmer,
                bool(one.script),
                sorted(self.recognise.known_words.get(one, ())),
                sorted(one.homographs),
                sorted(one.base_forms.items()),
                [sorted(one.phrases(key)) for key in ("stop_words", "negation")],
            )
            for one in self.languages
        ]
        foreign = [sorted(words) for words in FOREIGN_WORDS.values()]
        versions = _TERMS_VERSION, version("snowballstemmer"), unicodedata.unidata_version
        return stable_id(versions, languages, foreign)

    def _listed(self, key: str, languages: Sequence[Language]) -> frozenset[str]:
        return frozenset(" ".join(self.tokenize(p)) for one in languages for p in one.phrases(key))

    @cached_property
    def _weak_terms(self) -> dict[str, float]:
        return {
            **dict.fromkeys(FOREIGN_GRAMMAR, COMMON),
            **dict.fromkeys(map(self.stem, self.words("common_words")), COMMON),
            **dict.fromkeys(map(self.stem, self.words("request_words")), FRAME),
        }

    def _family(self, term: str) -> Sequence[str]:
        if len(term) < _SHORTEST_KIN or self.specificity(term) < 1:
            return (term,)
        stems = [
            term.removesuffix(old) + new
            for language in self.languages
            for pair in language.kindred_endings
            for old, new in (pair, pair[::-1])
            if term.endswith(old)
        ]
        return (term, *(stem for stem in stems if len(stem) >= _SHORTEST_KIN))

    def _specificity(self, term: str) -> float:
        if term.endswith(FRAGMENT):
            return FRAME
        return self._weak_terms.get(term) or (COMMON if len(term) < 3 and term.isascii() else 1.0)
