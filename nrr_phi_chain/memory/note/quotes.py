"""The user's own words for a record, ready for a note."""

import re
from datetime import datetime, timedelta, timezone

from ...text.secrets import masked
from ..log.events import ReplyEvent, TurnEvent
from ..recall.by_date import day_of
from ..recall.passages import Passage, passage_for, reference_to
from ..recall.scope import Scope, Statement
from .frame import CUT, Line, Quote

_LONGEST = 200
_WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split()
DATED = re.compile(r"Today is \w+ \d{4}-")
"""Finds what `today` writes."""


def best_part(scope: Scope, statement: Statement, about: str) -> Passage:
    """Return a statement as it was typed, or if it is long, its sentence most like `about`.

    A sentence is never cut, since the part left out could deny the rest.
    """
    whole = passage_for(statement)
    if len(whole.text) <= _LONGEST:
        return whole
    terms = set(scope.read(about).terms)
    sentences = scope.read(whole.text).sentences
    start, end = max(sentences, key=lambda each: len(terms.intersection(each[1].terms)))[0]
    return whole.spanning((whole.start + start, whole.start + end))


def quote_of(scope: Scope, statement: Statement, about: str) -> Line:
    """Quote a statement's `best_part`, with an ellipsis on each side where words are left out."""
    part, (start, end) = best_part(scope, statement, about), statement.span
    return [f"{CUT} " * (start < part.start), quote(scope, part), f" {CUT}" * (part.end < end)]


def quote(scope: Scope, passage: Passage) -> Quote:
    return Quote(passage.masked(scope), None if passage.thread == scope.name else passage.reference)


def speaker_in(scope: Scope, thread: str, event: TurnEvent) -> Quote:
    words = reference_to(thread, event, "speaker", (0, _LONGEST))
    return Quote(masked(event["speaker"][:_LONGEST]), None if thread == scope.name else words)


def speaker_of(name: str | None) -> Line:
    return ["The user"] if name is None else ["The speaker ", Quote(masked(name[:_LONGEST]))]


def date_of(scope: Scope, thread: str, event: TurnEvent | ReplyEvent, now: datetime) -> str:
    """Return an event's date in the zone that the user was in then, or else in that of `now`."""
    offset = scope.thread(thread).turns[event["turn"] - 1].get("utc_offset")
    then = now if offset is None else now.replace(tzinfo=timezone(timedelta(seconds=offset)))
    return day_of(event["at"], then).isoformat()


def today(now: datetime) -> str:
    return f"Today is {_WEEKDAYS[now.weekday()]} {now.date().isoformat()}."
