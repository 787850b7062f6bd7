"""The words by which a message shows what it wants of the past.

Patterns are matched against a text's tokens, joined by spaces: "I've" is "i have" there.
"""

from dataclasses import dataclass

from .patterns import Pattern

_NEVER = Pattern()
_ALWAYS = Pattern(".")


@dataclass(frozen=True)
class RecallCues:
    own: Pattern = _NEVER
    """Speaks of the writer's own life, which "How do I sort a list?" does not."""
    drops_subject: bool = True
    """Whether a sentence can be about its writer without a word for "I"."""
    possessive: Pattern = _NEVER
    before_a_name: Pattern = _NEVER
    """Its group is the name of someone close to the writer, even if it lacks its capital."""
    advice: Pattern = _NEVER
    """Asks for advice, a choice or a plan."""
    looks_ahead: Pattern = _NEVER
    """Shows that a question about oneself is about what to do, and not about what is so."""
    question: Pattern = _NEVER
    """Opens a question that may be typed without its mark."""
    inverted: Pattern = _NEVER
    """Found in a question wherever that begins: "got a voucher what should i buy"."""
    trait: Pattern = _NEVER
    """Asks how the writer is in general, and not about one thing or occasion."""
    task_talk: Pattern = _NEVER
    """A sentence in the first person that is only about the present exchange."""
    about_me: Pattern = _NEVER
    assistants_words: Pattern = _NEVER
    """Asks what the assistant said or made."""
    talk: Pattern = _NEVER
    """Asks about a conversation as a whole."""
    leans_back: Pattern = _NEVER
    """Opens a sentence that cannot be understood without the one before."""
    qualifies: Pattern = _NEVER
    """Opens a sentence that limits or takes back the one before."""
    reacts: Pattern = _ALWAYS
    """Opens a brief message that is about the answer just given."""
    takes_back: Pattern = _NEVER
    """Calls an answer wrong, or admits that it was."""
    implied: tuple[tuple[Pattern, str], ...] = ()
    """A fact with such words is also found by the other word, since it may be the later news."""
    periods: tuple[tuple[Pattern, int, int], ...] = ()
    """Each names the days from so many days ago to so many. A group `count` moves them back."""
    weekdays: tuple[Pattern, ...] = ()
    """A past Monday, and so on."""
    numbers: tuple[str, ...] = ()
    """The words for a `count` of one, two and so on."""


NO_CUES = RecallCues()
