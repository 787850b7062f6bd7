"""Texts read lately, kept because each turn looks at the last few again."""

from collections.abc import Sequence
from functools import lru_cache

from ...text.lexicon import Lexicon
from ...text.overlap import Rivals
from ...text.wording import Wording

_KEPT = 2048
_LONGEST_KEPT = 1000


class Reader:
    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self._short = lru_cache(maxsize=_KEPT)(lexicon.read)
        self._long = lru_cache(maxsize=_KEPT // 32)(lexicon.read)
        self.rivals = lru_cache(maxsize=_KEPT // 4)(self._rivals)

    def read(self, text: str) -> Wording:
        return self._short(text) if len(text) <= _LONGEST_KEPT else self._long(text)

    def clear(self) -> None:
        for cache in (self._short, self._long, self.rivals):
            cache.cache_clear()

    def _rivals(self, said: Sequence[str], readings: Sequence[str]) -> Rivals:
        topic = [term for text in said for term in self.read(text).terms]
        return Rivals(topic, list(map(self.read, readings)))
