"""What an extractor is asked, and what it gives back."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from ..core.extraction import Extraction

__all__ = ["Extraction", "Extractor", "Request"]


@dataclass(frozen=True)
class Request:
    """One message to read. Within a conversation it carries context for the addendum."""

    text: str
    has_markers: bool = False
    recent: tuple[str, ...] = ()
    """The latest messages, oldest first, each starting with `user: ` or `assistant: `."""
    open_readings: tuple[tuple[str, str], ...] = ()
    """The (id, text) of earlier readings that this message may support or contradict."""


@runtime_checkable
class Extractor(Protocol):
    """A source of readings. Both methods raise `ParseError` or `ProviderError` on failure."""

    def extract(self, request: Request) -> Extraction: ...

    async def aextract(self, request: Request) -> Extraction: ...
