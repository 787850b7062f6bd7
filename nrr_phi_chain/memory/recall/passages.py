"""Which earlier words go into the note, within its budget."""

import math
from collections.abc import Callable, Collection
from itertools import islice
from typing import NamedTuple

from ...text.lexicon import FRAME
from ...text.sentences import stripped
from ...text.wording import Wording
from .excerpts import Excerpt, excerpts
from .gate import Bearing, bearing
from .personal import LONGEST_FACT, about_the_user
from .ranking import Hit, Ranking, seems_to_ask

SHORTLIST = 24
"""The `limit` to rank with for the default budget. A larger budget can use more in proportion."""

# A message of up to this many tokens is quoted whole.
_WHOLE = 110
# The hits that can open the gate, and the share of the best score that any passage needs.
_LEADING = 3
_LEAST_SHARE = 0.4
# Reading stops when so many quotes have found no room.
_MISFITS = 3
# How far an embedder's cosine moves a hit, against 1 for the best score by words.
_MEANING = 0.5
# All that is quoted of words that bear on a message only slightly.
_FEW_QUOTES = 2


class Passage(NamedTuple):
    place: int
    start: int
    end: int


def choose(
    query: Wording,
    ranking: Ranking,
    text_at: Callable[[int], str | None],
    shown: Callable[[int, int, int], bool],
    budget: int,
    cost: Callable[[str], int],
    gate: bool = True,
    closeness: Callable[[int], float | None] | None = None,
) -> list[Passage]:
    """The slices of earlier messages to quote, best first, which together cost at most `budget`.

    `text_at` gives None where there is no message, and is not called unless the index alone
    suggests that something bears on the query. `shown` says that the request holds a slice already.
    """
    if budget <= 0 or not ranking.hits or (gate and query.filler):
        return []
    shortlist = _Shortlist(query, ranking, text_at, cost, budget)
    found, hits = shortlist.relevant() if gate else (Bearing.FULL, ranking.hits)
    if closeness and hits:
        hits = _by_meaning(hits, closeness)
    if gate and ranking.requests:
        hits = shortlist.personal_first(hits, found)
    worthwhile = (hit for hit in hits if not gate or shortlist.adds_something(hit))
    quotes = ((hit.place, excerpt) for hit in worthwhile for excerpt in shortlist.excerpts(hit))

    chosen: list[Passage] = []
    misfits = 0
    for place, excerpt in islice(quotes, None if found is Bearing.FULL else _FEW_QUOTES):
        text = shortlist.text_at(place) or ""
        passages = [Passage(place, *span) for span in excerpt.spans]
        new = [each for each in passages if each not in chosen and not shown(*each)]
        price = sum(cost(text[each.start : each.end]) for each in new)
        if price <= budget:
            chosen += new
            budget -= price
        elif (misfits := misfits + 1) == _MISFITS:
            break
    return chosen


def _by_meaning(hits: list[Hit], closeness: Callable[[int], float | None]) -> list[Hit]:
    """The hits in a new order. One without a vector counts as averagely close."""
    cosines = {hit.place: c for hit in hits if (c := closeness(hit.place)) is not None}
    usual = sum(cosines.values()) / max(1, len(cosines))
    top = hits[0].score
    return sorted(hits, key=lambda h: -(h.score / top + _MEANING * cosines.get(h.place, usual)))


def _requests(message: Wording, shared: Collection[str]) -> bool:
    """Whether it asks, or opens with a word of the query, as "Suggest a novel" does."""
    opening = message.vocabulary.terms_of(message.tokens[0]) if message.tokens else ()
    return seems_to_ask(message) or (len(opening) == 1 and opening[0] in shared)


