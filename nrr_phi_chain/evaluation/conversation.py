"""A stored conversation, replayed into the course of each group and each turn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..core.errors import InputError
from ..core.groups import Advice, Group
from ..core.record import Record
from ..core.state import State
from ..memory.memory import PhiMemory
from ..memory.stores import START, Event, Store
from ..memory.thread import without_withdrawn
from ..memory.turn import Trace


@dataclass(frozen=True)
class Interlude:
    """What changed between two turns: `settle`, `reopen`, or `readings` that arrived late."""

    kind: str
    added: Sequence[str]
    moved: Sequence[str]
    chosen: str | None
    words: str
    error: str | None


@dataclass(frozen=True)
class TurnView:
    number: int
    text: str
    note: str | None
    error: str | None
    trace: Trace
    afterwards: Sequence[Interlude]


@dataclass
class Course:
    """One group over the turns. `group` is how it stood when it was last active."""

    group: Group
    weights: dict[str, dict[int, float]] = field(default_factory=dict)
    """By record id, its weight after each turn in which it was active."""
    statuses: dict[int, str] = field(default_factory=dict)
    active: bool = False


@dataclass(frozen=True)
class Conversation:
    thread: str
    turns: Sequence[TurnView]
    courses: Sequence[Course]
    records: Mapping[str, Record]
    """By id, every record at its present weight."""
    advice: Advice
    withdrawn: int
    """How many turns were taken back, as by an edited message."""

    @property
    def dormant(self) -> list[Record]:
        return [record for record in self.records.values() if record.metadata.get("dormant")]

    @property
    def conflicts(self) -> list[tuple[Record, Record]]:
        """Each pair once, the earlier record first."""
        order = {id_: at for at, id_ in enumerate(self.records)}
        return [
            (self.records[other], record)
            for record in self.records.values()
            for other in record.metadata.get("conflicts_with", ())
            if order[other] < order[record.id]
        ]


def replay(store: Store, thread: str) -> Conversation:
    log = store.read(thread)
    if not log:
        raise InputError(f"The store has no thread {thread!r:.80}. `nrr-phi threads` lists them.")
    # Working on a copy keeps the picture whole while the application goes on writing.
    memory = PhiMemory()
    memory.store.append(thread, log, START)
    now = memory.state(thread)
    interludes = _interludes(without_withdrawn(log))
    turns: list[TurnView] = []
    courses: dict[int, Course] = {}
    for turn in memory.history(thread):
        afterwards = interludes.get(turn.number, [])
        turns.append(
            TurnView(turn.number, turn.text, turn.note, turn.error, turn.trace, afterwards)
        )
        _follow(courses, turn.state, turn.number)
    # What was settled or arrived since the last turn belongs in the picture too.
    _follow(courses, now, len(turns))
    for group in now.groups:
        courses[group.turn].active = True
    return Conversation(
        thread,
        turns,
        [courses[turn] for turn in sorted(courses)],
        {record.id: record for record in memory.records(thread)},
        now.advice,
        sum(event["type"] == "turn" for event in log) - len(turns),
    )


def _follow(courses: dict[int, Course], state: State, turn: int) -> None:
    for group in state.groups:
        course = courses.setdefault(group.turn, Course(group))
        course.group = group
        course.statuses[turn] = group.status
        for record in group.records:
            course.weights.setdefault(record.id, {})[turn] = record.weight


def _interludes(events: Sequence[Event]) -> dict[int, list[Interlude]]:
    """By the number of the turn that they follow."""
    found: dict[int, list[Interlude]] = {}
    latest = 0
    for event in events:
        if event["type"] == "turn":
            latest = event["turn"]
        elif event["type"] in ("readings", "settle", "reopen"):
            # Readings that come before the next turn have their evidence in their own turn's trace.
            traced = event["type"] == "readings" and event["turn"] == latest
            moves = [] if traced else event.get("evidence", [])
            interlude = Interlude(
                event["type"],
                added=[record["id"] for record in event.get("records", ())],
                moved=[id_ for move in moves for id_ in move["strengths"]],
                chosen=event.get("choice", {}).get("id"),
                words=moves[0]["words"] if moves else "",
                error=event.get("error"),
            )
            found.setdefault(latest, []).append(interlude)
    return found
