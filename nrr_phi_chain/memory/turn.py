"""What one turn did."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, cast
from weakref import WeakKeyDictionary

from ..core.model import freeze
from ..core.record import Category, Marker
from ..core.state import State
from .log.events import ChangeEvent, TurnEvent
from .log.ledger import Ledger
from .trace import EarlierWords, Trace, trace_of


@dataclass(frozen=True, repr=False, eq=False)
class Turn:
    """The result of observing one message. It pickles, and serialises with pydantic."""

    number: int
    text: str
    note: str | None
    state: State
    """The active state after the turn."""
    trace: Trace
    error: str | None
    """Why the model or the embedder gave nothing, if it failed."""
    extraction: dict[str, Any] | None
    """The provider, model, tokens, latency and problems of the model call, if one was made."""
    at: datetime
    speaker: str | None

    def __repr__(self) -> str:
        return f"Turn(number={self.number}, text={self.text!r:.60}, note={self.note!r:.60})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Turn, tuple(getattr(self, field.name) for field in fields(self))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            # The state and the trace cost more than the rest of a turn, and most callers skip them.
            compute = _pending.get(self, {}).get(name)
            if compute is None:
                raise AttributeError(f"'Turn' object has no attribute {name!r}")
            return self.__dict__.setdefault(name, compute())


# Kept outside the turns, where no serialiser can see it.
_pending: WeakKeyDictionary[Turn, dict[str, Callable[[], Any]]] = WeakKeyDictionary()


def turn_of(
    event: TurnEvent,
    note: str | None,
    before: Ledger,
    later: Sequence[ChangeEvent],
    state_of: Callable[[Ledger, list[Marker]], State],
    earlier: Callable[[], Sequence[EarlierWords]],
) -> Turn:
    """`before` is an excerpt for the event and for `later` ones, which end with its readings."""

    def state() -> State:
        ledger = before.copy()
        for each in (event, *later):
            ledger.apply(each, event["text"])
        return state_of(ledger, markers_of(event))

    last = later[-1] if later and later[-1]["type"] == "readings" else event
    turn = object.__new__(Turn)
    turn.__dict__.update(
        number=event["turn"],
        text=event["text"],
        note=note,
        error=last.get("error") or event.get("error"),
        extraction=freeze(last.get("extraction")),
        at=datetime.fromtimestamp(event["at"], UTC),
        speaker=event.get("speaker"),
    )
    _pending[turn] = {"state": state, "trace": lambda: trace_of(before, event, later, earlier())}
    return turn


def markers_of(event: TurnEvent) -> list[Marker]:
    spans = cast("list[tuple[Category, int, int]]", event.get("markers", []))
    return [
        Marker(text=event["text"][start:end], category=category, start=start, end=end)
        for category, start, end in spans
    ]
