"""What a later message says about earlier readings, judged without a model."""

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from functools import cached_property
from typing import NamedTuple

from ..mapping.terms import COMMON, FRAME, specificity, terms_of, terms_of_token
from ..mapping.tokens import is_question, tokenize
from .polarity import signed_terms

# Related means that the rivals explain this share of the message, or this many of its rare words.
_RELATED_SHARE = 0.25
_RELATED_MASS = 2.0
# With sentence vectors, it is enough that one reading is this close, and this far ahead.
_RELATED_COSINE = 0.3
_COSINE_MARGIN = 0.08

# What each kind of match adds to a reading's score. A rare word of its own adds 1.
_TOPIC_WORD = 0.4
_NEAR_SPELLING = 0.7
_RESTATEMENT = 0.15
_QUESTION_WORD = 0.1
_COSINE = 2.0
_CLEAR_LEAD = 0.6
_SURE_LEAD = 1.8

_PREFIX = 3
_QUESTION_WORDS = frozenset("who what when where why how".split())
_CORRECTIONS = frozenset("actually meant mean rather instead correction".split())
_OPENING_CORRECTIONS = frozenset({"no", "sorry", "wait"})
_JAPANESE_CORRECTIONS = "いや いいえ 違う ちがう ではなく じゃなく やっぱり 実は".split()


class Verdict(NamedTuple):
    """For each rival, its support from -1 (contradicted) to 1, and the terms behind that."""

    support: list[float]
    terms: set[str]
    clarity: float


class Message:
    """A later message, prepared for comparison."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokenize(text)
        self.terms = dict.fromkeys(terms_of(self.tokens)).keys()

    @cached_property
    def signs(self) -> dict[str, int]:
        return signed_terms(self.tokens)

    @cached_property
    def telling(self) -> set[str]:
        """How its terms begin, those apart that only frame a request."""
        return {term[:_PREFIX] for term in self.signs if specificity(term) > FRAME}

    @cached_property
    def mass(self) -> float:
        """How much it says, counted in rare words."""
        return sum([weight for weight in map(specificity, self.signs) if weight > FRAME])

    @cached_property
    def corrects(self) -> bool:
        """Whether it sounds like "no, actually I meant…"."""
        cued = _CORRECTIONS.intersection(self.tokens) or _OPENING_CORRECTIONS.intersection(
            self.tokens[:2]
        )
        return bool(cued) or any(cue in self.text for cue in _JAPANESE_CORRECTIONS)

    @property
    def asks(self) -> bool:
        return is_question(self.text)

    def words_for(self, terms: set[str]) -> str:
        """The message's own words behind some terms, or its beginning if there are none."""
        words = [w for w in dict.fromkeys(self.tokens) if not terms.isdisjoint(terms_of_token(w))]
        return (" ".join(words) or self.text)[:120]


