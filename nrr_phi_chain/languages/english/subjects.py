"""Giving a subject to an English clause that shares one: "I like it but [I] don't love it".

A wrong subject would put words in the user's mouth, so in doubt nothing is added.
"""

import re
from typing import NamedTuple

from ..folding import fold
from . import words as en
from .syntax import (
    LONGEST_SUBJECT,
    OPENERS,
    TOKEN,
    at,
    find_verb,
    first_phrase,
    is_past,
    is_plural,
    is_third_person,
    is_word,
    skip,
    starts_clause,
    third_person,
)

_CONTRACTED = {"m": "am", "re": "are", "s": "is", "ve": "have", "ll": "will", "d": "would"}
_CONTRACTION = re.compile(r"(i|you|he|she|it|we|they|that|there|\w+(?='s))'?(m|re|s|ve|ll|d)")
# Either noun of "I know a man who sings" could be the subject of a further verb.
_RELATIVE_CLAUSE = re.compile(r"\w,? (?:who|which)\b|\b(?:an?|the|my|no) (?:\w+ ){1,2}that \w")
_POSITIVE = {"can't": "can", "cant": "can", "cannot": "can", "won't": "will", "wont": "will"}
_BEFORE_SUBJECT = OPENERS | en.SUBORDINATORS - {"that"} | {","}
_BEFORE_PART = en.REPORTING_VERBS - {"like"} | {"and", "so", "because", "that"}
_BEFORE_VERB = en.ADVERBS | {"not", "so"}
_IMPERSONAL = en.words("it it's that that's this there there's")
_HAVE = en.words("have has had")
_CLAUSE_WORDS = en.SURE_SUBJECTS | en.AUXILIARIES
_OBJECT_STARTS = en.DETERMINERS | en.words("me him us them it")
_NO_DESCRIPTION = (en.INTERJECTIONS | en.QUESTION_WORDS | en.INDEFINITES | en.VERBS) | en.words(
    "thanks whatever no yes every each again if once unless when because"
)
_CIRCUMSTANCES = en.PREPOSITIONS | en.words("today tonight tomorrow yet here")


class _Frame(NamedTuple):
    """A clause's subject as it was typed, its first verb, and the words after that."""

    subject: str
    verb: str
    rest: list[str]

    @property
    def plural(self) -> bool:
        return is_plural(fold(self.subject).split())

    @property
    def speaker(self) -> bool:
        return fold(self.subject) in ("i", "we")

    @property
    def copula(self) -> str:
        """The form of "be" that agrees with it in person and tense."""
        alone = fold(self.subject) == "i"
        if is_past(self.verb) or self.verb in ("was", "were", "did", "had"):
            return "were" if self.plural and not alone else "was"
        return "am" if alone else "are" if self.plural else "is"


def borrow_subject(clause: str, partner: str) -> str | None:
    """The words that a clause needs from its partner to stand alone, with a space after them.

    None means that it needs some, and that they are in doubt.
    """
    opening = fold(clause[:80])
    first = TOKEN.match(opening)
    if not first or first[0] in en.SUBJECTS or clause.endswith("?"):
        return ""
    whole = TOKEN.findall(opening)
    tokens = first_phrase(whole)
    core = skip(tokens, _BEFORE_VERB)
    if not core or not core[0].isascii() or _has_own_subject(core):
        return ""
    rest = whole[len(tokens) :]
    if len(core) == 1 and (starts_clause(rest[1:]) or (at(rest, 0) in (".", "(") and rest[1:])):
        return ""  # "but sadly, it broke", "but Mr. Lee"
    if tokens[0] == "so" and core[0] in en.AUXILIARIES:
        return ""  # "but so does Tom"
    if tokens[0] == "only" and core[0] in en.SUBORDINATORS:
        return f"{partner} "
    frames = _frames(partner)
    if not frames:
        return "" if starts_clause(core) else _in_place_of_last(partner, core) or None
    negated = "not" in tokens[: len(tokens) - len(core)]
    if not negated and _is_predicate(core, frames[-1]):
        # In "I think it's fine but don't know", the nearest subject is not the one.
        subjects = {fold(frame.subject): frame.subject for frame in frames if _agrees(frame, core)}
        if len(subjects) != 1 or _RELATIVE_CLAUSE.search(fold(partner)):
            return None
        return f"{subjects.popitem()[1]} "
    if starts_clause(core) or not _CLAUSE_WORDS.isdisjoint(core):
        return ""
    return _before_phrase(frames[-1], partner, tokens, core) or None


