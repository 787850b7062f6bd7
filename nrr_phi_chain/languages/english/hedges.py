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

_BOUNDARY = re.compile(r"(?s:.*)([,;:—]|\b(?:and|or|so|because|then)\b)")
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
_SUBJECT_STARTS = en.SUBJECTS | en.DETERMINERS
_BEFORE_SUBJECT = en.REPORTING_VERBS | en.SUBORDINATORS | en.COORDINATORS | en.QUESTION_WORDS
_BEFORE_VERB = en.ADVERBS | {"not", "well", "very"}
_POSSESSIVES = en.words("the my your his her its our their")
_BEFORE_MONTH = en.words("in of on since until till by for from last next early late mid to")
_AFTER_MONTH = (en.PREPOSITIONS | en.AUXILIARIES | en.COORDINATORS) - {"like", "have", "do", "or"}
_STATES = en.STATIVE_VERBS | {"be"}
_PERMITTED = en.words("only freely optionally assume")
# After "you may", these guess at the listener and allow nothing.
_GUESSES = _STATES | en.words("feel find get notice recall see think wonder")
_FUTURE = en.words("tomorrow tonight later soon next someday eventually")


def adverb(folded: str, start: int, end: int) -> Effect:
    """A word like "maybe": the statement is the clause without it."""
    left, right = words_before(folded, start, 60), words_after(folded, end, 40)
    before = at(left, -1)
    if sum(map(is_word, skip(right, _EMPTY))) < 2 and find_verb([*left, *right]) is None:
        return FLAG  # "Maybe not" and "maybe later" have no statement under them
    edit = Edit(start, end + folded.startswith(",", end))
    if before == "," == at(right, 0) and not starts_clause(right[1:]):
        return _in_clause(folded, edit._replace(start=folded.rfind(",", 0, start)))
    if before in en.COORDINATORS and (before == "or" or starts_clause(right)):
        return Hedge(edit, start, folded.rfind(before, 0, start))
    if at(right, 0) in en.SURE_SUBJECTS or (not is_word(before) and starts_clause(right)):
        return Hedge(edit, start, start)
    return _in_clause(folded, edit)


def _in_clause(folded: str, edit: Edit) -> Hedge:
    """A hedge whose scope starts with the nearest clause before it."""
    boundary = _BOUNDARY.match(folded, max(0, edit.start - 80), edit.start)
    if boundary:
        start, end = boundary.span(1)
        subject = skip(words_after(folded, end, edit.start - end), en.ADVERBS)
        joins_subjects = boundary[1] in ("and", "or") and len(words_before(folded, start)) < 3
        if at(subject, 0) in _SUBJECT_STARTS and not joins_subjects:
            return Hedge(edit, end, start)
    return Hedge(edit)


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
    index = len(right) - len(skip(right, _BEFORE_VERB))
    verb, following = at(right, index), at(right, index + 1)
    perfect = verb == "have" and (is_past(following) or following in en.IRREGULAR_PARTICIPLES)
    if not perfect and (verb not in _STATES or not _FUTURE.isdisjoint(right)):
        return _in_clause(folded, Edit(start, end, "will"))
    adverbs = [word for word in right[:index] if word not in ("well", "very")]
    if perfect or verb == "be":
        words = [_present(verb, subject), *adverbs]
    elif "not" in adverbs:
        words = [_present("do", subject), *adverbs, verb]
    else:
        words = [*adverbs, _present(verb, subject)]
    if not subject:
        words.insert(0, "it" if verb == "be" else "I")  # chat leaves these two out
    return _in_clause(folded, Edit(start, matches[index].end(), " ".join(words)))


def may(folded: str, start: int, end: int) -> Effect | None:
    """Not the month or the name, and not a permission."""
    before, after = at(words_before(folded, start, 30), -1), at(words_after(folded, end, 30), 0)
    if not after.isalpha() or before in _BEFORE_MONTH or after in _AFTER_MONTH or is_past(after):
        return None
    if not before.isalpha() and after not in en.VERBS and after != "not":
        return None
    if after in _PERMITTED or (
        before == "you" and _GUESSES.isdisjoint(words_after(folded, end)[:3])
    ):
        return None  # "You may only use numpy"
    return might(folded, start, end)


def _subject(left: list[str]) -> list[str]:
    """The words that a verb at this place agrees with."""
    phrase = [word for word in last_phrase(left) if word not in en.ADVERBS]
    if at(phrase, -1) in ("", "and", "but", "yet", "though", "although"):
        shared = [word for word in left if word in en.SUBJECTS][-1:]
        return [word.partition("'")[0] for word in shared] or phrase[:-1][:2]
    if phrase[-1] in ("that", "who", "which") and len(phrase) > 1:
        return phrase[-1:] if phrase[-2] in _BEFORE_SUBJECT else phrase[-2:-1]
    if phrase[-1] in en.PRONOUNS and (at(phrase, -2) != "and" or len(phrase) > 4):
        return phrase[-1:]
    for index in range(len(phrase) - 1, 0, -1):
        if phrase[index - 1] in _BEFORE_SUBJECT and (
            phrase[index - 1] != "and" or index not in (2, 3)
        ):
            return phrase[index:]
    return phrase


def _present(verb: str, subject: list[str]) -> str:
    if verb == "be":
        return "am" if subject == ["i"] else "are" if is_plural(subject) else "is"
    return verb if not subject or is_plural(subject) else third_person(verb)


def stance(folded: str, start: int, end: int) -> Effect | None:
    """A view, as in "I think so", and not "I think about her" or "I believe in you"."""
    right = words_after(folded, end, 30)
    first, second = at(right, 0), at(right, 1)
    if folded.endswith("think", start, end):
        return None if first in ("about", "of") else FLAG
    return (
        None if first == "in" or (first in ("you", "him", "her") and not is_word(second)) else FLAG
    )
