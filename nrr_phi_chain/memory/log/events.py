"""The events of a turn log, as typed JSON. docs/log.md describes their fields.

An event holds decisions and not the means of making them, so that folding it gives the same state
whatever the embedder, the settings or the version of the rules.
"""

import os
import time
from functools import cache
from typing import Annotated, Any, Literal, NotRequired, cast

from pydantic import Field, TypeAdapter, ValidationError
from typing_extensions import TypedDict

from ...core.errors import StoreError
from ...core.groups import Ambiguity
from ...core.record import Category, Kind, Source, Weight

Pair = Annotated[list[int], Field(min_length=2, max_length=2)]
RevisionKind = Literal["replaces", "restores", "contradicts"]
ERASED = "[erased]"


class DamagedLog(Exception):
    """An event is malformed, or does not follow from those before it."""


class RecordMetadata(TypedDict):
    sources: Annotated[list[Source], Field(min_length=1)]
    conflict: bool
    markers: NotRequired[list[str]]
    span: NotRequired[Pair]
    hedged: NotRequired[bool]
    speaker: NotRequired[str]


class NewRecord(TypedDict):
    id: str
    text: str
    context: str
    kind: Kind
    weight: Weight
    metadata: RecordMetadata


class GroupMembers(TypedDict):
    turn: int
    ids: list[str]
    rivals: NotRequired[list[str]]
    held: NotRequired[list[str]]
    torn: NotRequired[list[str]]
    ambiguity: NotRequired[Ambiguity]


class Reinforcement(TypedDict):
    id: str
    weight: Weight
    sources: NotRequired[list[Source]]


class Evidence(TypedDict):
    turn: int
    strengths: dict[str, Weight]
    """The rivals' weights, before the decay since they were last said."""
    words: str
    source: str


class Choice(TypedDict):
    """The rival that the application settled on, or None where it reopened the group."""

    turn: int
    id: str | None


class SideDecision(TypedDict):
    turn: int
    decided: bool
    side: str | None
    words: str
    source: str


class Origin(TypedDict):
    """An event of another thread of the same user, named without any of its words."""

    thread: str
    """A hash of the thread's id."""
    turn: int
    event: str


class RecordRevision(TypedDict):
    """What the record `by` does to the earlier record `id`."""

    kind: RevisionKind
    id: str
    by: str
    words: str
    source: str
    weight: NotRequired[Weight]
    origin: NotRequired[Origin]
    """Where the earlier record is, if it is not in this thread."""
    span: NotRequired[Pair]
    """The words of the earlier message that it is about, if those are only part of the record."""


class BorrowedWords(Origin):
    field: Literal["text", "speaker"]
    span: Pair
    cuts: NotRequired[int]
    """How many cuts the event had at the time. Later ones have moved the words."""


class QuotedWords(BorrowedWords):
    why: str


class StoredFact(TypedDict):
    span: Pair
    words: str
    keys: NotRequired[str]
    always: NotRequired[bool]


class BorrowedLine(TypedDict):
    """A line of a note that quotes other threads. Their words are filled in when it is read."""

    at: int
    parts: list[str | BorrowedWords]


class CallCost(TypedDict):
    provider: str
    model: str
    input_tokens: int | None
    output_tokens: int | None
    latency: float
    cached: bool
    problems: list[str]


class Changes(TypedDict, total=False):
    """What an event does to the records, in the order in which it is done."""

    records: list[NewRecord]
    group: GroupMembers
    conflicts: list[Annotated[list[str], Field(min_length=2, max_length=2)]]
    reinforced: list[Reinforcement]
    recalled: list[int]
    evidence: list[Evidence]
    choice: Choice
    decisions: list[SideDecision]
    revisions: list[RecordRevision]
    touched: list[int]
    focus: list[int]
    faded: list[int]


class Outcome(TypedDict, total=False):
    """What became of the calls that were made for a message."""

    extraction: CallCost
    error: str
    facts: list[StoredFact]
    """Absent where no extractor said which words to keep."""
    forgets: list[BorrowedWords]
    """The words that the message asks to have forgotten."""


class Header(TypedDict):
    id: str
    at: Annotated[float, Field(ge=-62_135_596_800, lt=253_402_300_800)]
    """Unix seconds, within the years that a `datetime` has."""
    turn: int
    """The turn that the event is about. Withdrawing that turn withdraws the event too."""


