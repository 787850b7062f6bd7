"""Which schema holds a store, and bringing its tables to the present format."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache

import psycopg
from psycopg import errors

from ...core.errors import StoreError
from .migrations import pending
from .postgres_tables import MIGRATIONS
from .rows import Row

Connection = psycopg.Connection[Row]

NOT_ALLOWED = (errors.InsufficientPrivilege, errors.ReadOnlySqlTransaction)
UPGRADE_ADVICE = (
    "Open it once as the owner of its tables, as with `nrr-phi threads --store URL`, to upgrade it."
)
SILENT_MS = 30_000

logger = logging.getLogger("nrr_phi_chain")

_MIGRATION_LOCK = int.from_bytes(b"nrr_phi")
# Not to_regclass(), whose cache can miss a table made while we waited for the lock.
_STORES = """
    SELECT nspname, has_table_privilege(pg_class.oid, 'SELECT')
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relname = 'nrr_phi_migrations' AND {}
"""
_SEARCH_PATH = """
    SELECT current_schema(), current_setting('search_path'),
        (SELECT nspname FROM pg_namespace WHERE nspname = current_user)
"""
_PATH_ENTRY = re.compile(rb'"((?:[^"]|"")*)"|([^\s,]+)')
_LONGEST_NAME = 63


class Session:
    """A connection whose statements name the tables of one schema, whatever the search path."""

    def __init__(self, connection: Connection, schema: str) -> None:
        self.connection = connection
        self.schema = schema
        self.version = 0

    def execute(
        self, statement: str, values: Mapping[str, object] | None = None
    ) -> psycopg.Cursor[Row]:
        query = _qualified(statement, self.schema)
        return self.connection.execute(query, values or {}, binary=True)

    def read_version(self) -> int:
        if self.connection.execute(_STORES.format("nspname = %s"), [self.schema]).rowcount:
            [(version,)] = self.execute("SELECT max(version) FROM nrr_phi_migrations")
            self.version = version or 0
        return self.version

    def is_upgraded(self) -> bool:
        """Whether the store has users and caches. Another role may add them at any moment."""
        return self.version > 1 or self.read_version() > 1

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """The server ends it if this worker vanishes, so that its locks do not hold up turns."""
        with self.connection.transaction():
            self.connection.execute(f"SET LOCAL idle_in_transaction_session_timeout = {SILENT_MS}")
            yield

    @contextmanager
    def changing_tables(self) -> Iterator[Connection]:
        """A transaction in this schema, for one worker at a time."""
        db = self.connection
        with self.transaction():
            db.execute("SELECT pg_advisory_xact_lock(%s)", [_MIGRATION_LOCK])
            db.execute("SELECT set_config('search_path', %s, true)", [_quoted(self.schema)])
            # Every turn queues behind a change that waits for a table, as it would for a backup.
            db.execute("SET LOCAL lock_timeout = '5s'")
            yield db

    def close(self) -> None:
        self.connection.close()


def upgrade(session: Session, where: str, create: bool) -> None:
    """Create or migrate the tables. An older store stays usable if that is not allowed."""
    if not session.read_version() and not create:
        raise StoreError(f"There is no store in {where}, schema {session.schema!r}. Check the URL.")
    if not pending(MIGRATIONS, session.version, where):
        return
    try:
        with session.changing_tables() as db:
            # Asked again under the lock, since another worker may have got here first.
            for version, name in pending(MIGRATIONS, session.read_version(), where):
                for statement in MIGRATIONS[name]:
                    db.execute(statement)
                db.execute("INSERT INTO nrr_phi_migrations VALUES (%s, %s)", (version, name))
    except (*NOT_ALLOWED, errors.LockNotAvailable):
        if not session.version:
            raise
    session.read_version()


def locate(db: Connection, where: str, create: bool) -> Session:
    """Open the store of the current schema, or the one that release 0.1 used in its place."""
    [(current, path, own)] = db.execute(_SEARCH_PATH)
    if current is None:
        raise StoreError(
            f"There is no store in {where}, and no schema to hold one. Create the schema that the "
            "search_path names, and let this user use it."
        )
    visible = db.execute(_STORES.format("pg_table_is_visible(pg_class.oid)")).fetchone()
    found, readable = visible or (current, True)
    session = Session(db, current)
    if found != current and readable:
        if _may_have_served(other := Session(db, found), current):
            session = other
        else:
            logger.warning(
                "%s has a store in schema %r, which is not used: the current schema is %r. To use "
                "it, put it first in the search_path.",
                *(where, found, current),
            )
    if (first := _first_named(path, own)) != current:
        problem = (
            f"In {where}, the search_path begins with schema {first!r}, which is missing or closed "
            f"to this user, so tenants would share the threads in {session.schema!r}. Create it "
            "and grant USAGE on it, or take it out of the search_path."
        )
        if not session.read_version():
            raise StoreError(problem)
        logger.warning(problem)
    upgrade(session, where, create)
    if session.schema != current:
        _adopt(session, current, where)
    return session


def _first_named(search_path: str, own: str | None) -> str:
    """The schema that a path asks for. The default path has "$user", which need not exist."""
    names = (
        quoted.replace(b'""', b'"') or plain.lower()
        for quoted, plain in _PATH_ENTRY.findall(search_path.encode())
    )
    whole = (name[:_LONGEST_NAME].decode(errors="ignore") for name in names)
    return next(filter(None, (own if name == "$user" else name for name in whole)), "")


def _may_have_served(store: Session, current: str) -> bool:
    """Release 0.1 took the first store on the search path, and left no record of who did so."""
    if not store.is_upgraded():
        return bool(store.execute("SELECT FROM nrr_phi_threads LIMIT 1").rowcount)
    statement = "SELECT FROM nrr_phi_schemas WHERE name = %(name)s"
    return bool(store.execute(statement, {"name": current}).rowcount)


def _adopt(store: Session, current: str, where: str) -> None:
    """One schema may go on using the store. A second is likely to be another tenant."""
    advice = (
        f"To share that store, set the search_path to {store.schema!r}. For a new store, set it to "
        f"{current!r} alone, and move threads there with `export` and `import`."
    )
    if store.is_upgraded():
        values = {"name": current}
        with suppress(errors.UniqueViolation, errors.SerializationFailure, *NOT_ALLOWED):
            store.execute(
                "UPDATE nrr_phi_schemas SET adopted = true WHERE name = %(name)s"
                " AND adopted IS NULL AND NOT EXISTS (SELECT FROM nrr_phi_schemas WHERE adopted)",
                values,
            )
        rival = "SELECT name FROM nrr_phi_schemas WHERE adopted AND name <> %(name)s"
        for (name,) in store.execute(rival, values):
            raise StoreError(
                f"In {where}, the schemas {current!r} and {name!r} would share the threads of the "
                f"store in {store.schema!r}. {advice}"
            )
    logger.warning(
        "In %s, schema %r has no store, so the older one in %r is used. %s",
        *(where, current, store.schema, advice),
    )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@lru_cache(maxsize=1024)
def _qualified(statement: str, schema: str) -> bytes:
    prefix = _quoted(schema).replace("%", "%%")
    return re.sub(r"\bnrr_phi_", lambda match: f"{prefix}.{match[0]}", statement).encode()