class _Shortlist:
    """The hits of one query, each read at most once and only when needed."""

    def __init__(
        self,
        query: Wording,
        ranking: Ranking,
        text_at: Callable[[int], str | None],
        cost: Callable[[str], int],
        budget: int,
    ) -> None:
        self._query, self._ranking, self._cost, self._budget = query, ranking, cost, budget
        self._hits = {hit.place: hit for hit in ranking.hits}
        self._texts: dict[int, str | None] = {}
        self._excerpts: dict[int, list[Excerpt]] = {}
        self._read = text_at

    def text_at(self, place: int) -> str | None:
        if place not in self._texts:
            self._texts[place] = self._read(place)
        return self._texts[place]

    def excerpts(self, hit: Hit) -> list[Excerpt]:
        if hit.place not in self._excerpts:
            self._excerpts[hit.place] = self._cut(self.text_at(hit.place) or "", hit)
        return self._excerpts[hit.place]

    def relevant(self) -> tuple[Bearing, list[Hit]]:
        """How strongly the first few hits bear on the query, and all that score nearly as well."""
        query, ranking = self._query, self._ranking
        found, least = Bearing.NONE, math.inf
        for hit in ranking.hits[:_LEADING]:
            if found is Bearing.FULL:
                break
            if bearing(query, ranking, hit.own, hit.near) <= found or not self.excerpts(hit):
                continue
            # A long message has many words by chance, so what counts in the end is the part quoted.
            text = self.text_at(hit.place) or ""
            cut = self._cost(text) > _WHOLE or len(query.lexicon.read(text).terms) > LONGEST_FACT
            quoted = bearing(query, ranking, self._quoted(hit), self._near(hit), cut)
            if quoted > found:
                found, least = quoted, min(least, hit.score * _LEAST_SHARE)
        return found, [hit for hit in ranking.hits if hit.score >= least]

    def personal_first(self, hits: list[Hit], found: Bearing) -> list[Hit]:
        """What the user has said of themselves goes first, whatever it scores."""
        candidates = list(dict.fromkeys([*hits, *self._ranking.hits]))
        personal = about_the_user(self._query, self._ranking, candidates, self.text_at)
        if personal and found is not Bearing.FULL:
            # Beside "I work at Siemens", another use of a common word is only padding.
            hits = [hit for hit in hits if 1 in map(self._query.lexicon.specificity, hit.near)]
        return list(dict.fromkeys([*personal, *hits]))

    def adds_something(self, hit: Hit) -> bool:
        """A message needs a word of the query, to answer one that has, or to take that up."""
        specificity = self._query.lexicon.specificity
        if any(specificity(term) > FRAME for term in hit.own):
            return True
        return self._answers(hit) or self._takes_up_an_answer(hit)

    def _takes_up_an_answer(self, hit: Hit) -> bool:
        """As "Going with goose" does, after a reply that suggested it."""
        answer = self._hits.get(hit.place - 1)
        if not (answer and self._ranking.questions and (answer.own or self._answers(answer))):
            return False
        lexicon = self._query.lexicon
        said, then = (lexicon.read(self.text_at(each.place) or "") for each in (answer, hit))
        return any(lexicon.specificity(term) == 1 for term in set(said.terms) & set(then.terms))

    def _answers(self, hit: Hit) -> bool:
        before = self._hits.get(hit.place - 1)
        if not (before and before.own and self._ranking.questions):
            return False
        asked, reply = self.text_at(before.place), self.text_at(hit.place)
        read = self._query.lexicon.read
        if not (asked and reply and read(reply).terms):
            return False
        return _requests(read(asked), before.own)

    def _quoted(self, hit: Hit) -> frozenset[str]:
        found = self.excerpts(hit)
        return found[0].terms if found else frozenset()

    def _near(self, hit: Hit) -> set[str]:
        wanted = set(hit.near).difference(hit.own)
        around = (self._hits.get(hit.place + step) for step in (-2, -1, 1, 2))
        return {
            term
            for other in around
            if other and not wanted.isdisjoint(other.own)
            for term in self._quoted(other)
        }

    def _cut(self, text: str, hit: Hit) -> list[Excerpt]:
        if not text.strip():
            return []
        if self._cost(text) <= min(_WHOLE, self._budget):
            return [Excerpt([stripped(text, 0, len(text))], frozenset(hit.own))]
        return excerpts(text, self._query.lexicon, self._ranking.rarity, self._cost, self._budget)
