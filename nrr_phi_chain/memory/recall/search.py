"""Merges facts and earlier messages into one ranking, for notes and for explicit searches."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import merge
from itertools import chain, islice, takewhile

from ...text.asking import intent_of, is_request, names_a_subject
from ..log.records import RecordState
from .bearing import bearing_facts, wishes
from .by_date import recapped
from .company import later_words
from .looking_back import looked_back
from .passages import Passage, is_hidden, is_withdrawn, passage_for, without_repeats, words_at
from .query import Query
from .ranking import Terms
from .scope import Scope, Statement

# If the best match scores `_CLEAR_ANSWER`, matches under `_PADDING` times its score are dropped.
_CLEAR_ANSWER = 1.5
_PADDING = 0.4
# The first few stay, since the best match may only happen to have the words.
_NEVER_PADDING = 2
_LONGEST_QUESTION = 1000
# A reply is an echo if this share of its terms, beyond the question's, came from the note's quotes.
_ECHO = 0.6
# This many messages are ranked for each record wanted, since the assistant's have no records.
_SHORTLIST = 3
# The best few are followed by any later words that may have changed them.
_ANSWERS = 2


def earlier_words(
    scope: Scope, query: Query, in_view: Collection[int] = (), limit: int = 0
) -> Iterator[Passage]:
    """Facts and messages for a query, the best first. The turns `in_view` are left out."""
    intent = query.intent
    if query.wording.filler:
        return iter(())
    places = _Places(scope, in_view)
    is_recap = intent.recap and not names_a_subject(query.wording)
    if is_recap:
        found: Iterable[Passage] = recapped(scope, query, places)
    else:
        others = [] if intent.about_me else looked_back(scope, query, places, limit)
        ranked = merge(bearing_facts(scope, query), others, key=lambda match: -match.score)
        best = others[0].score if others and intent.looks_back and not query.searches else 0.0
        least = _PADDING * best if best >= _CLEAR_ANSWER else -math.inf
        kept = chain(islice(ranked, _NEVER_PADDING), takewhile(lambda m: m.score >= least, ranked))
        found = (match.passage for match in kept)
        # "Let's pick up where we left off" only seems to name a subject.
        if intent.recap and (query.days or (len(query.wording.sentences) == 1 and not others)):
            found = chain(found, recapped(scope, query, places))
    unseen = (p for p in found if p.thread != scope.name or p.event["turn"] not in in_view)
    return without_repeats(scope, (p for p in unseen if _is_a_source(scope, query, p)))


def search(scope: Scope, query: Query, k: int) -> list[Statement]:
    """The k best records. One that is replaced or contradicted comes with its counterpart."""
    terms = Terms(query.wording, scope.index.postings, scope.index.document_count)
    passages = earlier_words(scope, query, limit=_SHORTLIST * k)
    said = list(islice((each for each in passages if each.event["type"] == "turn"), _SHORTLIST * k))
    later = (words for each in said[:_ANSWERS] for words in later_words(scope, each))
    said[_ANSWERS:_ANSWERS] = [words for words in later if not is_hidden(scope, words)]
    ranked = [_records_of(scope, each, terms) for each in (*said, *wishes(scope))]
    # Each passage gives its best record before any gives a second, so the results span turns.
    best = chain((each[0] for each in ranked if each), *(each[1:] for each in ranked))
    return _with_counterparts(scope, best, k)


class _Places:
    """The places of some turns in the index, which are read only if a search comes to need them."""

    def __init__(self, scope: Scope, turns: Collection[int]) -> None:
        self._scope, self._turns = scope, turns
        self._places: set[int] | None = None

    def __contains__(self, place: object) -> bool:
        if self._places is None:
            self._places = self._scope.index.places(self._scope.name or "", self._turns)
        return place in self._places


def _is_a_source(scope: Scope, query: Query, passage: Passage) -> bool:
    """Whether a passage may be quoted, and tells something of its own."""
    if is_hidden(scope, passage):
        return False
    if not query.intent.looks_back and any(
        map(passage.overlaps, scope.read(passage.whole_text).secrets)
    ):
        return False
    if passage.why in ("fact", "wish", "date"):
        return True
    turn = scope.thread(passage.thread).turns[passage.event["turn"] - 1]
    # A question about what was said adds nothing, and its answer only repeats other messages.
    question = scope.read(
        passage.text if passage.event is turn else turn["text"][:_LONGEST_QUESTION]
    )
    probes = is_request(question) and intent_of(question).probes
    if passage.event is turn:
        return not (probes and question.key == scope.read(turn["text"]).key)
    if probes:
        return False
    notes = [words_at(scope, words) for words in turn.get("quotes", ())]
    if None in notes:
        return False  # The reply may repeat quoted words that have since been forgotten.
    known = {term for text in filter(None, notes) for term in scope.read(text).terms}
    terms = [term for term in scope.read(passage.text).terms if term not in question.terms]
    return not known or sum(term in known for term in terms) < _ECHO * len(terms)


def _records_of(scope: Scope, passage: Passage, terms: Terms) -> list[Statement]:
    """The records of a passage's message, the likeliest to be meant first."""
    thread, turn = scope.thread(passage.thread), passage.event["turn"]
    records = thread.records_of(range(turn, turn + 1)) or thread.statements_of(turn)

    def fit(record: RecordState) -> tuple[float, bool, float]:
        span = record.stored["metadata"].get("span")
        shared = terms.share(terms.among(scope.read(record.text)))
        return shared, bool(span and passage.overlaps(span)), record.weight_at(thread.ledger.clock)

    found = [
        scope.statement(passage.thread, each) for each in sorted(records, key=fit, reverse=True)
    ]
    return [each for each in found if not is_withdrawn(scope, passage_for(each))]


def _with_counterparts(scope: Scope, statements: Iterable[Statement], k: int) -> list[Statement]:
    found: dict[tuple[str, str], Statement] = {}
    for statement in statements:
        if (room := k - len(found)) <= 0:
            break
        successors = _not_withdrawn(scope, scope.present(statement))
        company = [statement, *successors, *_not_withdrawn(scope, scope.opponents(statement))[-1:]]
        if sum(each.key not in found for each in company) > room:
            # When room is short, the replacements are kept in preference to what they replaced.
            company = successors[-room:] if successors else company[:room]
        for each in company:
            found.setdefault(each.key, each)
    return list(found.values())


def _not_withdrawn(scope: Scope, statements: Sequence[Statement]) -> list[Statement]:
    return [each for each in statements if not is_withdrawn(scope, passage_for(each))]
