"""A stored conversation, replayed into the history of each group and a summary of each turn."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from ..core.errors import InputError
from ..core.groups import Advice, Group
from ..core.state import State
from ..memory.history import Replayed, log_pages, replay_turns
from ..memory.log.changes import named_in
from ..memory.log.events import ERASED, ChangeEvent, ChoiceEvent, ReadingsEvent
from ..memory.log.thread import Thread
from ..memory.memory import PhiMemory
from ..memory.recall.scope import Scope, Statement, qualified_id
from ..memory.stores import Store
from ..memory.trace import Trace
from .shown_facts import ShownFact, facts_of
from .shown_records import ShownRecord, in_scope, shown_records


@dataclass(frozen=True)
class Reply:
    """An answer of the assistant. `text` is None where none was stored."""

    text: str | None
    failed: bool = False
    stopped: bool = False
    """Whether `text` is only the part that was sent before a stream ended early."""


@dataclass(frozen=True)
class ChangeBetweenTurns:
    """`kind` is `settle`, `reopen`, or `readings` that arrived late. Records are given by id."""

    kind: str
    turn: int
    """The turn that it is about."""
    added: Sequence[str]
    moved: Sequence[str]
    chosen: str | None
    """The reading or the side that the application settled on."""
    words: str
    error: str | None


@dataclass(frozen=True)
class TurnSummary:
    number: int
    text: str
    speaker: str | None
    at: datetime
    opening: str | None
    """What the assistant said before the first turn."""
    note: str | None
    error: str | None
    unclear: bool
    """Whether a reply to the wrong reading of the message would have failed the user."""
    torn: bool
    trace: Trace
    revised: Sequence[str | None]
    """For each of the trace's revisions, the earlier record's key. None if that was erased."""
    facts: Sequence[ShownFact]
    replies: Sequence[Reply]
    """Those that failed, then the one that stands."""
    afterwards: Sequence[ChangeBetweenTurns]


@dataclass
class GroupHistory:
    """One group over the turns. `group` is how it stood when it was last active."""

    group: Group
    weights: dict[str, dict[int, float]] = field(default_factory=dict)
    """By record id, its weight after each turn in which it was active."""
    statuses: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Conversation:
    """Some consecutive turns of a thread, with the groups and records that they show."""

    thread: str
    user: str | None
    length: int
    """How many turns the whole thread has."""
    turns: Sequence[TurnSummary]
    groups: Mapping[int, GroupHistory]
    """By the turn of the group's message, in order."""
    state: State
    """The active state after the thread's latest turn."""
    records: Mapping[str, ShownRecord]
    withdrawn: int | None
    """How many turns were taken back, as by an edited message. Counted for a whole thread only."""

    @property
    def whole(self) -> bool:
        return len(self.turns) == self.length

    @cached_property
    def advice(self) -> Advice:
        return self.state.advice

    @cached_property
    def active(self) -> list[int]:
        """The turns of the active groups, the most recently mentioned last."""
        return [group.turn for group in self.state.groups]

    @property
    def dormant(self) -> list[ShownRecord]:
        own = (shown for shown in self.records.values() if shown.thread is None)
        return [shown for shown in own if shown.record.metadata["dormant"]]

    @property
    def replaced(self) -> list[ShownRecord]:
        return [shown for shown in self.records.values() if shown.successors]

    @property
    def conflicts(self) -> list[tuple[ShownRecord, ShownRecord]]:
        """Each pair once, the earlier record first."""
        pairs = {
            frozenset((key, other)): (shown, self.records[other])
            for key, shown in self.records.items()
            for other in shown.opponents
        }
        return [(a, b) if _precedes(a, b) else (b, a) for a, b in pairs.values()]

    def turn(self, number: int) -> TurnSummary | None:
        at = number - self.turns[0].number
        return self.turns[at] if 0 <= at < len(self.turns) else None


def replay(
    store: Store, thread: str, last: int | None = None, until: int | None = None
) -> Conversation:
    """A thread's turns up to the number `until`, or only the `last` so many of those."""
    memory = PhiMemory(store)
    opened = memory._open(thread)

    def read(now: Thread) -> Conversation:
        length = len(now.turns)
        if not length:
            raise InputError(
                f"The store has no thread {thread!r:.80} with a turn. `nrr-phi threads` lists them."
            )
        if until is not None and not 1 <= until <= length:
            raise InputError(f"The turn must be from 1 to {length} in this thread, not {until}.")
        numbers = range(1, (until or length) + 1)[-last if last else 0 :]
        history = replay_turns(opened, now, numbers, lambda ledger, _: ledger.state())
        withdrawn = None
        if len(numbers) == length:
            logged = (event for page in log_pages(opened.journal) for event in page)
            withdrawn = sum(event["type"] == "turn" for event in logged) - length
        # Only another thread of the same user can have revised this one's records.
        users = memory._threads.users
        spans = users and now.owner is not None and len(users.threads_of(now.owner)) > 1
        user = now.owner if spans else None
        return in_scope(opened, now, user, lambda s: _conversation(s, thread, history, withdrawn))

    return opened.journal.read(read)


