"""Play saved conversations through a memory, adding only what it does not hold yet."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

from ..core.errors import InputError, ProviderError
from ..files.chat_logs import ChatLog
from ..files.messages import SavedMessage
from ..memory.memory import PhiMemory
from ..memory.note import without_notes

# After this many failed extractions in a row, going on would only store turns without readings.
GIVE_UP_AFTER = 5


@dataclass(frozen=True)
class SavedExchange:
    """A message of the user, and all that the assistant said before their next one."""

    message: SavedMessage
    reply_to: str | None
    reply: SavedMessage | None = None


@dataclass(frozen=True)
class ReplayedTurn:
    number: int
    at: datetime | None
    text: str
    reply_to: str | None
    note: str | None
    error: str | None
    new: bool
    """False if the store held it already."""


@dataclass(frozen=True)
class ReplayedThread:
    thread: str
    title: str
    turns: Sequence[ReplayedTurn] = ()
    refusal: str | None = None
    """Why the store's thread of this id was left as it is."""


def replay_logs(
    logs: Sequence[ChatLog], memory: PhiMemory, user: str | None, advance: Callable[[], None]
) -> list[ReplayedThread]:
    """`advance` is called after each turn. The oldest conversation goes first, as it once did."""
    owned = None if user is None else {info.thread for info in memory.threads(user=user)}
    threads = []
    failures = 0
    for log in sorted(logs, key=lambda log: log.started.timestamp() if log.started else 0):
        exchanges = _exchanges(log.messages)
        try:
            stored = _catch_up(memory, log.id, user, exchanges)
        except InputError as error:
            threads.append(ReplayedThread(log.id, log.title, refusal=str(error)))
            continue
        # Only a new turn can give a thread its user.
        if owned is not None and log.id not in owned and stored == len(exchanges):
            threads.append(ReplayedThread(log.id, log.title, refusal="It was stored with no user."))
            continue
        turns = []
        for turn in _play(memory, log.id, user, exchanges, stored):
            turns.append(turn)
            failures = failures + 1 if turn.new and turn.error else 0
            if failures == GIVE_UP_AFTER:
                raise ProviderError(f"Stopped after {failures} failed calls in a row. {turn.error}")
            advance()
        threads.append(ReplayedThread(log.id, log.title, turns))
    return threads


def _exchanges(messages: Sequence[SavedMessage]) -> list[SavedExchange]:
    exchanges: list[SavedExchange] = []
    answers: list[str] = []
    for message in messages:
        if message.role == "user":
            # A log of the requests that a wrapped model got holds the notes that were sent.
            said = replace(message, text=without_notes(message.text))
            exchanges.append(SavedExchange(said, "\n\n".join(answers) or None))
            answers = []
            continue
        answers.append(message.text)
        if exchanges:
            reply = replace(message, text="\n\n".join(answers))
            exchanges[-1] = replace(exchanges[-1], reply=reply)
    return exchanges


def _catch_up(
    memory: PhiMemory, thread: str, user: str | None, exchanges: Sequence[SavedExchange]
) -> int:
    """How many of the exchanges a thread holds. Raises if it is some other conversation."""
    stored = memory.messages(thread, user=user)
    said = [message["content"] for message in stored if message["role"] == "user"]
    for number, (text, exchange) in enumerate(zip(said, exchanges, strict=False), 1):
        if text != exchange.message.text:
            raise InputError(f"It holds another message at turn {number}.")
    # An earlier run may have stopped between a turn and its reply, or its file ended there.
    if 0 < len(said) <= len(exchanges) and stored[-1]["role"] == "user":
        _add_reply(memory, thread, exchanges[len(said) - 1])
    return min(len(said), len(exchanges))


def _play(
    memory: PhiMemory,
    thread: str,
    user: str | None,
    exchanges: Sequence[SavedExchange],
    stored: int,
) -> Iterator[ReplayedTurn]:
    """A turn for each exchange: the first `stored` as they were, and the rest newly observed."""
    earlier = list(islice(memory.history(thread), stored))
    for place, exchange in enumerate(exchanges):
        message, reply_to, new = exchange.message, exchange.reply_to, place >= stored
        if new:
            turn = memory.observe(
                message.text,
                thread,
                # Later turns answer the stored reply.
                reply_to=None if place else reply_to,
                user=user,
                speaker=message.speaker,
                at=message.at,
            )
            _add_reply(memory, thread, exchange)
        else:
            turn = earlier[place]
        yield ReplayedTurn(turn.number, message.at, turn.text, reply_to, turn.note, turn.error, new)


def _add_reply(memory: PhiMemory, thread: str, exchange: SavedExchange) -> None:
    if exchange.reply:
        memory.add_reply(exchange.reply.text, thread, at=exchange.reply.at)
