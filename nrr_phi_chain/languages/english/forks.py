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
    words_after,
    words_before,
)

_BEFORE_SUBJECT = (en.COORDINATORS | en.SUBORDINATORS | en.REPORTING_VERBS) - (
    en.PREPOSITIONS | {"feel", "felt", "know", "seems"}
)
_CLAUSE_JOINERS = en.words("but because so although though whereas")
_PLURAL_VERBS = en.VERBS | {"are", "aren't", "were", "do", "don't"}
_TAIL_STARTS = en.PREPOSITIONS - {"of", "up"} | en.SUBORDINATORS | {"today", "tomorrow", "tonight"}
_NO_SUBJECT_NOUNS = en.SUBJECTS | en.words(
    """day night morning evening afternoon week weekend month year time summer winter hour minute
    now once so other right good along in"""
)
_SECOND_HALF = re.compile(r"n'?t\b|\bnot\b|cannot|\bsome")
_SOME = en.words("some someone somebody something")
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
    if not second or at(left, -1) in ("we", "you", "they", "us", "them"):
        return None
    if find_verb(first) is not None or first[-1] in ("ways", "sides", "times", "cases", "hands"):
        return None
    if not _is_subject(left) and starts_clause(second[:3]):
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
    if right[0] in ("way", "of", "side") or not _CLAUSE_JOINERS.isdisjoint(right[:middle]):
        return None
    negated = not en.NEGATIONS.isdisjoint(left[-4:])
    if negated and (right[0] in en.SUBJECTS or right[0] in en.COORDINATORS):
        return None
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
    phrasal = find_verb(first) is None and first[0] not in en.VERBS
    if phrasal and _is_subject(left) and (verb := _shared_verb(first_phrase(second))):
        shared = matches[middle + 1 + verb]
        return Fork(
            (marker, Edit(cut, shared.start()), *_agreement(first, shared)),
            (to_second, *_agreement(second[:verb], shared)),
            role,
        )
    if starts_clause(second) and not _is_subject(left):
        if second[0] not in en.SUBJECTS:
            return FLAG
        to_second = to_second._replace(start=0)  # "I either quit or I stay"
    tail = _shared_tail(first, second) if phrasal and not starts_clause(second) else None
    resume = CLAUSE_END if tail is None else matches[middle + tail].end()
    return Fork((marker, Edit(cut, resume)), (to_second,), role)


def _shared_verb(second: list[str]) -> int | None:
    """Where the verb stands after the second of two subjects."""
    verb = find_verb(second) or next((i for i, w in enumerate(second) if i and w in en.VERBS), None)
    return verb if verb and en.SUBJECTS.isdisjoint(second[1:verb]) else None


def _shared_tail(first: list[str], second: list[str]) -> int | None:
    """Where words that belong to both conjuncts start: "either tea or coffee *for lunch*"."""
    if first[-1] in en.PREPOSITIONS and second[0] in en.PREPOSITIONS:
        return 1  # "both on and off the court"
    simple = len(first) < 4 and en.PREPOSITIONS.isdisjoint(first[1:])
    for index, word in enumerate(second[1:6], 1):
        if word in ",;" or (simple and word in _TAIL_STARTS):
            return index
    return None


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
    if not _SECOND_HALF.search(folded, end, end + 80):
        return None
    tokens = [folded[start:end], *first_phrase(words_after(folded, end, 80))]
    if at(tokens, 1) in _NO_SUBJECT_NOUNS or tokens[1:3] == ["of", "a"]:
        return None
    verb = find_verb(tokens)
    if verb is None and tokens[0] != "all":
        verb = 2 if tokens[0] in ("every", "each") else 1
    if verb is None or verb > 5 or not _is_subject(last_phrase(words_before(folded, start, 40))):
        return None
    if any(word in en.SUBJECTS or word in en.COORDINATORS for word in tokens[: verb + 1]):
        return None
    word, predicate = at(tokens, verb), tokens[verb + 1 : verb + 4]
    if word in en.AUXILIARIES and (word in en.NEGATIONS or predicate[:1] == ["not"]):
        return Fork((), (), "rival", _NEGATIVE_GLOSSES)
    if tokens[0] != "all" and _BEFORE_SUBJECT.isdisjoint([word, *predicate]):
        return None if _SOME.isdisjoint(predicate) else Fork((), (), "rival", _SOME_GLOSSES)
    return None
