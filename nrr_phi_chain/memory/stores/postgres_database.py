"""Reaching a PostgreSQL database: its URL, a pooler in front of it, and what its errors mean."""

import os
import re
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from ...core.errors import InputError, StoreError
from .postgres_schema import UPGRADE_ADVICE, Connection, Session, locate, logger, upgrade
from .postgres_tables import MIGRATIONS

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

_SEARCH_PATH_OPTION = re.compile(r"search[_-]path=((?:\\.|\S)*)")

_POOLER_ADVICE = (
    "The pooler does not pass on the URL's options. Remove them, and set them on the server, as "
    "with ALTER ROLE NAME SET search_path = SCHEMA."
)
_ADVICE = {
    "23": "Its nrr_phi_* tables were changed by something else. Restore them from a backup.",
    "25006": "The database is read-only. Connect to the primary server.",
    "3F000": "Create the schema that the search_path names.",
    "42501": (
        "Grant this user SELECT, INSERT, UPDATE and DELETE on all of the nrr_phi_* tables, and let "
        "it create them on first use."
    ),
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
        self._schema: str | None = None
        port = f":{given['port']}" if "port" in given else ""
        self.name = f"postgresql://{given.get('host', '')}{port}/{given.get('dbname', '')}"

    def connect(self) -> Session:
        db = psycopg.connect(autocommit=True, **self._settings)
        try:
            db.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
            self._allow_for_pooler(db)
            return self._open(db)
        except BaseException:
            db.close()
            raise

    def explain(self, error: psycopg.Error) -> str:
        """PostgreSQL's error as a cause and a fix, without the details that quote a row."""
        cause = error.diag.message_primary or str(error).partition("\n")[0]
        state = error.sqlstate or ""
        advice = _ADVICE.get(state) or _ADVICE.get(state[:2])
        if "unsupported startup parameter" in cause:
            advice = _POOLER_ADVICE
        advice = advice or "Check the URL, and that the server is running and accepts this user."
        return f"Cannot use {self.name}: {cause.rstrip('.')}. {advice}"

    def _allow_for_pooler(self, db: Connection) -> None:
        [(process, path)] = db.execute("SELECT pg_backend_pid(), current_setting('search_path')")
        # A pooler greets its client with a process id of its own making.
        if process == db.info.backend_pid:
            return
        # Each transaction may get another server connection, where nothing is prepared.
        db.prepare_threshold = None
        asked = _SEARCH_PATH_OPTION.findall(self._settings.get("options", ""))
        if asked and _schema_names(asked[-1]) != _schema_names(path):
            raise StoreError(f"Cannot use {self.name}: its search_path was lost. {_POOLER_ADVICE}")

    def _open(self, db: Connection) -> Session:
        if self._schema is not None:
            # A schema that appears earlier on the search path must not move a store in use.
            session = Session(db, self._schema)
            upgrade(session, self.name, self._create)
            return session
        session = locate(db, self.name, self._create)
        self._schema = session.schema
        if session.version < len(MIGRATIONS):
            logger.warning(
                "%s stays at format version %d%s, and older releases cannot read what this worker "
                "adds to it. %s",
                self.name,
                session.version,
                " without users or caches" if session.version == 1 else "",
                UPGRADE_ADVICE,
            )
        return session


def is_transient(error: psycopg.Error) -> bool:
    """Whether the same work can succeed on a new connection."""
    if error.sqlstate is None:
        return isinstance(error, psycopg.OperationalError)
    # A lost connection, a clash between transactions, or a server that is stopping or starting.
    return error.sqlstate.startswith(("08", "25P03", "40", "57P"))


def _schema_names(search_path: str) -> list[str]:
    return re.findall(r"[\w$]+", search_path.lower())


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
