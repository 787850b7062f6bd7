"""Events as database rows, and back."""

import hashlib
import json
import os
import zlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from pydantic_core import from_json

from ...core.errors import InputError, StoreError
from ..log.store import START, CacheId, Cursor, Event, ThreadInfo, UserEvent

Row = tuple[Any, ...]

LAST_POSITION = 2**63 - 1
VERSION_KEY = b""
"""Where a cache keeps its version, among its values."""

# Added to each checksum since format 3. An older worker checks the format only when it connects,
# and would pass over the fields that it does not know, so it must fail to read these events.
_FORMAT_3 = 3 << 32

_to_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


def to_bytes(text: str) -> bytes:
    """Strings are stored as bytes, because SQL text cannot hold NUL or a lone surrogate."""
    return text.encode("utf-8", "surrogatepass")


def to_text(data: bytes) -> str:
    return data.decode("utf-8", "surrogatepass")


def encode(event: Event) -> bytes:
    try:
        return to_bytes(_to_json(event))
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"An event must be plain JSON: {error}.") from None


def event_rows(events: Sequence[Event], after: Cursor) -> list[tuple[int, bytes, int, bytes]]:
    """The position (from 1), id, checksum and body of each event.

    The checksum starts from the position, so that it also catches a row that is out of place.
    """
    bodies = enumerate(map(encode, events), after.length + 1)
    return [
        (position, to_bytes(event["id"]), zlib.crc32(body, position) + _FORMAT_3, body)
        for event, (position, body) in zip(events, bodies, strict=True)
    ]


def _matches(checksum: object, body: object, position: object) -> bool:
    if not isinstance(body, bytes) or not isinstance(position, int):
        return False
    plain = zlib.crc32(body, position)
    return checksum in (plain + _FORMAT_3, plain)


def replacements(logs: Mapping[str, tuple[Cursor, Sequence[Event]]]) -> dict[str, Sequence[Event]]:
    """The new events that `rewrite` was given, for each thread that has any."""
    for thread, (end, events) in logs.items():
        if len(events) != end.length:
            raise InputError(
                f"Cannot rewrite the {end.length} events of thread {thread!r:.80} as "
                f"{len(events)}. Give one new event for each that is stored."
            )
        if events and events[-1]["id"] == end.last_id:
            raise InputError(
                f"Cannot rewrite thread {thread!r:.80} with its old ids, as other workers would "
                "not notice. Give each event a new id."
            )
    return {thread: events for thread, (_, events) in logs.items() if events}


def events_after(
    after: Cursor, rows: Sequence[Row], where: str, limit: int | None = None
) -> list[Event] | None:
    """The answer to `Store.read`, given a thread's rows from the cursor's event to `last_read`.

    Each row holds the thread's length and last id, then an event's id, checksum and body.
    """
    if not rows:
        return [] if after == START else None
    length, last_id = rows[0][:2]
    if not isinstance(length, int):
        raise damaged(where, "this thread has no length")
    if length < after.length:
        return None
    last = min(length, last_read(after, limit))
    if len(rows) != last - max(after.length - 1, 0) or (last == length and rows[-1][2] != last_id):
        raise damaged(where, "events of this thread are missing")
    if after != START:
        if after.length < 1 or rows[0][2] != to_bytes(after.last_id):
            return None
        rows = rows[1:]
    bodies = []
    for position, (_, _, _, checksum, body) in enumerate(rows, after.length + 1):
        if not _matches(checksum, body, position):
            raise damaged(where, "an event of this thread does not match its checksum")
        bodies.append(body)
    return [] if not bodies or (limit is not None and limit < 1) else _decode(bodies)


def last_read(after: Cursor, limit: int | None) -> int:
    """The last position that a read selects. It takes at least one row, to test the cursor."""
    return LAST_POSITION if limit is None else min(after.length + max(limit, 1), LAST_POSITION)


def user_events(
    after: Cursor, end: Cursor, rows: Sequence[Row], where: str, limit: int | None
) -> list[UserEvent] | None:
    """The answer to `read_user`, given each place, thread id, position, checksum and body."""
    if not in_user_order(after, end):
        return None
    reached = rows[-1][0] if rows else after.length
    if len(rows) != limit and reached != end.length:
        raise damaged(where, "events of this user are missing")
    positions: dict[bytes, int] = {}
    for _, thread, position, checksum, body in rows:
        if not isinstance(thread, bytes) or not _matches(checksum, body, position):
            raise damaged(where, "an event of this user does not match its checksum")
        if positions.get(thread, position - 1) != position - 1:
            raise damaged(where, "events of this user are missing")
        positions[thread] = position
    events = _decode([row[-1] for row in rows]) if rows else []
    return [
        UserEvent(to_text(row[1]), event, Cursor(row[0], end.last_id))
        for row, event in zip(rows, events, strict=True)
    ]


def name_hash(name: str) -> bytes:
    """The key of a thread or user in PostgreSQL, where an index cannot hold a long id."""
    return hashlib.sha256(to_bytes(name)).digest()


def cache_name(cache: CacheId) -> bytes:
    return hashlib.blake2b(to_bytes(cache.name), digest_size=8).digest()


def _decode(bodies: Sequence[bytes]) -> list[Event]:
    data = b"[%b]" % b",".join(bodies)
    try:
        # Twice as fast as `json`. Values stay out of its cache, where `forget` cannot reach.
        events: list[Event] = from_json(data, cache_strings="keys")
    except ValueError:
        # It takes neither lone surrogates nor deep nesting.
        events = json.loads(data)
    return events


def count_turns(events: Sequence[Event]) -> int:
    return sum(event["type"] == "turn" for event in events)


def named_user(events: Iterable[Event]) -> str | None:
    """The first user that the events name. It owns their thread, unless another does already."""
    for event in events:
        if isinstance(user := event.get("user"), str):
            return user
    return None


def new_epoch() -> str:
    return os.urandom(12).hex()


def in_user_order(cursor: Cursor, end: Cursor) -> bool:
    """Whether a cursor is a place in the user's order that ends at `end`."""
    return cursor == START or (cursor.last_id == end.last_id and 0 <= cursor.length <= end.length)


def newest_first(threads: Iterable[tuple[str, int, float, Cursor, str | None]]) -> list[ThreadInfo]:
    return [
        ThreadInfo(thread, turns, datetime.fromtimestamp(at, UTC), end, user)
        for thread, turns, at, end, user in sorted(threads, key=lambda row: (-row[2], row[0]))
    ]


def thread_infos(rows: Iterable[Row], where: str) -> list[ThreadInfo]:
    """The answer to `Store.threads`, given each id, turn count, time, end and owner."""
    try:
        return newest_first(
            (to_text(name), turns, at, Cursor(length, to_text(last_id)), _owner(user))
            for name, turns, at, length, last_id, user in rows
        )
    except (AttributeError, TypeError, ValueError, OverflowError, OSError):
        raise damaged(where, "its list of threads cannot be read") from None


def _owner(user: bytes | None) -> str | None:
    return None if user is None else to_text(user)


def damaged(where: str, symptom: str) -> StoreError:
    return StoreError(f"{where} is damaged: {symptom}. Restore it from a backup or an export.")
