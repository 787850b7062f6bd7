"""The earlier messages that answer a question about the past, by their words and meaning."""

from collections.abc import Collection, Container, Iterable, Mapping, Sequence

from ...text.asking import is_request, is_short, names_own, speaks_of_self, tells_of_self
from ...text.wording import Wording
from .bearing import NEARNESS_WORTH
from .by_date import is_within
from .meanings import Near
from .passages import Passage, is_withdrawn, messages_at, passage_of
from .query import Match, Query
from .ranking import NEIGHBOURS, Hit, Terms
from .scope import Scope

_SHORTLIST = 24

# This share of a sentence's score comes from its own words, and the rest from its message.
_OWN_WORDS = 0.2
_IN_THE_DAYS = 0.3
# A question tells less than a statement with the same words.
_AS_A_QUESTION = 0.65
# When users ask about themselves, a message about somebody else scores less. A message of at most
# `_TERSE` characters is spared, since it may only have left out its "I".
_ABOUT_OTHERS = 0.7
_TERSE = 60

# A sentence needs this score by words or this nearness in meaning, and this share of the best.
_ENOUGH_WORDS = 0.25
_NEAR = 4.5
_SHARE_OF_BEST = 0.4

# A message that does not ask about the past recalls only if it matches one of the first few hits.
# The two must share several words (a specific word counts as 1), and much of the message's content.
_LEADING = 3
_SEVERAL_WORDS = 1.5
_SHARE_OF_A_QUESTION = 0.4
_MOST_OF_IT = 0.65
# In that test, a word counts for this much if only a neighbour of the hit has it.
_NEARBY = 0.6
_FEW_HITS = 12
# A message of more lines is a list or a piece of work, whose words do not belong together.
_FEW_LINES = 2


def looked_back(scope: Scope, query: Query, in_view: Container[int], limit: int) -> list[Match]:
    """Rank earlier sentences for a query. The messages at the places `in_view` are skipped."""
    index, intent = scope.index, query.intent
    terms = Terms(query.wording, index.postings, index.document_count)
    if not (intent.looks_back or _may_name_something(query, terms)):
        return []
    hits = terms.hits(max(limit, _SHORTLIST) if intent.looks_back else _FEW_HITS, in_view)
    search = _Search(scope, query, terms)
    if not (intent.looks_back or any(map(search.names, hits[:_LEADING]))):
        return []
    found = search.by_words(hits) + search.by_meaning(query.sentences[:_SHORTLIST], _NEAR)
    if query.searches and not found:
        # An explicit search gets the nearest sentences even if none is near.
        found = search.by_meaning(query.sentences[:_LEADING], search.farthest)
    found.sort(key=lambda match: -match.score)
    least = 0 if query.searches or not found else found[0].score * _SHARE_OF_BEST
    return [match for match in found if match.score >= least]


