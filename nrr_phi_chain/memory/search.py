"""An inverted index of turns: ranking for `recall`, and noticing that a topic has come back."""

import math
from array import array
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Mapping
from typing import TYPE_CHECKING

from ..languages import DEFAULT_LANGUAGES
from ..text.lexicon import COMMON, lexicon_for

if TYPE_CHECKING:
    from numpy import float32
    from numpy.typing import NDArray

LEXICON = lexicon_for(DEFAULT_LANGUAGES)
specificity = LEXICON.specificity

# An answer often lacks words that the turns around it have. Each turn gets this share of a word's
# score from a turn so many places before (positive) or after (negative) it.
_NEIGHBOURS = {1: 0.7, 2: 0.45, -1: 0.4, -2: 0.25}
_REACH = 2
_LENGTH_PENALTY = 0.15
_QUERY_TERMS = 32

# Bounds that keep the look for returning topics equally cheap in a thread of any length.
_LATEST_TURNS = 6
_RAREST_TERMS = 6
# What a word counts for that is in use anyway, and so is not coming back.
_STILL_CURRENT = 0.7


class TermIndex:
    def __init__(self) -> None:
        self._postings: defaultdict[str, array[int]] = defaultdict(lambda: array("i"))
        self._lengths = array("f", [0])
        """The number of terms of each turn."""
        self._masses = array("f", [0])
        """The same, weighted by specificity."""

    def add(self, turn: int, terms: Collection[str]) -> None:
        """Add terms that the turn does not have yet."""
        while len(self._lengths) <= turn:
            self._lengths.append(0)
            self._masses.append(0)
        postings = self._postings
        for term in terms:
            postings[term].append(turn)
        self._lengths[turn] += len(terms)
        self._masses[turn] += sum(map(specificity, terms))

    def rarities(self, terms: Iterable[str]) -> dict[str, float]:
        """BM25's weights for the rarest known terms, lowered for words common everywhere."""
        size, weights = len(self._lengths), {}
        for term in terms:
            if found := len(self._postings.get(term, ())):
                idf = math.log(1 + (max(0, size - found) + 0.5) / (found + 0.5))
                weights[term] = idf * math.pow(specificity(term), 0.3)
        return dict(sorted(weights.items(), key=lambda pair: -pair[1])[:_QUERY_TERMS])

    def scores(self, rarities: Mapping[str, float]) -> "NDArray[float32]":
        """A score for each turn number."""
        import numpy as np

        size = len(self._lengths)
        lengths = np.array(self._lengths, dtype=np.float32)
        mean = float(lengths.sum()) / max(1, size - 1) or 1.0
        if not rarities:
            return np.zeros(size, dtype=np.float32)
        brevity = 1 / (1 - _LENGTH_PENALTY + lengths * (_LENGTH_PENALTY / mean))
        own = np.zeros((len(rarities), size + 2 * _REACH), dtype=np.float32)
        inside = own[:, _REACH:-_REACH]
        postings = [self._postings[term] for term in rarities]
        turns = np.frombuffer(b"".join(postings), dtype=np.intc)
        inside[np.repeat(np.arange(len(postings)), list(map(len, postings))), turns] = brevity[
            turns
        ]
        best = inside.copy()
        for offset, share in _NEIGHBOURS.items():
            np.maximum(best, own[:, _REACH - offset : _REACH - offset + size] * share, out=best)
        weights = np.array(list(rarities.values()), dtype=np.float32)
        return np.einsum("t,tn->n", weights, best)  # type: ignore[no-any-return]

    def overlaps(self, terms: Collection[str], active: Container[int]) -> dict[int, float]:
        """How far a message overlaps each turn outside `active` that shares a telling word."""
        postings, scale = self._postings, math.log(len(self._lengths) + 2)
        weights = list(map(specificity, terms))
        whole = sum(weights)
        # Common words name a topic only where the message has no others.
        least = max([COMMON, *weights])
        telling = []
        for term, weight in zip(terms, weights, strict=True):
            if weight == least and (posting := postings.get(term)):
                weight *= 1 - math.log(len(posting)) / scale
                telling.append((weight * (_STILL_CURRENT if posting[-1] in active else 1), term))
        shared: dict[int, float] = {}
        for weight, term in sorted(telling, reverse=True)[:_RAREST_TERMS]:
            for turn in postings[term][-_LATEST_TURNS:]:
                shared[turn] = shared.get(turn, 0.0) + weight
        masses, enough = self._masses, least / 2
        return {
            turn: mass / min(whole, math.sqrt(whole * masses[turn]))
            for turn, mass in shared.items()
            if mass >= enough and turn not in active
        }
