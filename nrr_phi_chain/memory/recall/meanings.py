"""The index by meaning of one thread, or of all the threads of one user.

Like the index of words, it is a fold over the log, and nothing is ever taken out of it. Search is
exact: a user has too few sentences to need a vector database.
"""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from ...core.steps import Steps, wait
from ...mapping.minilm import GRID
from ..log.checkpoint import Checkpoint, StaleCheckpoint, Table, reloading, tuple_decoder
from ..log.events import LogEvent
from ..log.store import START, CacheId, CachingStore, Cursor
from .index import ROWS_KEPT, SAVE_EVERY, Feed
from .kinds import Kinds
from .pieces import Piece, PieceText, facts_in, sentences_in
from .reader import Reader

if TYPE_CHECKING:
    from .vectors import Matrix

T = TypeVar("T")

ThreadEvents = Sequence[tuple[str, LogEvent]]
VectorsOf = Callable[[ThreadEvents, Sequence[PieceText]], Steps[Mapping[str, "Matrix"]]]
"""Such a function maps the words and the search keys of the given pieces to unit vectors."""

_ROWS_IN_A_BLOCK = 128
# Only this many of the latest rows are searched, so that a search costs the same in any history.
_MOST_ROWS = 32_768
_NEAREST = 96
# A fact's search keys make up this share of its vector, and its own words the rest.
_KEYS_SHARE = 0.5


class Near(NamedTuple):
    piece: Piece
    nearness: float
    """See `Kinds.nearness`."""


class Meanings:
    def __init__(
        self,
        caches: CachingStore | None,
        kind: Literal["thread", "user"],
        owner: str,
        reader: Reader,
        embedder_name: str,
    ) -> None:
        name = f"meanings 1 {reader.lexicon.fingerprint} {embedder_name}" if caches else ""
        self._checkpoint, self._reader = Checkpoint(caches, CacheId(kind, owner, name)), reader
        self._lock = threading.Lock()
        self._start()

    def read(
        self, feed: Feed, vectors_of: VectorsOf, kinds: Kinds, look: Callable[["Meanings"], T]
    ) -> Steps[T]:
        """Catch up with the log, then call `look`. No lock is held while the embedder works."""
        step: Callable[[], None] | None = None
        seen: list[T] = []

        def advance() -> tuple[Cursor, Cursor, ThreadEvents]:
            nonlocal step
            if self._checkpoint.stale:
                self._checkpoint.load()
                self._start()
            elif step:
                step()
            step = None
            found = feed(self._cursor)
            if found is None:
                self._checkpoint.outlived(self._cursor)
            if not found[0]:
                seen.append(look(self))
            return self._cursor, found[1], found[0]

        def locked() -> tuple[Cursor, Cursor, ThreadEvents, list[PieceText]]:
            with self._lock:
                start, end, events = reloading(advance)
            return start, end, events, pieces_of(events, self._reader)

        while True:
            start, end, events, pieces = yield from wait(locked)
            if seen:
                return seen[0]
            vectors = yield from vectors_of(events, pieces)
            step = partial(self._add, start, end, pieces, vectors, kinds)

    def nearest_facts(self, queries: "Matrix", kinds: Kinds) -> list[Near]:
        return self._facts.nearest(queries, kinds)

    def nearest_sentences(self, queries: "Matrix", kinds: Kinds) -> list[Near]:
        return self._sentences.nearest(queries, kinds)

    def all_facts(self) -> list[Piece]:
        return self._facts.pieces(range(self._facts.count))

    def _start(self) -> None:
        checkpoint = self._checkpoint
        facts, sentences = checkpoint.head or (0, 0)
        self._facts = _Rows(checkpoint, "facts", facts)
        self._sentences = _Rows(checkpoint, "sentences", sentences)
        self._cursor = checkpoint.cursor if checkpoint.head else START
        self._next_save = facts + sentences + SAVE_EVERY

    def _add(
        self,
        start: Cursor,
        end: Cursor,
        pieces: Sequence[PieceText],
        vectors: Mapping[str, "Matrix"],
        kinds: Kinds,
    ) -> None:
        if start != self._cursor:
            return  # Another call has added these pieces meanwhile.
        # The index is marked stale while it changes, so that a failure forces a reload.
        self._checkpoint.stale = True
        for piece, words, keys in pieces:
            vector = vectors[words]
            if piece.kind == "said":
                self._sentences.add(piece, vector)
            elif piece.kind == "wish" or piece.kind == "kept":
                self._facts.add(piece, _blend(vector, vectors[keys]) if keys else vector)
            elif kinds.is_lasting(vector, piece.kind == "likely"):
                self._facts.add(piece, vector)
        self._cursor, self._checkpoint.stale = end, False
        if self._checkpoint.store and self._facts.count + self._sentences.count >= self._next_save:
            self._save()

    def _save(self) -> None:
        counts = [self._facts.count, self._sentences.count]
        tables = [*self._facts.tables, *self._sentences.tables]
        if self._checkpoint.save(self._cursor, counts, tables):
            for table in tables:
                table.saved_in(self._checkpoint, ROWS_KEPT)
        elif self._checkpoint.stale:
            raise StaleCheckpoint
        # Each try encodes every unsaved row, so a store that refuses is asked ever more rarely.
        self._next_save = sum(counts) + max(SAVE_EVERY, *(len(each.changed) for each in tables))


