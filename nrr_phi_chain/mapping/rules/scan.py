"""Stage 1: one pass over the text that finds the markers of every language."""

import re
from collections.abc import Iterable
from functools import lru_cache

from ...languages.effects import Cue, Finding
from ...languages.folding import is_spaced_letter
from ...languages.language import Language
from ...languages.punctuation import GLUED_AFTER, GLUED_BEFORE

_QUOTES = frozenset(['""', "''", "「」", "『』"])


class Scanner:
    """The cues of some languages, compiled into one pattern."""

    def __init__(self, languages: Iterable[Language]) -> None:
        self._cues: dict[str, list[Cue]] = {}
        for language in languages:
            for cue in language.cues:
                # The latest cue for a phrase is asked first, so users can overrule ours.
                self._cues.setdefault(cue.phrase, []).insert(0, cue)
        words = [phrase for phrase in self._cues if _is_ascii_word(phrase[0])]
        others = [phrase for phrase in self._cues if not _is_ascii_word(phrase[0])]
        # The look-ahead spares English text a try of every other script's first letters.
        self._pattern = re.compile(f"(?<![a-z0-9]){_trie(words)}|(?=[^a-z0-9 ]){_trie(others)}")

    def find(self, folded: str) -> list[Finding]:
        """The markers of a folded text, in order."""
        findings = []
        for match in self._pattern.finditer(folded):
            start, end = match.span()
            if not _stands_alone(folded, start, end):
                continue
            for cue in self._cues.get(match[0]) or self._cues[" ".join(match[0].split())]:
                if cue.category is None:
                    break
                if (effect := cue.rule(folded, start, end)) is not None:
                    findings.append(Finding(start, end, cue.category, effect))
                    break
        return findings


@lru_cache(maxsize=32)
def scanner_for(languages: tuple[Language, ...]) -> Scanner:
    """The scanner of these languages, compiled on first use."""
    return Scanner(languages)


def _stands_alone(folded: str, start: int, end: int) -> bool:
    """Whether the phrase is whole words, and is used rather than quoted."""
    before, after = folded[start - 1 : start], folded[end : end + 1]
    if before == after == " ":
        return True
    if is_spaced_letter(folded[start]) and (is_spaced_letter(before) or before in GLUED_BEFORE):
        return False
    if is_spaced_letter(folded[end - 1]) and (
        is_spaced_letter(after) or GLUED_AFTER.match(folded, end)
    ):
        return False
    return before + after not in _QUOTES


def _is_ascii_word(char: str) -> bool:
    return char.isascii() and char.isalnum()


def _trie(phrases: list[str], last: str = "") -> str:
    """A pattern for the longest of the phrases, which tests each shared prefix once."""
    tails: dict[str, list[str]] = {}
    for phrase in phrases:
        if phrase:
            tails.setdefault(phrase[0], []).append(phrase[1:])
    branches = [
        (r"[ \t]++" if char == " " else re.escape(char)) + _trie(rest, char)
        for char, rest in tails.items()
    ]
    if "" in phrases:
        branches.append("(?![a-z0-9])" if _is_ascii_word(last) else "")
    if not branches:
        return "(?!)"
    return branches[0] if len(branches) == 1 else f"(?:{'|'.join(branches)})"
