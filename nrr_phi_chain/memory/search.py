"""An inverted index of turns: ranking for `recall`, and noticing that a topic has come back."""

import math
from array import array
from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING

from ..mapping.terms import FRAME, specificity

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

# An answer often lacks words that the turns around it have. Each turn gets this share of a word's
# score from a turn so many places before (positive) or after (negative) it.
_NEIGHBOURS = {1: 0.7, 2: 0.45, -1: 0.4, -2: 0.25}
_REACH = 2
_LENGTH_PENALTY = 0.15

# Bounds that keep the look for returning topics equally cheap in a thread of any length.
_LATEST_TURNS = 6
_RAREST_TERMS = 8


class TermIndex:
    def __init__(self) -> None:
        self._postings: dict[str, array[int]] = {}
        self._lengths = array("f")
        """The number of terms of each turn."""
        self._masses = array("f")
        """The same, weighted by specificity."""

    def add(self, turn: int, terms: Iterable[str]) -> None:
        padding = [0.0] * (turn + 1 - len(self._lengths))
        self._lengths.extend(padding)
        self._masses.extend(padding)
        count, mass = 0, 0.0
        for term in terms:
            posting = self._postings.get(term)
            if posting is None:
                self._postings[term] = array("i", (turn,))
            elif posting[-1] != turn:
                posting.append(turn)
            else:
                continue
            count += 1
            mass += specificity(term)
        self._lengths[turn] += count
        self._masses[turn] += mass

    def rarity(self, term: str) -> float:
        """BM25's inverse document frequency, lowered for words that are common everywhere."""
        found = len(self._postings.get(term, ()))
        idf = math.log(1 + (max(0, len(self._lengths) - found) + 0.5) / (found + 0.5))
        return idf * math.pow(specificity(term), 0.3)

    def scores(self, terms: Collection[str]) -> "NDArray[float64]":
        """A score for each turn number."""
        import numpy as np

        size = len(self._lengths)
        total = np.zeros(size + 2 * _REACH)
        lengths = np.array(self._lengths, dtype=float)
        mean = lengths.sum() / max(1, size - 1) or 1.0
        for term in terms:
            if term not in self._postings:
                continue
            turns = np.array(self._postings[term], dtype=np.intp)
            own = self.rarity(term) / (1 + _LENGTH_PENALTY * (lengths[turns] / mean - 1))
            best = np.zeros(size + 2 * _REACH)
            best[turns + _REACH] = own
            for offset, share in _NEIGHBOURS.items():
                near = turns + (_REACH + offset)
                best[near] = np.maximum(best[near], own * share)
            total += best
        return total[_REACH : _REACH + size]

    def overlaps(self, terms: Iterable[str], wanted: Callable[[int], bool]) -> dict[int, float]:
        """For wanted turns that share a telling word with a message, the overlap from 0 to 1."""
        scale = math.log(len(self._lengths) + 2)
        whole = 0.0
        telling: list[tuple[float, str]] = []
        for term in terms:
            weight = specificity(term)
            if weight > FRAME:
                posting = self._postings.get(term)
                if posting:
                    weight *= max(0.0, 1 - math.log(len(posting)) / scale)
                    telling.append((weight, term))
                whole += weight
        shared: dict[int, float] = {}
        for weight, term in sorted(telling, reverse=True)[:_RAREST_TERMS]:
            for turn in self._postings[term][-_LATEST_TURNS:]:
                shared[turn] = shared.get(turn, 0.0) + weight
        return {
            turn: mass / min(whole, math.sqrt(whole * self._masses[turn]))
            for turn, mass in shared.items()
            if mass >= min(0.5, 0.2 + whole / 4) and wanted(turn)
        }
