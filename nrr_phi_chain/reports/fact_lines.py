"""A turn's facts, and the earlier words that it was sent or withdrew, in words."""

from ..evaluation.shown_facts import ShownFact
from ..memory.trace import EarlierWords
from .document import excerpt
from .quoting import quote

_REASONS = {
    "wish": "it says how the user wants to be answered",
    "fact": "it is a fact that may bear on the message",
    "words": "it shares words with the message",
    "meaning": "it is near the message in meaning",
    "date": "it is from the time that was asked about",
    "context": "another quote leans on it",
    "later": "it came later, and may update another quote",
}


def fact_line(fact: ShownFact) -> str:
    words = f"“{fact.text}” (id {fact.id}"
    if fact.status == "withdrawn":
        return f"Withdrawn: {words}, no longer used but still stored)"
    label = "Fact for every reply" if fact.always else "Fact"
    source = "kept by the extractor" if fact.kept else "found by rule"
    return f"{label}: {words}, {source}{', since replaced' if fact.status == 'replaced' else ''})"


def withdrawal_line(words: EarlierWords, thread: str) -> str:
    return f"Asks to forget {quote(words.text)} ({_origin(words, thread)})"


def quote_row(words: EarlierWords, thread: str) -> list[str]:
    """The words, where they came from as seen from a thread, and why the note has them."""
    return [quote(words.text), _origin(words, thread), _REASONS.get(words.why, words.why)]


def _origin(words: EarlierWords, thread: str) -> str:
    if words.thread is None:
        return "added by the application"
    place = f"turn {words.turn}" if words.role == "user" else f"the reply to turn {words.turn}"
    return place if words.thread == thread else f"thread {excerpt(words.thread, 40)}, {place}"
