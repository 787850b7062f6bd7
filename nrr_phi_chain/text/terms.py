"""The topic terms of a token, cut down so that the forms of one word match."""

import re
import unicodedata
from collections.abc import Callable, Container, Sequence

from ..languages import Language
from ..languages.patterns import Script
from ..languages.scripts import HANGUL, SOUTHEAST_ASIAN, is_unspaced
from .caches import LONGEST_WORD

FRAGMENT = "…"
"""Ends a term that is so short a piece of an unspaced run that it is seldom a word."""

_HANGUL = re.compile(f"[{HANGUL}]")
_ALPHABETIC = re.compile(f"[{SOUTHEAST_ASIAN}]")


class Stemmer:
    """The stemmers of all the languages in turn, so that a word has one stem in any message."""

    def __init__(self, languages: Sequence[Language]) -> None:
        self._base_forms = {k: v for one in languages for k, v in one.base_forms.items()}
        self._names = list(dict.fromkeys(one.stemmer for one in languages[::-1] if one.stemmer))

    def __call__(self, word: str) -> str:
        import snowballstemmer

        word = self._base_forms.get(word, word[:LONGEST_WORD])
        for name in self._names:
            # A Snowball stemmer keeps state, so threads cannot share one.
            word = snowballstemmer.stemmer(name).stemWord(word) or word
        return word


def token_terms(
    stop_words: Container[str], stem: Callable[[str], str], script: Script | None, token: str
) -> tuple[str, ...]:
    """The terms of one token, given the script of the text's language if it has one."""
    if token in stop_words or not (token[0].isalnum() or token[-1].isalnum()):
        return ()
    if script and script.letters.match(token):
        return tuple(term for term in script.terms(token) if term not in stop_words)
    return _pieces(token) if is_unspaced(token) else (stem(token),)


def _pieces(run: str) -> tuple[str, ...]:
    """Overlapping pieces of a run, which match wherever a word lies in it."""
    letters: list[str] = []
    for char in run:
        if letters and unicodedata.category(char).startswith("M"):
            letters[-1] += char
        else:
            letters.append(char)

    def pieces(size: int) -> list[str]:
        return ["".join(letters[i : i + size]) for i in range(max(1, len(letters) - size + 1))]

    size = 3 if _ALPHABETIC.match(run) else 2
    # In Korean a space comes before each word, so only the first syllable can be one.
    fragments = letters[:1] if _HANGUL.match(run) else pieces(size - 1)
    return (*pieces(size), *(fragment + FRAGMENT for fragment in fragments))
