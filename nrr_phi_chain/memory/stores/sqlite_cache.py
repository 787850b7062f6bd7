"""Caches in a SQLite file, in rows that never move, for the reason that `sqlite_erase` gives.

A row is a slot of a fixed size. A value overwrites its old one in place, or else the old slot is
zeroed and waits for another value of its size, so the table needs no compacting. An address is
the number of the thread or user, the cache's name and the key. A free slot's address is its size.

One table holds everything, each cache's version too, so no part can be lost without the rest.
"""

import hashlib
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence

from ..log.store import START, CacheId, Cursor
from .pool import Result
from .rows import VERSION_KEY, Row, cache_name, in_user_order, to_bytes, to_text
from .sqlite_names import find_thread, find_user

_CREATE_TABLE = (
    "CREATE TABLE caches (slot INTEGER PRIMARY KEY, address BLOB NOT NULL, body BLOB NOT NULL)"
)
_CREATE_INDEX = "CREATE INDEX IF NOT EXISTS caches_by_address ON caches (address)"
CREATE = (_CREATE_TABLE, _CREATE_INDEX)

_SLOT = "slot, CASE typeof(body) WHEN 'blob' THEN length(body) END"
_ADDRESS_BYTES = 32
_KEY_BYTES = 16
_LENGTH_BYTES = 4
_KEYS_AT_ONCE = 500


class _WrongRowError(Exception):
    """A row that this module cannot have written."""


def run(db: sqlite3.Connection, work: Callable[[], Result], absent: Result) -> Result:
    """Do work that begins a transaction. A damaged table is made anew, if it can be."""
    try:
        try:
            result = work()
        except (_WrongRowError, sqlite3.OperationalError) as error:
            if not _is_damage(error):
                raise
            db.rollback()
            db.execute("BEGIN IMMEDIATE")
            _recreate(db)
            db.commit()
            result = work()
        db.commit()
        return result
    except sqlite3.OperationalError as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF != sqlite3.SQLITE_READONLY:
            raise
        db.rollback()
        return absent


def version(db: sqlite3.Connection, cache: CacheId) -> str | None:
    db.execute("BEGIN")
    return _version(db, _prefix(db, cache))


def get(
    db: sqlite3.Connection, cache: CacheId, wanted: str, keys: Sequence[bytes]
) -> dict[bytes, bytes] | None:
    db.execute("BEGIN")
    prefix = _prefix(db, cache)
    if prefix is None or _version(db, prefix) != wanted:
        return None
    key_at = {_address(prefix, key): key for key in keys}
    return {key_at[address]: _value(body) for address, body in _select(db, "body", list(key_at))}


def put(
    db: sqlite3.Connection,
    cache: CacheId,
    old: str | None,
    new: str,
    rows: Mapping[bytes, bytes],
    at: Cursor,
) -> bool:
    db.execute("BEGIN IMMEDIATE")
    db.execute(_CREATE_INDEX)
    prefix = _prefix(db, cache, at)
    if prefix is None or _version(db, prefix) != old:
        return False
    if old is None:
        _free_all(db, prefix)
    values = {**rows, VERSION_KEY: to_bytes(new)}
    bodies = {_address(prefix, key): _body(value) for key, value in values.items()}
    same_size, outgrown = [], []
    for address, slot, size in _select(db, _SLOT, list(bodies)):
        if size == len(bodies.get(address, b"")):
            same_size.append((bodies.pop(address), slot))
        else:
            outgrown.append((slot, size))
    db.executemany("UPDATE caches SET body = ? WHERE slot = ?", same_size)
    _free(db, outgrown)
    _fill(db, bodies)
    return True


def drop(db: sqlite3.Connection, cache: CacheId) -> None:
    db.execute("BEGIN IMMEDIATE")
    if (prefix := _prefix(db, cache)) is not None:
        _free_all(db, prefix)


def erase(db: sqlite3.Connection, holder: int) -> None:
    """Erase every cache of a thread or user, inside the caller's transaction."""
    try:
        _check_addresses(db)
        _free_all(db, holder.to_bytes(8))
    except (_WrongRowError, sqlite3.OperationalError) as error:
        if not _is_damage(error):
            raise
        _recreate(db)


