"""The way into reading texts: the lexicon of some languages."""

from collections.abc import Sequence
from functools import lru_cache

from ..languages import DEFAULT_LANGUAGES, Language
from ..languages.language import check_languages
from .word_lists import COMMON, FRAME
from .wording import Lexicon

__all__ = ["COMMON", "FRAME", "Lexicon", "lexicon_for"]

_compiled = lru_cache(maxsize=32)(Lexicon)


def lexicon_for(languages: Sequence[Language]) -> Lexicon:
    """The lexicon of some languages, compiled on first use."""
    if languages is not DEFAULT_LANGUAGES:
        check_languages(languages)
    return _compiled(tuple(languages))