class Rivals:
    """The readings of one message, whose own terms are the `topic`, prepared for comparison."""

    def __init__(self, topic: Iterable[str], readings: Sequence[str]) -> None:
        tokens = [tokenize(reading) for reading in readings]
        self._topic = set(topic)
        self._signs = [signed_terms(each) for each in tokens]
        self._questions = [_QUESTION_WORDS.intersection(each) for each in tokens]
        self._vocabulary = self._topic.union(*self._signs)
        self._by_prefix: dict[str, list[str]] = {}
        for term in sorted(self._vocabulary):
            self._by_prefix.setdefault(term[:_PREFIX], []).append(term)

    def weigh(self, message: Message, cosines: Sequence[float] | None = None) -> Verdict | None:
        """The message's verdict on the readings, or None where it says nothing about them."""
        if cosines is None and self._by_prefix.keys().isdisjoint(message.telling):
            return None
        alike = [term for term in message.signs if term[:_PREFIX] in self._by_prefix]
        known = {term: ours for term in alike if (ours := self._own_term(term))}
        # Vectors are blind to negation, so they have no say where there is any.
        if cosines and any(-1 in signs.values() for signs in (message.signs, *self._signs)):
            cosines = None
        if not (_shares_topic(message, known) or (cosines and _stands_out(cosines))):
            return None

        matches = [_matches(signs, message, known) for signs in self._signs]
        scores = self._scores(message, known, matches)
        if cosines:
            scores = [
                s + _COSINE * (c - min(cosines)) for s, c in zip(scores, cosines, strict=True)
            ]
        best, worst = max(scores), min(scores)
        if best > 0 and (best > worst or len(scores) == 1):
            # The high power gives nearly all the support to the best, and shares it on a near tie.
            support = [(max(0.0, score) / best) ** 8 for score in scores]
            lead = best - max([0.0, *sorted(scores)[:-1]])
        elif worst < 0:
            support = [-1.0 if score == worst else 0.0 for score in scores]
            lead = -worst
        else:
            return None
        decisive = {term for found, s in zip(matches, support, strict=True) if s for term in found}
        clarity = min(1.0, lead / _CLEAR_LEAD)
        # One word in a message that is mostly about something else may be chance.
        in_passing = lead < _SURE_LEAD and _explained(known) <= message.mass / 2
        return Verdict(
            support, decisive, clarity / 2 if in_passing and not message.corrects else clarity
        )

    def _own_term(self, term: str) -> str | None:
        """Our term for the message's: the same, a longer or shorter form, or a near spelling."""
        if term in self._vocabulary:
            return term
        if len(term) <= _PREFIX or specificity(term) < 1 or not term.isalpha():
            return None
        for ours in self._by_prefix[term[:_PREFIX]]:
            if len(ours) <= _PREFIX:
                continue
            if ours.startswith(term) or term.startswith(ours):
                return ours
            if len(set(term) ^ set(ours)) < 3 and SequenceMatcher(None, term, ours).ratio() >= 0.8:
                return ours
        return None

    def _scores(
        self, message: Message, known: dict[str, str], matches: list[dict[str, int]]
    ) -> list[float]:
        agreeing = Counter(term for found in matches for term, sign in found.items() if sign > 0)
        scores = []
        for signs, found, questions in zip(self._signs, matches, self._questions, strict=True):
            score = restated = 0.0
            for term, sign in found.items():
                ours = known[term]
                weight = specificity(ours)
                restated += weight * (sign > 0)
                weight *= _TOPIC_WORD if ours in self._topic else 1.0
                weight *= 1.0 if ours == term else _NEAR_SPELLING
                if sign < 0:
                    score -= weight
                elif agreeing[term] < len(matches) or len(matches) == 1:
                    score += weight / agreeing[term]
            restated /= sum(map(specificity, signs)) or 1.0
            # Words that every rival has count only when they restate most of this one.
            if score > 0 or (score == 0 and restated > 0.5):
                score += _RESTATEMENT * restated
            if score >= 0 and restated:
                score += _QUESTION_WORD * len(questions.intersection(message.tokens))
            scores.append(score)
        return scores


def _matches(signs: dict[str, int], message: Message, known: dict[str, str]) -> dict[str, int]:
    """The message's terms that a reading has: 1 where they agree, -1 where one denies the other."""
    # "I don't love this job" denies the loving; merely naming the job does not dispute it.
    head = next((term for term, sign in signs.items() if sign < 0), None)
    disputed = head in known.values()
    return {
        term: agreement
        for term, ours in known.items()
        if (agreement := signs.get(ours, 0) * message.signs[term])
        and (disputed or signs[ours] > 0 or agreement > 0)
    }


def _explained(known: dict[str, str]) -> float:
    return sum([weight for weight in map(specificity, known.values()) if weight > FRAME])


def _shares_topic(message: Message, known: dict[str, str]) -> bool:
    explained = _explained(known)
    if explained < COMMON:
        return False
    needed = _RELATED_SHARE if explained > COMMON else COMMON
    return explained >= min(_RELATED_MASS, needed * message.mass)


def _stands_out(cosines: Sequence[float]) -> bool:
    top = max(cosines)
    others = (sum(cosines) - top) / (len(cosines) - 1) if len(cosines) > 1 else top
    return top >= _RELATED_COSINE and top - others >= _COSINE_MARGIN
