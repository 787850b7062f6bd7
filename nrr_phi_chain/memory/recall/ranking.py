"""Which messages or facts have a query's words: the rarer a word, the more it counts."""

import math
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from functools import reduce
from itertools import compress, islice
from typing import NamedTuple

from ...text.wording import Wording
from .postings import Postings

NEIGHBOURS = {0: 1.0, 1: 0.7, 2: 0.45, -1: 0.4, -2: 0.25}
"""An answer often lacks words that the messages around it have, so it shares in their scores.
Each key is how many places earlier the neighbour lies, and each value is the share."""

_SPECIFICITY_POWER = 0.3
# A term is rare if at most this many messages have it, or at most this share of all messages.
_FEW = 3
_FEW_SHARE = 0.005
# Bounds on the work for one query: the terms looked up, and the rarest of them that are scored.
_TERMS_READ = 32
_TERMS_SCORED = 12


class Hit(NamedTuple):
    place: int
    """A place is a message's number in the index. One just past a thread's end has no message."""
    score: float
    own: tuple[str, ...]
    """The query's terms that this message has."""
    near: tuple[str, ...]
    """These are the query's terms that this message or a neighbour has."""


class Terms:
    """The terms of a query that an index has, each weighed by how rare it is there."""

    def __init__(
        self,
        query: Wording,
        look_up: Callable[[Sequence[str]], Mapping[str, Postings]],
        documents: int,
    ) -> None:
        families = _families(query)
        postings = look_up([stem for stems in families.values() for stem in stems])
        self._asked_as = {stem: term for term, stems in families.items() for stem in stems}
        self.postings = {
            term: reduce(_united, known)
            for term, stems in families.items()
            if (known := [postings[stem] for stem in stems if stem in postings])
        }
        weights = {
            term: _idf(each.count, documents)
            * math.pow(query.lexicon.specificity(term), _SPECIFICITY_POWER)
            for term, each in self.postings.items()
        }
        self.weights = dict(sorted(weights.items(), key=lambda pair: -pair[1])[:_TERMS_SCORED])
        self._whole = sum(self.weights.values()) or 1
        few = max(_FEW, documents * _FEW_SHARE)
        self.rare = {term for term in self.weights if self.postings[term].count <= few}

    def among(self, text: Wording) -> set[str]:
        """Return the query's terms that a text has, in any of their forms."""
        return {self._asked_as[term] for term in self._asked_as.keys() & text.terms}

    def share(self, terms: Collection[str]) -> float:
        """The part of the query's whole weight that some of its terms carry."""
        return sum([weight for term, weight in self.weights.items() if term in terms]) / self._whole

    def hits(
        self, limit: int, skip: Container[int] = (), shares: Mapping[int, float] = NEIGHBOURS
    ) -> list[Hit]:
        """Return the best places outside `skip`, the best first. The latest wins a tie."""
        if not self.weights:
            return []
        import numpy as np

        lists = [self.postings[term].entries for term in self.weights]
        entries = np.frombuffer(b"".join(lists), dtype=np.int64)
        rows = np.arange(len(lists)).repeat(list(map(len, lists)))
        scores = np.array(list(self.weights.values()))[rows]

        # Each term counts once for a place, by the nearest message that has it.
        offsets = sorted(shares, key=shares.__getitem__)
        reached = entries + np.array(offsets)[:, None]
        places, columns = np.unique(reached.ravel(), return_inverse=True)
        table = np.zeros((len(lists), len(places)))
        own = table > 0
        for offset, at in zip(offsets, columns.reshape(reached.shape), strict=True):
            table[rows, at] = scores * shares[offset]
            own[rows, at] = offset == 0

        sums = table.sum(axis=0) / self._whole
        ranked = sums.argsort(kind="stable")[::-1]
        best = list(islice((column for column in ranked if places.item(column) not in skip), limit))
        has, near = (
            [tuple(compress(self.weights, row)) for row in each[:, best].T.tolist()]
            for each in (own, table)
        )
        return list(map(Hit, places[best].tolist(), sums[best].tolist(), has, near))


def query_terms(query: Wording) -> Sequence[str]:
    return [stem for stems in _families(query).values() for stem in stems]


def _families(query: Wording) -> dict[str, Sequence[str]]:
    """Map terms to their related forms. A long query gets no forms, and only its ends are used."""
    terms, half = query.terms, _TERMS_READ // 2
    if len(terms) > _TERMS_SCORED:
        ends = terms if len(terms) <= _TERMS_READ else (*terms[:half], *terms[-half:])
        return {term: [term] for term in ends}
    return {term: query.lexicon.family(term) for term in terms}


def _united(one: Postings, other: Postings) -> Postings:
    entries = sorted({*one.entries, *other.entries})
    in_both = len(one.entries) + len(other.entries) - len(entries)
    return Postings(one.count + other.count - in_both, entries)


def _idf(count: int, documents: int) -> float:
    return math.log(1 + (max(0, documents - count) + 0.5) / (count + 0.5))
