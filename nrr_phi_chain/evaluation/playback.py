"""Play saved conversations through a memory, adding only what it does not hold yet."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

from ..core.errors import InputError, ProviderError
from ..files.chat_logs import ChatLog
from ..files.messages import SavedMessage
from ..mapping.embeddings import EmbeddingsChoice
from ..memory.log.events import TurnEvent
from ..memory.log.redaction import digest_of
from ..memory.log.thread import Thread
from ..memory.memory import PhiMemory
from ..memory.note import without_notes
from ..memory.turn import Turn

# After this many failed extractions in a row, going on would only store turns without readings.
GIVE_UP_AFTER = 5
# The trial of the other scope is a sample, so that it adds little to a long replay.
_MOST_TRIED = 500
_MOST_TRIED_OF_A_THREAD = 50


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


@dataclass(frozen=True)
class UserScopeTrial:
    """What `scope="user"` adds, if all the conversations are one person's."""

    tried: int
    gained: int
    """How many of the turns tried get words from another conversation."""
    message: str | None
    """One such message."""
    quotes: Sequence[str]
    """The words that it gets."""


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


def try_user_scope(
    threads: Sequence[ReplayedThread], memory: PhiMemory, embeddings: EmbeddingsChoice
) -> UserScopeTrial | None:
    """Play what a memory holds again as one user's, with no extractor, and keep nothing of it."""
    names = [thread.thread for thread in threads if thread.turns]
    if len(names) < 2:
        return None
    tried, gained = 0, 0
    example: tuple[str | None, list[str]] = None, []
    for turn, name in islice(_as_one_user(names, memory, embeddings), _MOST_TRIED):
        tried += 1
        if turn.note:
            borrowed = [each.text for each in turn.trace.quotes if each.thread != name]
            gained += bool(borrowed) or any(each.elsewhere for each in turn.trace.revisions)
            example = (turn.text, borrowed) if borrowed else example
    return UserScopeTrial(tried, gained, *example)


def _as_one_user(
    names: Sequence[str], memory: PhiMemory, embeddings: EmbeddingsChoice
) -> Iterator[tuple[Turn, str]]:
    trial = PhiMemory(embeddings=embeddings, scope="user")
    for name in names:
        reply = None
        for message in memory.messages(name):
            text, at = message["content"], datetime.fromisoformat(message["at"])
            if message["turn"] > _MOST_TRIED_OF_A_THREAD:
                break
            if message["role"] == "assistant":
                reply = text
                continue
            speaker = message.get("speaker")
            turn = trial.observe(text, name, reply_to=reply, user="you", speaker=speaker, at=at)
            yield turn, name
            reply = None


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
    opened = memory._open(thread)

    def read(now: Thread) -> tuple[list[TurnEvent], str | None]:
        opened.check_owner(now, user)
        return now.turns[:], now.reply_text(len(now.turns))

    said, reply = opened.journal.read(read)
    for turn, exchange in zip(said, exchanges, strict=False):
        text = exchange.message.text
        if text != turn["text"] and digest_of(text) not in turn.get("was", ()):
            raise InputError(f"It holds another message at turn {turn['turn']}.")
    # An earlier run may have stopped between a turn and its reply, or its file ended there.
    # The reply to erased words was erased with them, or may repeat them.
    if 0 < len(said) <= len(exchanges) and not reply and "was" not in said[-1]:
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
    # The file still has any words that have been erased from the stored replies.
    replies = {m["turn"]: m["content"] for m in memory.messages(thread) if m["role"] == "assistant"}
    for place, exchange in enumerate(exchanges):
        message, new = exchange.message, place >= stored
        reply_to = replies.get(place) if stored and place <= stored else exchange.reply_to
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
