"""When "but" and "yet" join two clauses, and when they are only the same word."""

import re

from ..effects import FLAG, Effect, Joint
from . import words as en
from .subjects import borrow_subject
from .syntax import (
    at,
    find_verb,
    is_finite,
    is_word,
    last_phrase,
    starts_clause,
    words_after,
    words_before,
)

FILLERS = en.INTERJECTIONS | {",", "excuse", "pardon", "me"}

_AND_BEFORE = re.compile(r"\band[ \t]+\Z")
_WHOLES = en.INDEFINITES - {"something", "somebody", "someone"} | {"no", "any", "every"}
_IDIOM = re.compile(r"\b(?:no choice|nothing to do|can(?:'t|not) help|not only [^.!?]*) \Z")
_LINKS = en.ADVERBS | en.NEGATIONS | en.SUBORDINATORS - {"that"} | FILLERS | {"whatever"}
_NO_ADJECTIVES = _LINKS | en.DETERMINERS | en.PREPOSITIONS | en.SUBJECTS
_LONGEST_EXCEPTION = 3
_BEFORE_ADVERB_YET = (
    en.AUXILIARIES | en.NEGATIONS | en.SURE_SUBJECTS | en.words("as just or nor but")
)
_AFTER_ADVERB_YET = en.COORDINATORS | en.words("to another again more today which because")


def joint(folded: str, start: int, end: int) -> Joint:
    """A connective between clauses, together with the "and" of "and yet"."""
    conjunction = _AND_BEFORE.search(folded, max(0, start - 6), start)
    return Joint(conjunction.start() if conjunction else start, end, borrow=borrow_subject)


def but(folded: str, start: int, end: int) -> Effect | None:
    """Not the "but" that means "except", nor the one inside a noun phrase."""
    left, right = words_before(folded, start), words_after(folded, end, 60)
    if left and FILLERS.issuperset(left):
        return FLAG  # "Sorry, but no" has one side only
    phrase = last_phrase(left)
    if not phrase or (at(right, 0) in en.SURE_SUBJECTS and is_word(at(right, 1))):
        return joint(folded, start, end)
    if _IDIOM.search(folded, max(0, start - 60), start) or _means_except(phrase, right):
        return None
    if at(phrase, -2) in ("a", "an") and len(right) > 1 and _is_phrase(right[:2]):
        return FLAG  # "a small but cozy room"
    return joint(folded, start, end)


def _is_phrase(words: list[str]) -> bool:
    """Whether two words may be an adjective and its noun."""
    if not all(map(is_word, words)) or not _NO_ADJECTIVES.isdisjoint(words):
        return False
    return not is_finite(words[0]) and find_verb(words) is None


def _means_except(left: list[str], right: list[str]) -> bool:
    """Whether the words after "but" are taken out of a whole that is named before it."""
    wholes = [place for place, word in enumerate(left) if word in _WHOLES]
    if not wholes or at(right, 0) in _LINKS:
        return False
    verb, is_next = find_verb(left), wholes[-1] == len(left) - 1
    if verb is None:
        return is_next or (wholes[0] == 0 and left[0] != "no")  # "Everyone but Tom was there"
    if wholes[-1] < verb or starts_clause(right):
        return False
    # "I tried everything but failed" goes on, and "it is all but finished" does not.
    if is_finite(at(right, 0)):
        return is_next and (at(left, -2) in en.COPULAS or left[-1] in ("anything", "nothing"))
    return is_next or len(right) <= _LONGEST_EXCEPTION


def yet(folded: str, start: int, end: int) -> Effect | None:
    """Not the adverb of "not yet", "have yet to" and "yet another"."""
    left, right = words_before(folded, start), words_after(folded, end)
    rest = right[1:] if at(right, 0) == "," else right
    if not is_word(at(rest, 0)) or rest[0] in _AFTER_ADVERB_YET:
        return None
    before = at(left, -1)
    if before == "and" or not is_word(before):
        return joint(folded, start, end)
    # In a question or a denial, "yet" means "so far".
    so_far = left[0] in en.AUXILIARIES or not en.NEGATIONS.isdisjoint(last_phrase(left))
    if so_far or before in _BEFORE_ADVERB_YET or rest is not right or rest[0] in en.PREPOSITIONS:
        return None
    return joint(folded, start, end)
