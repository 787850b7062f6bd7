"""English coordination and quantifier scope: the clauses that come in two versions."""

import re

from . import english_words as en
from .effects import CLAUSE_END, FLAG, Edit, Effect, Fork
from .english_grammar import (
    find_verb,
    is_plural,
    is_word,
    last_phrase,
    skip,
    starts_clause,
    tokens_after,
    words_after,
    words_before,
)
from .segment import Role

_SINGULAR = {"are": "is", "were": "was", "have": "has", "do": "does", "aren't": "isn't"}
_CLAUSE_JOINERS = en.words("but because so although though whereas")
_TIME_NOUNS = en.words(
    """day night morning evening afternoon week weekend month year time summer winter hour minute
    now once so other right good along in"""
)
_SOME = re.compile(r"some(?:one|body|thing|where)?")


def both(folded: str, start: int, end: int) -> Effect | None:
    """ "Both X and Y", but not "we both", "both of them" or "both are new and cheap"."""
    left = last_phrase(words_before(folded, start))
    matches = tokens_after(folded, end)
    right = [match[0] for match in matches]
    if "and" not in right[1:8] or right[0] in en.AUXILIARIES | {"of"}:
        return None
    middle = right.index("and", 1)
    first, second = right[:middle], right[middle + 1 :]
    if left and left[-1] in en.words("we you they us them"):
        return None
    if not second or not all(map(is_word, first)) or second[0] in en.SUBJECTS - {"i", "you"}:
        return None
    if find_verb(first) is not None or first[-1] in en.words("ways sides times cases hands"):
        return None
    if not _is_subject(left) and starts_clause(second[:3]):
        return None
    return _fork(start, end, left, matches, middle, "side")


def either(folded: str, start: int, end: int) -> Effect | None:
    """ "Either X or Y", but not "me either" or "either way"."""
    left = last_phrase(words_before(folded, start))
    matches = tokens_after(folded, end, 200)
    right = [match[0] for match in matches]
    if "or" not in right[1:-1] or not is_word(right[0]):
        return None
    middle = right.index("or", 1)
    if right[0] in ("way", "of", "side", "one") or not _CLAUSE_JOINERS.isdisjoint(right[:middle]):
        return None
    negated = not en.NEGATIONS.isdisjoint(left[-4:])
    if negated and right[0] in en.SUBJECTS | en.COORDINATORS:
        return None
    # "I don't like either tea or coffee" says both things.
    return _fork(start, end, left, matches, middle, "side" if negated else "rival")


def _is_subject(left: list[str]) -> bool:
    return not skip(left, en.INTERJECTIONS | en.ADVERBS) or left[-1] in (
        en.COORDINATORS
        | en.SUBORDINATORS - en.PREPOSITIONS
        | en.REPORTING_VERBS - {"like", "feel", "felt", "know"}
    )


def _fork(
    start: int, end: int, left: list[str], matches: list[re.Match[str]], middle: int, role: Role
) -> Effect:
    """Each conjunct with the words that the two share."""
    tokens = [match[0] for match in matches]
    first, second = tokens[:middle], tokens[middle + 1 :]
    conjunction = matches[middle]
    opening, skipped = Edit(start, end), Edit(start, conjunction.end())
    cut = matches[middle - (first[-1] == ",")].start()
    if _is_subject(left) and find_verb(first) is None and first[0] not in en.VERBS:
        verb = find_verb(["it", *second[1:]] if second[0] in en.PRONOUNS else second)
        verb = verb or next((i for i, word in enumerate(second) if i and word in en.VERBS), None)
        if verb is None:
            return Fork((opening, Edit(cut, CLAUSE_END)), (skipped,), role)
        shared = matches[middle + 1 + verb]
        return Fork(
            (opening, Edit(cut, shared.start()), *_agreement(first, shared)),
            (skipped, *_agreement(second[:verb], shared)),
            role,
        )
    if starts_clause(second) and not _is_subject(left):
        if second[0] not in en.SUBJECTS:
            return FLAG
        skipped = Edit(0, conjunction.end())  # "I either quit or I stay"
    tail = _shared_tail(first, second)
    resume = CLAUSE_END if tail is None else matches[middle + tail].end()
    return Fork((opening, Edit(cut, resume)), (skipped,), role)


def _shared_tail(first: list[str], second: list[str]) -> int | None:
    """Where words that belong to both conjuncts start: "either tea or coffee *for lunch*"."""
    if find_verb(first) is not None or first[0] in en.VERBS or len(first) > 3:
        return None
    if not en.PREPOSITIONS.isdisjoint(first[1:]):
        return None
    starters = en.PREPOSITIONS - {"of"} | en.SUBORDINATORS | en.words("today tomorrow tonight")
    return next((i for i, word in enumerate(second[:5]) if i and word in starters), None)


def _agreement(subject: list[str], verb: re.Match[str]) -> tuple[Edit, ...]:
    """The edit that makes a plural verb agree with one conjunct."""
    word = verb[0]
    if subject == ["i"] and word in ("are", "is", "were"):
        return (Edit(*verb.span(), "was" if word == "were" else "am"),)
    if is_plural(subject) or not (word in _SINGULAR or word in en.VERBS):
        return ()
    ending = "es" if word.endswith(("s", "sh", "ch", "x", "o")) else "s"
    regular = re.sub("(?<=[^aeiou])y$", "ie", word) + ending
    return (Edit(*verb.span(), _SINGULAR.get(word, regular)),)


def universal(folded: str, start: int, end: int) -> Effect | None:
    """ "All … not" and "every … some", where the quantifier is the subject."""
    right = words_after(folded, end, 80)
    if len(right) < 2 or right[0] in _TIME_NOUNS | en.SUBJECTS or right[:2] == ["of", "a"]:
        return None
    if en.NEGATIONS.isdisjoint(right) and not any(map(_SOME.fullmatch, right)):
        return None
    left = last_phrase(words_before(folded, start, 40))
    tokens = [folded[start:end], *right]
    verb = find_verb(tokens)
    if not _is_subject(left) or verb is None or verb > 5 or tokens[verb] in en.CONTRACTIONS:
        return None
    if not all(is_word(w) and w not in en.SUBJECTS | en.COORDINATORS for w in tokens[:verb]):
        return None
    predicate = tokens[verb:]
    if tokens[verb] in en.AUXILIARIES and (
        tokens[verb] in en.NEGATIONS or predicate[1:2] == ["not"]
    ):
        return Fork((), (), "rival", (" (none at all)", " (some, but not all)"))
    for word in predicate[1:5]:
        if _SOME.fullmatch(word) and tokens[0] != "all":
            return Fork((), (), "rival", (" (each a different one)", " (the same one for all)"))
        if not is_word(word) or word in en.COORDINATORS | en.SUBORDINATORS | en.REPORTING_VERBS:
            break
    return None
