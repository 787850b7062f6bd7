"""Caches the analysis (`Wording`) of recent texts, since each turn looks at the last few again."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from ...text.lexicon import Lexicon
from ...text.overlap import Rivals
from ...text.wording import Wording

_CHARACTERS_KEPT = 200_000
_OVERHEAD = 50
_RIVALS_KEPT = 512


class Reader:
    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self.rivals = lru_cache(maxsize=_RIVALS_KEPT)(self._rivals)
        self._recent: dict[str, Wording] = {}
        self._older: dict[str, Wording] = {}
        self._size = 0

    def read(self, text: str) -> Wording:
        wording = self._recent.get(text)
        if wording is None:
            wording = self._older.get(text) or self.lexicon.read(text)
            self.keep([wording])
        return wording

    def keep(self, wordings: Iterable[Wording]) -> None:
        for wording in wordings:
            if self._size > _CHARACTERS_KEPT:
                self._older, self._recent, self._size = self._recent, {}, 0
            self._recent.setdefault(wording.text, wording)
            self._size += len(wording.text) + _OVERHEAD

    def clear(self) -> None:
        self._recent, self._older, self._size = {}, {}, 0
        self.rivals.cache_clear()

    def _rivals(self, message: str, readings: Sequence[str]) -> Rivals:
        return Rivals(self.read(message).terms, list(map(self.read, readings)))
