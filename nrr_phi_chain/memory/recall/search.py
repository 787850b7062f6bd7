"""The records that answer a query, for `PhiMemory.recall`."""

from collections.abc import Mapping, Sequence

from ...text.wording import Wording
from ..log.records import RecordState
from .ranking import REACH, Hit, query_terms, rank
from .scope import Scope, Statement

# What a turn's further records keep of its score, so that k results span several turns.
_FURTHER_RECORD = 0.5
# Vectors find what shares no word, and otherwise give way to words, which rank better.
_MEANING = 0.2
_LEAST_COSINE = 0.2
# Messages ranked for each result, since the assistant's have no records.
_SHORTLIST = 3

Closeness = Mapping[tuple[str, int], Mapping[str, float]]
"""By thread and turn, the cosine of the query with the text of each record."""


def search(scope: Scope, query: Wording, k: int, closeness: Closeness) -> list[Statement]:
    """The k best records. One that is replaced or contradicted comes with its counterpart."""
    index = scope.index
    ranking = rank(query, index.postings(query_terms(query)), index.totals, _SHORTLIST * k)
    scores = _turn_scores(scope, ranking.hits)
    for turn, cosines in closeness.items():
        # The turn may have been withdrawn or forgotten while the embedder was at work.
        stands = turn[1] <= len(scope.thread(turn[0]).turns)
        if stands and (nearness := max(cosines.values()) - _LEAST_COSINE) > 0:
            scores[turn] = scores.get(turn, 0.0) + _MEANING * nearness

    ranked: dict[tuple[str, str], tuple[float, Statement]] = {}
    for turn in sorted(scores, key=scores.__getitem__, reverse=True)[:k]:
        records = _best_first(scope, *turn, ranking.rarity, closeness.get(turn, {}))
        for place, record in enumerate(records):
            score = scores[turn] * (_FURTHER_RECORD if place else 1.0)
            ranked.setdefault((turn[0], record.id), (score, scope.statement(turn[0], record)))
    best = sorted(ranked.values(), key=lambda pair: -pair[0])
    return _with_counterparts(scope, [statement for _, statement in best], k)


def _turn_scores(scope: Scope, hits: Sequence[Hit]) -> dict[tuple[str, int], float]:
    documents = scope.index.documents([hit.place for hit in hits])
    withdrawn = {place for place, document in documents.items() if not scope.stands(document)}
    sources = {hit.place for hit in hits if hit.own}
    scores: dict[tuple[str, int], float] = {}
    for hit in hits:
        document = documents.get(hit.place)
        if not document or document.role == "assistant" or hit.place in withdrawn:
            continue
        near = sources.intersection(range(hit.place - REACH, hit.place + REACH + 1))
        if not (near and near <= withdrawn):
            scores.setdefault((document.thread, document.turn), hit.score / hits[0].score)
    return scores


def _best_first(
    scope: Scope, name: str, turn: int, rarity: Mapping[str, float], cosines: Mapping[str, float]
) -> list[RecordState]:
    thread = scope.thread(name)
    records = thread.records_of(range(turn, turn + 1)) or thread.statements_of(turn)

    def fit(record: RecordState) -> tuple[float, float, float]:
        shared = sum([rarity.get(term, 0.0) for term in scope.read(record.text).terms])
        return shared, cosines.get(record.text, 0.0), record.weight_at(thread.ledger.clock)

    return sorted(records, key=fit, reverse=True) if len(records) > 1 else records


def _with_counterparts(scope: Scope, statements: Sequence[Statement], k: int) -> list[Statement]:
    found: dict[tuple[str, str], Statement] = {}
    for statement in statements:
        if (room := k - len(found)) <= 0:
            break
        successors = scope.present(statement)
        company = [statement, *successors, *scope.opponents(statement)[-1:]]
        if sum(each.key not in found for each in company) > room:
            # With too little room, what holds now comes before what it replaced.
            company = successors[-room:] if successors else company[:room]
        for each in company:
            found.setdefault(each.key, each)
    return list(found.values())
