"""Where one term occurs: how often in all, and in which of the latest messages."""

import sys
from array import array
from collections.abc import Iterable

KEPT = 512
"""A term lists only this many of its latest messages, so a search costs the same in any history."""

# An entry packs a message's place (its number in the index) above its length in the low bits.
LENGTH_BITS = 8
LONGEST = (1 << LENGTH_BITS) - 1


class Postings:
    __slots__ = ("count", "entries")

    def __init__(self, count: int = 0, entries: Iterable[int] = ()) -> None:
        self.count = count
        """The number of messages that have the term, including those no longer kept."""
        self.entries = array("q", entries)

    def add(self, place: int, length: int) -> None:
        """Record that this term occurs in the message at `place`, which has `length` terms."""
        self.entries.append(place << LENGTH_BITS | min(length, LONGEST))
        self.count += 1
        if len(self.entries) > KEPT:
            del self.entries[0]

    def latest(self, n: int) -> list[int]:
        """The places last added, the newest last."""
        return [entry >> LENGTH_BITS for entry in self.entries[max(0, len(self.entries) - n) :]]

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
