"""A fold saved in the store, as tables whose rows are read when they are needed.

A checkpoint is a cache. One that is missing or damaged costs a fold of the log, and nothing else.
"""

import json
import logging
import math
import os
import zlib
from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Mapping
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
_NUMBERS_PER_BATCH = 32

_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class StaleCheckpoint(Exception):
    """The checkpoint was replaced, erased or found damaged. What was read from it is void."""


class _Directory:
    """Says which rows a checkpoint has, so that a lost row is not taken for one that never was.

    A row's entry is a mark from its hash, and the batch of rows that it was first saved with. Its
    key in the store begins with the batch, so one save fills few pages of the database's index.

    The latest entries lie in the head, which every save writes anyway. The others are filed by
    their marks in numbered pages, each of which must exist. Both are sorted.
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

    def add(self, new: Mapping[bytes, object]) -> tuple["_Directory", dict[bytes, bytes]]:
        """A copy that also lists some new rows, given by hash, and their keys in the store."""
        batch = (self.filed + len(self.latest) // _ENTRY_BYTES).to_bytes(_BATCH_BYTES)
        batches = {each: _own_batch(key) or batch for each, key in new.items()}
        entries = [*_split(self.latest), *(each[:_MARK_BYTES] + batches[each] for each in new)]
        grown = copy(self)
        grown.latest = b"".join(sorted(entries))
        return grown, {each: _key(batches[each], each) for each in new}

    def file(self, read: _ReadPages) -> tuple["_Directory", dict[int, bytes]]:
        """A copy with the latest entries filed, if they are many, and the pages that change."""
        if len(self.latest) <= _ENTRIES_IN_HEAD * _ENTRY_BYTES:
            return self, {}
        entries = _split(self.latest)
        grown = _Directory(self.filed + len(entries))
        pages = dict.fromkeys(range(self._page_count, grown._page_count), b"")
        if self.filed:
            changing = {self._page_of(entry) for entry in entries}
            changing.update(self._folded(page) for page in pages)
            entries += _split(b"".join(self._read(changing, read).values()))
            pages |= dict.fromkeys(changing, b"")
        for entry in sorted(entries):
            pages[grown._page_of(entry)] += entry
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
            latest, _, rest = self._get({"head": _HEAD})["head"].rpartition(b"\n")
            length, last_id, self.head, filed = json.loads(rest)
            self.cursor, self._directory = Cursor(length, last_id), _Directory(filed, latest)
        self.stale = False

    def rows(self, table: str, keys: Iterable[K]) -> dict[K, bytes]:
        if self._version is None:
            return {}
        by_hash = {hashed(self._version, table, key): key for key in keys}
        guessed = {
            each: _key(batch, each) for each, key in by_hash.items() if (batch := _own_batch(key))
        }
        found = self._get(guessed, may_lack=True)
        found |= self._get(self._directory.keys(by_hash.keys() - found.keys(), self._read_pages))
        return {key: found[each] for each, key in by_hash.items() if each in found}

    def save(self, cursor: Cursor, head: Any, tables: Iterable["Table[Any, Any]"]) -> bool:
        """Add the tables' changed rows, unless another worker got there first."""
        if self.store is None:
            return False
        version = new_version(self._version)
        keys, values = {}, {}
        for table in tables:
            for key in table.changed:
                each = hashed(version, table.name, key)
                keys[each], values[each] = key, table.encode(table[key])
        try:
            known = self._directory.keys(keys, self._read_pages)
            directory, new = self._directory.add({h: keys[h] for h in keys.keys() - known.keys()})
            directory, pages = directory.file(self._read_pages)
            rows = {key: values[each] for each, key in (known | new).items()}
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
        return self._get({page: _page_key(self._version, page) for page in pages})

    def _get(self, keys: Mapping[K, bytes], may_lack: bool = False) -> dict[K, bytes]:
        """The row under each key in the store. One that is missing or changed is damage."""
        assert self.store and self._version is not None
        rows: dict[K, bytes] = {}
        wanted = list(keys.items())
        for start in range(0, len(wanted), _KEYS_AT_ONCE):
            some = dict(wanted[start : start + _KEYS_AT_ONCE])
            found = self.store.cache_get(self._id, self._version, list(some.values()))
            if found is None:
                self.stale = True
                raise StaleCheckpoint
            for name, key in some.items():
                if (value := unseal(key, found.get(key, b""))) is not None:
                    rows[name] = value
                elif key in found or not may_lack:
                    self.damaged()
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


def _own_batch(key: object) -> bytes | None:
    """Most rows have a number as their key. It gives their batch, which saves reading a page."""
    if not isinstance(key, int):
        return None
    return (key // _NUMBERS_PER_BATCH % (1 << 8 * _BATCH_BYTES)).to_bytes(_BATCH_BYTES)


def _page_key(version: str, page: int) -> bytes:
    return hashed(version, "directory page", page)


def _batch_in(entries: bytes, hash_: bytes) -> bytes | None:
    mark, starts = hash_[:_MARK_BYTES], range(0, len(entries), _ENTRY_BYTES)
    at = bisect_left(starts, mark, key=lambda i: entries[i : i + _MARK_BYTES]) * _ENTRY_BYTES
    return entries[at + _MARK_BYTES : at + _ENTRY_BYTES] if entries.startswith(mark, at) else None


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
