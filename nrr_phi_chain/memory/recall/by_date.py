"""Looking back by date, for "What did we talk about yesterday?" and "Where did we leave off?"."""

from collections.abc import Container, Iterator
from datetime import date, datetime, timedelta
from itertools import zip_longest

from .index import LATEST, day_marker
from .passages import Passage, message_at, messages_at
from .postings import KEPT
from .query import Query
from .scope import Scope

_MOST_MESSAGES = 96
_MOST_DAYS = 62
_MESSAGES_BEFORE_THE_LAST = 2
_DAY = 86_400


def recapped(scope: Scope, query: Query, in_view: Container[int]) -> Iterator[Passage]:
    """Yield the first sentence of each message on the days asked about, or of the last few."""
    days = query.days
    markers = list(map(day_marker, _around(*days))) if days else [LATEST]
    places = [p for each in scope.index.postings(markers).values() for p in each.latest(KEPT)]
    if days:
        found = scope.index.documents(places).items()
        places = [place for place, each in found if is_within(days, each.at, query.now)]
    messages = messages_at(scope, places[-_MOST_MESSAGES:])
    by_thread: dict[str, list[Passage]] = {}
    for place in sorted(messages, key=lambda at: (messages[at].event["at"], at), reverse=True):
        # With only one thread, the last talk is already in the request, so it needs no quote.
        if place not in in_view or not (days or scope.spans_threads):
            by_thread.setdefault(messages[place].thread, []).append(messages[place])
    chats = [chat[::-1] for chat in by_thread.values()]
    if chats and not days:
        *earlier, last = chats[0]
        reply = message_at(scope, last.thread, last.event["turn"], reply=True)
        chats = [[last, *filter(None, [reply]), *earlier[::-1][:_MESSAGES_BEFORE_THE_LAST]]]
    # Each chat gets one quote before any gets a second.
    for rank in zip_longest(*chats):
        for said in filter(None, rank):
            yield said.spanning(said.message(scope).sentences[0][0])._replace(why="date")


def is_within(days: tuple[date, date] | None, at: float, now: datetime) -> bool:
    return bool(days and days[0] <= day_of(at, now) <= days[1])


def day_of(at: float, now: datetime) -> date:
    """The day of a time, in the zone of `now`."""
    try:
        return datetime.fromtimestamp(at, now.tzinfo).date()
    except (OverflowError, ValueError):
        # A zone's offset can push the time past the range that `datetime` supports.
        return date.min if at < 0 else date.max


def _around(first: date, last: date) -> Iterator[float]:
    """Yield a time in each UTC day that the user's dates may overlap, as the index is by UTC."""
    start = (first - date(1970, 1, 1)) / timedelta(seconds=1)
    return (start + _DAY * day for day in range(-1, min((last - first).days, _MOST_DAYS) + 2))
