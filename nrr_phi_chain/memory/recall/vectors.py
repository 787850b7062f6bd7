"""One thread's vectors from an outside embedder. Like the index, they are only a cache."""

import logging
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias

from ...core.errors import StoreError
from ...core.record import stable_id
from ...core.steps import Steps, wait
from ...mapping.embeddings import Embedder, Vector, embed
from ...mapping.minilm import GRID
from ..log.checkpoint import hashed, new_version, seal, unseal
from ..log.store import START, CacheId, CachingStore, Cursor

if TYPE_CHECKING:
    from numpy import float32
    from numpy.typing import NDArray

    Matrix: TypeAlias = NDArray[float32]

logger = logging.getLogger("nrr_phi_chain")

_KEYS_AT_ONCE = 500
_MOST_KEPT = 8192
_IDENTIFYING = (
    "cache_key model model_name model_id model_path repo_id deployment dimensions size "
    "output_dimensionality task_type normalize model_kwargs encode_kwargs"
).split()


class Vectors:
    def __init__(self, embedder: Embedder, caches: CachingStore | None, thread: str) -> None:
        self._embedder, self._caches = embedder, caches
        self._id = CacheId("thread", thread, f"vectors 2 {embedder_key(embedder)}")
        self._by_text: dict[str, NDArray[float32]] = {}
        self._unsaved: set[str] = set()

    def fetch(
        self, texts: Iterable[str], query: str = "", rough: Iterable[str] = ()
    ) -> Steps[Vector]:
        """In one call, embed the texts that lack a vector, and a query to return but not keep.

        `rough` texts are only searched, so one byte is kept of each of their numbers.
        """
        import numpy as np

        exact = dict.fromkeys(texts)
        wanted = list(exact | dict.fromkeys(rough))
        if self._caches and len(self._by_text) > _MOST_KEPT + len(wanted):
            self._by_text = {text: self._by_text[text] for text in self._by_text.keys() & wanted}
            self._unsaved.intersection_update(wanted)
        missing = self._missing(wanted)
        if missing and self._caches:
            yield from wait(lambda: self.load(missing))
        missing = self._missing(missing)
        passing = [query] if query and query not in self._by_text and query not in missing else []
        vectors = yield from embed(self._embedder, missing + passing)
        for text, vector in zip(missing, vectors, strict=False):
            row = np.array(vector, dtype=np.float32)
            self._by_text[text] = row if text in exact else _coarse(row)
            if self._caches:
                self._unsaved.add(text)
        return vectors[-1] if passing else self.get(query)

    def load(self, texts: Iterable[str]) -> None:
        """Read from the store whichever of some vectors it has."""
        missing = self._missing(texts)
        version = self._caches.cache_version(self._id) if self._caches and missing else None
        if not self._caches or version is None:
            return
        for start in range(0, len(missing), _KEYS_AT_ONCE):
            some = missing[start : start + _KEYS_AT_ONCE]
            by_key = {hashed(version, "", text): text for text in some}
            for key, row in (self._caches.cache_get(self._id, version, list(by_key)) or {}).items():
                if data := unseal(key, row):
                    self._by_text[by_key[key]] = _decoded(data)

    def save(self, texts: Iterable[str], at: Cursor) -> None:
        """Store the new vectors of `texts`, provided that the log still has the cursor `at`.

        Other vectors are not stored, since they may be from a forgotten thread with the same id.
        """
        by_text = self._by_text
        unsaved = {text: by_text[text] for text in self._unsaved & set(texts) if text in by_text}
        if not (self._caches and unsaved) or at == START:
            return
        self._unsaved.difference_update(unsaved)
        try:
            old = self._caches.cache_version(self._id)
            version = old or new_version(None)
            self._caches.cache_put(self._id, old, version, _rows(version, unsaved), at)
        except StoreError as error:
            logger.warning("Vectors were not saved, so a restart embeds them again. %s", error)

    def has_unsaved(self, texts: Iterable[str]) -> bool:
        return not self._unsaved.isdisjoint(texts)

    def get(self, text: str) -> Vector:
        vector = self._by_text.get(text)
        return () if vector is None else vector.tolist()

    def cosines(self, vector: Vector, texts: Iterable[str]) -> dict[str, float]:
        """Return the cosine of `vector` with each text whose own vector is already known."""
        import numpy as np

        found = ((text, self._by_text.get(text)) for text in texts)
        known = {text: row for text, row in found if row is not None and len(row) == len(vector)}
        if not known:
            return {}
        query, rows = np.array(vector, dtype=np.float32), np.array(list(known.values()))
        lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows) * (query @ query))
        return dict(zip(known, (rows @ query / np.maximum(lengths, 1e-12)).tolist(), strict=True))

    def _missing(self, texts: Iterable[str]) -> list[str]:
        return [text for text in texts if text not in self._by_text]


def embedder_key(embedder: object) -> str:
    """Names an embedder by its class and the settings that usually decide its vectors."""
    settings = [(name, getattr(embedder, name, None)) for name in _IDENTIFYING]
    plain = [pair for pair in settings if isinstance(pair[1], str | int | float | dict)]
    inner = getattr(embedder, "underlying_embeddings", None)
    kind = type(embedder)
    return stable_id(kind.__module__, kind.__qualname__, plain, inner and embedder_key(inner))


def _rows(version: str, vectors: Mapping[str, "NDArray[float32]"]) -> dict[bytes, bytes]:
    rows = {hashed(version, "", text): _encoded(row) for text, row in vectors.items()}
    return {key: seal(key, data) for key, data in rows.items()}


def _coarse(row: "Matrix") -> "Matrix":
    """Normalise a vector and round it, so that each dimension can be stored in one byte."""
    scaled = row * (GRID / max(float(row @ row) ** 0.5, 1e-12))
    coarse: Matrix = scaled.round().clip(-127, 127) / GRID
    return coarse


def _encoded(row: "Matrix") -> bytes:
    """Encode each dimension in one byte if that loses nothing, and in four bytes otherwise."""
    small = (row.clip(-1, 1) * GRID).clip(-127, 127).astype("int8")
    return (
        b"1" + small.tobytes()
        if (small / GRID == row).all()
        else b"4" + row.astype("<f4").tobytes()
    )


def _decoded(data: bytes) -> "Matrix":
    import numpy as np

    if data[:1] == b"4":
        return np.frombuffer(data[1:], dtype="<f4")
    return np.frombuffer(data[1:], dtype=np.int8).astype(np.float32) / np.float32(GRID)
