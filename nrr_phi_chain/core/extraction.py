"""What a model call gave and cost. Results and errors both carry it."""

from dataclasses import dataclass

from .record import Reading


@dataclass(frozen=True)
class Kept:
    """Words of a message that the model takes for a lasting fact."""

    words: str
    keys: str = ""
    """The kinds of later request that it bears on."""
    always: bool = False
    """Whether it says how the user wants to be answered."""


@dataclass(frozen=True)
class Extraction:
    """The outcome of one model call."""

    readings: tuple[Reading, ...] = ()
    supported: tuple[str, ...] | None = None
    """Ids from `Request.open_readings`. Empty means "none"; None means that it did not say."""
    contradicted: tuple[str, ...] | None = None
    """Ids from `Request.open_readings` or `Request.statements`."""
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
    """Whether the model stopped early, as it does at its output limit."""
    unclear: bool | None = None
    """Whether the model could not tell which reading is meant, where that matters."""
    replaced: tuple[str, ...] | None = None
    """Ids from `Request.statements` that the message takes back or gives a new value for."""
    decided: tuple[str, ...] | None = None
    """Ids from `Request.sides` that the user chose."""
    forget: tuple[str, ...] | None = None
    """Ids from `Request.statements` that the user asks to have forgotten."""
    kept: tuple[Kept, ...] | None = None
    """The message's facts. Empty means "none"; None means that the model did not say."""
