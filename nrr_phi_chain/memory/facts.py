"""The facts as an application sees them: listing them, adding one, and withdrawing one."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import cast

from ..core.checks import check_text
from ..core.errors import InputError, ProviderError
from ..core.record import stable_id
from ..core.steps import Steps
from .log.changes import moved
from .log.events import BorrowedWords, LogEvent, RetractEvent, TurnEvent, header, lasting_id
from .log.redaction import as_whole_words
from .log.thread import Thread
from .querying import Reach, read_meanings
from .recall.bearing import standing
from .recall.meanings import Meanings
from .recall.passages import Passage, is_withdrawn, passage_at, passage_of
from .recall.pieces import Piece, facts_in
from .recall.ranking import Terms
from .recall.scope import Scope
from .threads import OpenThread
from .trace import EarlierWords

_ADDED = "nrr-phi facts "
_MOST_COPIES = 512


@dataclass(frozen=True)
class Fact:
    """Something lasting that a user has told of themselves, in their own words."""

    id: str
    text: str
    at: datetime
    thread: str | None
    """None for a fact that the application added."""
    always: bool
    """Whether it says how the user wants to be answered."""


def added_thread(user: str) -> str:
    """The id of the log that holds the facts which the application added for a user."""
    return _ADDED + stable_id(user) + stable_id("user", user)


def is_added_thread(thread: str) -> bool:
    return thread.startswith(_ADDED)


def fact_named(argument: str, fact: Fact | str) -> str:
    id_ = fact.id if isinstance(fact, Fact) else fact
    check_text(argument, id_)
    return id_


def fact_id(passage: Passage) -> str:
    """It stays the same when other words of the message are erased."""
    return stable_id(lasting_id(passage.event), passage.text)


def as_fact(passage: Passage) -> Fact:
    at = datetime.fromtimestamp(passage.event["at"], UTC)
    thread = None if is_added_thread(passage.thread) else passage.thread
    return Fact(fact_id(passage), passage.text, at, thread, passage.why == "wish")


def listed(reach: Reach) -> Steps[list[Fact]]:
    """The present facts, the newest first."""
    judged: list[Piece] | None = None
    # People must be able to see and erase their facts while the embedder is down.
    with suppress(ProviderError):
        if reach.threads.embedder and (kinds := (yield from reach.threads.kinds())).tells_apart:
            judged = yield from read_meanings(reach, kinds, Meanings.all_facts)

    def facts(scope: Scope) -> list[Fact]:
        pieces = _indexed(scope) if judged is None else judged
        own = reach.opened and reach.opened.name
        pieces = [piece for piece in pieces if own in (None, piece.thread)]
        return list(map(as_fact, standing(scope, pieces)))

    return (yield from reach.look(facts))


def find(scope: Scope, id_: str) -> Passage | None:
    """The fact with an id, even one that has since been replaced or withdrawn."""
    passages = (passage_of(scope, piece) for piece in scope.index.possible_facts())
    return next((each for each in passages if each and fact_id(each) == id_), None)


def required(scope: Scope, id_: str) -> Passage:
    if found := find(scope, id_):
        return found
    raise InputError(f"This user has no fact {id_!r:.60}. Take the id from facts().")


def copies_of(scope: Scope, passage: Passage) -> list[Passage]:
    """A passage, and each other sentence in which the user said the same."""
    index, words = scope.index, scope.read(passage.text)
    hits = Terms(words, index.postings, index.document_count).hits(_MOST_COPIES, shares={0: 1.0})
    found = [passage]
    for document in index.documents([h.place for h in hits if h.own == hits[0].own]).values():
        event = scope.event(document.thread, document.turn, document.event)
        if event and event["type"] == "turn":
            spans = [
                span for span, each in scope.read(event["text"]).sentences if each.key == words.key
            ]
            if len(words.terms) > 1:
                spans += [
                    each.span() for each in as_whole_words([passage.text]).finditer(event["text"])
                ]
            found += [Passage(document.thread, event, *span) for span in spans]
    return list({(each.event["id"], each.start): each for each in found[::-1]}.values())


def retract(opened: OpenThread, passage: Passage) -> None:
    """Record in their own thread that some words are no longer to be used."""
    turn, said = passage.event["turn"], passage.event

    def build(thread: Thread) -> tuple[list[LogEvent], None]:
        if said["type"] != "turn" or not thread.has(said):
            return [], None
        # An erasure may have moved the words since they were found.
        cuts = thread.turns[turn - 1].get("cuts", [])[len(said.get("cuts", ())) :]
        span = moved([passage.start, passage.end], cuts)
        if span is None or span in (thread.retracted.get(turn) or ()):
            return [], None
        # It takes the time of the last turn, so that the thread does not seem to be in use.
        at = thread.turns[-1]["at"]
        return [cast("RetractEvent", {**header(turn, at), "type": "retract", "span": span})], None

    opened.journal.write(build)


def _indexed(scope: Scope) -> list[Piece]:
    return [piece for piece in scope.index.possible_facts() if piece.kind != "possible"]


def earlier_words_of(
    opened: OpenThread, thread: Thread, turn: TurnEvent, user: str | None
) -> list[EarlierWords]:
    """What a turn's note quoted and what its message withdrew, less whatever is gone since."""
    outcome = thread.outcome(turn["turn"]) if thread.has(turn) else turn
    named: list[tuple[BorrowedWords, str]] = [
        (each, each["why"]) for each in turn.get("quotes", ())
    ]
    named += [(each, "withdrawn") for each in outcome.get("forgets", ())]

    def resolved(scope: Scope) -> list[EarlierWords]:
        found = []
        for words, why in named:
            each = passage_at(scope, words)
            if each and (why == "withdrawn" or not is_withdrawn(scope, each)):
                role = "assistant" if each.event["type"] == "reply" else "user"
                name = None if is_added_thread(each.thread) else each.thread
                text, number = each.masked(scope), each.event["turn"]
                id_ = fact_id(each) if why == "withdrawn" else _only_fact_in(scope, each)
                found.append(EarlierWords(text, name, number, role, why, id_))
        return found

    return opened.look(thread, user if opened.threads.users else None, resolved) if named else []


def _only_fact_in(scope: Scope, quote: Passage) -> str | None:
    outcome = scope.thread(quote.thread).outcome(quote.event["turn"])
    pieces = facts_in(quote.thread, outcome if "facts" in outcome else quote.event, scope.reader)
    spans = [(each.piece.start, each.piece.end) for each in pieces]
    within = list(filter(quote.overlaps, spans)) if quote.event["type"] == "turn" else []
    return fact_id(quote.spanning(within[0])) if len(within) == 1 else None
