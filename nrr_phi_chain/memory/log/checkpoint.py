"""A fold saved in the store, as tables whose rows are read when they are needed.

A checkpoint is a cache. One that is missing or damaged costs a fold of the log, and nothing else.
"""

import json
import logging
import os
import zlib
from collections.abc import Callable, Hashable, Iterable
from hashlib import blake2b
from itertools import filterfalse
from typing import Any, NoReturn, TypeVar

from pydantic_core import PydanticSerializationError, to_json

from ...core.errors import StoreError
from .events import DamagedLog
from .store import START, CacheId, CachingStore, Cursor

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
T = TypeVar("T")

logger = logging.getLogger("nrr_phi_chain")

_HEAD = bytes(16)
_KEYS_AT_ONCE = 500
_MOST_ABSENT = 8192
_MOST_DAMAGE = 2
_MOST_RELOADS = 50

_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class StaleCheckpoint(Exception):
    """The checkpoint was replaced, erased or found damaged. What was read from it is void."""


class Checkpoint:
    def __init__(self, store: CachingStore | None, id_: CacheId) -> None:
        self.store, self._id = store, id_
        self.stale = True
        """Whether `load` must be called before anything else."""
        self.cursor = START
        """How much of the log it holds."""
        self.head: Any = None
        """The part of the fold that is not in tables."""
        self._version: str | None = None
        self._damage = 0

    def load(self) -> None:
        self.cursor, self.head = START, None
        self._version = self.store.cache_version(self._id) if self.store else None
        if self._version is not None:
            found = self._get([_HEAD])
            if not found:
                self.damaged()
            length, last_id, self.head = json.loads(found[_HEAD])
            self.cursor = Cursor(length, last_id)
        self.stale = False

    def rows(self, table: str, keys: Iterable[K]) -> dict[K, bytes]:
        if self._version is None:
            return {}
        by_hash = {hashed(self._version, table, key): key for key in keys}
        return {by_hash[key]: value for key, value in self._get(list(by_hash)).items()}

    def save(self, cursor: Cursor, head: Any, tables: Iterable["Table[Any, Any]"]) -> bool:
        """Add the tables' changed rows, unless another worker got there first."""
        if self.store is None:
            return False
        version = new_version(self._version)
        rows = {_HEAD: to_bytes([*cursor, head])}
        for table in tables:
            for key in table.changed:
                rows[hashed(version, table.name, key)] = table.encode(table[key])
        try:
            sealed = {key: seal(key, value) for key, value in rows.items()}
            if not self.store.cache_put(self._id, self._version, version, sealed, cursor):
                self.stale = self.store.cache_version(self._id) != self._version
                return False
        except StoreError as error:
            logger.warning("A checkpoint was not saved, so opening will be slower. %s", error)
            return False
        self._version, self.cursor, self.head = version, cursor, head
        return True

    def drop(self) -> None:
        """Erase it and go on without one, unless another worker has replaced it already."""
        if self.store and self._version is not None:
            if self.store.cache_version(self._id) not in (None, self._version):
                self.stale = True
                raise StaleCheckpoint
            self.store.cache_drop(self._id)
            if self.store.cache_version(self._id) == self._version:
                # A read-only store would give the same one again.
                self.store = None
        self._version, self.cursor, self.head = None, START, None

    def outlived(self, cursor: Cursor) -> NoReturn:
        """The log no longer has a place that was read up to, so something was forgotten."""
        ours = self.head is not None and cursor == self.cursor
        # Forgetting erases the checkpoint too. One that is still there is of another log.
        if ours and self.store and self.store.cache_version(self._id) == self._version:
            self.damaged()
        self.stale = True
        raise StaleCheckpoint

    def damaged(self) -> NoReturn:
        self.drop()
        self._damage += 1
        if self._damage >= _MOST_DAMAGE:
            # The fault lies in the log, or in how the store keeps caches.
            self.store = None
        self.stale = True
        raise StaleCheckpoint

    def _get(self, keys: list[bytes]) -> dict[bytes, bytes]:
        assert self.store and self._version is not None
        rows: dict[bytes, bytes] = {}
        for start in range(0, len(keys), _KEYS_AT_ONCE):
            found = self.store.cache_get(
                self._id, self._version, keys[start : start + _KEYS_AT_ONCE]
            )
            if found is None:
                self.stale = True
                raise StaleCheckpoint
            for key, sealed in found.items():
                value = unseal(key, sealed)
                if value is None:
                    self.damaged()
                rows[key] = value
        return rows


