"""English coordination and quantifier scope: the clauses that come in two versions."""

import re

from ..effects import CLAUSE_END, FLAG, Edit, Effect, Fork, Role
from . import words as en
from .syntax import (
    OPENERS,
    at,
    find_verb,
    first_phrase,
    is_plural,
    is_word,
    last_phrase,
    skip,
    starts_clause,
    third_person,
    tokens_after,
    words_before,
)

_BEFORE_SUBJECT = en.words("and but so that because if when think")
_PLURAL_VERBS = en.VERBS | {"are", "aren't", "were", "do", "don't"}
_DENIED = re.compile(rf"(?: \w+){{0,3}}? (?:{'|'.join(sorted(en.AUXILIARIES))})(?:(?<=n't)| not)\b")
_SOME = re.compile(r"(?: \w+){1,2} some(?:one|body|thing)?\b")
_NEGATIVE_GLOSSES = " (none at all)", " (some, but not all)"
_SOME_GLOSSES = " (each a different one)", " (the same one for all)"


def both(folded: str, start: int, end: int) -> Effect | None:
    """The "both" of "both X and Y", not of "we both", "both of them" or "both are new and red"."""
    left = last_phrase(words_before(folded, start))
    matches = tokens_after(folded, end)
    right = first_phrase([match[0] for match in matches])
    if "and" not in right[1:8] or right[0] in en.AUXILIARIES or right[0] == "of":
        return None
    middle = right.index("and", 1)
    first, second = right[:middle], right[middle + 1 :]
    if not second or at(left, -1) in en.PRONOUNS or find_verb(first) is not None:
        return None
    return _fork(Edit(start, end), left, matches, middle, "side")


def either(folded: str, start: int, end: int) -> Effect | None:
    """The "either" of "either X or Y", not of "me either" or "either way"."""
    left = last_phrase(words_before(folded, start))
    matches = tokens_after(folded, end, 200)
    right = [match[0] for match in matches]
    if "or" not in right[1:-1] or not is_word(right[0]):
        return None
    middle = right.index("or", 1)
    if right[0] in ("way", "of") or "but" in right[:middle]:
        return None
    negated = not en.NEGATIONS.isdisjoint(left[-4:])
    # "I don't like either tea or coffee" says both things.
    return _fork(Edit(start, end), left, matches, middle, "side" if negated else "rival")


def _is_subject(left: list[str]) -> bool:
    """Whether a subject comes after these words."""
    return not skip(left, OPENERS) or left[-1] in _BEFORE_SUBJECT


def _fork(
    marker: Edit, left: list[str], matches: list[re.Match[str]], middle: int, role: Role
) -> Effect:
    """Each conjunct with the words that the two share."""
    tokens = [match[0] for match in matches]
    first, second = tokens[:middle], tokens[middle + 1 :]
    cut = matches[middle - (first[-1] == ",")].start()
    to_second = Edit(marker.start, matches[middle].end())
    is_phrase = find_verb(first) is None and first[0] not in en.VERBS
    if is_phrase and _is_subject(left) and (verb := find_verb(first_phrase(second))):
        shared = matches[middle + 1 + verb]
        return Fork(
            (marker, Edit(cut, shared.start()), *_agreement(first, shared)),
            (to_second, *_agreement(second[:verb], shared)),
            role,
        )
    # Without its verb or its object, a conjunct would be no clause.
    if starts_clause(second) != _is_subject(left) or first[-1] in en.PREPOSITIONS:
        return FLAG
    return Fork((marker, Edit(cut, CLAUSE_END)), (to_second,), role)


def _agreement(subject: list[str], verb: re.Match[str]) -> tuple[Edit, ...]:
    """The edit that makes a plural verb agree with one conjunct."""
    word = verb[0]
    if subject == ["i"] and word in ("are", "is", "were"):
        return (Edit(*verb.span(), "was" if word == "were" else "am"),)
    if word in _PLURAL_VERBS and not is_plural(subject):
        return (Edit(*verb.span(), third_person(word)),)
    return ()


def universal(folded: str, start: int, end: int) -> Effect | None:
    """The subject of "all … not" or "every … some", which can be read in two ways."""
    if not _is_subject(words_before(folded, start, 40)):
        return None
    if (denied := _DENIED.match(folded, end)) and en.SUBJECTS.isdisjoint(denied[0].split()):
        return Fork((), (), "rival", _NEGATIVE_GLOSSES)
    some = _SOME.match(folded, end)
    if some and en.SUBJECTS.isdisjoint(some[0].split()) and folded[start:end] != "all":
        return Fork((), (), "rival", _SOME_GLOSSES)
    return None
