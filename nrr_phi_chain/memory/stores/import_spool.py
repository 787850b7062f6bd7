"""An export in a temporary database, where a file of any size and order can be checked."""

import itertools
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from ...core.errors import InputError
from ..log.store import START, Cursor, Event
from .export_file import ExportLine, File, file_name, read_lines, refusal
from .rows import LAST_POSITION, encode, named_user, to_bytes, to_text

_TABLES = """
    PRAGMA journal_mode = OFF;
    PRAGMA temp_store = FILE;
    CREATE TABLE threads (
        number INTEGER PRIMARY KEY, name BLOB UNIQUE, owner BLOB, stored INTEGER, grew INTEGER
    );
    CREATE TABLE lines (
        line INTEGER PRIMARY KEY, thread, position, length, id, at, user, body,
        UNIQUE (thread, position)
    );
    CREATE INDEX lines_by_id ON lines (thread, id, position);
"""
_FIND_OWNERS = """
    UPDATE threads SET owner = (
        SELECT user FROM lines WHERE thread = number AND user IS NOT NULL ORDER BY position LIMIT 1
    )
"""
_IDS = """
    SELECT line, position, length, id, EXISTS (
        SELECT 1 FROM lines AS other
        WHERE other.thread = lines.thread AND other.id = lines.id
            AND other.position < lines.position
    ) FROM lines WHERE thread = ? ORDER BY position
"""
# A user's threads are interleaved by time, so that what was said later still comes later.
_WRITING_ORDER = """
    SELECT thread, position FROM (
        SELECT thread, position, owner, stored,
            max(at) OVER (PARTITION BY thread ORDER BY position) AS moment
        FROM lines JOIN threads ON number = thread
    ) WHERE position > stored
    ORDER BY owner, CASE WHEN owner IS NOT NULL THEN moment END, thread, position
"""
_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)


@contextmanager
def spooled(file: File) -> Iterator["Spool"]:
    try:
        # With no name, SQLite makes a private file that is gone when it closes or the process dies.
        with closing(sqlite3.connect("")) as db:
            yield Spool(db, file)
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF not in _NO_ROOM:
            raise
        raise InputError(
            f"Cannot import {file_name(file)}: {error}. It needs temporary space of about twice "
            "its size. Free some, or set TMPDIR to a folder that has it."
        ) from error


class Log:
    """One thread of an export."""

    def __init__(self, db: sqlite3.Connection, source: str, number: int) -> None:
        self._db, self._source, self._number = db, source, number
        [(name, stored)] = db.execute("SELECT name, stored FROM threads WHERE number = ?", [number])
        self.thread = to_text(name)
        self.stored: int = stored
        """How many of its events the store was last seen to have."""

    def events(self, after: int = 0, last: int = LAST_POSITION) -> Iterator[Event]:
        for (body,) in self._db.execute(
            "SELECT body FROM lines WHERE thread = ? AND position BETWEEN ? AND ?"
            " ORDER BY position",
            (self._number, after + 1, last),
        ):
            yield json.loads(body)

    def cursor(self, length: int) -> Cursor:
        return Cursor(length, to_text(self._at(length)[1])) if length else START

    def set_stored(self, count: int, grew: bool = False) -> None:
        self.stored = count
        self._db.execute(
            "UPDATE threads SET stored = ?, grew = grew OR ? WHERE number = ?",
            (count, grew, self._number),
        )

    def refusal(self, position: int, problem: str) -> InputError:
        return refusal(self._source, self._at(position)[0], problem)

    def check_whole(self) -> None:
        count = longest = blamed = 0
        for line, position, length, id_, repeated in self._db.execute(_IDS, [self._number]):
            longest, blamed = max(longest, length), blamed or line
            if position > count + 1:
                break
            if repeated:
                problem = f"the thread already has an event {to_text(id_)!r:.80}. Export it again."
                raise refusal(self._source, line, problem)
            count, blamed = position, line
        if count < longest:
            raise refusal(
                self._source,
                blamed,
                f"thread {self.thread!r:.80} lacks event {count + 1} of {longest}. "
                "The file is cut short or has lost a line; export it again.",
            )

    def _at(self, position: int) -> tuple[int, bytes]:
        statement = "SELECT line, id FROM lines WHERE thread = ? AND position = ?"
        [(line, id_)] = self._db.execute(statement, (self._number, position))
        return line, id_


class Spool:
    """Every thread of an export, whole and in order, or an error that names the line at fault."""

    def __init__(self, db: sqlite3.Connection, file: File) -> None:
        self._db, self._source = db, file_name(file)
        db.executescript(_TABLES)
        for thread, lines in itertools.groupby(read_lines(file), lambda line: line.thread):
            name = [to_bytes(thread)]
            db.execute("INSERT OR IGNORE INTO threads VALUES (NULL, ?, NULL, 0, 0)", name)
            [(number,)] = db.execute("SELECT number FROM threads WHERE name = ?", name)
            for line in lines:
                self._add(number, line)
        db.execute(_FIND_OWNERS)
        for log in self.logs():
            log.check_whole()

    def logs(self) -> Iterator[Log]:
        [(count,)] = self._db.execute("SELECT count(*) FROM threads")
        return (Log(self._db, self._source, number) for number in range(1, count + 1))

    def steps(self) -> Iterator[tuple[Log, int]]:
        """What to write, in order: a thread, and the length to bring it to."""
        for number, run in itertools.groupby(self._db.execute(_WRITING_ORDER), lambda row: row[0]):
            yield Log(self._db, self._source, number), max(position for _, position in run)

    def count_grown(self) -> int:
        return int(self._db.execute("SELECT total(grew) FROM threads").fetchone()[0])

    def _add(self, thread: int, line: ExportLine) -> None:
        event, user = line.event, named_user([line.event])
        place, length = (thread, min(line.position, LAST_POSITION)), min(line.length, LAST_POSITION)
        details = (to_bytes(event["id"]), event["at"], None if user is None else to_bytes(user))
        if self._db.execute(
            "INSERT OR IGNORE INTO lines VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (line.number, *place, length, *details, encode(event)),
        ).rowcount:
            return
        [(first, body)] = self._db.execute(
            "SELECT line, body FROM lines WHERE thread = ? AND position = ?", place
        )
        if json.loads(body) != event:
            problem = f"line {first} has another event in the same place. Remove one of them."
            raise refusal(self._source, line.number, problem)
