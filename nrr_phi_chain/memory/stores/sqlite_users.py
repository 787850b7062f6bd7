"""Each user's order of events in a SQLite file. All of it runs in the caller's transaction."""

import sqlite3
from collections.abc import Sequence

from ..log.store import Cursor, Event
from . import sqlite_cache, sqlite_erase
from .rows import Row, named_user, new_epoch, to_bytes
from .sqlite_names import add_text, bucket, find_user

_OWNER = "SELECT number, length FROM owners JOIN users ON number = user WHERE thread = ?"
_READ = """
    SELECT place, (SELECT body FROM texts WHERE number = places.thread), position, checksum,
        (SELECT body FROM texts WHERE number = text)
    FROM places LEFT JOIN events USING (thread, position)
    WHERE user = ? AND place > ? ORDER BY place LIMIT ?
"""


def add(db: sqlite3.Connection, thread: int, events: Sequence[Event], after: Cursor) -> None:
    """Give a thread's new events their places, if it has an owner or they name one."""
    first = after.length + 1
    if owner := db.execute(_OWNER, (thread,)).fetchone():
        user, length = owner
    elif (name := named_user(events)) is not None:
        user, length = _claim(db, thread, to_bytes(name))
        first = 1
    else:
        return
    positions = range(first, after.length + len(events) + 1)
    db.executemany(
        "INSERT INTO places VALUES (?, ?, ?, ?)",
        ((user, place, thread, position) for place, position in enumerate(positions, length + 1)),
    )
    db.execute("UPDATE users SET length = ? WHERE number = ?", (length + len(positions), user))


def read(db: sqlite3.Connection, user: int | None, after: Cursor, limit: int | None) -> list[Row]:
    return db.execute(_READ, (user, after.length, -1 if limit is None else limit)).fetchall()


def renew(db: sqlite3.Connection, thread: int) -> int | None:
    """Start a new epoch for a thread's owner and erase their caches. Returns the owner, if any."""
    owner = db.execute(_OWNER, (thread,)).fetchone()
    if owner is None:
        return None
    user: int = owner[0]
    sqlite_cache.erase(db, user)
    db.execute("UPDATE users SET last_id = ? WHERE number = ?", (to_bytes(new_epoch()), user))
    return user


def remove(db: sqlite3.Connection, thread: int) -> None:
    """Take a thread from its owner, and erase the owner if it was their last."""
    user = renew(db, thread)
    db.execute("DELETE FROM owners WHERE thread = ?", (thread,))
    db.execute("DELETE FROM places WHERE thread = ?", (thread,))
    if user is None:
        return
    [(last,)] = db.execute("SELECT max(place) FROM places WHERE user = ?", (user,))
    if last is None:
        sqlite_erase.erase_user(db, user)
    else:
        db.execute("UPDATE users SET length = ? WHERE number = ?", (last, user))


def _claim(db: sqlite3.Connection, thread: int, name: bytes) -> tuple[int, int]:
    user, (length, _) = find_user(db, name)
    if user is None:
        user = add_text(db, name)
        db.execute(
            "INSERT INTO users VALUES (?, ?, 0, ?)", (user, bucket(name), to_bytes(new_epoch()))
        )
    db.execute("INSERT INTO owners VALUES (?, ?)", (thread, user))
    return user, length
