"""English hedges and stances, and the plain statement under a hedge."""

import re

from ..effects import FLAG, Edit, Effect, Hedge
from . import words as en
from .syntax import (
    at,
    find_verb,
    is_past,
    is_plural,
    is_word,
    last_phrase,
    skip,
    starts_clause,
    third_person,
    tokens_after,
    words_after,
    words_before,
)

_SUBJECT = "|".join(sorted(en.SUBJECTS))
CLAUSE_BOUNDARY = re.compile(
    rf"""\b(?:if|when|unless)\b[^,.]{{0,80}},             # a condition belongs to its clause
    | (?P<cut> ; | (?:,|—|,?\ (?:and|so|because|since)\b,?)
      (?=\ ?(?:now\ |then\ )?
        (?:{_SUBJECT}|(?:maybe|perhaps)(?!,)|please|(?:can|could|would|do)\ you|what|how
          |(?:my|the|his|her|our)\ \w+\ (?:is|are|was|were|has|had|might|may|\w+ed))\b))""",
    re.VERBOSE,
)
_EMPTY = en.INTERJECTIONS | en.COORDINATORS | {"not", ","}
_POSSESSIVES = en.words("the my your his her its our their")
_BEFORE_MONTH = en.words("in of on since until till by for from last next early late mid to")
_AFTER_MONTH = (en.PREPOSITIONS | en.AUXILIARIES | en.COORDINATORS) - {"like", "have", "do", "or"}
_STATES = en.STATIVE_VERBS | {"be"}
_FUTURE = en.words("tomorrow tonight later soon next someday eventually")
_BEFORE_SUBJECT = en.SUBORDINATORS - {"that"} | en.words("but so think guess like")


def adverb(folded: str, start: int, end: int) -> Effect:
    """A word like "maybe": the statement is the clause without it."""
    left, right = words_before(folded, start, 60), words_after(folded, end, 40)
    if sum(map(is_word, skip(right, _EMPTY))) < 2 and find_verb([*left, *right]) is None:
        return FLAG  # "Maybe not" and "maybe later" have no statement under them
    edit, before = Edit(start, end + folded.startswith(",", end)), at(left, -1)
    if before == "," == at(right, 0) and not starts_clause(right[1:]):
        return _in_clause(folded, edit._replace(start=folded.rfind(",", 0, start)))
    if before in en.COORDINATORS and (before == "or" or starts_clause(right)):
        return Hedge(edit, start, folded.rfind(before, 0, start))
    if at(right, 0) in en.SURE_SUBJECTS or (not is_word(before) and starts_clause(right)):
        return Hedge(edit, start, start)
    return _in_clause(folded, edit)


def _in_clause(folded: str, edit: Edit) -> Hedge:
    """A hedge whose scope starts with the nearest clause before it."""
    found = CLAUSE_BOUNDARY.finditer(folded, max(0, edit.start - 80), edit.end)
    cuts = [match.span() for match in found if match["cut"] and match.end() < edit.start]
    return Hedge(edit, cuts[-1][1], cuts[-1][0]) if cuts else Hedge(edit)


def might(folded: str, start: int, end: int) -> Effect | None:
    """The statement takes the tense that the modal hid: "I might be late" is "I am late"."""
    left, matches = words_before(folded, start, 80), tokens_after(folded, end, 60)
    right = [match[0] for match in matches]
    if at(left, -1) in _POSSESSIVES or at(right, 0) in en.PRONOUNS or at(right, 0) in ("the", "of"):
        return None  # "with all my might", "Might I ask"
    if not right or "or" in (at(left, -1), right[0]):
        return FLAG  # "I might" says nothing yet, and "may or may not" favours neither side
    subject = _subject(left)
    if folded.endswith("ve", start, end):
        return _in_clause(folded, Edit(start, end, _present("have", subject)))
    place = len(right) - len(skip(right, en.ADVERBS | {"not"}))
    verb = at(right, place)
    if not subject or verb not in _STATES or not _FUTURE.isdisjoint(right):
        return _in_clause(folded, Edit(start, end, "will"))
    if place and verb != "be":
        return _in_clause(folded, Edit(start, end, _present("do", subject)))
    words = " ".join([_present(verb, subject), *right[:place]])
    return _in_clause(folded, Edit(start, matches[place].end(), words))


def _subject(left: list[str]) -> list[str]:
    """The words that a verb at this place agrees with."""
    phrase = [word for word in last_phrase(left) if word not in en.ADVERBS]
    if at(phrase, -1) in en.PRONOUNS:
        return phrase[-1:]
    starts = [place + 1 for place, word in enumerate(phrase) if word in _BEFORE_SUBJECT]
    return phrase[max(starts, default=0) :]


def may(folded: str, start: int, end: int) -> Effect | None:
    """Not the month or the name, and not a permission."""
    before, after = at(words_before(folded, start, 30), -1), at(words_after(folded, end, 30), 0)
    if not (before.isalpha() and after.isalpha()) or before in _BEFORE_MONTH or is_past(after):
        return None
    permits = after == "only" or (before == "you" and after not in _STATES)
    return None if permits or after in _AFTER_MONTH else might(folded, start, end)


def _present(verb: str, subject: list[str]) -> str:
    if verb == "be":
        return "am" if subject == ["i"] else "are" if is_plural(subject) else "is"
    return verb if not subject or is_plural(subject) else third_person(verb)


def stance(folded: str, start: int, end: int) -> Effect | None:
    """A view, as in "I think so", and not "I think about her" or "I believe in you"."""
    return None if at(words_after(folded, end, 30), 0) in ("about", "of", "in") else FLAG
