"""How strongly earlier words bear on a message. A note is paid for on every later request too.

Words are weighed by how specific they are in their language, which means the same in a memory of
three messages as in one of a million.
"""

from collections.abc import Collection, Mapping
from enum import IntEnum

from ...languages.scripts import is_unspaced
from ...text.lexicon import COMMON
from ...text.wording import Wording
from .postings import Postings
from .ranking import Ranking

# What a word counts for when only a neighbouring message has it.
_NEARBY = 0.6
# Text in an unknown script without spaces is cut into overlapping pieces. Most of them straddle
# two words or are grammar, so one that is not shared counts for this much.
_STRAY_PIECE = 0.25
# In a memory of up to so many terms, a word is seldom shared by chance.
_SMALL = 1500

# Amounts of wording, where a specific word is 1.
_ONE_WORD = 0.9
_OVER_ONE_WORD = 1.25
_SEVERAL_WORDS = 1.5

# Shares of a question or a statement.
_SOME = 0.3
_HALF = 0.5
_ALL = 0.9


class Bearing(IntEnum):
    NONE = 0
    SLIGHT = 1
    """A statement returns to the subject, or a question touches on it."""
    FULL = 2
    """The message is a question about it."""


def bearing(
    query: Wording, ranking: Ranking, own: Collection[str], near: Collection[str], cut: bool = False
) -> Bearing:
    """For earlier words that have the terms `own`, and `near` in the messages around them.

    Words `cut` from a long message were picked from many, so one rare term among them is chance.
    """
    specificity = query.lexicon.specificity
    if _quotes(query, own):
        return Bearing.FULL
    rare = sum(specificity(term) >= _ONE_WORD for term in ranking.rare.intersection(own))
    # "What is their address?" is about what was just said.
    points = any(question.has("pointing_words") for question in ranking.questions)
    if (cut or points) and rare == 1:
        rare = 0
    asked = {term for question in ranking.questions for term in question.terms}
    in_passing = len(asked) < _HALF * len(query.terms)

    found = Bearing.NONE
    for question in ranking.questions:
        shared, whole = _overlap(question, own, near)
        if shared < _SEVERAL_WORDS and (points or (in_passing and not rare)):
            continue
        found = max(found, _on_question(shared, whole, bool(rare)))
    if found:
        return Bearing.SLIGHT if in_passing else found
    if query.recalls and any(specificity(term) >= _ONE_WORD for term in own):
        return Bearing.SLIGHT
    returns = _returns_to_subject(*_overlap(query, own, ()), rare, ranking.totals.terms <= _SMALL)
    return Bearing.SLIGHT if returns else Bearing.NONE


def may_open(query: Wording, ranking: Ranking, postings: Mapping[str, Postings]) -> bool:
    """False where no message can bear on the query. It needs no hits, so it comes before them.

    A plain statement returns only to a message with one of its rare words, and those are few.
    """
    if ranking.requests or query.quotations or query.recalls:
        return True
    rare = {term for term in ranking.rare if query.lexicon.specificity(term) >= _ONE_WORD}
    terms_at: dict[int, list[str]] = {e: [] for term in rare for e in postings[term].entries}
    for term in ranking.rarity if rare else ():
        for entry in terms_at.keys() & postings[term].entries:
            terms_at[entry].append(term)
    small = ranking.totals.terms <= _SMALL
    return any(
        _returns_to_subject(*_overlap(query, own, ()), len(rare & own), small)
        for own in set(map(frozenset, terms_at.values()))
    )


def _quotes(query: Wording, own: Collection[str]) -> bool:
    """Whether it quotes the earlier words. A few common ones will do only if it says so."""
    for quote in query.quotations:
        shared, whole = _overlap(quote, own, ())
        if shared >= whole * _ALL and shared > (0 if query.recalls else _SEVERAL_WORDS):
            return True
    return False


def _on_question(shared: float, whole: float, rare: bool) -> Bearing:
    share = shared / (whole or 1.0)
    if shared >= _SEVERAL_WORDS:
        return Bearing.FULL if share >= _SOME else Bearing.NONE
    if shared < _ONE_WORD:
        # "Where do I live?" has only a common word, and nothing else to be about.
        return Bearing.SLIGHT if share >= _ALL and shared >= COMMON else Bearing.NONE
    if share > _HALF:
        return Bearing.FULL
    return Bearing.SLIGHT if share >= (_SOME if rare else _HALF) else Bearing.NONE


def _returns_to_subject(shared: float, whole: float, rare: int, small: bool) -> bool:
    """A statement needs two rare words, or one and little else, as in "Tell me about my dog"."""
    if rare > 1:
        return shared >= whole * _HALF
    if small:
        return rare == 1 and whole - shared < _SEVERAL_WORDS
    return rare == 1 and shared >= _OVER_ONE_WORD > whole - shared


def _overlap(wording: Wording, own: Collection[str], near: Collection[str]) -> tuple[float, float]:
    """The amount of a wording that is shared, and the amount of it all."""
    shared = whole = 0.0
    for term in wording.terms:
        weight = wording.lexicon.specificity(term)
        is_stray = term not in own and wording.language is None and is_unspaced(term)
        whole += weight * _STRAY_PIECE if is_stray else weight
        shared += weight if term in own else weight * _NEARBY if term in near else 0.0
    return shared, whole
