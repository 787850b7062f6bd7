"""A thread's turns, replayed from its log."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..core.checks import check_count
from ..core.record import Marker
from ..core.state import State
from ..core.steps import Steps
from .facts import earlier_words_of
from .log.checkpoint import StaleCheckpoint
from .log.events import ChangeEvent, LiveEvent, LogEvent, TurnEvent
from .log.journal import Journal
from .log.ledger import Ledger
from .log.store import START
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

    def start(now: Thread) -> Iterator[Replayed]:
        numbers = range(1, len(now.turns) + 1)
        wanted = numbers if last is None else numbers[max(0, len(numbers) - last) :]
        return replay_turns(opened, now, wanted, observer.state_maker(opened))

    return look(opened, start)


def replay_turns(
    opened: OpenThread,
    now: Thread,
    numbers: range,
    state_of: Callable[[Ledger, list[Marker]], State],
) -> Iterator[Replayed]:
    """Some of a thread's turns. Call it from a callback of the journal, which gives `now`."""
    saved, tail = opened.journal.at_checkpoint()
    from_checkpoint = 0 < len(saved.turns) < numbers.start
    if from_checkpoint:
        ledger, events = saved.ledger, iter(without_withdrawn(tail, saved.records))
    else:
        ledger, events = Ledger({}, {}), _live_events(opened.journal)

    shown: list[tuple[TurnEvent, list[LiveEvent]]] = []
    # Readings that come late can begin their turn's group, which holds the turn's text.
    texts: dict[int, str] = {}
    for event in events:
        number = event["turn"]
        if event["type"] == "turn" and number >= numbers.stop:
            break
        if event["type"] == "readings" and number not in ledger.groups:
            texts[number] = now.turns[number - 1]["text"]
        if event["type"] == "turn" and number in numbers:
            shown.append((event, []))
        elif shown:
            shown[-1][1].append(event)
        else:
            _apply(ledger, event, texts)
    notes = opened.notes(now, [event for event, _ in shown], now.owner)
    earlier = [earlier_words_of(opened, now, event, now.owner) for event, _ in shown]

    def turns() -> Iterator[Replayed]:
        for (event, following), note, words in zip(shown, notes, earlier, strict=True):
            later = _up_to_readings(event, following)
            turn = turn_of(
                event, note, ledger.excerpt([event, *later]), later, state_of, words.copy
            )
            yield Replayed(turn, event, following)
            for each in (event, *following):
                _apply(ledger, each, texts)

    # A checkpoint can be read only under the journal's lock.
    return iter(list(turns())) if from_checkpoint else turns()


def log_pages(journal: Journal) -> Iterator[Sequence[LogEvent]]:
    """The log, a part at a time, as far as the journal has read it."""
    cursor = START
    while cursor.length < journal.cursor.length:
        events = journal.events_after(cursor)
        if not events:
            # The thread was forgotten meanwhile, so the journal must look again.
            raise StaleCheckpoint
        page = events[: journal.cursor.length - cursor.length]
        cursor = cursor.advanced(page)
        yield page


def _live_events(journal: Journal) -> Iterator[LiveEvent]:
    """The events that still count. Only those that a later page withdraws wait in memory."""
    never = journal.cursor.length + 1
    withdrawals = [
        min((event["turn"] for event in page if event["type"] == "withdraw"), default=never)
        for page in log_pages(journal)
    ]
    known: set[str] = set()
    waiting: list[LiveEvent] = []
    for at, page in enumerate(log_pages(journal), 1):
        live = without_withdrawn([*waiting, *page], known)
        unsafe = min(withdrawals[at:], default=never)
        cut = next((i for i, event in enumerate(live) if event["turn"] >= unsafe), len(live))
        waiting = live[cut:]
        for event in live[:cut]:
            if event["type"] != "reply":
                known.update(record["id"] for record in event.get("records", ()))
            yield event


def _apply(ledger: Ledger, event: LiveEvent, texts: dict[int, str]) -> None:
    if event["type"] == "turn":
        ledger.apply(event, event["text"])
    elif event["type"] != "reply":
        ledger.apply(event, texts.get(event["turn"], ""))


def _up_to_readings(turn: TurnEvent, following: Sequence[LiveEvent]) -> list[ChangeEvent]:
    """The changes after a turn, as far as its own readings. Nothing if those did not come."""
    later = [event for event in following if event["type"] != "reply"]
    while later and not (later[-1]["type"] == "readings" and later[-1]["turn"] == turn["turn"]):
        later.pop()
    return later
