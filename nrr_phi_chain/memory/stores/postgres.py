"""The store in PostgreSQL, shared by many machines. A read or an append is one statement."""

import time
from collections.abc import Callable, Mapping, Sequence

import psycopg

from ...core.errors import StoreError
from ..log.store import START, CacheId, Cursor, Event, ThreadInfo, UserEvent
from . import postgres_cache
from .pool import Pool, Result
from .postgres_database import Database, is_transient
from .postgres_schema import UPGRADE_ADVICE, Session
from .rows import (
    Row,
    count_turns,
    event_rows,
    events_after,
    last_read,
    name_hash,
    named_user,
    replacements,
    thread_infos,
    to_bytes,
    user_events,
)

PATIENCE_SECONDS = 30.0

_READ = """
    SELECT length, last_id, id, checksum, CASE WHEN position > %(length)s THEN body END
    FROM nrr_phi_threads LEFT JOIN nrr_phi_events
        ON thread = number AND position BETWEEN %(length)s AND %(last)s
    WHERE key = %(key)s ORDER BY position
"""
# Each LIMIT holds the planner to index probes, whatever it believes of the tables' sizes.
_READ_USER = """
    SELECT users.length, epoch,
        place, (SELECT name FROM nrr_phi_threads WHERE number = thread), position, checksum, body
    FROM nrr_phi_users AS users
    LEFT JOIN LATERAL (
        SELECT * FROM nrr_phi_places
        WHERE owner = users.number AND place > %(length)s AND users.length > %(length)s
        ORDER BY place LIMIT %(limit)s
    ) AS places ON true
    LEFT JOIN LATERAL (
        SELECT checksum, body FROM nrr_phi_events
        WHERE thread = places.thread AND position = places.position LIMIT 1
    ) AS events ON true
    WHERE key = %(key)s ORDER BY place
"""
# The thread's row is the lock: of two writers at one cursor, the second finds it already moved.
_START_THREAD = """
    INSERT INTO nrr_phi_threads (key, name, length, last_id, turns, updated{column})
    VALUES (%(key)s, %(name)s, %(new_length)s, %(new_last_id)s, %(turns)s, %(at)s{value})
    ON CONFLICT (key) DO NOTHING
"""
_MOVE_END = """
    UPDATE nrr_phi_threads
    SET length = %(new_length)s, last_id = %(new_last_id)s, turns = turns + %(turns)s,
        updated = %(at)s{change}
    WHERE key = %(key)s AND length = %(length)s AND last_id = %(last_id)s
"""
_CLAIM = {
    "column": ", owner",
    "value": ", %(user)s",
    "change": ", owner = coalesce(owner, %(user)s)",
}
_NO_CLAIM = dict.fromkeys(_CLAIM, "")
_NEW_EVENTS = """
    unnest(%(positions)b::bigint[], %(ids)b::bytea[], %(checksums)b::bigint[], %(bodies)b::bytea[])
    AS new (position, id, checksum, body)
"""
_APPEND = f"""
    WITH moved AS ({{}} RETURNING number)
    INSERT INTO nrr_phi_events SELECT number, new.* FROM moved, {_NEW_EVENTS}
"""
_LOCK_THREADS = """
    SELECT key, length, last_id FROM nrr_phi_threads
    WHERE key = ANY(%(keys)b::bytea[]) ORDER BY number FOR UPDATE
"""
_REPLACE = f"""
    WITH moved AS (
        UPDATE nrr_phi_threads SET last_id = %(new_last_id)s, turns = %(turns)s, updated = %(at)s
        WHERE key = %(key)s RETURNING number
    )
    UPDATE nrr_phi_events AS old SET id = new.id, checksum = new.checksum, body = new.body
    FROM moved, {_NEW_EVENTS} WHERE thread = number AND old.position = new.position
"""
# It returns the holders of the caches that are now out of date.
_NEW_EPOCHS = """
    WITH rewritten AS (
        SELECT number, owner FROM nrr_phi_threads WHERE key = ANY(%(keys)b::bytea[])
    ), renewed AS (
        UPDATE nrr_phi_users SET epoch = DEFAULT
        WHERE key IN (SELECT sha256(owner) FROM rewritten) RETURNING number
    )
    SELECT number FROM rewritten UNION ALL SELECT -number FROM renewed
"""
# A rewrite keeps the part of an id before its "~".
_HOLDS_EVENT = """
    SELECT FROM nrr_phi_threads JOIN nrr_phi_events ON thread = number
    WHERE key = %(key)s AND position = %(new_length)s
        AND position(%(new_last_id)s || '~'::bytea IN id || '~'::bytea) = 1
"""
_FIND = "SELECT number FROM nrr_phi_threads WHERE key = %(key)s"
_DELETE = """
    DELETE FROM nrr_phi_threads
    WHERE number = %(number)s AND (%(anywhere)s OR (length = %(length)s AND last_id = %(last_id)s))
"""
_LIST = "SELECT name, turns, updated, length, last_id, {} FROM nrr_phi_threads"
_LIST_OF_USER = _LIST.format("owner") + " WHERE owner IS NOT NULL AND sha256(owner) = %(key)s"


