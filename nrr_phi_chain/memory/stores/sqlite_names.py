"""Finding a thread or a user in a SQLite file, where no index may hold their ids."""

import sqlite3
import zlib

from ..log.store import Cursor
from .rows import to_bytes

Found = tuple[int | None, tuple[int, bytes]]
"""The number of a thread or user that exists, and where its events end."""

_FIND = (
    "SELECT name.body, number, length, last_id"
    " FROM {} LEFT JOIN texts AS name USING (number) WHERE bucket = ?"
)
_FIND_THREAD, _FIND_USER = _FIND.format("threads"), _FIND.format("users")


def bucket(name: bytes) -> int:
    """Indexed in place of the id. An index can keep stale keys, and 16 bits identify nobody."""
    return zlib.crc32(name) & 0xFFFF


def stored(cursor: Cursor) -> tuple[int, bytes]:
    return cursor.length, to_bytes(cursor.last_id)


def add_text(db: sqlite3.Connection, body: bytes) -> int:
    return db.execute("INSERT INTO texts (body) VALUES (?)", (body,)).lastrowid or 0


def find_thread(db: sqlite3.Connection, name: bytes) -> Found:
    return _find(db, _FIND_THREAD, name)


def find_user(db: sqlite3.Connection, name: bytes) -> Found:
    return _find(db, _FIND_USER, name)


def _find(db: sqlite3.Connection, statement: str, wanted: bytes) -> Found:
    its_bucket = bucket(wanted)
    for name, number, length, last_id in db.execute(statement, (its_bucket,)).fetchall():
        if name == wanted:
            return number, (length, last_id)
        if not isinstance(name, bytes) or bucket(name) != its_bucket:
            raise sqlite3.DatabaseError("a thread or user id does not match its checksum")
    return None, (0, b"")
