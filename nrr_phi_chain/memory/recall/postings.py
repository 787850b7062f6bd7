"""Where one term occurs: how often in all, and in which of the latest messages."""

import sys
from array import array
from collections.abc import Iterable

KEPT = 512
"""A term lists only this many of its latest messages, so a search costs the same in any history."""


class Postings:
    __slots__ = ("count", "entries")

    def __init__(self, count: int = 0, entries: Iterable[int] = ()) -> None:
        self.count = count
        """The number of messages that have the term, including those no longer kept."""
        self.entries = array("q", entries)

    def add(self, place: int) -> None:
        """Record that this term occurs in the message at `place`, its number in the index."""
        self.entries.append(place)
        self.count += 1
        if len(self.entries) > KEPT:
            del self.entries[0]

    def latest(self, n: int) -> list[int]:
        """The places last added, the newest last."""
        return self.entries[max(0, len(self.entries) - n) :].tolist()

    def to_bytes(self) -> bytes:
        """The count and then the entries, each a little-endian 64-bit integer."""
        numbers = array("q", [self.count]) + self.entries
        if sys.byteorder == "big":
            numbers.byteswap()
        return numbers.tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Postings":
        """Raises ValueError for bytes that `to_bytes` cannot have written."""
        numbers = array("q", data)
        if sys.byteorder == "big":
            numbers.byteswap()
        if not numbers or numbers[0] < len(numbers) - 1:
            raise ValueError("These postings are damaged: rebuild the index from the log.")
        return cls(numbers[0], numbers[1:])
