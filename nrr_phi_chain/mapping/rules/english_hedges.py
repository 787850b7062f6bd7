"""English hedges and stances, and the plain statement under a hedge."""

import re

from . import english_words as en
from .effects import FLAG, Edit, Effect, Hedge
from .english_grammar import (
    is_past,
    is_plural,
    is_word,
    last_phrase,
    skip,
    starts_clause,
    tokens_after,
    words_after,
    words_before,
)

_BOUNDARY = re.compile(r"[,;:—]|\b(?:and|or|so|because|then)\b")
_TIME_WORDS = en.words("in of on since until till by for from last next this early late mid to")
_FUTURE = en.words("tomorrow tonight later soon next someday eventually")


def adverb(folded: str, start: int, end: int) -> Effect:
    """A word like "maybe": the statement is the clause without it."""
    left, right = words_before(folded, start), words_after(folded, end, 60)
    phrase = last_phrase(left)
    bare = skip(phrase, en.INTERJECTIONS | en.COORDINATORS)
    if (
        not bare
        and not skip(right, en.INTERJECTIONS | {"not", "so", ","})
        and len(phrase) == len(left)
    ):
        return FLAG  # "Maybe not" has no statement under it
    if not bare and right[:1] != [","] and (starts_clause(right) or left[-1:] == ["or"]):
        conjunction = phrase[-1] if phrase else ""
        return Hedge(
            Edit(start, end), start, folded.rfind(conjunction, 0, start) if conjunction else start
        )
    if left[-1:] == [","] and right[:1] == [","]:
        start = folded.rfind(",", 0, start)
    end += folded.startswith(",", end)
    if left[-1:] and left[-1] in en.COORDINATORS and (starts_clause(right) or left[-1] == "or"):
        return Hedge(Edit(start, end), start, folded.rfind(left[-1], 0, start))
    if right[:1] and right[0] in en.SUBJECTS - {"it", "you"}:
        return Hedge(Edit(start, end), start, start)
    return _in_clause(folded, Edit(start, end))


def _in_clause(folded: str, edit: Edit) -> Hedge:
    """A hedge whose scope starts with the nearest clause before it."""
    boundaries = list(_BOUNDARY.finditer(folded, max(0, edit.start - 80), edit.start))
    if boundaries:
        boundary = boundaries[-1]
        subject = words_after(folded, boundary.end(), edit.start - boundary.end())
        joins_subjects = (
            boundary[0] in ("and", "or") and len(words_before(folded, boundary.start())) < 3
        )
        opening = skip(subject, en.ADVERBS)
        if opening and opening[0] in en.SUBJECTS | en.DETERMINERS and not joins_subjects:
            return Hedge(edit, boundary.end(), boundary.start())
    return Hedge(edit)


def might(folded: str, start: int, end: int) -> Effect | None:
    """The statement takes the tense that the modal hid: "I might be late" is "I am late"."""
    left, matches = words_before(folded, start), tokens_after(folded, end, 60)
    right = [match[0] for match in matches]
    before = left[-1] if left else ""
    if before in en.DETERMINERS - {"this", "that", "these", "those", "some", "many", "each"}:
        return None  # "with all my might"
    if right[:1] and right[0] in en.PRONOUNS | {"the", "of"}:
        return None  # "Might I ask", "May the best team win"
    subject = _subject(left)
    if folded.endswith("ve", start, end):
        return _in_clause(folded, Edit(start, end, _present("have", subject)))
    negated = right[:1] == ["not"]
    index = len(right) - len(skip(right, en.ADVERBS | {"not", "well", "very"}))
    verb = right[index] if right[index:] else ""
    if right[:3] in (["or", "might", "not"], ["or", "may", "not"]) or before == "or":
        return FLAG  # "may or may not" favours neither statement
    if not subject:
        return _in_clause(folded, Edit(start, end, "" if verb == "be" or not negated else "will"))
    present = verb in en.STATIVE_VERBS or verb == "be"
    if not present or not _FUTURE.isdisjoint(right):
        return _in_clause(folded, Edit(start, end, "will"))
    between = " ".join(word for word in right[:index] if word not in ("well", "very"))
    following = right[index + 1] if right[index + 1 :] else ""
    if verb == "be" or (
        verb == "have" and (is_past(following) or following in en.IRREGULAR_PARTICIPLES)
    ):
        insert = f"{_present(verb, subject)} {between}"
    elif "not" in right[:index]:
        insert = f"{_present('do', subject)} {between} {verb}"
    else:
        insert = f"{between} {_present(verb, subject)}"
    return _in_clause(folded, Edit(start, matches[index].end(), insert.strip()))


def may(folded: str, start: int, end: int) -> Effect | None:
    """Not the month, and not a permission that is asked for."""
    left, right = words_before(folded, start, 30), words_after(folded, end, 30)
    if not right or not right[0].isalpha() or (left and left[-1] in _TIME_WORDS - {"this"}):
        return None
    if right[0] in en.PREPOSITIONS - {"like"} | en.AUXILIARIES - {"have", "do"} | {"and"}:
        return None
    if not left and right[0] not in en.VERBS | {"not"}:
        return None
    if is_past(right[0]) or (left and left[-1][0].isdigit() and right[0] not in en.VERBS):
        return None
    return might(folded, start, end)


def _subject(left: list[str]) -> list[str]:
    """The words that a verb at this place agrees with."""
    phrase = [word for word in last_phrase(left) if word not in en.ADVERBS]
    if not phrase or phrase[-1] in en.COORDINATORS | {"though", "although"}:
        return (
            [word for word in left if word in en.PRONOUNS][-1:]
            or [word[0] for word in left if word in ("i'm", "im", "i've", "i'll", "i'd")][-1:]
            or phrase[:-1][:2]
        )
    if phrase[-1] in en.PRONOUNS and phrase[-2:-1] != ["and"]:
        return phrase[-1:]
    for index in range(len(phrase) - 1, 0, -1):
        word = phrase[index - 1]
        if word in en.REPORTING_VERBS | en.SUBORDINATORS | en.COORDINATORS and (
            word != "and" or index > 3
        ):
            return phrase[index:]
    return phrase


def _present(verb: str, subject: list[str]) -> str:
    plural = not subject or is_plural(subject)
    if verb == "be":
        return "am" if subject == ["i"] else "are" if plural else "is"
    if plural:
        return verb
    return {"have": "has", "do": "does", "wish": "wishes"}.get(verb, f"{verb}s")


def stance(folded: str, start: int, end: int) -> Effect | None:
    """ "I think" as a view, not as the activity of "I think about her"."""
    right = words_after(folded, end, 12)
    return (
        None
        if right
        and is_word(right[0])
        and right[0] in ("about", "of", "in", "you")
        and not starts_clause(words_after(folded, end, 40) if right[0] == "you" else [])
        else FLAG
    )