class NoteFields(TypedDict, total=False):
    note: str | None
    borrowed: list[BorrowedLine]
    all_borrowed: bool
    """Whether the note says nothing without those lines."""
    quotes: list[QuotedWords]


class MessageFields(TypedDict, total=False):
    markers: list[Annotated[list[Category | int], Field(min_length=3, max_length=3)]]
    analysed: int
    user: str
    speaker: str
    utc_offset: Annotated[int, Field(gt=-86_400, lt=86_400)]
    """Seconds by which the user's clock was ahead of UTC."""
    opening: str
    """What the assistant said before the first turn."""
    message: dict[str, Any]
    """What a chat model needs to recognise the message and to send it again."""


class ErasureFields(TypedDict, total=False):
    cuts: list[Pair]
    """The spans that were erased from the text, in order. Each now reads `ERASED`."""
    was: list[str]
    """Short digests of the message as it used to be, by which a copy of it is recognised."""


class TurnEvent(Header, MessageFields, ErasureFields, Changes, Outcome, NoteFields):
    type: Literal["turn"]
    text: str
    weights: list[Weight]
    lam: float
    gamma: Annotated[float, Field(gt=0, lt=1)]
    epsilon: float


class ReadingsEvent(Header, Changes, Outcome):
    type: Literal["readings"]


class ChoiceEvent(Header, Changes):
    type: Literal["settle", "reopen"]


class ReplyFields(ErasureFields, total=False):
    keep: int
    messages: list[dict[str, Any]]
    text: str | None
    supplied: bool
    void: bool
    partial: bool
    refused: bool
    note_as: str
    cut: dict[str, Any]
    trial: dict[str, Any]
    window: dict[str, int]


class ReplyEvent(Header, ReplyFields):
    type: Literal["reply"]


class RetractEvent(Header, Changes):
    """The user has asked that some words of a turn be forgotten."""

    type: Literal["retract"]
    span: Pair


class WithdrawEvent(Header):
    type: Literal["withdraw"]


ChangeEvent = TurnEvent | ReadingsEvent | ChoiceEvent | RetractEvent
LiveEvent = ChangeEvent | ReplyEvent
LogEvent = LiveEvent | WithdrawEvent

_TYPES: dict[str, Any] = {
    "turn": TurnEvent,
    "readings": ReadingsEvent,
    "settle": ChoiceEvent,
    "reopen": ChoiceEvent,
    "reply": ReplyEvent,
    "retract": RetractEvent,
    "withdraw": WithdrawEvent,
}


def header(turn: int, at: float | None = None) -> Header:
    """The fields that every new event begins with."""
    return {"id": os.urandom(8).hex(), "at": time.time() if at is None else at, "turn": turn}


def is_erased(turn: TurnEvent) -> bool:
    return "cuts" in turn and turn["text"] == ERASED


def lasting_id(event: Header) -> str:
    """An erasure gives every event of its thread a new id. This part of it stays the same."""
    return event["id"].partition("~")[0]


def new_reply(turn: int, fields: ReplyFields, at: float | None = None) -> ReplyEvent:
    return {**fields, **header(turn, at), "type": "reply"}


def text_reply(turn: int, text: str, at: float | None = None) -> ReplyEvent:
    """A reply that is nothing but text, stored so that a chat model can be sent it again."""
    message = {"type": "ai", "data": {"content": text}}
    return new_reply(turn, {"keep": 0, "messages": [message], "text": text, "note_as": "text"}, at)


def checked(stored: dict[str, Any]) -> LogEvent:
    """An event from a store or a file, once it is known to have the fields of its type."""
    type_ = stored.get("type")
    if not isinstance(type_, str) or type_ not in _TYPES:
        raise StoreError(f"The log has an event of type {type_!r:.40}. Upgrade nrr-phi-chain.")
    try:
        _validator(type_).validate_python(stored, strict=True)
    except ValidationError as error:
        fault = error.errors()[0]
        field = ".".join(map(str, fault["loc"]))
        raise DamagedLog(f"{field} of a {type_} event: {fault['msg']}") from None
    return cast("LogEvent", stored)


@cache
def _validator(type_: str) -> TypeAdapter[Any]:
    return TypeAdapter(_TYPES[type_])
