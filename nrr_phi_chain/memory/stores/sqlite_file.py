"""Opening a SQLite file: whose it is, which format it has, and what its errors mean."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from ...core.errors import StoreError
from . import sqlite_cache
from .migrations import Migrations, pending
from .rows import damaged

APPLICATION_ID = int.from_bytes(b"NRRp")

_USER_TABLES = (
    """TABLE users (
        number INTEGER PRIMARY KEY, -- of its id in texts
        bucket INTEGER NOT NULL,
        length INTEGER NOT NULL, -- the last place
        last_id BLOB NOT NULL -- the epoch
    )""",
    "TABLE owners (thread INTEGER PRIMARY KEY, user INTEGER NOT NULL)",
    """TABLE places (
        user INTEGER NOT NULL,
        place INTEGER NOT NULL,
        thread INTEGER NOT NULL,
        position INTEGER NOT NULL,
        PRIMARY KEY (user, place)
    ) WITHOUT ROWID""",
)
# Release 0.1 shows this between "is damaged:" and "Restore it from a backup".
_REFUSE_OLD_WORKER = """BEGIN SELECT RAISE(ABORT,
    'only to this old worker. Upgrade nrr-phi-chain, and ignore the next sentence'); END"""

MIGRATIONS: Migrations = {
    "create_turn_log": (
        f"PRAGMA application_id = {APPLICATION_ID}",
        "CREATE TABLE migrations (version INTEGER PRIMARY KEY, name TEXT NOT NULL)",
        # Every event, thread id and user id, in rows that never move. See `sqlite_erase`.
        "CREATE TABLE texts (number INTEGER PRIMARY KEY, body BLOB NOT NULL)",
        """CREATE TABLE threads (
            number INTEGER PRIMARY KEY, -- of its id in texts
            bucket INTEGER NOT NULL,
            length INTEGER NOT NULL,
            last_id BLOB NOT NULL,
            turns INTEGER NOT NULL,
            updated REAL NOT NULL
        )""",
        "CREATE INDEX threads_by_bucket ON threads (bucket)",
        """CREATE TABLE events (
            thread INTEGER NOT NULL,
            position INTEGER NOT NULL,
            id BLOB NOT NULL,
            checksum INTEGER NOT NULL,
            text INTEGER NOT NULL,
            PRIMARY KEY (thread, position)
        ) WITHOUT ROWID""",
        "CREATE TABLE erased (bytes INTEGER NOT NULL)",
        "INSERT INTO erased VALUES (0)",
    ),
    "add_users_and_caches": (
        *(f"CREATE {table}" for table in _USER_TABLES),
        "CREATE INDEX users_by_bucket ON users (bucket)",
        "CREATE INDEX owners_by_user ON owners (user)",
        "CREATE INDEX places_by_thread ON places (thread, position)",
        *sqlite_cache.CREATE,
        # A worker of release 0.1 checks the version only when it connects. It must not forget,
        # which would leave the caches behind, nor add an event that a user's order would lack.
        "CREATE TABLE zeroed AS SELECT bytes FROM erased",
        f"CREATE TRIGGER refuse_old_forget BEFORE UPDATE ON erased {_REFUSE_OLD_WORKER}",
        f"""CREATE TRIGGER refuse_old_append BEFORE UPDATE ON threads
            WHEN NEW.length > (SELECT max(position) FROM places WHERE thread = NEW.number)
            {_REFUSE_OLD_WORKER}""",
    ),
    # Only the events and their checksums change. See `rows`.
    "add_facts_and_erasure": (),
}

# A commit writes each page that it touches in full, and an event touches a page of six trees.
_PAGE_BYTES = 512
_DEFAULT_PAGE_BYTES = 4096
# As many turns as SQLite's 1,000 pages of the default size hold, which a power cut can lose.
_PAGES_IN_WAL = 2000
# SQLite's own wait for a lock is deaf to Ctrl-C, so it is kept short and the store tries again.
_BUSY_SECONDS = 0.1


def connect(path: Path, create: bool) -> sqlite3.Connection:
    """A connection to a file of ours in the present format. Any other file is left as it is."""
    if not create and not os.path.exists(path):
        raise StoreError(f"There is no store at {path}. Check the path.")
    if _has_unfinished_writes(path):
        # A connection that can write would complete them, whoever the file belongs to.
        with closing(_open(path, "mode=ro")) as probe:
            _pending(probe, path, create)
    writable = not is_read_only(path)
    if writable:
        db = _open(path, "mode=rwc" if create else "mode=rw")
    else:
        # Without `immutable`, SQLite leaves read-only side files that later lock the owner out.
        db = _open(path, "mode=ro" if os.path.exists(f"{path}-wal") else "immutable=1")
    try:
        outdated = dict(_pending(db, path, create))
        if writable:
            # Only a new file takes this size.
            db.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
            db.execute("PRAGMA journal_mode = WAL")
            if db.execute("PRAGMA page_size").fetchone() == (_PAGE_BYTES,):
                db.execute(f"PRAGMA wal_autocheckpoint = {_PAGES_IN_WAL}")
            db.execute("PRAGMA synchronous = NORMAL")
            db.execute("PRAGMA secure_delete = ON")
        if outdated and (writable or 1 in outdated):
            _migrate(db, path)
        elif 2 in outdated:
            # It cannot be upgraded, so it is read as a store that has no users yet.
            db.execute("PRAGMA temp_store = MEMORY")
            for table in _USER_TABLES:
                db.execute(f"CREATE TEMP {table}")
    except BaseException:
        db.close()
        raise
    return db


def is_read_only(path: Path) -> bool:
    return os.path.exists(path) and not (
        os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)
    )


def _open(path: Path, options: str) -> sqlite3.Connection:
    return sqlite3.connect(
        f"{path.as_uri()}?{options}",
        uri=True,
        timeout=_BUSY_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )


def _has_unfinished_writes(path: Path) -> bool:
    if os.path.exists(f"{path}-wal"):
        return os.path.exists(path)
    # We use a rollback journal only while the first page of a new file is written.
    return os.path.exists(f"{path}-journal") and _size(path) > _DEFAULT_PAGE_BYTES


def _size(path: Path) -> int:
    return os.path.getsize(path) if os.path.exists(path) else 0


def _pending(db: sqlite3.Connection, path: Path, create: bool) -> list[tuple[int, str]]:
    owner, version, objects = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if owner == APPLICATION_ID:
        return pending(MIGRATIONS, version, str(path))
    # SQLite takes a file of one byte for an empty one.
    if owner or version or objects or _size(path) == 1:
        raise _foreign(path)
    if not create:
        raise StoreError(f"There is no store at {path}: the file is empty. Check the path.")
    return pending(MIGRATIONS, 0, str(path))


def _migrate(db: sqlite3.Connection, path: Path) -> None:
    db.execute("BEGIN IMMEDIATE")
    # Asked again under the lock, since another process may have got here first.
    for version, name in _pending(db, path, create=True):
        for statement in MIGRATIONS[name]:
            db.execute(statement)
        db.execute("INSERT INTO migrations VALUES (?, ?)", (version, name))
        db.execute(f"PRAGMA user_version = {version}")
    db.execute("COMMIT")


def _foreign(path: Path) -> StoreError:
    return StoreError(
        f"{path} belongs to another program, and was not changed. Give the store a file of its own."
    )


def is_busy(error: Exception) -> bool:
    """Whether the same work can succeed once another connection has finished."""
    code = getattr(error, "sqlite_errorcode", 0)
    return code & 0xFF in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_PROTOCOL) or (
        code == sqlite3.SQLITE_READONLY_RECOVERY
    )


def explain(error: Exception, path: Path) -> StoreError:
    """SQLite's error as a cause and a fix."""
    code = getattr(error, "sqlite_errorcode", 0)
    if code == sqlite3.SQLITE_READONLY_ROLLBACK:
        return _foreign(path)
    if is_busy(error):
        return StoreError(
            f"{path} stayed locked. Close the program that holds a transaction open on it."
        )
    if os.path.isdir(path):
        return StoreError(f"{path} is a folder. Name a file, such as {path / 'chat.db'}.")
    if not os.path.isdir(path.parent):
        return StoreError(f"Cannot open {path}: there is no folder {path.parent}. Create it first.")
    match code & 0xFF:
        case sqlite3.SQLITE_NOTADB:
            advice = (
                "is not a SQLite database, or its header is damaged. It was not changed. "
                "Check the path, or restore the file from a backup."
            )
        case sqlite3.SQLITE_FULL:
            advice = "cannot grow: the disk is full. Earlier turns are safe. Free some space."
        case sqlite3.SQLITE_IOERR:
            advice = (
                f"could not be read or written ({error}). The disk may be full, over its quota "
                "or failing. Free some space, or move the store."
            )
        case sqlite3.SQLITE_READONLY:
            advice = "is read-only. Allow this user to write to both the file and its folder."
        case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
            advice = "cannot be opened. Allow this user to read and write the file and its folder."
        case sqlite3.SQLITE_TOOBIG:
            advice = "cannot hold an event of this size. Send a shorter message."
        case _:
            return damaged(str(path), str(error))
    return StoreError(f"{path} {advice}")
