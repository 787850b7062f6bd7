"""Rules that need no grammar. They serve the phrases that users add, and many of ours."""

import re

from .effects import CLAUSE_END, FLAG, Edit, Effect, Fork, Hedge, Joint, Role
from .punctuation import sentence_rest

_COMMA = re.compile(r"[,;、]")


def flag(folded: str, start: int, end: int) -> Effect:
    """A marker that only labels."""
    return FLAG


def between(folded: str, start: int, end: int) -> Effect:
    """A connective that stands between its clauses."""
    return Joint(start, end)


def opener(folded: str, start: int, end: int) -> Effect:
    """A connective that opens its clause. At the start of a sentence, a comma closes that."""
    before = folded[max(0, start - 8) : start].rstrip(" \t\"'(¿¡")
    if before and before[-1] not in ".!?。\n":
        return Joint(start, end, subordinates=True)
    comma = _COMMA.search(folded, end + 2, sentence_rest(folded, end))
    return Joint(start, end, subordinates=True, main=comma.end() if comma else None)


def removable(folded: str, start: int, end: int) -> Hedge:
    """A hedge whose scope is its clause without it."""
    before = folded[max(0, start - 4) : start].rstrip()
    boundary = start if _COMMA.match(before[-1:]) else 0
    return Hedge(Edit(start, end + folded.startswith(",", end)), boundary, boundary)


def pair(
    second: re.Pattern[str], role: Role | None, folded: str, start: int, end: int
) -> Effect | None:
    """The first word of a two-part marker. Without a role it only labels."""
    other = second.search(folded, end + 2, sentence_rest(folded, end))
    if other is None:
        return None
    if role is None:
        return FLAG
    first = Edit(start, end), Edit(other.start(), CLAUSE_END)
    return Fork(first, (Edit(start, other.end()),), role)
