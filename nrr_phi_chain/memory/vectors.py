"""One thread's vectors from an outside embedder. Like the indexes, they are only a cache."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..core.steps import Steps
from ..mapping.embeddings import Embedder, Vector, embed

if TYPE_CHECKING:
    from numpy import float32
    from numpy.typing import NDArray


class Vectors:
    def __init__(self) -> None:
        self._by_text: dict[str, NDArray[float32]] = {}

    def fetch(self, embedder: Embedder, texts: Iterable[str], query: str = "") -> Steps[Vector]:
        """In one call, embed the texts that lack a vector, and a query to return but not keep."""
        import numpy as np

        missing = [text for text in dict.fromkeys(texts) if text not in self._by_text]
        passing = [query] if query and query not in self._by_text and query not in missing else []
        vectors = yield from embed(embedder, missing + passing)
        for text, vector in zip(missing, vectors, strict=False):
            self._by_text[text] = np.array(vector, dtype=np.float32)
        return vectors[-1] if passing else self.get(query)

    def get(self, text: str) -> Vector:
        vector = self._by_text.get(text)
        return () if vector is None else vector.tolist()

    def cosines(self, vector: Vector, texts: Sequence[str]) -> list[float] | None:
        """The cosine of a vector with each of the texts, or None if a vector is missing."""
        if not len(vector) or not texts or not all(text in self._by_text for text in texts):
            return None
        import numpy as np

        query = np.array(vector, dtype=np.float32)
        rows = np.array([self._by_text[text] for text in texts])
        lengths = np.sqrt((rows * rows).sum(axis=1) * (query @ query))
        return (rows @ query / np.maximum(lengths, 1e-12)).tolist()  # type: ignore[no-any-return]
