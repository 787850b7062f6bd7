"""A thread's turns, replayed from its log."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..core.checks import check_count
from ..core.steps import Steps
from .log.events import ChangeEvent, LiveEvent, TurnEvent
from .log.thread import Thread, without_withdrawn
from .observer import Observer
from .threads import OpenThread
from .turn import Turn, turn_of
from .views import look


class Replayed(NamedTuple):
    turn: Turn
    event: TurnEvent
    following: Sequence[LiveEvent]
    """The events between this turn and the next."""


def replay(observer: Observer, opened: OpenThread, last: int | None) -> Steps[Iterator[Replayed]]:
    """Every turn that has not been withdrawn, or only the `last` so many."""

    if last is not None:
        check_count("last", last, 0)

    def turns(
        thread: Thread, events: Sequence[LiveEvent], first: int, notes: Mapping[str, str | None]
    ) -> Iterator[Replayed]:
        start = next((i for i, e in enumerate(events) if e["type"] == "turn"), len(events))
        thread.fold_all(events[:start])
        for event, following in _by_turn(events[start:]):
            if event["turn"] >= first:
                later = _up_to_readings(event, following)
                before = thread.ledger.excerpt([event, *later])
                turn = turn_of(
                    event, notes[event["id"]], before, later, observer.state_maker(opened)
                )
                yield Replayed(turn, event, following)
            for each in (event, *following):
                thread.fold(each)

    def start(now: Thread) -> Iterator[Replayed]:
        first = 1 if last is None else len(now.turns) - last + 1
        thread, log = opened.journal.rewound(last)
        events = without_withdrawn(log, thread.records)
        shown = [event for event in events if event["type"] == "turn" and event["turn"] >= first]
        notes = dict(zip([event["id"] for event in shown], opened.notes(now, shown), strict=True))
        found = turns(thread, events, first, notes)
        # A thread that starts from a checkpoint can be read only under the journal's lock.
        return iter(list(found)) if thread.turns else found

    return look(opened, start)


def _by_turn(events: Sequence[LiveEvent]) -> list[tuple[TurnEvent, list[LiveEvent]]]:
    found: list[tuple[TurnEvent, list[LiveEvent]]] = []
    for event in events:
        if event["type"] == "turn":
            found.append((event, []))
        else:
            found[-1][1].append(event)
    return found


def _up_to_readings(turn: TurnEvent, following: Sequence[LiveEvent]) -> list[ChangeEvent]:
    """The changes after a turn, as far as its own readings. Nothing if those did not come."""
    later = [event for event in following if event["type"] != "reply"]
    while later and not (later[-1]["type"] == "readings" and later[-1]["turn"] == turn["turn"]):
        later.pop()
    return later
