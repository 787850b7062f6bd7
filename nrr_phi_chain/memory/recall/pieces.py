"""The sentences of an event that are listed for search: its facts, and the rest of its words."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ...text.asking import is_request, is_short, tells_of_self
from ...text.wording import Wording
from ..log.events import ERASED, LogEvent, TurnEvent
from .reader import Reader

PieceKind = Literal["kept", "wish", "likely", "possible", "said", "withdrawn"]
"""`kept` facts and `wish`es (instructions on how to answer) come from an extractor or the
application. Otherwise a fact is `likely` by its words, or only `possible` until an embedder judges
it. `said` is any sentence. `withdrawn` words are listed so that they can be erased by their id."""

# Only a long message's ends are embedded, as they usually give its point. Word search has the rest.
_SENTENCES_AT_EACH_END = 5


class Piece(NamedTuple):
    """A span of a turn's message."""

    thread: str
    turn: int
    event: str
    """The id of the event that listed it, which is the turn or its late readings."""
    start: int
    end: int
    kind: PieceKind


class PieceText(NamedTuple):
    piece: Piece
    words: str
    keys: str = ""


def facts_in(thread: str, event: LogEvent, reader: Reader) -> Iterator[PieceText]:
    """Yield an event's kept facts, or if no extractor read it, the sentences that may be facts."""
    if event["type"] != "turn" and event["type"] != "readings":
        return
    place = thread, event["turn"], event["id"]
    for fact in event.get("facts", ()):
        start, end = fact["span"]
        piece = Piece(*place, start, end, "wish" if fact.get("always") else "kept")
        yield PieceText(piece, fact["words"], fact.get("keys", ""))
    if event["type"] == "readings" or "facts" in event or "forgets" in event:
        return
    message = reader.read(analysed_text(event))
    if not is_short(message) or message.filler:
        return
    for (start, end), sentence in message.sentences:
        usable = message.is_own((start, end)) and not message.has_secret(start, end)
        if usable and (kind := _guess(sentence)):
            yield PieceText(Piece(*place, start, end, kind), message.text[start:end])


def sentences_in(thread: str, event: LogEvent, reader: Reader) -> Iterator[PieceText]:
    """Yield a user message's sentences to embed, except those with secrets, which must not leak."""
    if event["type"] != "turn" or (message := reader.read(analysed_text(event))).filler:
        return
    sentences = list(message.sentences)
    del sentences[_SENTENCES_AT_EACH_END:-_SENTENCES_AT_EACH_END]
    for (start, end), sentence in sentences:
        if _has_subject(sentence) and not message.has_secret(start, end):
            piece = Piece(thread, event["turn"], event["id"], start, end, "said")
            yield PieceText(piece, message.text[start:end])


def analysed_text(event: TurnEvent) -> str:
    return event["text"][: event.get("analysed")]


def _has_subject(sentence: Wording) -> bool:
    return bool(sentence.terms) and not sentence.filler and ERASED not in sentence.text


def _guess(sentence: Wording) -> PieceKind | None:
    if is_request(sentence) or not _has_subject(sentence):
        return None
    return "likely" if tells_of_self(sentence) else "possible"