def _has_own_subject(core: list[str]) -> bool:
    head, after = core[0], at(core, 1)
    if head in en.AUXILIARIES:
        return after in en.PRONOUNS and head not in _HAVE  # a question
    return head in en.SUBJECTS or (after in en.AUXILIARIES and after not in ("do", "have"))


def _is_predicate(core: list[str], frame: _Frame) -> bool:
    """Whether the words start with a finite verb."""
    head, after = core[0], at(core, 1)
    if head in en.AUXILIARIES:
        return True
    present = is_third_person(frame.verb)
    described = (present or frame.verb in en.LINKING_VERBS) and head.endswith("ed") and not after
    if described or head in en.STATE_PARTICIPLES:
        return False
    if is_past(after) and after not in en.STATE_PARTICIPLES and head not in en.LINKING_VERBS:
        return False  # "but work got busy"
    if head in en.VERBS:
        return frame.verb not in en.MODALS or head in en.STATIVE_VERBS
    takes_object = head.endswith("s") and head[-2:] != "ss" and after in _OBJECT_STARTS
    return is_past(head) or is_third_person(head) or (takes_object and head not in _CIRCUMSTANCES)


def _agrees(frame: _Frame, core: list[str]) -> bool:
    """Whether the subject can take this verb, and the verb is not a command."""
    verb, after = core[0], at(core, 1)
    if verb == "am":
        return fold(frame.subject) == "i"
    if verb in ("don't", "dont", "do"):
        return frame.plural and (after not in en.COMMAND_VERBS or after in ("see", "trust", "use"))
    if verb in en.COMMAND_VERBS:
        return frame.plural and verb == "keep" and after.endswith("ing")
    if verb in en.VERBS:
        return frame.speaker or (frame.plural and frame.verb not in en.MODALS)
    if verb in ("are", "aren't", "were", "weren't", "haven't", "havent"):
        return frame.plural
    return not frame.plural or not (verb.endswith(("s", "sn't", "snt")) and verb[:3] != "was")


def _before_phrase(frame: _Frame, partner: str, tokens: list[str], core: list[str]) -> str:
    """What completes a phrase without a finite verb: "cozy", "not today", "never seen it"."""
    head, negated = core[0], tokens[0] == "not"
    if head in en.VERBS and frame.verb in en.MODALS and (negated or frame.speaker):
        return f"{frame.subject} {frame.verb} " if negated or head not in en.COMMAND_VERBS else ""
    if head in en.IRREGULAR_PARTICIPLES and frame.verb in _HAVE:
        return f"{frame.subject} {frame.verb} "
    if head in _NO_DESCRIPTION or len(core) > 6:
        return ""
    if head not in _CIRCUMSTANCES and (link := _linking_verb(frame, head, negated)):
        gerund = head.endswith("ing") and at(core, 1) in _OBJECT_STARTS
        return "" if gerund else f"{frame.subject} {link} "
    if tokens[0] in ("a", "an") and frame.verb in ("do", "does", "did"):
        verb = at(skip(frame.rest, _BEFORE_VERB), 0)  # "I don't want a car but a bike"
        verb = {"do": verb, "does": third_person(verb), "did": f"did {verb}"}[frame.verb]
        return f"{frame.subject} {verb} "
    if tokens[0] in ("not", "never", "only"):
        return f"{partner} " if tokens[0] == "only" else f"{partner}, just "
    return _in_place_of_last(partner, core)


