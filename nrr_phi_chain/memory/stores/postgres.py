"""The store in PostgreSQL, shared by many machines. A read or an append is one statement."""

import hashlib
import time
from collections.abc import Callable, Sequence

import psycopg

from ...core.errors import StoreError
from .pool import Pool, Result
from .postgres_database import Connection, Database, is_transient
from .protocol import START, Cursor, Event, ThreadInfo
from .rows import count_turns, event_rows, events_after, thread_infos, to_bytes

PATIENCE_SECONDS = 30.0

_READ = """
    SELECT length, last_id, id, checksum, CASE WHEN position > %(length)s THEN body END
    FROM nrr_phi_threads LEFT JOIN nrr_phi_events ON thread = number AND position >= %(length)s
    WHERE key = %(key)s ORDER BY position
"""
# The thread's row is the lock: of two writers at one cursor, the second finds it already moved.
_START_THREAD = """
    INSERT INTO nrr_phi_threads (key, name, length, last_id, turns, updated)
    VALUES (%(key)s, %(name)s, %(new_length)s, %(new_last_id)s, %(turns)s, %(at)s)
    ON CONFLICT (key) DO NOTHING
"""
_MOVE_END = """
    UPDATE nrr_phi_threads
    SET length = %(new_length)s, last_id = %(new_last_id)s, turns = turns + %(turns)s,
        updated = %(at)s
    WHERE key = %(key)s AND length = %(length)s AND last_id = %(last_id)s
"""
_APPEND = """
    WITH moved AS ({} RETURNING number)
    INSERT INTO nrr_phi_events SELECT number, new.* FROM moved, unnest(
        %(positions)b::bigint[], %(ids)b::bytea[], %(checksums)b::bigint[], %(bodies)b::bytea[]
    ) AS new
"""
_HOLDS_EVENT = """
    SELECT FROM nrr_phi_threads JOIN nrr_phi_events ON thread = number
    WHERE key = %(key)s AND position = %(new_length)s AND id = %(new_last_id)s
"""
_FIND = "SELECT number FROM nrr_phi_threads WHERE key = %(key)s"
_DELETE = """
    DELETE FROM nrr_phi_threads
    WHERE number = %(number)s AND (%(anywhere)s OR (length = %(length)s AND last_id = %(last_id)s))
"""
_LIST = "SELECT name, turns, updated, length, last_id, NULL FROM nrr_phi_threads"


class PostgresStore:
    def __init__(self, url: str, *, create: bool = True, pool_size: int = 8) -> None:
        self._database = Database(url, create)
        self._pool = Pool(self._database.connect, pool_size)
        # A wrong URL fails at once. Only a server that has answered is waited for.
        self._run(lambda db: None, patient=False)

    def __repr__(self) -> str:
        return f"PostgresStore({self._database.name!r})"

    def read(self, thread: str, after: Cursor = START) -> list[Event] | None:
        place = _place(thread, after)
        rows = self._run(lambda db: db.execute(_READ, place, binary=True).fetchall())
        return events_after(after, rows, self._database.name)

    def append(self, thread: str, events: Sequence[Event], after: Cursor) -> bool:
        if not events:
            return self.read(thread, after) == []
        positions, ids, checksums, bodies = map(list, zip(*event_rows(events, after), strict=True))
        statement = _APPEND.format(_START_THREAD if after == START else _MOVE_END)
        values = _place(thread, after) | {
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
        sent = 0

        def insert(db: Connection) -> bool:
            nonlocal sent
            sent += 1
            if db.execute(statement, values).rowcount:
                return True
            # The writer that got there first may be our own attempt, whose answer was lost.
            return sent > 1 and bool(db.execute(_HOLDS_EVENT, values).rowcount)

        return self._run(insert)

    def threads(self) -> list[ThreadInfo]:
        rows = self._run(lambda db: db.execute(_LIST, binary=True).fetchall())
        return thread_infos(rows, self._database.name)

    def forget(self, thread: str, end: Cursor | None = None) -> bool:
        place = _place(thread, end or START)
        found = self._run(lambda db: db.execute(_FIND, place).fetchone())
        if found is None:
            return False
        # By number, so that a second attempt cannot erase a thread begun anew since the first.
        values = place | {"number": found[0], "anywhere": end is None}
        sent = 0

        def delete(db: Connection) -> bool:
            nonlocal sent
            sent += 1
            if db.execute(_DELETE, values).rowcount:
                return True
            return sent > 1 and db.execute(_FIND, place).fetchone() != found

        return self._run(delete)

    def close(self) -> None:
        self._pool.close()

    def _run(self, work: Callable[[Connection], Result], patient: bool = True) -> Result:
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


def _place(thread: str, cursor: Cursor) -> dict[str, object]:
    return {
        "key": hashlib.sha256(to_bytes(thread)).digest(),
        "length": cursor.length,
        "last_id": to_bytes(cursor.last_id),
    }
