"""What the stages are given about one message."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...core.extraction import Extraction
from ...core.record import Reading
from ...mapping.drafts import Analysis, Draft
from ...mapping.embeddings import Vector
from ...text.wording import Wording
from ..log.events import Outcome, RevisionKind
from ..recall.scope import Statement
from ..recall.vectors import Vectors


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
    view: View | None = None
    """None stands for the memory's `window`."""
    recent: Sequence[str] = ()
    """The extractor's context, in place of the log's."""
    form: dict[str, Any] | None = None
    """The event's `message`."""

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
    extraction: Extraction | None = None
    offer: ExtractorOffer = field(default_factory=ExtractorOffer)
    vector: Vector = ()
    vectors: Vectors | None = None
    outcome: Outcome = field(default_factory=Outcome)

    @property
    def texts(self) -> list[str]:
        return [draft.text for draft in self.drafts]

    def cosines(self, texts: Sequence[str]) -> dict[str, float]:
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