class PostgresStore:
    def __init__(self, url: str, *, create: bool = True, pool_size: int = 8) -> None:
        self._database = Database(url, create)
        self._pool = Pool(self._database.connect, pool_size)
        # A wrong URL fails at once. Only a server that has answered is waited for.
        self._run(lambda db: None, patient=False)

    def __repr__(self) -> str:
        return f"PostgresStore({self._database.name!r})"

    def read(self, thread: str, after: Cursor = START) -> list[Event] | None:
        return self.read_some(thread, after, None)

    def read_some(self, thread: str, after: Cursor, limit: int | None) -> list[Event] | None:
        span = _place(thread, after) | {"last": last_read(after, limit)}
        rows = self._run(lambda db: db.execute(_READ, span).fetchall())
        return events_after(after, rows, self._database.name, limit)

    def append(self, thread: str, events: Sequence[Event], after: Cursor) -> bool:
        if not events:
            return self.read(thread, after) == []
        user = named_user(events)
        move = _START_THREAD if after == START else _MOVE_END
        statement = _APPEND.format(move.format_map(_NO_CLAIM if user is None else _CLAIM))
        values = _values(thread, events, after) | {"user": None if user is None else to_bytes(user)}
        sent = 0

        def insert(db: Session) -> bool:
            nonlocal sent
            if user is not None:
                self._refuse_version_1(db, "keeps no users")
            sent += 1
            if db.execute(statement, values).rowcount:
                return True
            # The writer that got there first may be our own attempt, whose answer was lost.
            return sent > 1 and bool(db.execute(_HOLDS_EVENT, values).rowcount)

        return self._run(insert)

    def threads(self) -> list[ThreadInfo]:
        def select(db: Session) -> list[Row]:
            return db.execute(_LIST.format("owner" if db.is_upgraded() else "NULL")).fetchall()

        return thread_infos(self._run(select), self._database.name)

    def threads_of(self, user: str) -> list[ThreadInfo]:
        rows = self._of_user(_LIST_OF_USER, _place(user, START))
        return thread_infos(rows, self._database.name)

    def read_user(
        self, user: str, after: Cursor = START, limit: int | None = None
    ) -> list[UserEvent] | None:
        limit = limit and max(limit, 0)
        rows = self._of_user(_READ_USER, _place(user, after) | {"limit": limit})
        end = Cursor(*rows[0][:2]) if rows else START
        places = [row[2:] for row in rows if row[2] is not None]
        return user_events(after, end, places, self._database.name, limit)

    def cache_version(self, cache: CacheId) -> str | None:
        return self._run(lambda db: postgres_cache.get(db, cache, ()))[0]

    def cache_get(
        self, cache: CacheId, version: str, keys: Sequence[bytes]
    ) -> dict[bytes, bytes] | None:
        found, values = self._run(lambda db: postgres_cache.get(db, cache, keys))
        return values if found == version else None

    def cache_put(
        self, cache: CacheId, old: str | None, new: str, rows: Mapping[bytes, bytes], at: Cursor
    ) -> bool:
        return self._run(lambda db: postgres_cache.put(db, cache, old, new, rows, at))

    def cache_drop(self, cache: CacheId) -> None:
        self._run(lambda db: postgres_cache.drop(db, cache))

    def forget(self, thread: str, end: Cursor | None = None) -> bool:
        place = _place(thread, end or START)
        found = self._run(lambda db: db.execute(_FIND, place).fetchone())
        if found is None:
            return False
        # By number, so that a second attempt cannot erase a thread begun anew since the first.
        values = place | {"number": found[0], "anywhere": end is None}
        sent = 0

        def delete(db: Session) -> bool:
            nonlocal sent
            sent += 1
            if db.execute(_DELETE, values).rowcount:
                return True
            return sent > 1 and db.execute(_FIND, place).fetchone() != found

        return self._run(delete)

    def rewrite(self, logs: Mapping[str, tuple[Cursor, Sequence[Event]]]) -> bool:
        new = [_values(thread, events, START) for thread, events in replacements(logs).items()]
        ends = {name_hash(thread): end for thread, (end, _) in logs.items()}
        expected = {
            (key, end.length, to_bytes(end.last_id)) for key, end in ends.items() if end != START
        }
        keys = {"keys": list(ends)}
        sent = 0

        def replace(db: Session) -> bool:
            nonlocal sent
            self._refuse_version_1(db, "can erase only whole threads")
            sent += 1
            with db.transaction():
                if set(db.execute(_LOCK_THREADS, keys)) != expected:
                    # As in `append`, our own attempt may have got there first.
                    return sent > 1 and any(db.execute(_HOLDS_EVENT, log).rowcount for log in new)
                for log in new:
                    db.execute(_REPLACE, log)
                postgres_cache.erase(db, [holder for (holder,) in db.execute(_NEW_EPOCHS, keys)])
                return True

        return self._run(replace)

    def close(self) -> None:
        self._pool.close()

    def _refuse_version_1(self, db: Session, lack: str) -> None:
        if not db.is_upgraded():
            raise StoreError(
                f"{self._database.name} has format version 1, which {lack}, and this worker could "
                f"not upgrade it. {UPGRADE_ADVICE}"
            )

    def _of_user(self, statement: str, values: Mapping[str, object]) -> list[Row]:
        return self._run(
            lambda db: db.execute(statement, values).fetchall() if db.is_upgraded() else []
        )

    def _run(self, work: Callable[[Session], Result], patient: bool = True) -> Result:
        deadline = None
        pause = 0.01
        while True:
            try:
                return self._pool.run(work)
            except psycopg.Error as error:
                message = self._database.explain(error)
                if not (patient and is_transient(error)):
                    break
            deadline = deadline or time.monotonic() + PATIENCE_SECONDS
            if time.monotonic() > deadline:
                message += " A write that was under way is either wholly stored or absent."
                break
            time.sleep(pause)
            pause = min(2 * pause, 0.5)
        # Raised out here, since psycopg's error carries the connection and its password.
        raise StoreError(message)


def _place(name: str, cursor: Cursor) -> dict[str, object]:
    return {
        "key": name_hash(name),
        "length": cursor.length,
        "last_id": to_bytes(cursor.last_id),
    }


def _values(thread: str, events: Sequence[Event], after: Cursor) -> dict[str, object]:
    """The parameters of a statement that writes events after a cursor."""
    positions, ids, checksums, bodies = map(list, zip(*event_rows(events, after), strict=True))
    return _place(thread, after) | {
        "name": to_bytes(thread),
        "new_length": positions[-1],
        "new_last_id": ids[-1],
        "turns": count_turns(events),
        "at": float(events[-1]["at"]),
        "positions": positions,
        "ids": ids,
        "checksums": checksums,
        "bodies": bodies,
    }
