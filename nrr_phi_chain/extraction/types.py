"""What an extractor is asked, and what it gives back."""

from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable

from ..core.extraction import Extraction, Kept

__all__ = ["Extraction", "Extractor", "Kept", "Request"]

VerdictLabel = Literal["supported", "contradicted", "replaced", "forget", "decided", "unclear"]
"""The lines that may follow the readings."""


@dataclass(frozen=True)
class Request:
    """One message to read. Within a conversation it carries context for the addendum."""

    text: str
    has_markers: bool = False
    recent: tuple[str, ...] = ()
    """The latest messages, oldest first, each starting with `user: ` or `assistant: `."""
    open_readings: tuple[tuple[str, str], ...] = ()
    """The (id, text) of earlier readings that this message may support or contradict."""
    in_conversation: bool = False
    """Whether to ask for the UNCLEAR line."""
    statements: tuple[tuple[str, str], ...] = ()
    """The (id, text) of the user's earlier statements that it may replace or contradict."""
    sides: tuple[tuple[str, str], ...] = ()
    """The (id, text) of the sides between which the user is torn."""
    asks_for_facts: bool = False
    """Whether to ask for the KEEP and FOR lines."""

    @property
    def offered(self) -> dict[VerdictLabel, list[str]]:
        """The lines of ids that the model is asked for, each with the ids that it may name."""
        entries: dict[VerdictLabel, tuple[tuple[str, str], ...]] = {
            "supported": self.open_readings,
            "contradicted": (*self.open_readings, *self.statements),
            "replaced": self.statements,
            "forget": self.statements,
            "decided": self.sides,
        }
        return {line: [id_ for id_, _ in pairs] for line, pairs in entries.items() if pairs}

    @property
    def offered_texts(self) -> list[str]:
        return [text for _, text in (*self.open_readings, *self.statements, *self.sides)]


@runtime_checkable
class Extractor(Protocol):
    """A source of readings. Both methods raise `ParseError` or `ProviderError` on failure."""

    def extract(self, request: Request) -> Extraction: ...

    async def aextract(self, request: Request) -> Extraction: ...
