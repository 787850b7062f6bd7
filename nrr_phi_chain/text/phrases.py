"""Finding a language's listed phrases among tokens."""

import re
from collections.abc import Callable, Iterable

from ..languages.scripts import is_unspaced


def phrase_pattern(phrases: Iterable[str], tokenize: Callable[[str], list[str]]) -> re.Pattern[str]:
    """A pattern for the longest of the phrases, in tokens that are joined by spaces.

    A phrase that ends in three dots is found only as the first or second token.
    """
    anywhere: set[str] = set()
    opening: set[str] = set()
    for phrase in phrases:
        bare = phrase.rstrip().removesuffix("...").removesuffix("…")
        if tokens := tokenize(bare):
            (anywhere if bare == phrase.rstrip() else opening).add(" ".join(tokens))
    spaced = _any_of(phrase for phrase in anywhere if not is_unspaced(phrase))
    unspaced = _any_of(filter(is_unspaced, anywhere))
    return re.compile(rf"(?<![^ ]){spaced}|{unspaced}|\A(?:[^ ]+ )??{_any_of(opening)}")


def _any_of(phrases: Iterable[str]) -> str:
    branches = [
        re.escape(phrase) + ("" if is_unspaced(phrase[-1]) else "(?![^ ])")
        for phrase in sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    ]
    return f"(?:{'|'.join(branches) or '(?!)'})"
