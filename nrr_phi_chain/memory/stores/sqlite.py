"""The store in one SQLite file, shared by the processes of one machine."""

import os
import sqlite3
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from ...core.errors import StoreError
from ..log.store import START, CacheId, Cursor, Event, ThreadInfo, UserEvent
from . import sqlite_cache, sqlite_erase, sqlite_file, sqlite_users
from .pool import Pool, Result
from .rows import (
    Row,
    count_turns,
    event_rows,
    events_after,
    last_read,
    replacements,
    thread_infos,
    to_bytes,
    to_text,
    user_events,
)
from .sqlite_names import add_text, bucket, find_thread, find_user, stored

PATIENCE_SECONDS = 30.0
_PAUSE_SECONDS = 0.005

_LIST = """
    SELECT (SELECT body FROM texts WHERE number = threads.number), turns, updated, length, last_id,
        (SELECT body FROM texts WHERE number = user)
    FROM threads LEFT JOIN owners ON thread = threads.number
"""
_READ = """
    SELECT length, last_id, id, checksum, (SELECT body FROM texts WHERE number = text)
    FROM threads LEFT JOIN events ON thread = threads.number AND position BETWEEN ? AND ?
    WHERE threads.number = ? ORDER BY position
"""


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
        return self.read_some(thread, after, None)

    def read_some(self, thread: str, after: Cursor, limit: int | None) -> list[Event] | None:
        name, cursor = to_bytes(thread), stored(after)

        def select(db: sqlite3.Connection) -> list[Row] | None:
            if find_thread(db, name)[1] == cursor:
                return None
            db.execute("BEGIN")
            span = (after.length, last_read(after, limit), find_thread(db, name)[0])
            rows = db.execute(_READ, span).fetchall()
            db.execute("COMMIT")
            return rows

        rows = self._run(select)
        return [] if rows is None else events_after(after, rows, str(self.path), limit)

    def append(self, thread: str, events: Sequence[Event], after: Cursor) -> bool:
        if not events:
            return self.read(thread, after) == []
        name, rows = to_bytes(thread), event_rows(events, after)
        head = (*rows[-1][:2], count_turns(events), events[-1]["at"])

        def insert(db: sqlite3.Connection) -> bool:
            db.execute("BEGIN IMMEDIATE")
            found, end = find_thread(db, name)
            if end != stored(after):
                db.execute("ROLLBACK")
                return False
            number = found or add_text(db, name)
            sqlite_users.add(db, number, events, after)
            if found is None:
                db.execute(
                    "INSERT INTO threads VALUES (?, ?, ?, ?, ?, ?)", (number, bucket(name), *head)
                )
            else:
                db.execute(
                    "UPDATE threads SET length = ?, last_id = ?, turns = turns + ?, updated = ?"
                    " WHERE number = ?",
                    (*head, number),
                )
            _put_events(db, number, rows)
            db.execute("COMMIT")
            return True

        return self._run(insert)

    def threads(self) -> list[ThreadInfo]:
        return self._list(None)

    def threads_of(self, user: str) -> list[ThreadInfo]:
        return self._list(to_bytes(user))

    def read_user(
        self, user: str, after: Cursor = START, limit: int | None = None
    ) -> list[UserEvent] | None:
        name, cursor = to_bytes(user), stored(after)
        limit = limit and max(limit, 0)

        def select(db: sqlite3.Connection) -> list[UserEvent] | None:
            if find_user(db, name)[1] == cursor:
                return []
            db.execute("BEGIN")
            number, (length, epoch) = find_user(db, name)
            rows = sqlite_users.read(db, number, after, limit)
            db.execute("COMMIT")
            return user_events(after, Cursor(length, to_text(epoch)), rows, str(self.path), limit)

        return self._run(select)

    def cache_version(self, cache: CacheId) -> str | None:
        return self._on_cache(lambda db: sqlite_cache.version(db, cache), None)

    def cache_get(
        self, cache: CacheId, version: str, keys: Sequence[bytes]
    ) -> dict[bytes, bytes] | None:
        return self._on_cache(lambda db: sqlite_cache.get(db, cache, version, keys), None)

    def cache_put(
        self, cache: CacheId, old: str | None, new: str, rows: Mapping[bytes, bytes], at: Cursor
    ) -> bool:
        return self._on_cache(lambda db: sqlite_cache.put(db, cache, old, new, rows, at), False)

    def cache_drop(self, cache: CacheId) -> None:
        self._on_cache(lambda db: sqlite_cache.drop(db, cache), None)

    def forget(self, thread: str, end: Cursor | None = None) -> bool:
        def erase(db: sqlite3.Connection) -> bool:
            number, found_end = find_thread(db, to_bytes(thread))
            if number is None or (end is not None and found_end != stored(end)):
                return False
            sqlite_users.remove(db, number)
            sqlite_cache.erase(db, number)
            sqlite_erase.erase_thread(db, number)
            return True

        return self._erase(erase)

    def rewrite(self, logs: Mapping[str, tuple[Cursor, Sequence[Event]]]) -> bool:
        new = replacements(logs)

        def replace(db: sqlite3.Connection) -> bool:
            found = {thread: find_thread(db, to_bytes(thread)) for thread in logs}
            if any(found[thread][1] != stored(end) for thread, (end, _) in logs.items()):
                return False
            for thread, events in new.items():
                number, rows = found[thread][0], event_rows(events, START)
                assert number is not None
                sqlite_users.renew(db, number)
                sqlite_cache.erase(db, number)
                sqlite_erase.erase_events(db, number)
                _put_events(db, number, rows)
                db.execute(
                    "UPDATE threads SET last_id = ?, turns = ?, updated = ? WHERE number = ?",
                    (rows[-1][1], count_turns(events), events[-1]["at"], number),
                )
            return True

        return self._erase(replace)

    def close(self) -> None:
        self._pool.close()

    def _list(self, user: bytes | None) -> list[ThreadInfo]:
        def select(db: sqlite3.Connection) -> list[Row]:
            db.execute("BEGIN")
            if user is None:
                rows = db.execute(_LIST).fetchall()
            else:
                rows = db.execute(f"{_LIST} WHERE user = ?", find_user(db, user)[:1]).fetchall()
            # Otherwise an export would take a damaged thread for one that was just erased.
            if any(not isinstance(n, bytes) or find_thread(db, n)[0] is None for n, *_ in rows):
                raise sqlite3.DatabaseError("a listed thread cannot be found")
            db.execute("COMMIT")
            return rows

        return thread_infos(self._run(select), str(self.path))

    def _on_cache(self, work: Callable[[sqlite3.Connection], Result], absent: Result) -> Result:
        return self._run(lambda db: sqlite_cache.run(db, partial(work, db), absent))

    def _erase(self, work: Callable[[sqlite3.Connection], bool]) -> bool:
        """Run a transaction that may erase something, and take what it erased off the disk."""

        def transaction(db: sqlite3.Connection) -> bool:
            db.execute("BEGIN IMMEDIATE")
            with db:
                return work(db)

        erased = self._run(transaction)
        # Also when nothing was found, so that a second call completes one that was cut short.
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self._run(sqlite_erase.empty_wal):
            if time.monotonic() > deadline:
                raise StoreError(
                    f"Text that was erased from {self.path} stays on disk while another program "
                    "holds a transaction open. Close it, and forget again."
                )
            time.sleep(_PAUSE_SECONDS)
        if erased:
            # This only saves space. On a full disk it is left to a later call.
            with suppress(StoreError):
                self._run(sqlite_erase.reclaim)
                self._run(sqlite_erase.empty_wal)
        return erased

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


def _put_events(db: sqlite3.Connection, thread: int, rows: Sequence[Row]) -> None:
    for position, event_id, checksum, body in rows:
        db.execute(
            "INSERT INTO events VALUES (?, ?, ?, ?, ?)",
            (thread, position, event_id, checksum, add_text(db, body)),
        )
