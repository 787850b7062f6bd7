"""What a statement says apart from its values."""

import re
from typing import TYPE_CHECKING, NamedTuple

from ..languages.folding import fold
from .values import Value

if TYPE_CHECKING:
    from .wording import Wording

_SENTENCE_END = re.compile(r"[!?。\n]|\.(?= |$)")


class Frame(NamedTuple):
    """The words around a value in its clause."""

    person: str
    before: frozenset[str]
    after: frozenset[str]

    def matches(self, other: "Frame") -> bool:
        """Whether the two say the same thing of the same subject."""
        if self.before != other.before or len({self.person, other.person} - {""}) > 1:
            return False
        nothing_else = self.person and self == other
        return bool(self.before or self.after & other.after or nothing_else)


def frame_of(value: Value, wording: "Wording") -> Frame:
    breaks = wording.dialogue.clause_break.regex
    before, after = _around(value, _without_values(wording))
    head = _without_cues(breaks.split(before)[-1], wording)
    tail = _without_cues(breaks.split(after)[0], wording)
    person = next((token for token in head.tokens if token in wording.dialogue.persons), "")
    return Frame(person, frozenset(head.terms), frozenset(tail.terms))


def find_topic(wording: "Wording") -> tuple[str, ...]:
    return _without_cues(_without_values(wording), wording).terms


def subject_of(wording: "Wording") -> set[str]:
    """The specific words of its topic."""
    return {term for term in wording.topic if wording.lexicon.specificity(term) == 1}


def returns_to(statement: "Wording", message: "Wording | None", reply: "Wording | None") -> bool:
    """Whether an exchange is about a statement: it has most of its subject, or some and a value."""
    subject = subject_of(statement)
    shared = subject.intersection(term for each in (message, reply) if each for term in each.terms)
    heard = reply.values if reply else ()
    if any(value.same_as(other) for value in statement.values for other in heard):
        return bool(shared) or not subject
    return 2 * len(shared) > len(subject)


def sentence_of(value: Value, folded: str) -> str:
    before, after = _around(value, folded)
    return (before + folded[value.start : value.end] + after).strip()


def _around(value: Value, text: str) -> tuple[str, str]:
    start = max((end.end() for end in _SENTENCE_END.finditer(text, 0, value.start)), default=0)
    end = _SENTENCE_END.search(text, value.end)
    return text[start : value.start], text[value.end : end.end() if end else None]


def _without_values(wording: "Wording") -> str:
    text = fold(wording.text)
    for value in wording.values:
        text = text[: value.start].ljust(value.end) + text[value.end :]
    return text


def _without_cues(text: str, wording: "Wording") -> "Wording":
    dialogue = wording.dialogue
    for pattern, fact in dialogue.rewordings:
        text = pattern.regex.sub(fact, text)
    for cue in (dialogue.corrects, dialogue.edits, dialogue.updates, dialogue.empty):
        text = cue.regex.sub(" ", text)
    return wording.lexicon.read(text)