def _prefix(db: sqlite3.Connection, cache: CacheId, at: Cursor = START) -> bytes | None:
    """How a cache's addresses start, if its thread or user exists and has the place `at`."""
    if cache.kind == "user":
        holder, (length, epoch) = find_user(db, to_bytes(cache.owner))
        has_place = in_user_order(at, Cursor(length, to_text(epoch)))
    else:
        holder, _ = find_thread(db, to_bytes(cache.owner))
        has_place = at == START or bool(
            db.execute(
                "SELECT 1 FROM events WHERE thread = ? AND position = ? AND id = ?",
                (holder, at.length, to_bytes(at.last_id)),
            ).fetchall()
        )
    return holder.to_bytes(8) + cache_name(cache) if holder and has_place else None


def _address(prefix: bytes, key: bytes) -> bytes:
    # An address of another length would move the row when its slot is freed.
    if len(key) != _KEY_BYTES:
        key = hashlib.blake2b(key, digest_size=_KEY_BYTES).digest()
    return prefix + key


def _body(value: bytes) -> bytes:
    """The length and the value, padded by less than a quarter to one of few sizes."""
    needed = _LENGTH_BYTES + len(value)
    step = 1 << max(needed.bit_length() - 3, 4)
    return len(value).to_bytes(_LENGTH_BYTES) + value + bytes(-needed % step)


def _value(body: object) -> bytes:
    if isinstance(body, bytes):
        end = _LENGTH_BYTES + int.from_bytes(body[:_LENGTH_BYTES])
        if end <= len(body):
            return body[_LENGTH_BYTES:end]
    raise _WrongRowError


def _version(db: sqlite3.Connection, prefix: bytes | None) -> str | None:
    if prefix is not None:
        _check_addresses(db)
        for _, body in _select(db, "body", [_address(prefix, VERSION_KEY)]):
            try:
                return to_text(_value(body))
            except UnicodeError:
                raise _WrongRowError from None
    return None


def _select(db: sqlite3.Connection, columns: str, addresses: Sequence[bytes]) -> Iterator[Row]:
    for first in range(0, len(addresses), _KEYS_AT_ONCE):
        some = addresses[first : first + _KEYS_AT_ONCE]
        marks = ",".join("?" * len(some))
        statement = f"SELECT address, {columns} FROM caches WHERE address IN ({marks})"
        yield from db.execute(statement, some).fetchall()


def _fill(db: sqlite3.Connection, bodies: Mapping[bytes, bytes]) -> None:
    """Write each body to a free slot of its size, or else to a new one at the end."""
    by_size: dict[int, list[Row]] = {}
    for address, body in bodies.items():
        by_size.setdefault(len(body), []).append((address, body))
    for size, rows in by_size.items():
        free = db.execute(
            "SELECT slot FROM caches WHERE address = ? LIMIT ?",
            (size.to_bytes(_ADDRESS_BYTES), len(rows)),
        ).fetchall()
        db.executemany(
            "UPDATE caches SET address = ?, body = ? WHERE slot = ?",
            (row + slot for row, slot in zip(rows, free, strict=False)),
        )
        db.executemany("INSERT INTO caches (address, body) VALUES (?, ?)", rows[len(free) :])


def _free_all(db: sqlite3.Connection, prefix: bytes) -> None:
    statement = f"SELECT {_SLOT} FROM caches WHERE address BETWEEN ? AND ?"
    _free(db, db.execute(statement, (prefix, prefix.ljust(_ADDRESS_BYTES, b"\xff"))).fetchall())


def _free(db: sqlite3.Connection, slots: Sequence[Row]) -> None:
    if any(size is None for _, size in slots):
        raise _WrongRowError
    db.executemany(
        "UPDATE caches SET address = ?, body = zeroblob(?) WHERE slot = ?",
        ((size.to_bytes(_ADDRESS_BYTES), size, slot) for slot, size in slots),
    )


def _check_addresses(db: sqlite3.Connection) -> None:
    # Every other type sorts before a blob. Nobody could find such a row, not even to erase it.
    if db.execute("SELECT 1 FROM caches WHERE address < x'' LIMIT 1").fetchall():
        raise _WrongRowError


def _is_damage(error: Exception) -> bool:
    # SQLITE_ERROR is a missing table or column. Text that is not UTF-8 comes with no code.
    return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) == sqlite3.SQLITE_ERROR


def _recreate(db: sqlite3.Connection) -> None:
    for statement in ("DROP TABLE IF EXISTS caches", *CREATE):
        db.execute(statement)
