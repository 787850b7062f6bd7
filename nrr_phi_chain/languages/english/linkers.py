"""English connectives that can move: linking adverbs, and conjunctions like "although"."""

from ..effects import Effect, Joint
from ..punctuation import REACH
from . import words as en
from .joints import FILLERS, joint
from .subjects import borrow_subject
from .syntax import (
    at,
    find_verb,
    is_word,
    starts_clause,
    tokens_after,
    words_after,
    words_before,
)

_DEGREES = en.words("much many long hard often small big little far good bad well")
_BEFORE_OPENER = en.COORDINATORS | en.INTERJECTIONS | {"that", "because"}


def fixed_phrase(folded: str, start: int, end: int) -> Effect | None:
    """A phrase like "still" or "that said", which links only from the start of a clause."""
    before = at(words_before(folded, start, 30), -1)
    after = at(words_after(folded, end, 30), 0)
    opens = not is_word(before) or before in ("and", "but")
    if opens and (after == "," or (after in en.SUBJECTS and after != "there")):
        return joint(folded, start, end)
    return None


def however(folded: str, start: int, end: int) -> Effect | None:
    """Not the "however" that means "in whatever way" or "no matter how"."""
    right = words_after(folded, end, 40)
    chooses = at(right, 0) in en.PRONOUNS and at(right, 1) in ("like", "want", "wish", "can")
    is_degree = at(right, 0) in _DEGREES and not starts_clause(right)
    if is_degree or (chooses and not is_word(at(right, 2))):
        return None
    return linking_adverb(folded, start, end)


def linking_adverb(folded: str, start: int, end: int) -> Effect:
    """A word like "nevertheless", which may stand before, inside or after the second clause."""
    left, right = words_before(folded, start), words_after(folded, end, 60)
    opens = at(left, -1) in ("", ";", "and", "but", "yet")
    between = find_verb(left) is not None and any(map(is_word, right))
    return joint(folded, start, end) if opens or between else _aside(folded, start, end)


def _aside(folded: str, start: int, end: int) -> Joint:
    if folded.endswith(", ", 0, start):
        return Joint(start - 2, end + folded.startswith(",", end), aside=True)
    return Joint(start, end, aside=True)


def though(folded: str, start: int, end: int) -> Effect:
    """The conjunction, or the adverb of "It's dear, though"."""
    right = words_after(folded, end, 40)
    closes = not is_word(at(right, 0)) or FILLERS.issuperset(right) or right[0] in en.COORDINATORS
    return _aside(folded, start, end) if closes else although(folded, start, end)


def although(folded: str, start: int, end: int) -> Joint:
    """A conjunction whose clause comes before the main one or after it."""
    words = [token for token in words_before(folded, start) if is_word(token)]
    found = Joint(start, end, subordinates=True, borrow=borrow_subject)
    # In "The food, although cheap, was good", it comes inside the main one.
    is_inserted = folded.endswith(", ", 0, start) and find_verb(words) is None
    if words and words[-1] not in _BEFORE_OPENER and not is_inserted:
        return found
    return found._replace(start=joint(folded, start, end).start, main=_main_clause(folded, end))


def despite(folded: str, start: int, end: int) -> Joint:
    """A concession that would say something else without its marker, so it keeps it."""
    return although(folded, start, end)._replace(kept=end - start, borrow=None)


def while_(folded: str, start: int, end: int) -> Effect | None:
    """Only the "while" that sets two states against each other, not the one of time."""
    if at(words_before(folded, start, 30), -1) not in ("", ",", ";", "and", "but"):
        return None
    right = words_after(folded, end, 60)
    stative = starts_clause(right) and not en.STATIVE_VERBS.isdisjoint(right[:4])
    return although(folded, start, end) if stative else None


def _main_clause(folded: str, position: int) -> int | None:
    """Where the main clause starts after a subordinate one: at a comma, or else at a subject."""
    matches = tokens_after(folded, position, REACH)
    tokens = [match[0] for match in matches]
    inner = range(1, len(tokens) - 1)
    commas = [i for i in inner if tokens[i] in ",;—" and not tokens[i + 1][0].isdigit()]
    if commas:
        before_clause = (i for i in commas if starts_clause(tokens[i + 1 : i + 10]))
        return matches[next(before_clause, commas[0])].end()
    subjects = (i for i in inner if tokens[i] in en.NOMINATIVES | en.CONTRACTIONS)
    return next((matches[i].start() for i in subjects), None)
