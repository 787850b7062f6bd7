"""Reaching a PostgreSQL database: its URL, our tables in it, and what its errors mean."""

import os
import re
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from ...core.errors import InputError, StoreError
from .migrations import Migrations, pending

Connection = psycopg.Connection[tuple[Any, ...]]

MIGRATIONS: Migrations = {
    "create_turn_log": (
        "CREATE TABLE nrr_phi_migrations (version integer PRIMARY KEY, name text NOT NULL)",
        # The key is a hash, because an index entry cannot hold a long thread id.
        """CREATE TABLE nrr_phi_threads (
            number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
            key bytea NOT NULL UNIQUE,
            name bytea NOT NULL,
            length bigint NOT NULL,
            last_id bytea NOT NULL,
            turns bigint NOT NULL,
            updated double precision NOT NULL
        ) WITH (fillfactor = 70)""",
        """CREATE TABLE nrr_phi_events (
            thread bigint NOT NULL REFERENCES nrr_phi_threads ON DELETE CASCADE,
            position bigint NOT NULL,
            id bytea NOT NULL,
            checksum bigint NOT NULL,
            body bytea NOT NULL,
            PRIMARY KEY (thread, position)
        )""",
    ),
}

_MIGRATION_LOCK = int.from_bytes(b"nrr_phi")

# Without these, a server that vanishes would hold a call for many minutes.
_DEFAULTS = {
    "connect_timeout": "10",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
    "fallback_application_name": "nrr-phi-chain",
}
# A stray @ or / makes libpq read part of a password as a host or database, which errors quote.
_UNAMBIGUOUS_URL = re.compile(r"\w+://(?![^@]*[?&]password=[^@]*@)(?:[^@/\0]*@)?[^@\0]*")

_ADVICE = {
    "23": "Its nrr_phi_* tables were changed by something else. Restore them from a backup.",
    "25006": "The database is read-only. Connect to the primary server.",
    "3F000": "Create the schema that the search_path names.",
    "42501": "Let this user read and write the nrr_phi_* tables, and create them on first use.",
    "42": (
        "The nrr_phi_* tables are missing or belong to another program. Give the store a database "
        "of its own, or a schema with ?options=-csearch_path%3DNAME."
    ),
    "53100": "The server's disk is full. Earlier turns are safe. Free some space.",
}


class Database:
    """Opens connections. Neither its `name` nor its errors show the password."""

    def __init__(self, url: str, create: bool) -> None:
        given = _parse(url)
        self._settings: dict[str, Any] = _DEFAULTS | given | {"client_encoding": "utf8"}
        if "connect_timeout" not in given and "PGCONNECT_TIMEOUT" in os.environ:
            del self._settings["connect_timeout"]
        self._create = create
        port = f":{given['port']}" if "port" in given else ""
        self.name = f"postgresql://{given.get('host', '')}{port}/{given.get('dbname', '')}"

    def connect(self) -> Connection:
        db = psycopg.connect(autocommit=True, **self._settings)
        try:
            if self._pending(db):
                self._migrate(db)
        except BaseException:
            db.close()
            raise
        return db

    def explain(self, error: psycopg.Error) -> str:
        """PostgreSQL's error as a cause and a fix, without the details that quote a row."""
        cause = error.diag.message_primary or str(error).partition("\n")[0]
        state = error.sqlstate or ""
        advice = _ADVICE.get(state) or _ADVICE.get(state[:2])
        advice = advice or "Check the URL, and that the server is running and accepts this user."
        return f"Cannot use {self.name}: {cause.rstrip('.')}. {advice}"

    def _pending(self, db: Connection) -> list[tuple[int, str]]:
        # Not to_regclass(), whose cache can miss a table made while we waited for the lock.
        if db.execute(
            "SELECT FROM pg_class WHERE relname = 'nrr_phi_migrations' AND pg_table_is_visible(oid)"
        ).rowcount:
            [(version,)] = db.execute("SELECT max(version) FROM nrr_phi_migrations")
            return pending(MIGRATIONS, version or 0, self.name)
        if not self._create:
            raise StoreError(f"There is no store in {self.name}. Check the URL.")
        return pending(MIGRATIONS, 0, self.name)

    def _migrate(self, db: Connection) -> None:
        with db.transaction():
            db.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            db.execute("SELECT pg_advisory_xact_lock(%s)", (_MIGRATION_LOCK,))
            # Asked again under the lock, since another worker may have got here first.
            for version, name in self._pending(db):
                for statement in MIGRATIONS[name]:
                    db.execute(statement)
                db.execute("INSERT INTO nrr_phi_migrations VALUES (%s, %s)", (version, name))


def is_transient(error: psycopg.Error) -> bool:
    """Whether the same work can succeed on a new connection."""
    if error.sqlstate is None:
        return isinstance(error, psycopg.OperationalError)
    # A lost connection, a clash between transactions, or a server that is stopping or starting.
    return error.sqlstate.startswith(("08", "40", "57P"))


def _parse(url: str) -> dict[str, Any]:
    try:
        settings = conninfo_to_dict(url) if _UNAMBIGUOUS_URL.fullmatch(url) else None
    except (psycopg.Error, UnicodeError):
        settings = None
    # Raised out here, since libpq's own complaint quotes the URL.
    if settings is None or not re.fullmatch(r"[\d,]*", str(settings.get("port", ""))):
        raise InputError(
            "The PostgreSQL URL cannot be read. Write postgresql://USER:PASSWORD@HOST:PORT/DATABASE"
            ", use only libpq's options after ?, and percent-encode special characters in each "
            "part (@ as %40, / as %2F, % as %25, a space as %20)."
        )
    return settings
