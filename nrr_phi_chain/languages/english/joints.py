"""When "but" and "yet" join two clauses, and when they are only the same word."""

import re

from ..effects import FLAG, Effect, Joint
from . import words as en
from .exceptive import FUNCTION_WORDS, means_except
from .subjects import borrow_subject
from .syntax import (
    at,
    find_verb,
    is_word,
    last_phrase,
    skip,
    starts_clause,
    words_after,
    words_before,
)

FILLERS = en.INTERJECTIONS | {",", "excuse", "pardon", "me"}

_AND_BEFORE = re.compile(r"\band[ \t]+\Z")
_NOT_ONLY = re.compile(r"not (?:only|just|merely)\b")
_THERE_ALONE = re.compile(r" there(?! ?[\w'])")
_NEXT_WORD = re.compile(r"[ ,]{1,3}([a-z']{1,8})\b")
_NO_ADJECTIVES = en.QUESTION_WORDS | en.VERBS | en.INDEFINITES | en.IRREGULAR_PASTS
_BEFORE_ADVERB_YET = (en.AUXILIARIES | en.NEGATIONS | en.SURE_SUBJECTS) | en.words(
    "as of just better worse nor or but"
)
_AFTER_ADVERB_YET = en.COORDINATORS | en.words("to another more today which because though")
_EXPECTING_YET = en.NEGATIONS | en.words("if whether best worst most early soon unsure unclear")
_QUESTION_OPENERS = en.AUXILIARIES | en.words("anyone anybody any")


def joint(folded: str, start: int, end: int) -> Joint:
    """A connective between clauses, together with the "and" of "and yet"."""
    conjunction = _AND_BEFORE.search(folded, max(0, start - 6), start)
    return Joint(conjunction.start() if conjunction else start, end, borrow=borrow_subject)


def but(folded: str, start: int, end: int) -> Effect | None:
    """Not the "but" that means "except", nor the one inside a noun phrase."""
    following = _NEXT_WORD.match(folded, end)
    clause_follows = following is not None and following[1] in en.SURE_SUBJECTS
    clause_follows = clause_follows and not _THERE_ALONE.match(folded, end)
    left = words_before(folded, start, 24 if clause_follows else 120)
    if left and FILLERS.issuperset(left):
        return FLAG  # "Sorry, but no" has one side only
    if clause_follows or not left:
        return joint(folded, start, end)
    if "not" in left and _NOT_ONLY.search(" ".join(left)):
        right = words_after(folded, end)
        adds = "also" in right[:3] or at(right, -1) in ("too", "well")
        if adds and not starts_clause(right):
            return None
    if phrase := last_phrase(left):
        if means_except(phrase, folded, end):
            return None
        if _inside_phrase(phrase, folded, end):
            return FLAG
    return joint(folded, start, end)


def _inside_phrase(left: list[str], folded: str, end: int) -> bool:
    """As in "a small but cozy room" and "if it is cheap but good, …"."""
    if left[0] in ("if", "unless") and sum(word in en.SUBJECTS for word in left) == 1:
        right = words_after(folded, end, 60)
        return "," in right and not starts_clause(right)
    if at(left, -2) not in ("a", "an") and not (len(left) == 2 and left[0] in en.DETERMINERS):
        return False
    pair = words_after(folded, end, 60)[:2]
    return (
        is_word(at(pair, 1))
        and FUNCTION_WORDS.isdisjoint(pair)
        and pair[0] not in _NO_ADJECTIVES
        and find_verb(pair) is None
        and left[-1] not in ("lot", "bit", "while", "little")
    )


def yet(folded: str, start: int, end: int) -> Effect | None:
    """Not the adverb of "not yet", "have yet to" and "yet another"."""
    right = words_after(folded, end)
    rest = right[1:] if at(right, 0) == "," else right
    head = at(rest, 0)
    if not is_word(head) or head in _AFTER_ADVERB_YET or folded.endswith("as-", 0, start):
        return None
    left = words_before(folded, start)
    before = at(left, -1)
    if before == "and" and at(left, -3) in ("a", "an") and not starts_clause(rest):
        return FLAG  # "a new and yet untested idea"
    if before == "and" or not is_word(before):
        repeats = head == "again" and (not left or at(rest, 1) not in en.DETERMINERS | en.SUBJECTS)
        return None if repeats else joint(folded, start, end)
    if before in _BEFORE_ADVERB_YET or head == "again" or _expects_yet(last_phrase(left), rest):
        return None
    if (
        (rest is not right or head in en.PREPOSITIONS)
        and not starts_clause(rest)
        and "," not in rest
    ):
        return None
    return FLAG if _inside_phrase(last_phrase(left), folded, end) else joint(folded, start, end)


def _expects_yet(left: list[str], right: list[str]) -> bool:
    """Whether the clause is negative, a question or a superlative, where "yet" means "so far"."""
    for index in range(len(left) - 1, 0, -1):
        if left[index - 1] in ("and", "but", "so") and left[index] in en.SUBJECTS:
            left = left[index:]
            break
    reasons = _EXPECTING_YET.intersection(left)
    if reasons <= {"never", "no"} and right[0] in en.SURE_SUBJECTS and "idea" not in left:
        reasons = frozenset()  # "I have no money yet I keep spending"
    superlative = any(word.endswith("est") and len(word) > 6 for word in left[-3:])
    return bool(reasons) or superlative or at(skip(left, FILLERS), 0) in _QUESTION_OPENERS
