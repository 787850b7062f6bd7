"""The earlier messages that a message may change or return to.

Every turn needs them, so this search is rougher and far cheaper than the one in ranking.py.
"""

import math
from typing import NamedTuple

from ...text.wording import Wording
from .index import Document, Index
from .ranking import query_terms

# These bounds keep the search equally cheap in any history.
_RAREST_TERMS = 6
_LATEST_USES = 24


class Related(NamedTuple):
    document: Document
    overlap: float
    """Roughly the share of the shorter message's content that both have."""


def related_to(index: Index, message: Wording, limit: int) -> list[Related]:
    """The user's messages that share the most of a message's rarer terms, the best first."""
    # Extra candidates are taken, since the assistant's messages are dropped below.
    best = index.cached(_sharing, message)[: 3 * limit]
    documents = index.documents([place for _, place in best])
    whole = sum(map(message.lexicon.specificity, message.terms))
    return [
        Related(document, score / min(whole, math.sqrt(whole * document.content)))
        for score, place in best
        if (document := documents.get(place)) and document.role != "assistant"
    ][:limit]


def _sharing(index: Index, message: Wording) -> list[tuple[float, int]]:
    """Return (score, place) for messages that share this one's rarer terms, the best first."""
    scale, specificity = math.log(index.document_count + 2), message.lexicon.specificity
    weighted = [
        (specificity(term) * (1 - math.log(postings.count) / scale), term, postings)
        for term, postings in index.postings(query_terms(message)).items()
    ]
    shared: dict[int, float] = {}
    for weight, _, postings in sorted(weighted, reverse=True)[:_RAREST_TERMS]:
        for place in postings.latest(_LATEST_USES):
            shared[place] = shared.get(place, 0.0) + weight
    return sorted(zip(shared.values(), shared, strict=True), reverse=True)
