"""Which of the configured languages a text is in, judged by its frequent words and its script."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..languages import Language
from ..languages.foreign import FOREIGN_WORDS
from ..languages.phrase_lists import KEYS
from ..languages.scripts import is_unspaced
from .tokens import Tokenizer, is_word

# This many words, with no known one among them, are in some other language.
_MOST_UNKNOWN = 3
# Two or more capitalised words, or one inside a sentence: "Los Angeles", "ask José".
_NAME = re.compile(r"\b[A-ZÀ-Þ]\w*(?: [A-ZÀ-Þ]\w*)+|(?<=\w )[A-ZÀ-Þ]\w*")
_CAPITALISED = re.compile(r"\b[A-ZÀ-Þ]\w*")


class Recognition(NamedTuple):
    language: Language | None
    sure: bool
    """Whether words or letters show the language, which is otherwise only the likeliest."""
    possible: tuple[Language, ...]
    """The languages whose markers may be sought."""
    spaced: Language | None
    """The language of its words in scripts with spaces."""
    unspaced: Language | None
    """The language whose own script it plainly has."""


class _Profile:
    """The words that speak for and against a language that has no script of its own."""

    def __init__(self, language: Language, tokenize: Tokenizer) -> None:
        self.language = language
        phrases = [phrase for key in KEYS for phrase in language.phrases(key)]
        phrases += [cue.phrase for cue in language.cues]
        self.known = language.known_words.union(filter(is_word, tokenize(" ".join(phrases))))
        self.weights = dict.fromkeys(self.known, 1.0)
        self.weights.update(dict.fromkeys(language.homographs, 0.5))
        self.telltales = self.known - language.homographs
        # A user's short list lacks many words of its own language, which must not count against it.
        lists = sorted(FOREIGN_WORDS.values(), key=lambda words: len(words & self.known))
        is_listed = not language.ascii_only and lists[-1] & self.known
        self.foreign = frozenset().union(*lists) - self.known - (lists[-1] if is_listed else set())
        self.can_tell = bool(language.phrases("stop_words"))

    def count_for(self, tokens: Sequence[str]) -> float:
        return sum(filter(None, map(self.weights.get, tokens)))

    def count_against(self, tokens: Sequence[str], is_ascii: bool) -> int:
        count = sum(map(self.foreign.__contains__, tokens))
        if self.language.ascii_only and not is_ascii:
            strange = [t for t in tokens if not t.isascii() and is_word(t) and t not in self.known]
            count += sum(len(t) // 2 + 1 if is_unspaced(t) else 1 for t in strange)
        return count


class Recogniser:
    def __init__(self, languages: Sequence[Language], tokenize: Tokenizer) -> None:
        self._languages = tuple(languages)
        self._tokenize = tokenize
        self._scripts = [(one, one.script) for one in languages if one.script]
        self._profiles = [_Profile(one, tokenize) for one in languages if not one.script]
        self.known_words = {profile.language: profile.known for profile in self._profiles}
        for profile in self._profiles:
            profile.foreign |= frozenset().union(*self.known_words.values()) - profile.known

    def __call__(self, text: str, tokens: Sequence[str]) -> Recognition:
        if text.isascii():
            return self._by_words(text, tokens)
        joined = " ".join(tokens)
        for language, script in self._scripts:
            if not (letters := "".join(script.letters.findall(joined))):
                continue
            rest = [token for token in tokens if not script.letters.match(token)]
            sure = script.telltale.search(letters) is not None
            if not sure and not script.could_be(letters):
                found = self._by_words(text, tokens)
                return found._replace(possible=_without(found.possible, [language]))
            if not sure and (found := self._by_words(text, tokens)).sure:
                return found
            found = self._by_words(text, rest)._replace(unspaced=language if sure else None)
            if len(letters) >= sum(map(is_word, rest)):
                return found._replace(language=language, sure=sure)
            return found
        return self._by_words(text, tokens)

    def _by_words(self, text: str, tokens: Sequence[str]) -> Recognition:
        best, best_lead, sure = None, -1.0, False
        ruled_out = []
        is_ascii = text.isascii()
        for profile in self._profiles:
            own, foreign = profile.count_for(tokens), profile.count_against(tokens, is_ascii)
            shown = own > 2 * foreign and (own > 1 or not profile.telltales.isdisjoint(tokens))
            if foreign > own:
                foreign = profile.count_against(self._without_names(text, tokens), is_ascii)
            if foreign > own:
                ruled_out += [profile.language] * profile.can_tell
            elif own - foreign > best_lead and (own or _may_be_unmarked(profile, tokens)):
                best, best_lead, sure = profile.language, own - foreign, shown
        possible = _without(self._languages, ruled_out) if ruled_out else self._languages
        return Recognition(best, sure, possible, best, None)

    def _without_names(self, text: str, tokens: Sequence[str]) -> list[str]:
        capitalised = _CAPITALISED.findall(" ".join(_NAME.findall(text)))
        names = set() if text.isupper() else set(self._tokenize(" ".join(capitalised)))
        return [token for token in tokens if token not in names]


def _may_be_unmarked(profile: _Profile, tokens: Sequence[str]) -> bool:
    """Whether a text with none of a language's words may still be in it, as "savings" is."""
    words = [token for token in tokens if is_word(token)]
    return profile.language.ascii_only and len(words) <= _MOST_UNKNOWN


def _without(languages: Sequence[Language], some: Sequence[Language]) -> tuple[Language, ...]:
    return tuple(language for language in languages if language not in some)
