"""What is looked for, and what the embedder found for it."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta, timezone
from typing import NamedTuple

from ...text.asking import Intent, days_named
from ...text.wording import Wording
from .meanings import Near
from .passages import Passage
from .scope import Scope


class Query(NamedTuple):
    wording: Wording
    intent: Intent
    now: datetime
    """This is the present time, in the user's zone if `zoned` is true."""
    zoned: bool = False
    searches: bool = False
    """An explicit search sets this, to get the best matches however weak they are."""
    facts: Sequence[Near] | None = None
    """The facts nearest in meaning. None where no embedder can read the message."""
    sentences: Sequence[Near] = ()

    @property
    def days(self) -> tuple[date, date] | None:
        return days_named(self.wording, self.now.date()) if self.intent.looks_back else None

    def localised(self, scope: Scope) -> "Query":
        """Give a query that has no time zone the last one that the user was known to be in."""
        if self.zoned or not (offset := scope.index.utc_offset):
            return self
        return self._replace(now=self.now.astimezone(timezone(timedelta(seconds=offset))))


class Match(NamedTuple):
    score: float
    passage: Passage
