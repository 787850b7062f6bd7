"""What an extractor is asked, and what it gives back."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from ..core.record import Reading


@dataclass(frozen=True)
class Request:
    """One message to read. Within a conversation it carries context for the addendum."""

    text: str
    has_markers: bool = False
    recent: tuple[str, ...] = ()
    """The latest messages, oldest first, each starting with `user: ` or `assistant: `."""
    open_readings: tuple[tuple[str, str], ...] = ()
    """The (id, text) of earlier readings that this message may support or contradict."""


@dataclass(frozen=True)
class Extraction:
    """The outcome of one model call."""

    readings: tuple[Reading, ...] = ()
    supported: tuple[str, ...] | None = None
    """Ids from `Request.open_readings`. Empty means "none"; None means that it did not say."""
    contradicted: tuple[str, ...] | None = None
    problems: tuple[str, ...] = ()
    """What was wrong with the parts of the reply that were left out."""
    provider: str = ""
    model: str = ""
    reply: str = ""
    input_tokens: int | None = None
    output_tokens: int | None = None
    latency: float = 0.0
    """Seconds, retries included."""
    cached: bool = False
    """Whether an earlier call paid for this answer. Tokens are then 0."""
    truncated: bool = False
    """Whether the model ran into its output limit."""


@runtime_checkable
class Extractor(Protocol):
    """A source of readings. Both methods raise `ParseError` or `ProviderError` on failure."""

    def extract(self, request: Request) -> Extraction: ...

    async def aextract(self, request: Request) -> Extraction: ...