def pieces_of(events: ThreadEvents, reader: Reader) -> list[PieceText]:
    listers = facts_in, sentences_in
    return [each for event in events for lister in listers for each in lister(*event, reader)]


def _blend(words: "Matrix", keys: "Matrix") -> "Matrix":
    """One vector for a fact, near both to its own words and to the requests that it bears on."""
    mixed: Matrix = (1 - _KEYS_SHARE) * words + _KEYS_SHARE * keys
    return mixed


class _Rows:
    """Holds vectors in blocks, at one byte a dimension, with the piece that each stands for."""

    def __init__(self, checkpoint: Checkpoint, name: str, count: int) -> None:
        self.count = count
        self._blocks = Table[int, bytes](checkpoint, f"{name} vectors", bytes, bytes)
        self._pieces = Table[int, Piece](checkpoint, name, tuple_decoder(Piece))
        self.tables: list[Table[int, bytes] | Table[int, Piece]] = [self._blocks, self._pieces]

    def add(self, piece: Piece, vector: "Matrix") -> None:
        block, row = divmod(self.count, _ROWS_IN_A_BLOCK)
        data = (vector * GRID).round().clip(-127, 127).astype("int8").tobytes()
        self._blocks[block] = self._blocks[block] + data if row else data
        self._pieces[self.count] = piece
        self.count += 1

    def pieces(self, rows: Iterable[int]) -> list[Piece]:
        rows = list(rows)
        self._pieces.fetch(rows)
        return [self._pieces[row] for row in rows]

    def nearest(self, queries: "Matrix", kinds: Kinds) -> list[Near]:
        """Return the rows nearest to any query, the nearest first. The latest wins a tie."""
        import numpy as np

        if not self.count:
            return []
        first = max(0, self.count - _MOST_ROWS) // _ROWS_IN_A_BLOCK
        blocks = range(first, (self.count - 1) // _ROWS_IN_A_BLOCK + 1)
        self._blocks.fetch(blocks)
        rows = (np.frombuffer(self._blocks[n], np.int8).reshape(-1, len(queries.T)) for n in blocks)
        table = np.concatenate([each @ queries.T for each in rows]) / GRID
        # Each query's cosines are shifted to the same maximum, so that no query drowns the others.
        cosines = (table - table.max(axis=0) + table.max()).max(axis=1)
        best = cosines.argsort(kind="stable")[::-1][:_NEAREST]
        pieces = self.pieces((best + first * _ROWS_IN_A_BLOCK).tolist())
        return list(map(Near, pieces, kinds.nearness(cosines[best]).tolist()))
