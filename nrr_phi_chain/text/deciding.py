"""Recognising that the user has decided between torn sides, or is in doubt again.

Only what is said in so many words is found. The extractor finds the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .sentences import sentence_spans
from .wording import Wording

# A decision is told in a few sentences. In a longer text it is more likely someone else's.
_LONGEST_MESSAGE = 1000
_LONGEST_QUOTE = 120
_CUES = "decided", "choosing", "committing", "wavering"
_ATTITUDES = "wanting", "unwilling", "distress", "accepting", "declining", "negation"
# All the verbs of leaving stand for one another, and to stay is not to leave.
_LEAVE = "<leave>"


class FoundDecision(NamedTuple):
    side: int | None
    """The index of the side that won, or None where the rule cannot tell."""
    reopens: bool
    words: str
    """The user's sentence that says so."""


class _Stance(NamedTuple):
    terms: set[str]
    is_for: bool


def decision(message: Wording, sides: Sequence[Wording], just_said: bool) -> FoundDecision | None:
    """`just_said` means that the sides were the topic of the turn before, so need no naming."""
    lexicon = message.lexicon
    if len(message.text) > _LONGEST_MESSAGE or not lexicon.pattern(*_CUES).search(message.joined):
        return None
    held = [_stance(side.joined, side) for side in sides]
    may_be_unnamed = just_said and not _stance(message.joined, message).terms
    found = None
    for start, end in sentence_spans(message.own):
        sentence = lexicon.read(message.own[start:end])
        if sentence.asks:
            continue
        for clause in lexicon.pattern("clause_joints").split(sentence.joined):
            if outcome := _outcome(clause, message, held, may_be_unnamed):
                found = FoundDecision(*outcome, message.text[start:end].strip()[:_LONGEST_QUOTE])
    return found


def _outcome(
    clause: str, message: Wording, held: Sequence[_Stance], may_be_unnamed: bool
) -> tuple[int | None, bool] | None:
    """The side that a clause decides for, and whether it reopens the matter."""

    def has(*keys: str) -> bool:
        return message.lexicon.pattern(*keys).search(clause) is not None

    said = _stance(clause, message)
    fitting = [place for place, side in enumerate(held) if said.terms and said.terms <= side.terms]
    is_named = may_be_unnamed or bool(fitting)
    if has("wavering"):
        return (None, True) if is_named and said.is_for else None
    if not has(*_CUES) or has("undecided", "hedging"):
        return None
    agreeing = [place for place in fitting if held[place].is_for == said.is_for]
    if len(agreeing) == 1:
        return agreeing[0], False
    if len(fitting) == 1 and len(held) == 2:
        return 1 - fitting[0], False
    # "I've decided to quit my job" ends the doubt, though no side has all of its words.
    touches = any(said.terms & side.terms for side in held)
    return (None, False) if (is_named or touches) and has("decided") else None


def _stance(joined: str, whole: Wording) -> _Stance:
    """What some joined tokens of a text are about, and whether they are for or against it."""
    pattern, vocabulary = whole.lexicon.pattern, whole.vocabulary
    # "I can't decide" denies nothing. A word is left in its place for "no second thoughts".
    denied = vocabulary.negation.denies(pattern("decided", "wavering").sub("0", joined).split())
    against = denied or pattern("unwilling", "declining").search(joined) is not None
    rest = pattern(*_CUES, *_ATTITUDES, "decision_fillers", "leaving", "staying").sub(" ", joined)
    terms = {term for token in rest.split() for term in vocabulary.terms_of(token)}
    if pattern("leaving", "staying").search(joined):
        terms.add(_LEAVE)
    return _Stance(terms, against == (pattern("staying").search(joined) is not None))
