"""Caches in PostgreSQL. Their writers lock the row of the thread or user, as `forget` does."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from psycopg import errors

from ..log.store import START, CacheId, Cursor
from .postgres_schema import NOT_ALLOWED, Session
from .postgres_tables import CREATE_CACHES
from .rows import VERSION_KEY, cache_name, name_hash, to_bytes, to_text

_DAMAGED = (errors.UndefinedTable, errors.UndefinedColumn, errors.UndefinedFunction)

_HOLDER = {
    "thread": "SELECT number FROM nrr_phi_threads WHERE key = %(key)s",
    "user": "SELECT -number FROM nrr_phi_users WHERE key = %(key)s",
}
# An update and not a mere lock, so that a forget with an older snapshot has to start again.
_LOCK = {
    "thread": "UPDATE nrr_phi_threads SET length = length WHERE key = %(key)s RETURNING number",
    "user": "UPDATE nrr_phi_users SET length = length WHERE key = %(key)s RETURNING -number",
}
# Asked after the lock, since a statement that waited for a `rewrite` still sees the old events.
_HAS_PLACE = {
    "thread": """
        SELECT FROM nrr_phi_events
        WHERE thread = %(holder)s AND position = %(length)s AND id = %(last_id)s
    """,
    "user": """
        SELECT FROM nrr_phi_users WHERE number = -%(holder)s::bigint
            AND convert_to(epoch, 'UTF8') = %(last_id)s AND %(length)s BETWEEN 0 AND length
    """,
}
# One probe of the index for each key. `byteacat` refuses a column of another type.
_GET = """
    SELECT wanted, (
        SELECT byteacat(value, '') FROM nrr_phi_caches
        WHERE holder = ({}) AND name = %(name)s AND key = wanted
    ) FROM unnest(%(keys)b::bytea[]) AS wanted
"""
_PUT = """
    INSERT INTO nrr_phi_caches
    SELECT %(holder)s, %(name)s, * FROM unnest(%(keys)b::bytea[], %(values)b::bytea[])
    ON CONFLICT (holder, name, key) DO UPDATE SET value = excluded.value
"""
_CLEAR = "DELETE FROM nrr_phi_caches WHERE holder = %(holder)s AND name = %(name)s"


def get(
    db: Session, cache: CacheId, keys: Sequence[bytes]
) -> tuple[str | None, dict[bytes, bytes]]:
    """A cache's version, and its values for the keys at that version."""
    if db.is_upgraded():
        with suppress(*_DAMAGED, errors.InsufficientPrivilege):
            return _select(db, cache, keys)
    return None, {}


def put(
    db: Session, cache: CacheId, old: str | None, new: str, rows: Mapping[bytes, bytes], at: Cursor
) -> bool:
    def write() -> bool:
        with db.transaction():
            place = _lock(db, cache, at)
            if place is None or _select(db, cache, ())[0] != old:
                return False
            if old is None:
                db.execute(_CLEAR, place)
            values = {**rows, VERSION_KEY: to_bytes(new)}
            db.execute(_PUT, place | {"keys": list(values), "values": list(values.values())})
            return True

    if db.is_upgraded():
        with suppress(*NOT_ALLOWED, errors.LockNotAvailable):
            # The last of these is a primary key that was dropped.
            with suppress(*_DAMAGED, errors.InvalidColumnReference):
                return write()
            with db.changing_tables() as connection:
                for statement in ("DROP TABLE IF EXISTS nrr_phi_caches", *CREATE_CACHES):
                    connection.execute(statement)
            return write()
    return False


def drop(db: Session, cache: CacheId) -> None:
    if db.is_upgraded():
        with suppress(*_DAMAGED, *NOT_ALLOWED), db.transaction():
            if place := _lock(db, cache, START):
                db.execute(_CLEAR, place)


def erase(db: Session, holders: list[int]) -> None:
    """Erase every cache of some threads and users, which the caller's transaction has locked."""
    statement = "DELETE FROM nrr_phi_caches WHERE holder = ANY(%(holders)s::bigint[])"
    try:
        with suppress(errors.UndefinedTable), db.connection.transaction():
            db.execute(statement, {"holders": holders})
    except _DAMAGED:
        db.execute("DELETE FROM nrr_phi_caches")


def _select(
    db: Session, cache: CacheId, keys: Sequence[bytes]
) -> tuple[str | None, dict[bytes, bytes]]:
    values = {
        "key": name_hash(cache.owner),
        "name": cache_name(cache),
        "keys": [VERSION_KEY, *keys],
    }
    rows = db.execute(_GET.format(_HOLDER[cache.kind]), values).fetchall()
    found = {key: value for key, value in rows if value is not None}
    try:
        return to_text(found.pop(VERSION_KEY)), found
    except (KeyError, UnicodeError):
        return None, {}


def _lock(db: Session, cache: CacheId, at: Cursor) -> dict[str, object] | None:
    """Where a cache's rows lie, if its thread or user exists and has the place `at`."""
    row = db.execute(_LOCK[cache.kind], {"key": name_hash(cache.owner)}).fetchone()
    if row is None:
        return None
    place = {"holder": row[0], "length": at.length, "last_id": to_bytes(at.last_id)}
    if at != START and not db.execute(_HAS_PLACE[cache.kind], place).rowcount:
        return None
    return {"holder": row[0], "name": cache_name(cache)}