def _in_place_of_last(partner: str, core: list[str]) -> str:
    """One word takes the place of its like: "Make it short but friendly"."""
    head = core[0]
    if len(core) > 1 or head in _NO_DESCRIPTION or is_past(head):
        return ""
    kept, _, last = partner.rpartition(" ")
    if fold(kept).endswith((" it", " them")) or (last.endswith("ly") and head.endswith("ly")):
        return f"{kept} "
    return f"{partner} " if head.endswith("ly") else ""


def _linking_verb(frame: _Frame, head: str, negated: bool) -> str:
    """The verb that ties the subject to a description, if the partner has one."""
    following = at(skip(frame.rest, _BEFORE_VERB), 0)
    if following in ("be", "been"):
        return f"{'has' if frame.verb == 'is' else frame.verb} {following}"
    progressive = following.endswith("ing") and (frame.speaker or following == "going")
    if frame.verb in en.LINKING_VERBS and not progressive:
        return frame.copula if negated or frame.verb in en.COPULAS else frame.verb
    return frame.copula if head in en.STATE_PARTICIPLES and frame.speaker else ""


def _frames(text: str) -> list[_Frame]:
    """The subject and verb of each part of a short text, first to last."""
    matches = list(TOKEN.finditer(fold(text)))
    tokens = [match[0] for match in matches]
    frames = []
    start = 0
    for end in range(1, len(tokens) + 1):
        if end == len(tokens) or _opens_part(tokens, start, end):
            part = skip(tokens[start:end], _BEFORE_SUBJECT)
            if frame := _frame(text, matches[end - len(part) : end], part):
                frames.append(frame)
            start = end
    return frames


def _opens_part(tokens: list[str], start: int, index: int) -> bool:
    word, before = tokens[index], tokens[index - 1]
    if before in (",", ";", ":", "(", "—", "–", "-"):
        return True
    if tokens[start] in _IMPERSONAL and (word in en.SURE_SUBJECTS or word == "who"):
        return True  # "it's a story I've had for ages"
    if before not in _BEFORE_PART or word == "that":
        return False
    joins_subjects = before == "and" and find_verb(tokens[start:index]) is None
    return not joins_subjects and starts_clause(tokens[index : index + 8])


def _frame(text: str, matches: list[re.Match[str]], tokens: list[str]) -> _Frame | None:
    verb = find_verb(tokens)
    verb = _guess_verb(tokens) if verb is None else verb
    if verb is None:
        return None
    word, rest = tokens[verb], tokens[verb + 1 :]
    short = _CONTRACTION.fullmatch(word) if word in en.CONTRACTIONS or "'" in word else None
    if short:
        first = verb if word in en.CONTRACTIONS else 0
        subject = text[matches[first].start() : matches[verb].start() + short.end(1)]
        return _Frame(subject, _CONTRACTED[short[2]], rest)
    last = verb - 1
    while last > 0 and tokens[last] in en.ADVERBS:
        last -= 1
    first = last if tokens[last] in en.PRONOUNS and "and" not in tokens[:last] else 0
    if last < 0 or last - first >= LONGEST_SUBJECT or tokens[first] in en.AUXILIARIES:
        return None
    positive = _POSITIVE.get(word) or (re.sub("n'?t$", "", word) if word in en.NEGATIONS else word)
    return _Frame(text[matches[first].start() : matches[last].end()], positive, rest)


def _guess_verb(tokens: list[str]) -> int | None:
    """The place of a verb that is in no list: "Tom's nice", "dogs bark", "my code compiles"."""
    start = 2 if at(tokens, 0) in en.DETERMINERS else 1
    if at(tokens, start - 1).endswith("'s") and is_word(at(tokens, start)):
        return start - 1
    if len(tokens) > start and is_plural(tokens[:start]):
        return start
    return next(
        (i for i in range(start, min(len(tokens), 4)) if is_plural(tokens[i : i + 1])), None
    )
