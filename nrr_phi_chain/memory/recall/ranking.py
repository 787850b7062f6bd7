"""Which earlier messages a query is about: BM25, with a share for a message's neighbours."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import compress, islice, takewhile
from typing import TYPE_CHECKING, NamedTuple

from ...languages.folding import fold
from ...text.sentences import sentence_spans
from ...text.wording import Wording
from .first_person import asked_of_self
from .postings import LENGTH_BITS, LONGEST, Postings

if TYPE_CHECKING:
    from numpy import float32, int64
    from numpy.typing import NDArray

# An answer often lacks words that the messages around it have. Each message gets this share of a
# word's score from one so many places before (positive) or after (negative) it.
_NEIGHBOURS = {1: 0.7, 2: 0.45, -1: 0.4, -2: 0.25}
REACH = 2
_LENGTH_PENALTY = 0.15
_SPECIFICITY_POWER = 0.3
# What a word counts for in the talk around a question.
_BESIDE_QUESTION = 0.4
# A term is rare in this many messages, or in this share of them all.
_FEW = 3
_FEW_SHARE = 0.005

# Bounds on the work for one query: the terms looked up, and the rarest of them that are scored.
_TERMS_READ = 32
_TERMS_SCORED = 12
# Questions are looked for in so many sentences at each end of a message.
_END_SENTENCES = 3
# The further hits for a request about the user, as a multiple of the limit.
_FURTHER_FOR_SELF = 2

_SLOTS = 1 << 24


class Totals(NamedTuple):
    documents: int
    terms: int
    """The sum of the documents' lengths."""


class Hit(NamedTuple):
    place: int
    """It can lie just past the end of a thread, where there is no message."""
    score: float
    own: tuple[str, ...]
    """The query's terms that this message has."""
    near: tuple[str, ...]
    """Those that it or a neighbour has."""


class Ranking(NamedTuple):
    hits: list[Hit]
    rarity: dict[str, float]
    """The weight of each term that was scored."""
    rare: frozenset[str]
    """The scored terms that few messages have."""
    questions: list[Wording]
    """The sentences of the query that ask for something."""
    totals: Totals
    requests: Sequence[Wording] = ()
    """Its questions and its orders."""


def query_terms(query: Wording) -> Sequence[str]:
    """The terms whose postings `rank` needs."""
    return [stem for stems in _families(query).values() for stem in stems]


def seems_to_ask(wording: Wording) -> bool:
    """Whether it is a question, even one typed without its mark."""
    return wording.asks or _opens_with(wording, "question_words")


def rank(
    query: Wording,
    postings: Mapping[str, Postings],
    totals: Totals,
    limit: int,
    skip: Callable[[int], bool] | None = None,
) -> Ranking:
    """The best `limit` places but those to `skip`, best first and ties to the later one.

    A request about the user also gets places that have its "I live" or "my dog" word.
    """
    return with_hits(*weigh_terms(query, postings, totals), limit, skip)


def weigh_terms(
    query: Wording, postings: Mapping[str, Postings], totals: Totals
) -> tuple[Ranking, dict[str, Postings]]:
    """The cheap half of `rank`: a ranking that has no hits yet, and the postings of its terms."""
    found = {
        term: reduce(_united, known)
        for term, stems in _families(query).items()
        if (known := [each for stem in stems if (each := postings.get(stem)) and each.entries])
    }
    if not found:
        return Ranking([], {}, frozenset(), [], totals), {}

    sentences = _end_sentences(query)
    questions = [each for each in sentences if seems_to_ask(each)]
    requests = [each for each in sentences if each in questions or _opens_with(each, "commands")]
    asked = {term for question in questions for term in question.terms}
    weights = {
        term: _idf(each.count, totals.documents)
        * math.pow(query.lexicon.specificity(term), _SPECIFICITY_POWER)
        * (_BESIDE_QUESTION if asked and term not in asked else 1.0)
        for term, each in found.items()
    }
    rarity = dict(sorted(weights.items(), key=lambda pair: -pair[1])[:_TERMS_SCORED])
    few = max(_FEW, totals.documents * _FEW_SHARE)
    rare = frozenset(term for term in rarity if found[term].count <= few)
    return Ranking([], rarity, rare, questions, totals, requests), found


