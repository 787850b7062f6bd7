"""English connectives that can move: linking adverbs, and conjunctions like "although"."""

from ..effects import Effect, Joint
from ..punctuation import REACH
from . import words as en
from .joints import FILLERS, joint
from .subjects import borrow_subject
from .syntax import (
    at,
    find_verb,
    is_finite,
    is_word,
    skip,
    starts_clause,
    tokens_after,
    words_after,
    words_before,
)

_DEGREES = en.words("much many long hard often small big little far good bad well briefly")
_FREE_CHOICE = en.words("like want wish please can prefer choose see look")
# After these a subject starts an embedded clause, not the main one.
_EMBEDDING = (
    en.SUBORDINATORS | en.REPORTING_VERBS | en.COORDINATORS | en.QUESTION_WORDS | en.PREPOSITIONS
)
_BEFORE_OPENER = en.words("and but so that because cause yet then also plus") | en.INTERJECTIONS
_BEFORE_STATE = en.ADVERBS | en.words("do don't does doesn't")


def still(folded: str, start: int, end: int) -> Effect | None:
    """Only the "still" that stands before a whole clause."""
    if is_word(folded[max(0, start - 3) : start].rstrip(" ")[-1:]):
        return None
    return fixed_phrase(folded, start, end)


def fixed_phrase(folded: str, start: int, end: int) -> Effect | None:
    """A phrase like "that said", which links only from the start of a clause."""
    before = at(words_before(folded, start, 30), -1)
    after = at(words_after(folded, end, 30), 0)
    opens = not is_word(before) or before in ("and", "but")
    if opens and (after == "," or (after in en.SUBJECTS and after != "there")):
        return joint(folded, start, end)
    return None


def however(folded: str, start: int, end: int) -> Effect | None:
    """Not the "however" that means "in whatever way" or "no matter how"."""
    right = words_after(folded, end, 40)
    first, second, third = (at(right, index) for index in range(3))
    if first in _DEGREES and second not in en.AUXILIARIES and not starts_clause(right):
        return None
    closed = not is_word(third) or third in ("fit", "at", "and")
    if first in en.PRONOUNS and second in _FREE_CHOICE and closed:
        return None
    return linking_adverb(folded, start, end)


def linking_adverb(folded: str, start: int, end: int) -> Effect:
    """A word like "nevertheless", which may stand before, inside or after the second clause."""
    left, right = words_before(folded, start), words_after(folded, end, 60)
    before = at(left, -1)
    if before in ("", ";", "and", "but", "yet"):
        return joint(folded, start, end)
    if not any(map(is_word, right)):
        return _closing(folded, start, end)
    set_off = right[0] == ","
    clause_follows = starts_clause(right[set_off:])
    if find_verb(left) is None or before in en.AUXILIARIES or before in en.CONTRACTIONS:
        between = clause_follows and len(left) > 3 and left[0] not in en.PREPOSITIONS
    else:
        between = clause_follows or (before == ",") != set_off or "," in right[1:]
    return joint(folded, start, end) if between else _aside(folded, start, end)


def _aside(folded: str, start: int, end: int) -> Joint:
    if folded.endswith(", ", 0, start):
        return Joint(start - 2, end + folded.startswith(",", end), aside=True)
    return Joint(start, end, aside=True)


def _closing(folded: str, start: int, end: int) -> Joint:
    """A connective at the end of its clause, which answers the clause or sentence before."""
    aside = _aside(folded, start, end)
    window = max(0, start - 120)
    comma = max(folded.rfind(mark, window, aside.start) for mark in ",;")
    if comma < 0 or not starts_clause(words_after(folded, comma + 1)):
        return aside
    left = words_before(folded, comma)
    dependent = at(left, 0) in en.SUBORDINATORS and left[0] != "that"
    return aside if dependent or find_verb(left) is None else aside._replace(opens=comma + 1)


def though(folded: str, start: int, end: int) -> Effect:
    """The conjunction, or the adverb of "It's dear, though"."""
    right = words_after(folded, end, 40)
    if not is_word(at(right, 0)) or FILLERS.issuperset(right):
        return _closing(folded, start, end)
    if right[0] in ("so", "because", "and", "but", "cause", "cuz"):
        return _aside(folded, start, end)
    return although(folded, start, end)


def although(folded: str, start: int, end: int) -> Joint:
    """A conjunction whose clause comes before the main one, inside it or after it."""
    left = words_before(folded, start)
    words = [token for token in left if is_word(token)]
    found = Joint(start, end, subordinates=True, borrow=borrow_subject)
    inserted = bool(words) and words[-1] not in _BEFORE_OPENER
    if inserted and (left[-1] != "," or len(words) > 3 or find_verb(left) is not None):
        return found
    if words == ["and"]:
        found = found._replace(start=joint(folded, start, end).start)
    return found._replace(main=_main_clause(folded, end, inserted))


def despite(folded: str, start: int, end: int) -> Joint:
    """A concession that would say something else without its marker, so it keeps it."""
    return although(folded, start, end)._replace(kept=end - start, borrow=None)


def while_(folded: str, start: int, end: int) -> Effect | None:
    """Only the "while" that sets two states against each other, not the one of time."""
    if at(words_before(folded, start, 30), -1) not in ("", ",", ";", "and", "but"):
        return None
    right = words_after(folded, end, 60)
    if not starts_clause(right):
        return None
    predicate = skip(right[find_verb(right) :], _BEFORE_STATE)[:3]
    verb = at(predicate, 0)
    stative = verb != "have" and not en.STATIVE_VERBS.isdisjoint((verb, verb[:-1]))
    if stative or any(word in ("may", "might", "true", "admit") for word in predicate):
        return although(folded, start, end)
    return None


def _main_clause(folded: str, position: int, inserted: bool) -> int | None:
    """Where the main clause starts after a subordinate one."""
    matches = tokens_after(folded, position, REACH)
    tokens = [match[0] for match in matches]
    inner = range(1, len(tokens) - 1)
    commas = [i for i in inner if tokens[i] in ",;—" and not tokens[i + 1][0].isdigit()]
    for index in commas:
        rest = tokens[index + 1 : index + 10]
        verb_next = rest[0] in en.AUXILIARIES or inserted
        if rest[0] not in ("and", "or", "which", "who") and (verb_next or starts_clause(rest)):
            return matches[index].end()
    if commas:
        return matches[commas[0]].end()
    free = [
        i for i in inner if tokens[i - 1] not in _EMBEDDING and tokens[i + 1] not in en.SUBJECTS
    ]
    pronouns = (i for i in free if tokens[i] in en.SUBJECTS and starts_clause(tokens[i : i + 3]))
    nouns = (i for i in free if tokens[i] in en.DETERMINERS and starts_clause(tokens[i : i + 4]))
    for index in (*pronouns, *nouns):
        object_pronoun = tokens[index] in ("it", "you") and not is_finite(
            at(skip(tokens[index + 1 :], en.ADVERBS), 0)
        )
        if not object_pronoun and tokens[index - 1] not in en.AUXILIARIES:
            return matches[index].start()
    return None
