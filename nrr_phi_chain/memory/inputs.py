"""What the stages are given about one message."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any, NamedTuple

from ..core.extraction import Extraction
from ..core.record import Reading
from ..mapping.drafts import Analysis, Draft
from ..mapping.embeddings import Vector
from ..text.wording import Wording
from .log.events import Outcome, RevisionKind
from .log.store import Cursor
from .recall.query import Query
from .recall.scope import Statement
from .recall.vectors import Vectors


class Bookmark(NamedTuple):
    """Places in a thread's log and in its user's, which an erasure would remove."""

    thread: Cursor
    user: Cursor


class View(NamedTuple):
    """What the chat model is sent beside the message."""

    turns: Collection[int]
    """The earlier turns that are in the request."""
    texts: Sequence[str] | None = None
    """All of its text, earlier notes included. None stands for the words of those turns."""


@dataclass(slots=True)
class Message:
    """A message of the user, as it is known before any model has been asked about it."""

    text: str
    analysis: Analysis
    """Of its first `max_characters`."""
    readings: Sequence[Reading] = ()
    """Those that the application supplied."""
    reply_to: str | None = None
    """What the assistant had just said. None stands for the reply that the log has."""
    keeps_reply: bool = True
    """Whether `reply_to` is stored where the log lacks it."""
    user: str | None = None
    shared: bool = False
    """Whether another owner is no error. A config's `user_id` binds only with `scope="user"`."""
    speaker: str | None = None
    at: float | None = None
    zone: tzinfo | None = None
    """None stands for the last one that the user was known to be in, or else UTC."""
    view: View | None = None
    """None stands for the memory's `window`."""
    recent: Sequence[str] = ()
    """The extractor's context, in place of the log's."""
    form: dict[str, Any] | None = None
    """The event's `message`."""
    query: Query | None = None
    """Set once the embedder has said what is near it."""
    failure: Outcome = field(default_factory=Outcome)
    """Why the embedder said nothing."""
    seen: Bookmark | None = None
    """How far the logs had been read when the waiting for models began."""

    @property
    def wording(self) -> Wording:
        return self.analysis.message


class ExtractorOffer(NamedTuple):
    """What the extractor was asked about, by the ids that it was shown."""

    readings: Mapping[str, str] = {}
    statements: Mapping[str, Statement] = {}
    sides: Mapping[str, str] = {}


@dataclass(slots=True)
class Findings:
    """The message's drafts, and what the extractor and the embedder said of it."""

    drafts: Sequence[Draft]
    query: Query
    extraction: Extraction | None = None
    offer: ExtractorOffer = field(default_factory=ExtractorOffer)
    vector: Vector = ()
    vectors: Vectors | None = None
    outcome: Outcome = field(default_factory=Outcome)
    replaces: Sequence[Statement] = ()
    """What the application says that the message replaces."""
    by_application: bool = False
    """Whether it is a fact that the application added, in which no rule is to look for changes."""

    @property
    def texts(self) -> list[str]:
        return [draft.text for draft in self.drafts]

    def cosines(self, texts: Iterable[str]) -> dict[str, float]:
        """The message's closeness to each of the texts that has a vector."""
        return self.vectors.cosines(self.vector, texts) if self.vectors and self.vector else {}


class FoundRevision(NamedTuple):
    """What a stage found that the message does to an earlier statement."""

    kind: RevisionKind
    earlier: Statement
    by: str
    """The id of the message's record."""
    words: str
    source: str
    old: str = ""
    """The value that `words` replace, where a rule found the two."""
    notable: bool = True
    """False for a change that a model which sees both messages judges as well or better."""