class Table(dict[K, V]):
    """The rows that have been set or read, in front of those in a checkpoint."""

    def __init__(
        self,
        checkpoint: Checkpoint | None,
        name: str,
        decode: Callable[[bytes], V] = json.loads,
        encode: Callable[[V], bytes] | None = None,
        may_be_saved: Callable[[K], bool] = lambda key: True,
    ) -> None:
        self.name, self.encode = name, encode or to_bytes
        self.changed: set[K] = set()
        self._decode, self._may_be_saved = decode, may_be_saved
        self._absent: set[K] = set()
        # A table that begins with the log has every row, whatever is saved later.
        self._source = checkpoint if checkpoint and checkpoint.head is not None else None

    def __setitem__(self, key: K, value: V) -> None:
        self.changed.add(key)
        dict.__setitem__(self, key, value)

    def __missing__(self, key: K) -> V:
        value = self.get(key)
        if value is not None:
            return value
        if self._source:
            self._source.damaged()
        raise DamagedLog(f"an event names {key!r:.40}, which is not among the {self.name}")

    def __contains__(self, key: Any) -> bool:
        return self.get(key) is not None

    def get(self, key: K) -> V | None:  # type: ignore[override]
        if self._source and not dict.__contains__(self, key):
            self.fetch((key,))
        return dict.get(self, key)

    def fetch(self, keys: Iterable[K]) -> None:
        """Read some rows in one call, ahead of their use."""
        if not self._source:
            return
        unread = filterfalse(self._absent.__contains__, filterfalse(self.keys().__contains__, keys))
        if wanted := list(filter(self._may_be_saved, unread)):
            if len(self._absent) > _MOST_ABSENT:
                self._absent.clear()
            found = self._source.rows(self.name, wanted)
            self._absent.update(key for key in wanted if key not in found)
            self.update({key: self._decode(value) for key, value in found.items()})

    def release(self, most_rows: int) -> None:
        """Let go of the rows that were only read, if there are more than so many."""
        if self._source and len(self) - len(self.changed) > most_rows:
            changed = {key: dict.__getitem__(self, key) for key in self.changed}
            self.clear()
            self.update(changed)

    def saved_in(self, checkpoint: Checkpoint, most_rows: int) -> None:
        """After a save: nothing has changed, and rows beyond a limit need not stay in memory."""
        self.changed.clear()
        if len(self) > most_rows:
            self.clear()
            self._absent.clear()
            self._source = checkpoint


def reloading(work: Callable[[], T]) -> T:
    """Do some work, and again whenever a checkpoint that it reads turns out to be stale."""
    for _ in range(_MOST_RELOADS):
        try:
            return work()
        except StaleCheckpoint:
            continue
    raise StoreError("Other workers kept replacing the thread's checkpoint. Try again.")


def new_version(old: str | None) -> str:
    """A version is a salt for the keys, which stays, and a part that is new with each save."""
    salt = old.partition(":")[0] if old else os.urandom(8).hex()
    return f"{salt}:{os.urandom(8).hex()}"


def hashed(version: str, table: str, key: object) -> bytes:
    """A database's index can keep erased keys, so they say nothing once their salt is gone."""
    return blake2b(f"{version[:16]}{table}{key!a}".encode(), digest_size=16).digest()


def seal(key: bytes, value: bytes) -> bytes:
    return zlib.crc32(value, zlib.crc32(key)).to_bytes(4) + value


def unseal(key: bytes, sealed: bytes) -> bytes | None:
    return sealed[4:] if seal(key, sealed[4:]) == sealed else None


def to_bytes(value: object) -> bytes:
    try:
        return to_json(value)
    except PydanticSerializationError:
        # Several times slower, but it takes lone surrogates.
        return _to_json(value).encode("utf-8", "surrogatepass")


def tuple_decoder(kind: Callable[..., V]) -> Callable[[bytes], V]:
    return lambda data: kind(*json.loads(data))