class _Search:
    def __init__(self, scope: Scope, query: Query, terms: Terms) -> None:
        self._scope, self._query, self._terms = scope, query, terms
        self._nearness = {(p.thread, p.turn, p.start): n for p, n in query.sentences}
        self._days = query.days
        self.farthest = min(self._nearness.values(), default=0.0)

    def names(self, hit: Hit) -> bool:
        """Whether the query has several of a hit's words, or a name such as "Mia" from it."""
        if not self._covers(hit.own, hit.near) and self._terms.rare.isdisjoint(hit.own):
            return False
        said = messages_at(self._scope, [hit.place]).get(hit.place)
        if said is None:
            return False
        message = self._scope.read(said.text)
        if not is_short(message) or len(message.text.splitlines()) > _FEW_LINES:
            # A request for advice is not about a piece of work that happens to have its words.
            sentences = () if self._query.intent.personal else message.sentences
            return any(self._stands_out(sentence) for _, sentence in sentences)
        own = self._terms.among(message)
        by_name = self._query.intent.asks and any(names_own(message, term) for term in own)
        return by_name or self._covers(own, hit.near) or self._is_its_subject(message)

    def _is_its_subject(self, message: Wording) -> bool:
        """Tell whether the query asks for the message's subject, as "What is the budget?" does."""
        question = self._query.wording
        has_all = len(self._terms.among(message)) == len(question.terms)
        # "What is depression?" must not bring "My depression is worse".
        definite = not (
            speaks_of_self(message) and question.rules.articles.isdisjoint(question.tokens)
        )
        opens = not set(message.terms[:1]).isdisjoint(question.terms)
        return (
            self._query.intent.asks and has_all and opens and definite and not is_request(message)
        )

    def by_words(self, hits: Sequence[Hit]) -> list[Match]:
        messages = messages_at(self._scope, [hit.place for hit in hits])
        users = [set(hit.own) for hit in hits if self._tells(messages.get(hit.place))]
        sources = {h.place for h in hits if h.own and self._stands(messages.get(h.place))}
        found = []
        for hit in hits:
            said = messages.get(hit.place)
            if said is None or not (hit.own or self._follows(hit.place, sources, messages)):
                continue
            if self._wants_reply(hit, users) if _is_reply(said) else self._wants(said):
                found += self._best_sentences(said, hit)
        return found

    def by_meaning(self, sentences: Sequence[Near], floor: float) -> list[Match]:
        found = []
        for piece, nearness in sentences:
            said = passage_of(self._scope, piece) if nearness > floor else None
            if said and self._wants(said):
                sentence = self._scope.read(said.text)
                words = self._terms.share(self._terms.among(sentence))
                found.append(self._scored(said, sentence, words))
        return found

    def _tells(self, said: Passage | None) -> bool:
        """Whether it is a message of the user's that holds more than a request."""
        if said is None or _is_reply(said):
            return False
        return not all(is_request(each) for _, each in said.message(self._scope).sentences)

    def _stands(self, said: Passage | None) -> bool:
        return said is not None and not is_withdrawn(self._scope, said)

    def _follows(self, place: int, sources: set[int], messages: Mapping[int, Passage]) -> bool:
        """Whether a message without the query's words answers or takes up one with them."""
        if sources.isdisjoint(place - offset for offset in NEIGHBOURS):
            return False
        if self._query.searches or place - 1 not in messages:
            return self._query.searches
        before, message = (messages[each].message(self._scope) for each in (place - 1, place))
        answers = _is_reply(messages[place - 1]) != _is_reply(messages[place])
        if answers and place - 1 in sources and any(is_request(s) for _, s in before.sentences):
            return True
        return any(message.lexicon.specificity(t) == 1 for t in before.terms if t in message.terms)

    def _wants(self, said: Passage) -> bool:
        """Skip a message that an extractor has read, if the user asks about their own traits."""
        outcome = self._scope.thread(said.thread).outcome(said.event["turn"])
        return self._query.searches or not (self._query.intent.of_traits and "facts" in outcome)

    def _wants_reply(self, hit: Hit, users: Sequence[set[str]]) -> bool:
        """Allow a reply as a match for a personal question only if no user message will do."""
        intent = self._query.intent
        if intent.to_assistant or self._query.searches or not intent.personal:
            return True
        return self._covers(hit.own, hit.near) and not any(own.issuperset(hit.own) for own in users)

    def _best_sentences(self, said: Passage, hit: Hit) -> list[Match]:
        query, message = self._query, said.message(self._scope)
        shared = (1 - _OWN_WORDS) * hit.score
        if not query.searches and _OWN_WORDS * self._terms.share(hit.own) + shared < _ENOUGH_WORDS:
            return []
        any_will_do = query.searches or (query.intent.to_assistant and _is_reply(said))
        found = []
        for span, sentence in message.sentences:
            if sentence.filler or not sentence.terms:
                continue
            own = self._terms.among(sentence)
            words = _OWN_WORDS * self._terms.share(own) + shared
            is_sure = any_will_do or is_short(message) or self._stands_out(sentence)
            if is_sure and (query.searches or words >= _ENOUGH_WORDS):
                found.append((self._scored(said.spanning(span), sentence, words), own))
        found.sort(key=lambda pair: -pair[0].score)
        # One sentence stands for a message that was found by its neighbours or its readings. A
        # reply often opens by repeating the question, so its answer may share no word with that.
        others = any_will_do and _is_reply(said)
        return [m for rank, (m, own) in enumerate(found[:_LEADING]) if own or others or not rank]

    def _scored(self, said: Passage, sentence: Wording, words: float) -> Match:
        self._scope.reader.keep([sentence])
        turn = said.thread, said.event["turn"]
        nearness = self.farthest
        if not _is_reply(said):
            nearness = self._nearness.get((*turn, said.start), nearness)
        elif self._query.intent.to_assistant:
            # Replies have no vectors, so one is as near as the message that it answered.
            nearness = max(
                (n for at, n in self._nearness.items() if at[:2] == turn), default=nearness
            )
        in_the_days = is_within(self._days, said.event["at"], self._query.now)
        score = words + NEARNESS_WORTH * max(0.0, nearness) + _IN_THE_DAYS * in_the_days
        if is_request(sentence):
            score *= _AS_A_QUESTION
        if self._is_about_others(said):
            score *= _ABOUT_OTHERS
        return Match(score, said)

    def _is_about_others(self, said: Passage) -> bool:
        """Tell whether the user asks about their own life, and `said` tells nothing about it."""
        if not self._query.intent.own or self._query.searches or _is_reply(said):
            return False
        message = said.message(self._scope)
        outcome = self._scope.thread(said.thread).outcome(said.event["turn"])
        is_own = len(message.text) <= _TERSE or (is_short(message) and speaks_of_self(message))
        return not (is_own or outcome.get("facts"))

    def _covers(self, own: Collection[str], near: Collection[str]) -> bool:
        wording = self._query.wording
        shared = _amount(wording, own)
        beside = _NEARBY * _amount(wording, set(near).difference(own))
        is_asked = wording.asks and not _asked_about(self._query).isdisjoint(own)
        share = _SHARE_OF_A_QUESTION if is_asked else _MOST_OF_IT
        needed = max(_SEVERAL_WORDS, share * _amount(wording, wording.terms))
        return shared > 1 and shared + beside >= needed

    def _stands_out(self, sentence: Wording) -> bool:
        """Require most of the query in one sentence, since a long message matches by chance."""
        wording = self._query.wording
        shared = _amount(wording, self._terms.among(sentence))
        least = 0 if self._query.intent.looks_back else _SEVERAL_WORDS
        return shared >= max(least, _MOST_OF_IT * _amount(wording, wording.terms))


def _may_name_something(query: Query, terms: Terms) -> bool:
    """Rule out a search cheaply: a question needs a specific word, and a statement rare words."""
    wording = query.wording
    if not _asked_about(query).isdisjoint(terms.weights):
        return True
    needed = max(_SEVERAL_WORDS, _MOST_OF_IT * _amount(wording, wording.terms))
    return _amount(wording, terms.rare) >= needed


def _asked_about(query: Query) -> set[str]:
    """The specific words of a query's questions, and of what it tells of the user beside them."""
    message = query.wording
    sentences = [each for _, each in message.sentences] if query.intent.asks else []
    terms = (t for each in sentences if is_request(each) or tells_of_self(each) for t in each.terms)
    return {term for term in terms if message.lexicon.specificity(term) == 1}


def _amount(wording: Wording, terms: Iterable[str]) -> float:
    return sum(map(wording.lexicon.specificity, terms))


def _is_reply(said: Passage) -> bool:
    return said.event["type"] == "reply"
