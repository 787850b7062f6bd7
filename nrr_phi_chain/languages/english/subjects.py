"""Giving a subject to an English clause that shares one: "I like it but [I] don't love it".

A wrong subject would put words in the user's mouth, so in doubt nothing is added.
"""

from ..folding import fold
from . import words as en
from .syntax import TOKEN, at, find_verb, is_finite, is_plural, is_third_person, skip, starts_clause

_COPULAS = {"'m": "am", "'re": "are", "'s": "is"}
_NO_DESCRIPTION = en.INTERJECTIONS | en.QUESTION_WORDS | en.INDEFINITES | {"thanks", "whatever"}
_INNER_SUBJECTS = en.SURE_SUBJECTS | {"who", "which"}


def borrow_subject(clause: str, partner: str) -> str | None:
    """The words that a clause needs from its partner to stand alone, with a space after them.

    None means that it needs some, and that they are in doubt.
    """
    tokens = TOKEN.findall(fold(clause[:80]))
    core = skip(tokens, en.ADVERBS | {"not", "very", "too"})
    if not core or not core[0].isascii() or core[0] in en.SUBJECTS or clause.endswith("?"):
        return ""
    if starts_clause(core):
        return ""
    subject, verb = _subject_and_verb(partner)
    if len(core) == 1 and verb in en.COPULAS and core[0] not in _NO_DESCRIPTION:
        return f"{subject} {verb} "
    if subject and tokens[0] != "not" and _is_predicate(core, fold(subject).split()):
        return f"{subject} "
    return None


def _is_predicate(core: list[str], subject: list[str]) -> bool:
    """Whether the words start with a verb that the subject can take, and give no order."""
    verb = core[0]
    if verb in ("don't", "dont"):
        return is_plural(subject) and at(core, 1) not in en.COMMAND_VERBS
    if verb in en.VERBS:
        return subject in (["i"], ["we"]) and verb in en.STATIVE_VERBS
    if is_third_person(verb):
        return not is_plural(subject)
    return is_finite(verb) and verb not in en.STATE_PARTICIPLES


def _subject_and_verb(clause: str) -> tuple[str, str]:
    """The subject as it was typed, and "is" for "'s". Both are empty unless there is just one."""
    matches = list(TOKEN.finditer(fold(clause)))
    tokens = [match[0] for match in matches]
    place = find_verb(tokens)
    if place is None or not _INNER_SUBJECTS.isdisjoint(tokens[1:]) or "," in tokens[:place]:
        return "", ""
    if tokens[0] in en.AUXILIARIES or tokens[place + 1 : place + 2] == ["been"]:
        return "", ""
    if tokens[place] in en.CONTRACTIONS:
        host, apostrophe, ending = tokens[place].partition("'")
        subject = clause[: matches[place].start() + len(host)] if apostrophe else ""
        return subject, _COPULAS.get(apostrophe + ending, "")
    last = max((index for index in range(place) if tokens[index] not in en.ADVERBS), default=0)
    return clause[: matches[last].end()], "" if tokens[place] in en.NEGATIONS else tokens[place]
