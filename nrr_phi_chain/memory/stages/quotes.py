"""The user's own words for a record, ready for a note."""

from datetime import UTC, datetime

from ...languages.folding import fold
from ...text.sentences import Span, sentence_spans, stripped
from ..log.events import BorrowedWords, ReplyEvent, TurnEvent
from ..note import Line, Quote, words_of
from ..recall.scope import Scope, Statement, origin_of

_LONGEST = 200


def quote_of(scope: Scope, statement: Statement, about: str) -> Quote:
    """A statement as it was typed, or of a long one, the sentence most like `about`.

    A sentence is never cut, since the part left out could deny the rest.
    """
    start, end = statement.span
    text = statement.said["text"][start:end]
    if len(text) > _LONGEST:
        terms = set(scope.read(about).terms)

        def likeness(span: Span) -> int:
            return len(terms.intersection(scope.read(text[slice(*span)]).terms))

        first, last = stripped(text, *max(sentence_spans(fold(text)), key=likeness))
        start, end = start + first, start + last
    return slice_of(scope, statement.thread, statement.said, start, end)


def slice_of(
    scope: Scope, thread: str, event: TurnEvent | ReplyEvent, start: int, end: int
) -> Quote:
    words = BorrowedWords(**origin_of(thread, event), field="text", span=[start, end])
    return Quote(words_of(event, words), None if thread == scope.name else words)


def speaker_in(scope: Scope, thread: str, event: TurnEvent) -> Quote:
    words = BorrowedWords(**origin_of(thread, event), field="speaker", span=[0, _LONGEST])
    return Quote(words_of(event, words), None if thread == scope.name else words)


def speaker_of(name: str | None) -> Line:
    return ["The user"] if name is None else ["The speaker ", Quote(name[:_LONGEST])]


def date_of(event: TurnEvent | ReplyEvent) -> str:
    return datetime.fromtimestamp(event["at"], UTC).date().isoformat()