def _conversation(
    scope: Scope, thread: str, history: Iterable[Replayed], withdrawn: int | None
) -> Conversation:
    now, state = scope.own, scope.own.ledger.state()
    turns: list[TurnSummary] = []
    groups: dict[int, GroupHistory] = {}
    ids: list[str] = []
    revised: list[Statement] = []
    replies = _Replies()
    for each in history:
        turn = each.turn
        # A retraction is shown with the words that it is about, among their turn's facts.
        changes = [e for e in each.following if e["type"] != "reply" and e["type"] != "retract"]
        own: list[ChangeEvent] = [each.event]
        own += [e for e in changes if e["type"] == "readings" and e["turn"] == turn.number]
        earlier = list(_revised(scope, thread, own))
        revised += filter(None, earlier)
        begun = [group for group in turn.state.groups if group.turn == turn.number]
        summary = TurnSummary(
            turn.number,
            turn.text,
            turn.speaker,
            turn.at,
            each.event.get("opening"),
            turn.note,
            turn.error,
            any(group.ambiguous for group in begun),
            any(group.undecided for group in begun),
            turn.trace,
            [statement and qualified_id(thread, *statement.key) for statement in earlier],
            facts_of(scope, thread, each.event),
            replies.take_in(each),
            [_change(event, turn.number) for event in changes if event["type"] != "turn"],
        )
        turns.append(summary)
        _add_weights(groups, turn.state, turn.number)
        ids += [id_ for event in (each.event, *changes) for id_ in named_in(event)[1]]
        ids += [*turn.trace.faded, *turn.trace.recalled]
        ids += [revision.by for revision in turn.trace.revisions]
        ids += filter(None, (change.chosen for change in summary.afterwards))
    if turns[-1].number == len(now.turns):
        # What was settled or arrived since the last turn belongs in the picture too.
        _add_weights(groups, state, len(now.turns))

    ids = list(dict.fromkeys([*(id_ for each in groups.values() for id_ in each.weights), *ids]))
    now.records.fetch(ids)
    statements = [scope.statement(thread, now.records[id_]) for id_ in ids]
    records, groups = shown_records(scope, statements + revised), dict(sorted(groups.items()))
    return Conversation(thread, now.owner, len(now.turns), turns, groups, state, records, withdrawn)


def _revised(
    scope: Scope, thread: str, events: Iterable[ChangeEvent]
) -> Iterator[Statement | None]:
    for revision in (each for event in events for each in event.get("revisions", ())):
        name: str | None = thread
        if origin := revision.get("origin"):
            name = scope.thread_at(origin) if scope.spans_threads else None
        if name is None:
            yield None
        else:
            yield scope.statement(name, scope.thread(name).records[revision["id"]])


def _precedes(one: ShownRecord, other: ShownRecord) -> bool:
    if one.thread == other.thread:
        return one.record.turn <= other.record.turn
    return one.at <= other.at


def _add_weights(groups: dict[int, GroupHistory], state: State, turn: int) -> None:
    for group in state.groups:
        history = groups.setdefault(group.turn, GroupHistory(group))
        history.group = group
        history.statuses[turn] = group.status
        for record in group.records:
            history.weights.setdefault(record.id, {})[turn] = record.weight


class _Replies:
    """A reply can be stored after later turns, so a turn's list is filled as they are read."""

    def __init__(self) -> None:
        self._by_turn: defaultdict[int, list[Reply]] = defaultdict(list)
        self._replaceable: set[int] = set()

    def take_in(self, turn: Replayed) -> list[Reply]:
        if "message" in turn.event and not turn.event["message"].get("joined"):
            # A chat message waits for a reply. If its call fails, nothing more is stored.
            self._put(turn.event["turn"], Reply(None, failed=True))
        for event in turn.following:
            number = event["turn"]
            if event["type"] == "reply" and not event.get("void"):
                self._put(number, Reply(event.get("text"), stopped=bool(event.get("partial"))))
            elif event["type"] == "reply" and "was" in event:
                self._put(number, Reply(ERASED))
            elif event["type"] == "reply" and number in self._replaceable:
                self._by_turn[number][-1] = replace(self._by_turn[number][-1], failed=True)
                self._replaceable.remove(number)
        return self._by_turn[turn.event["turn"]]

    def _put(self, number: int, reply: Reply) -> None:
        if number in self._replaceable:
            self._by_turn[number].pop()
        self._by_turn[number].append(reply)
        self._replaceable.add(number)


def _change(event: ReadingsEvent | ChoiceEvent, latest: int) -> ChangeBetweenTurns:
    # Readings that come before the next turn have their evidence in their own turn's trace.
    traced = event["type"] == "readings" and event["turn"] == latest
    moves = [] if traced else event.get("evidence", [])
    chosen = event["choice"]["id"] if "choice" in event else None
    if event["type"] == "settle" and "decisions" in event:
        chosen = event["decisions"][0]["side"]
    return ChangeBetweenTurns(
        event["type"],
        event["turn"],
        added=[record["id"] for record in event.get("records", ())],
        moved=[id_ for move in moves for id_ in move["strengths"]],
        chosen=chosen,
        words=moves[0]["words"] if moves else "",
        error=event.get("error") if event["type"] == "readings" else None,
    )
