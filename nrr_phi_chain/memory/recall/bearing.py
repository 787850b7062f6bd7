"""What users have told of themselves: their wishes, and the facts that bear on a message."""

from collections.abc import Iterable, Iterator, Sequence

from ...text.asking import intent_of, names_own
from ...text.lexicon import FRAME
from ...text.wording import Wording
from .index import WISHES, Index
from .passages import Passage, is_withdrawn, passage_of, successors_of, without_repeats
from .pieces import Piece
from .postings import KEPT
from .query import Match, Query
from .ranking import Terms
from .scope import Scope

# A fact must be this near in meaning (see `Kinds.nearness`) to come back. The floor is higher if
# the fact is only a guess, and highest if the message is not about the user.
_NEAR = 0.5
_NEAR_IF_GUESSED = 1.25
_VERY_NEAR = 6.5
_SHORTLIST = 64
# With no model to say what is a fact or what bears on a request, only the best few are sent.
_MOST_GUESSES = 3
NEARNESS_WORTH = 0.14
"""One unit of nearness adds this to a score, where having all of the query's words adds 1."""
# A request for advice shares words with facts mostly by chance.
_WORDS_FOR_ADVICE = 0.4


def wishes(scope: Scope) -> Iterator[Passage]:
    """Yield the user's standing instructions on how to answer, the latest first."""
    listed = scope.index.postings([WISHES]).get(WISHES)
    return standing(scope, scope.index.facts(listed.latest(KEPT)) if listed else ())


def standing(scope: Scope, pieces: Iterable[Piece]) -> Iterator[Passage]:
    """Yield the facts that have been neither replaced nor withdrawn, the latest first."""
    found = list(filter(None, (passage_of(scope, piece) for piece in pieces)))
    found.sort(key=lambda each: (each.event["at"], each.event["turn"], each.start), reverse=True)
    current = (p for p in found if not (is_withdrawn(scope, p) or successors_of(scope, p)))
    return without_repeats(scope, current)


def ranked_facts(scope: Scope, query: Query) -> list[tuple[float, Piece]]:
    """Rank the facts that may bear on a query, from the indexes alone so that it is cheap."""
    index, intent = scope.index, query.intent
    if not index.fact_count and not query.facts:
        return []
    worth = 1.0 if intent.looks_back or query.facts is None else _WORDS_FOR_ADVICE
    scores = {piece: worth * share for piece, share in index.cached(_by_words, query.wording)}
    if query.facts is None:
        # A fact can matter without sharing a word, so recent facts follow.
        count = index.fact_count
        for piece in index.facts(range(count - 1, max(-1, count - 1 - _SHORTLIST), -1)):
            wanted = piece.kind != "possible" if intent.about_me else piece.kind == "kept"
            if wanted and (not query.searches or intent_of(query.wording).personal):
                scores.setdefault(piece, 0.0)
    else:
        near = {piece for piece, nearness in query.facts if nearness >= _NEAR_IF_GUESSED}
        scores = {p: s for p, s in scores.items() if p.kind == "kept" or p in near}
        for piece, nearness in query.facts:
            least = _NEAR if piece.kind == "kept" else _NEAR_IF_GUESSED
            if nearness >= least or intent.about_me or piece in scores:
                scores[piece] = scores.get(piece, 0.0) + NEARNESS_WORTH * nearness
    # Among equals the shortest come first, so that more of them fit.
    ranked = ((score, piece) for piece, score in scores.items())
    return sorted(ranked, key=lambda pair: (-pair[0], pair[1].end - pair[1].start))


def _by_words(index: Index, message: Wording) -> list[tuple[Piece, float]]:
    """The facts that have a message's words, each with the share of them that it has."""
    terms = Terms(message, index.fact_postings, index.fact_count)
    hits = terms.hits(_SHORTLIST, shares={0: 1.0})
    return [
        (piece, terms.share(hit.own))
        for piece, hit in zip(index.facts([hit.place for hit in hits]), hits, strict=True)
        if max(map(message.lexicon.specificity, hit.own)) > FRAME
    ]


def bearing_facts(scope: Scope, query: Query) -> Iterator[Match]:
    """Yield the nearest facts for a personal message, and only very near ones for any other."""
    ranked: Sequence[tuple[float, Piece]]
    if query.intent.personal:
        ranked = ranked_facts(scope, query)
    else:
        ranked = [(NEARNESS_WORTH * n, piece) for piece, n in query.facts or () if n >= _VERY_NEAR]
    guesses: set[str] = set()
    for score, piece in ranked:
        passage = passage_of(scope, piece)
        if passage and not (passage.kept or query.facts is not None or query.intent.looks_back):
            guesses.add(scope.read(passage.text).key)
            passage = passage if len(guesses) <= _MOST_GUESSES else None
        if passage and (query.intent.personal or not _shares_one_word(scope, query, passage)):
            yield Match(score, passage)


def _shares_one_word(scope: Scope, query: Query, fact: Passage) -> bool:
    """Detect a match that rests on one word, as "the Great Depression" and "my depression" do."""
    said, asked = scope.read(fact.text), query.wording
    shared = [t for t in asked.terms if t in said.terms and asked.lexicon.specificity(t) > FRAME]
    if len(shared) != 1 or asked.lexicon.specificity(shared[0]) < 1:
        return False
    return not (query.intent.own or names_own(said, shared[0]))
