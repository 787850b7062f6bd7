"""A fold saved in the store, as tables whose rows are read when they are needed.

A checkpoint is a cache. One that is missing or damaged costs a fold of the log, and nothing else.
"""

import json
import logging
import math
import os
import zlib
from collections.abc import Callable, Hashable, Iterable
from copy import copy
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
_ReadPages = Callable[[set[int]], dict[int, bytes]]

logger = logging.getLogger("nrr_phi_chain")

_HEAD = bytes(16)
_KEYS_AT_ONCE = 500
_MOST_ABSENT = 8192
_MOST_DAMAGE = 2
_MOST_RELOADS = 50
_BATCH_BYTES, _MARK_BYTES = 4, 8
_ENTRY_BYTES = _BATCH_BYTES + _MARK_BYTES
_ENTRIES_IN_HEAD = 4096
_ENTRIES_PER_PAGE = 128
_PAGES_KEPT = 512

_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class StaleCheckpoint(Exception):
    """The checkpoint was replaced, erased or found damaged. What was read from it is void."""


class _Directory:
    """Says which rows a checkpoint has, so that a lost row is not taken for one that never was.

    A row's entry is the number of the batch that first saved it, and a mark from its hash. The
    row's key in the store begins alike, so a batch fills few pages of the database's index.

    The latest entries lie in the head, which every save writes anyway. The others are filed by
    their marks in numbered pages, each of which must exist.
    """

    def __init__(self, filed: int = 0, latest: bytes = b"") -> None:
        self.filed, self.latest = filed, latest
        self._page_count = math.ceil(filed / _ENTRIES_PER_PAGE)
        self._pages: dict[int, bytes] = {}

    def keys(self, hashes: Iterable[bytes], read: _ReadPages) -> dict[bytes, bytes]:
        """The key in the store for each hash that has a row."""
        batches = {each: _batch_in(self.latest, each) for each in hashes}
        if self.filed:
            older = {each: self._page_of(each) for each, batch in batches.items() if not batch}
            pages = self._read(set(older.values()), read)
            batches |= {each: _batch_in(pages[page], each) for each, page in older.items()}
        return {each: _key(batch, each) for each, batch in batches.items() if batch}

    def add(self, hashes: Iterable[bytes]) -> tuple["_Directory", dict[bytes, bytes]]:
        """A copy that also lists some new rows, and their keys."""
        batch = (self.filed + len(self.latest) // _ENTRY_BYTES).to_bytes(_BATCH_BYTES)
        keys = {each: _key(batch, each) for each in hashes}
        grown = copy(self)
        grown.latest += b"".join(key[:_ENTRY_BYTES] for key in keys.values())
        return grown, keys

    def file(self, read: _ReadPages) -> tuple["_Directory", dict[int, bytes]]:
        """A copy with the latest entries filed, if they are many, and the pages that change."""
        if len(self.latest) <= _ENTRIES_IN_HEAD * _ENTRY_BYTES:
            return self, {}
        entries = _split(self.latest)
        grown = _Directory(self.filed + len(entries))
        pages = dict.fromkeys(range(self._page_count, grown._page_count), b"")
        if self.filed:
            changing = {self._page_of(entry[_BATCH_BYTES:]) for entry in entries}
            changing.update(self._folded(page) for page in pages)
            entries += _split(b"".join(self._read(changing, read).values()))
            pages |= dict.fromkeys(changing, b"")
        for entry in entries:
            pages[grown._page_of(entry[_BATCH_BYTES:])] += entry
        return grown, pages

    def _read(self, wanted: set[int], read: _ReadPages) -> dict[int, bytes]:
        self._pages |= read(wanted.difference(self._pages))
        found = {page: self._pages[page] for page in wanted}
        if len(self._pages) > _PAGES_KEPT:
            self._pages.clear()
        return found

    def _page_of(self, hash_: bytes) -> int:
        return self._folded(int.from_bytes(hash_[:_MARK_BYTES]))

    def _folded(self, number: int) -> int:
        """This is linear hashing, in which a new page takes entries from only one older page."""
        span = 1 << self._page_count.bit_length()
        return number % (span if number % span < self._page_count else span // 2)


class Checkpoint:
    def __init__(self, store: CachingStore | None, id_: CacheId) -> None:
        self.store = store
        # Checkpoints of release 0.2 have no directory, and are passed over.
        self._id = id_._replace(name=f"{id_.name} with directory")
        self.stale = True
        """Whether `load` must be called before anything else."""
        self.cursor = START
        """How much of the log it holds."""
        self.head: Any = None
        """The part of the fold that is not in tables."""
        self._version: str | None = None
        self._directory = _Directory()
        self._damage = 0

    def load(self) -> None:
        self.cursor, self.head, self._directory = START, None, _Directory()
        self._version = self.store.cache_version(self._id) if self.store else None
        if self._version is not None:
            latest, _, rest = self._get([_HEAD])[_HEAD].rpartition(b"\n")
            length, last_id, self.head, filed = json.loads(rest)
            self.cursor, self._directory = Cursor(length, last_id), _Directory(filed, latest)
        self.stale = False

    def rows(self, table: str, keys: Iterable[K]) -> dict[K, bytes]:
        if self._version is None:
            return {}
        by_hash = {hashed(self._version, table, key): key for key in keys}
        listed = self._directory.keys(by_hash, self._read_pages)
        found = self._get(list(listed.values()))
        return {by_hash[each]: found[key] for each, key in listed.items()}

    def save(self, cursor: Cursor, head: Any, tables: Iterable["Table[Any, Any]"]) -> bool:
        """Add the tables' changed rows, unless another worker got there first."""
        if self.store is None:
            return False
        version = new_version(self._version)
        values = {
            hashed(version, table.name, key): table.encode(table[key])
            for table in tables
            for key in table.changed
        }
        try:
            keys = self._directory.keys(values, self._read_pages)
            directory, new_keys = self._directory.add(values.keys() - keys.keys())
            directory, pages = directory.file(self._read_pages)
            rows = {key: values[each] for each, key in (keys | new_keys).items()}
            rows |= {_page_key(version, page): entries for page, entries in pages.items()}
            rows[_HEAD] = directory.latest + b"\n" + to_bytes([*cursor, head, directory.filed])
            sealed = {key: seal(key, value) for key, value in rows.items()}
            if not self.store.cache_put(self._id, self._version, version, sealed, cursor):
                self.stale = self.store.cache_version(self._id) != self._version
                return False
        except StoreError as error:
            logger.warning("A checkpoint was not saved, so opening will be slower. %s", error)
            return False
        self._version, self.cursor, self.head, self._directory = version, cursor, head, directory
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
        self._version, self.cursor, self.head, self._directory = None, START, None, _Directory()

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

    def _read_pages(self, pages: set[int]) -> dict[int, bytes]:
        assert self._version is not None
        by_key = {_page_key(self._version, page): page for page in pages}
        return {by_key[key]: entries for key, entries in self._get(list(by_key)).items()}

    def _get(self, keys: list[bytes]) -> dict[bytes, bytes]:
        """Some rows that were saved. If one is missing or changed, the checkpoint is damaged."""
        assert self.store and self._version is not None
        rows: dict[bytes, bytes] = {}
        for start in range(0, len(keys), _KEYS_AT_ONCE):
            some = keys[start : start + _KEYS_AT_ONCE]
            found = self.store.cache_get(self._id, self._version, some)
            if found is None:
                self.stale = True
                raise StaleCheckpoint
            for key in some:
                value = unseal(key, found.get(key, b""))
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


def _key(batch: bytes, hash_: bytes) -> bytes:
    return batch + hash_[:-_BATCH_BYTES]


def _page_key(version: str, page: int) -> bytes:
    return hashed(version, "directory page", page)


def _batch_in(entries: bytes, hash_: bytes) -> bytes | None:
    at = entries.find(hash_[:_MARK_BYTES], _BATCH_BYTES)
    return None if at < 0 else entries[at - _BATCH_BYTES : at]


def _split(entries: bytes) -> list[bytes]:
    return [entries[at : at + _ENTRY_BYTES] for at in range(0, len(entries), _ENTRY_BYTES)]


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