def with_hits(
    ranking: Ranking, found: Mapping[str, Postings], limit: int, skip: Callable[[int], bool] | None
) -> Ranking:
    """The other half."""
    rarity, totals = ranking.rarity, ranking.totals
    if not rarity or limit < 1:
        return ranking
    import numpy as np

    mean_length = max(1.0, totals.terms / max(1, totals.documents))
    places, own, near = _scores([found[t] for t in rarity], list(rarity.values()), mean_length)
    scores = near.sum(axis=0)

    def allowed(column: int) -> bool:
        place = places.item(column)
        before_thread = place % _SLOTS >= _SLOTS - REACH
        return not (before_thread or (skip and skip(place)))

    best = list(islice(filter(allowed, _best_first(scores, limit)), limit))
    # "Where do I work?" has one common word, and the best score says little about its answer.
    own_terms = {term for request in ranking.requests for _, term in asked_of_self(request)}
    if own_rows := [row for row, term in enumerate(rarity) if term in own_terms]:
        having = own[own_rows].sum(axis=0)
        more = takewhile(having.item, _best_first(having, limit))
        best = list({*best, *islice(filter(allowed, more), _FURTHER_FOR_SELF * limit)})
        best.sort(key=lambda column: (scores.item(column), column), reverse=True)
    columns = np.array(best, dtype=np.intp)
    # Booleans, since a float for each term of each hit is slow to make.
    own_at, near_at = ((table.take(columns, axis=1).T > 0).tolist() for table in (own, near))
    rows = zip(places[columns].tolist(), scores[columns].tolist(), own_at, near_at, strict=True)
    hits = [
        Hit(place, score, tuple(compress(rarity, has)), tuple(compress(rarity, beside)))
        for place, score, has, beside in rows
    ]
    return ranking._replace(hits=hits)


def _families(query: Wording) -> dict[str, Sequence[str]]:
    """The terms to look up, with their relatives. A long message usually asks at either end."""
    terms, half = query.terms, _TERMS_READ // 2
    if len(terms) > _TERMS_SCORED:
        ends = terms if len(terms) <= _TERMS_READ else (*terms[:half], *terms[-half:])
        return {term: [term] for term in ends}
    return {term: query.lexicon.family(term) for term in terms}


def _united(one: Postings, other: Postings) -> Postings:
    entries = sorted({*one.entries, *other.entries})
    in_both = len(one.entries) + len(other.entries) - len(entries)
    return Postings(one.count + other.count - in_both, entries)


def _opens_with(wording: Wording, key: str) -> bool:
    return not wording.lexicon.words(key).isdisjoint(wording.tokens[:1])


def _idf(count: int, documents: int) -> float:
    return math.log(1 + (max(0, documents - count) + 0.5) / (count + 0.5))


def _end_sentences(query: Wording) -> list[Wording]:
    spans = sentence_spans(fold(query.text))
    if len(spans) < 2:
        return [query]
    del spans[_END_SENTENCES:-_END_SENTENCES]
    return [query.lexicon.read(query.text[start:end]) for start, end in spans]


def _best_first(scores: "NDArray[float32]", batch: int) -> Iterator[int]:
    """The columns by score, ties to the later. Few are wanted, so they are sorted in batches."""
    import numpy as np

    done = 0
    while done < len(scores):
        batch = min(2 * batch, len(scores))
        columns = np.flatnonzero(scores >= np.partition(scores, -batch)[-batch])
        yield from columns[scores[columns].argsort(kind="stable")][::-1][done:].tolist()
        done = len(columns)


def _scores(
    postings: Sequence[Postings], weights: Sequence[float], mean_length: float
) -> tuple["NDArray[int64]", "NDArray[float32]", "NDArray[float32]"]:
    """The places within reach of a term, in order, with each term's score there.

    The first table has the messages' own words, and the second their neighbours' too.
    """
    import numpy as np

    entries = np.frombuffer(b"".join([each.entries for each in postings]), dtype=np.int64)
    rows = np.arange(len(postings)).repeat([len(each.entries) for each in postings])
    order = entries.argsort(kind="stable")
    entries, rows = entries[order], rows[order]
    found = entries >> LENGTH_BITS

    # Wide gaps between places are closed up, so the table's size follows the postings alone.
    steps = np.empty(len(found) + 1, dtype=np.int64)
    steps[0], steps[-1] = REACH, 2 * REACH + 1
    np.minimum(found[1:] - found[:-1], 2 * REACH + 1, out=steps[1:-1])
    columns = steps[:-1].cumsum()
    size = columns.item(-1) + REACH + 1
    places = (found - columns).repeat(steps[1:]) + np.arange(size)

    relative_lengths = (entries & LONGEST) * (_LENGTH_PENALTY / mean_length)
    own = np.zeros((len(postings), size), dtype=np.float32)
    own[rows, columns] = np.array(weights)[rows] / (1 - _LENGTH_PENALTY + relative_lengths)
    best = own.copy()
    for offset, share in _NEIGHBOURS.items():
        source = own[:, :-offset] if offset > 0 else own[:, -offset:]
        target = best[:, offset:] if offset > 0 else best[:, :offset]
        np.maximum(target, source * share, out=target)
    return places, own, best
