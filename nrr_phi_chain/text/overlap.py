"""What a later message says about earlier readings, judged without a model."""

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from ..languages.scripts import is_japanese, is_unspaced
from .lexicon import COMMON
from .tokens import is_word
from .wording import Wording

# Related means that the rivals explain this share of the message, or this many of its rare words.
_RELATED_SHARE = 0.25
_RELATED_WORDS = 2.0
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
_LONG_STEM = 6


class Verdict(NamedTuple):
    """For each rival, its support from -1 (contradicted) to 1, and the terms behind that."""

    support: list[float]
    terms: set[str]
    clarity: float


class Rivals:
    """The readings of one message, whose own terms are the topic, prepared for comparison."""

    def __init__(self, topic_terms: Iterable[str], readings: Sequence[Wording]) -> None:
        self._readings = readings
        self._topic = set(topic_terms)
        self._signs = [reading.signs for reading in readings]
        self._questions = [r.lexicon.words("question_words") & set(r.tokens) for r in readings]
        self._vocabulary = self._topic.union(*self._signs)
        self._by_prefix: dict[str, list[str]] = {}
        for term in sorted(self._vocabulary):
            self._by_prefix.setdefault(term[:_PREFIX], []).append(term)

    def weigh(self, message: Wording, cosines: Sequence[float] | None = None) -> Verdict | None:
        """The message's verdict on the readings, or None where it says nothing about them."""
        alike = [term for term in message.signs if term[:_PREFIX] in self._by_prefix]
        # No term explains more than one rare word does.
        needed = min(_RELATED_WORDS, _RELATED_SHARE * message.content)
        if cosines is None and (not alike or len(alike) < needed):
            return None
        # A word that we cannot read may be a negation.
        if not message.understood and not any(_only_repeats(message, r) for r in self._readings):
            return None
        known = {term: ours for term in alike if (ours := self._own_term(message, term))}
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
        explained = message.lexicon.content(known.values())
        in_passing = lead < _SURE_LEAD and explained <= message.content / 2
        return Verdict(
            support, decisive, clarity / 2 if in_passing and not message.corrects else clarity
        )

    def _own_term(self, message: Wording, term: str) -> str | None:
        """Our term for the message's: the same, a longer or shorter form, or a near spelling."""
        if term in self._vocabulary:
            return term
        if len(term) <= _PREFIX or message.lexicon.specificity(term) < 1 or not term.isalpha():
            return None
        for ours in self._by_prefix[term[:_PREFIX]]:
            if len(ours) > _PREFIX and _spelt_alike(term, ours):
                return ours
        return None

    def _scores(
        self, message: Wording, known: dict[str, str], matches: list[dict[str, int]]
    ) -> list[float]:
        specificity = message.lexicon.specificity
        agreeing = Counter([t for found in matches for t, sign in found.items() if sign > 0])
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


def _matches(signs: dict[str, int], message: Wording, known: dict[str, str]) -> dict[str, int]:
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


def _spelt_alike(one: str, other: str) -> bool:
    if one.startswith(other) or other.startswith(one):
        return True
    # A misspelt word keeps the ending that the stemmer takes off the right one.
    length = max(_LONG_STEM, min(len(one), len(other)))
    return any(
        len(set(a) ^ set(b)) < 3 and SequenceMatcher(None, a, b).ratio() >= 0.8
        for a, b in {(one, other), (one[:length], other[:length])}
    )


def _only_repeats(message: Wording, reading: Wording) -> bool:
    """Whether each word of the message is the reading's, or one that its language lists."""
    language, terms_of = message.language, message.vocabulary.terms_of
    listed: frozenset[str] = frozenset()
    if language and language.phrases("negation"):
        listed = message.lexicon.recognise.known_words.get(language, listed)

    def is_readings(word: str) -> bool:
        if is_japanese(word):
            return set(word) <= set(reading.joined)
        if is_unspaced(word):
            return word in reading.joined
        return word in reading.tokens or not reading.signs.keys().isdisjoint(terms_of(word))

    return all(word in listed or is_readings(word) for word in filter(is_word, message.tokens))


def _shares_topic(message: Wording, known: dict[str, str]) -> bool:
    explained = message.lexicon.content(known.values())
    if explained < COMMON:
        return False
    needed = _RELATED_SHARE if explained > COMMON else COMMON
    return explained >= min(_RELATED_WORDS, needed * message.content)


def _stands_out(cosines: Sequence[float]) -> bool:
    top = max(cosines)
    others = (sum(cosines) - top) / (len(cosines) - 1) if len(cosines) > 1 else top
    return top >= _RELATED_COSINE and top - others >= _COSINE_MARGIN
