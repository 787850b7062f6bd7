"""Finding records again: on request, and when their topic comes back by itself."""

from collections.abc import Sequence

from ..text.wording import Wording
from .index import Index
from .search import LEXICON
from .snapshot import Entry

# The overlap that brings a group back. One that holds alternatives needs less.
_RETURN_OVERLAP = 0.45
_UNRESOLVED_BONUS = 1.5
_MOST_RETURNING = 2

# What a turn's further records keep of its score, so that k results span several turns.
_FURTHER_RECORD = 0.5
# Vectors find what shares no word, and otherwise give way to words, which rank better.
_MEANING = 0.2
_LEAST_COSINE = 0.2
# Turns sorted for each result. A scoring turn with no record lies within two of one that has.
_SHORTLIST = 5


def returning(index: Index, message: Wording) -> list[int]:
    """The dormant groups that a message is about, the best last."""
    thread = index.thread
    found = []
    overlaps = index.terms.overlaps(message.terms, thread.active)
    for turn, overlap in overlaps.items():
        if overlap * _UNRESOLVED_BONUS < _RETURN_OVERLAP:
            continue
        cluster = thread.clusters[turn]
        if cluster.rivals or cluster.held or thread.entries[cluster.ids[0]].conflicts:
            overlap *= _UNRESOLVED_BONUS
        if overlap >= _RETURN_OVERLAP:
            found.append((overlap, turn))
    return [turn for _, turn in sorted(found)[-_MOST_RETURNING:]]


def search(index: Index, query: str, k: int, cosines: Sequence[float] | None) -> list[Entry]:
    """The k best records. `cosines`, where given, are the query's with each of the arrivals."""
    import numpy as np

    thread = index.thread
    rarity = index.terms.rarities(LEXICON.read(query).terms)
    scores = index.terms.scores(rarity)
    closeness = dict(zip(thread.arrivals, cosines or (), strict=False))
    if closeness:
        nearest = np.zeros_like(scores)
        homes = [thread.entries[id_].home for id_ in closeness]
        np.maximum.at(nearest, homes, np.array(list(closeness.values())) - _LEAST_COSINE)
        scores = scores / (scores.max() or 1.0) + _MEANING * nearest

    def fit(entry: Entry) -> tuple[float, float, float]:
        shared = sum([rarity[term] for term in index.terms_by_id[entry.id] if term in rarity])
        return shared, closeness.get(entry.id, 0.0), entry.weight(thread.clock)

    matching = np.flatnonzero(scores)[::-1]
    if len(matching) > _SHORTLIST * k:
        matching = matching[
            scores[matching] >= np.partition(scores, -_SHORTLIST * k)[-_SHORTLIST * k]
        ]
    ranked: dict[str, float] = {}
    for turn in map(int, matching[np.argsort(-scores[matching], kind="stable")]):
        score = float(scores[turn])
        if len(ranked) >= k and score <= sorted(ranked.values())[-k]:
            break
        entries = [thread.entries[id_] for id_ in index.members.get(turn, ())]
        for place, entry in enumerate(
            sorted(entries, key=fit, reverse=True) if entries[1:] else entries
        ):
            ranked[entry.id] = score * (_FURTHER_RECORD if place else 1.0)
    return [thread.entries[id_] for id_ in sorted(ranked, key=ranked.__getitem__, reverse=True)[:k]]
