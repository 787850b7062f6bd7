"""The store in one SQLite file, shared by the processes of one machine."""

import os
import sqlite3
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from ...core.errors import StoreError
from . import sqlite_erase, sqlite_file
from .pool import Pool, Result
from .protocol import START, Cursor, Event, ThreadInfo
from .rows import Row, count_turns, event_rows, events_after, thread_infos, to_bytes

PATIENCE_SECONDS = 30.0
_PAUSE_SECONDS = 0.005

_THREADS = "threads LEFT JOIN texts AS name ON name.number = threads.number"
_FIND = f"SELECT name.body, threads.number, length, last_id FROM {_THREADS} WHERE bucket = ?"
_LIST = f"SELECT name.body, turns, updated, length, last_id FROM {_THREADS}"
_READ = """
    SELECT length, last_id, id, checksum, (SELECT body FROM texts WHERE number = text)
    FROM threads LEFT JOIN events ON thread = threads.number AND position >= ?
    WHERE threads.number = ? ORDER BY position
"""
_ADD_TEXT = "INSERT INTO texts (body) VALUES (?)"


class SQLiteStore:
    def __init__(self, path: str | os.PathLike[str], *, create: bool = True) -> None:
        # Resolved now, so that a later chdir cannot move the store.
        self.path = Path(os.path.realpath(os.path.expanduser(path)))
        self._read_only = sqlite_file.is_read_only(self.path)
        self._pool = Pool(partial(sqlite_file.connect, self.path, create), size=1)
        self._run(lambda db: None)

    def __repr__(self) -> str:
        return f"SQLiteStore({str(self.path)!r})"

    def read(self, thread: str, after: Cursor = START) -> list[Event] | None:
        key, cursor = _key(thread), _stored(after)

        def select(db: sqlite3.Connection) -> list[Row] | None:
            if _find(db, key)[1] == cursor:
                return None
            db.execute("BEGIN")
            rows = db.execute(_READ, (after.length, _find(db, key)[0])).fetchall()
            db.execute("COMMIT")
            return rows

        rows = self._run(select)
        return [] if rows is None else events_after(after, rows, str(self.path))

    def append(self, thread: str, events: Sequence[Event], after: Cursor) -> bool:
        if not events:
            return self.read(thread, after) == []
        key, rows = _key(thread), event_rows(events, after)
        head = (*rows[-1][:2], count_turns(events), events[-1]["at"])

        def insert(db: sqlite3.Connection) -> bool:
            db.execute("BEGIN IMMEDIATE")
            number, end = _find(db, key)
            if end != _stored(after):
                db.execute("ROLLBACK")
                return False
            if number is None:
                number = db.execute(_ADD_TEXT, key[1:]).lastrowid
                db.execute("INSERT INTO threads VALUES (?, ?, ?, ?, ?, ?)", (number, key[0], *head))
            else:
                db.execute(
                    "UPDATE threads SET length = ?, last_id = ?, turns = turns + ?, updated = ?"
                    " WHERE number = ?",
                    (*head, number),
                )
            for position, event_id, checksum, body in rows:
                text = db.execute(_ADD_TEXT, (body,)).lastrowid
                db.execute(
                    "INSERT INTO events VALUES (?, ?, ?, ?, ?)",
                    (number, position, event_id, checksum, text),
                )
            db.execute("COMMIT")
            return True

        return self._run(insert)

    def threads(self) -> list[ThreadInfo]:
        def select(db: sqlite3.Connection) -> list[Row]:
            db.execute("BEGIN")
            rows = db.execute(_LIST).fetchall()
            # Otherwise an export would take a damaged thread for one that was just erased.
            if any(
                not isinstance(n, bytes) or _find(db, (_bucket(n), n))[0] is None for n, *_ in rows
            ):
                raise sqlite3.DatabaseError("a listed thread cannot be found")
            db.execute("COMMIT")
            return rows

        return thread_infos(self._run(select), str(self.path))

    def forget(self, thread: str, end: Cursor | None = None) -> bool:
        def erase(db: sqlite3.Connection) -> bool:
            db.execute("BEGIN IMMEDIATE")
            number, found_end = _find(db, _key(thread))
            if number is None or (end is not None and found_end != _stored(end)):
                db.execute("ROLLBACK")
                return False
            sqlite_erase.erase(db, number)
            db.execute("COMMIT")
            return True

        erased = self._run(erase)
        # Also when nothing was found, so that a second call completes one that was cut short.
        self._empty_wal()
        if erased:
            # This only saves space. On a full disk it is left to a later call.
            with suppress(StoreError):
                self._run(sqlite_erase.reclaim)
                self._run(sqlite_erase.empty_wal)
        return erased

    def close(self) -> None:
        self._pool.close()

    def _empty_wal(self) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self._run(sqlite_erase.empty_wal):
            if time.monotonic() > deadline:
                raise StoreError(
                    f"The thread is gone from {self.path}, but its text stays on disk while "
                    "another program holds a transaction open. Close it, and forget again."
                )
            time.sleep(_PAUSE_SECONDS)

    def _run(self, work: Callable[[sqlite3.Connection], Result]) -> Result:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                return self._pool.run(work)
            # A damaged schema can make SQLite's own message undecodable.
            except (sqlite3.Error, UnicodeDecodeError) as error:
                if not sqlite_file.is_busy(error) or time.monotonic() > deadline:
                    raise sqlite_file.explain(error, self.path) from error
            finally:
                if self._read_only:
                    # Such a connection would never see what the file's owner writes.
                    self._pool.close()
            time.sleep(_PAUSE_SECONDS)


def _key(thread: str) -> tuple[int, bytes]:
    name = to_bytes(thread)
    return _bucket(name), name


def _bucket(name: bytes) -> int:
    """Indexed in place of the id. An index can keep stale keys, and 16 bits identify nobody."""
    return zlib.crc32(name) & 0xFFFF


def _stored(cursor: Cursor) -> tuple[int, bytes]:
    return cursor.length, to_bytes(cursor.last_id)


def _find(db: sqlite3.Connection, key: tuple[int, bytes]) -> tuple[int | None, tuple[int, bytes]]:
    """A thread's number, if it exists, and where its log ends."""
    bucket, wanted = key
    for name, number, length, last_id in db.execute(_FIND, (bucket,)).fetchall():
        if name == wanted:
            return number, (length, last_id)
        if not isinstance(name, bytes) or _bucket(name) != bucket:
            raise sqlite3.DatabaseError("a thread id does not match its checksum")
    return None, (0, b"")
