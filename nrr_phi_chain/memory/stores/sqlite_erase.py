"""Erasing a thread from a SQLite file without a trace.

`secure_delete` alone is not enough. Deleting rows makes SQLite move their neighbours between
pages, and a stale copy of a moved row outlives that row's own deletion. So rows of `texts` never
move: they are added at the end, erased by zeros of the same length, and reclaimed only by
replacing the whole table. That keeps the cost of erasing in proportion to the thread, where
VACUUM would rewrite the file each time.
"""

import sqlite3


def erase_events(db: sqlite3.Connection, thread: int) -> None:
    """Erase a thread's events inside the caller's transaction."""
    _zero(db, "SELECT text FROM events WHERE thread = :number", thread)
    db.execute("DELETE FROM events WHERE thread = ?", (thread,))


def erase_thread(db: sqlite3.Connection, number: int) -> None:
    """Erase a thread inside the caller's transaction."""
    erase_events(db, number)
    _zero(db, ":number", number)
    db.execute("DELETE FROM threads WHERE number = ?", (number,))


def erase_user(db: sqlite3.Connection, number: int) -> None:
    """Erase a user who has no thread left, inside the caller's transaction."""
    _zero(db, ":number", number)
    db.execute("DELETE FROM users WHERE number = ?", (number,))


def _zero(db: sqlite3.Connection, texts: str, number: int) -> None:
    for statement in (
        "UPDATE zeroed SET bytes = bytes +"
        f" (SELECT total(length(body)) FROM texts WHERE number IN ({texts}))",
        f"UPDATE texts SET body = zeroblob(length(body)) WHERE number IN ({texts})",
    ):
        db.execute(statement, {"number": number})


def reclaim(db: sqlite3.Connection) -> None:
    """Free the zeroed rows for new turns, once they fill half of the pages in use."""
    db.execute("BEGIN IMMEDIATE")
    (worthwhile,) = db.execute(
        "SELECT 2 * bytes > (page_count - freelist_count) * page_size"
        " FROM zeroed, pragma_page_count, pragma_freelist_count, pragma_page_size"
    ).fetchone()
    if worthwhile:
        for statement in (
            "CREATE TABLE kept (number INTEGER PRIMARY KEY, body BLOB NOT NULL)",
            "INSERT INTO kept SELECT number, body FROM texts WHERE number IN"
            " (SELECT text FROM events UNION ALL SELECT number FROM threads"
            " UNION ALL SELECT number FROM users) ORDER BY number",
            "DROP TABLE texts",
            "ALTER TABLE kept RENAME TO texts",
            "UPDATE zeroed SET bytes = 0",
        ):
            db.execute(statement)
    db.execute("COMMIT")


def empty_wal(db: sqlite3.Connection) -> bool:
    """Drop the old pages in the write-ahead log. False if another connection still needs them."""
    blocked, _, _ = db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    return not blocked
