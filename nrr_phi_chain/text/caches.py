"""Results kept for each token. They hold words that users typed, so they can all be emptied."""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import ref

LONGEST_WORD = 40
_MOST_WORDS = 50_000

T = TypeVar("T")

_caches: dict[int, "ref[PerToken[Any]]"] = {}


class PerToken(dict[str, T]):
    """The results of a function of one token, kept for short words up to a limit."""

    def __init__(self, function: Callable[[str], T]) -> None:
        self._function = function
        key, caches = id(self), _caches
        caches[key] = ref(self, lambda _: caches.pop(key, None))

    def __missing__(self, token: str) -> T:
        result = self._function(token)
        if len(token) <= LONGEST_WORD:
            if len(self) >= _MOST_WORDS:
                self.clear()
            self[token] = result
        return result


def forget_words() -> None:
    """Empty every cache."""
    for reference in _caches.copy().values():
        if cache := reference():
            cache.clear()
