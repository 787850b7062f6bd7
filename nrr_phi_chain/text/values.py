"""The times, dates, counts, amounts and places in a text, in a form that can be compared."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..languages.dialogue import Dialogue, ValueKind
from ..languages.folding import fold

# Values are looked for in what people type, and not through a pasted document.
_LONGEST_TEXT = 600
_CONTEXT = 24
_ORIGIN, _PEOPLE = "origin", "people"


class Value(NamedTuple):
    kind: ValueKind
    role: str
    """What a count counts, or which end of a journey a place is. Often empty."""
    meanings: frozenset[Hashable]
    text: str
    start: int
    end: int
    rejected: bool
    """Whether the text names it only to turn it down: "8pm instead of 7pm"."""
    bare: bool
    """Whether it is a number that could be a count or an hour: "make it 8"."""

    def same_as(self, other: "Value") -> bool:
        return self.kind == other.kind and not self.meanings.isdisjoint(other.meanings)

    def could_replace(self, other: "Value") -> bool:
        """Whether the two are values of one thing. A bare number may count anything."""
        if self.kind != other.kind:
            return False
        if self.kind == "place":
            return (self.role == _ORIGIN) == (other.role == _ORIGIN)
        return self.role == other.role or (self.kind == "count" and not (self.role and other.role))


def find_values(text: str, dialogue: Dialogue) -> tuple[Value, ...]:
    """The values in order. Where two rules match the same words, the earlier rule has them."""
    text = text[:_LONGEST_TEXT]
    folded = fold(text)
    hinted = dialogue.value_hint.found_in(folded)
    found: list[Value] = []
    for rule in dialogue.values:
        if not (hinted or rule.cased):
            continue
        for match in rule.pattern.regex.finditer(text if rule.cased else folded):
            groups = match.groupdict()
            start, end = match.span("value" if "value" in groups else 0)
            if any(start < value.end and value.start < end for value in found):
                continue
            if meanings := frozenset(rule.meanings(match)):
                named = (name for name in (_ORIGIN, _PEOPLE) if groups.get(name))
                # Four letters make "room" and "rooms" one role.
                role = next(named, (groups.get("role") or "").lower()[:4])
                rejected = is_rejected(folded, start, end, dialogue)
                bare = groups.get("bare") is not None
                found.append(
                    Value(rule.kind, role, meanings, text[start:end], start, end, rejected, bare)
                )
    return tuple(sorted(found, key=lambda value: value.start))


def is_rejected(folded: str, start: int, end: int, dialogue: Dialogue) -> bool:
    """Whether the words around a span turn it down."""
    before, after = folded[max(0, start - _CONTEXT) : start], folded[end : end + _CONTEXT]
    return dialogue.rejects_next.found_in(before) or dialogue.rejects_previous.opens(after)


def differing(new: Sequence[Value], old: Sequence[Value]) -> list[tuple[Value, Value]]:
    """Each new value with an old one of the same thing, where the other text has neither."""
    kept = [value for value in new if not value.rejected]
    return [
        (value, other)
        for value in kept
        if not any(map(value.same_as, old))
        for other in old
        if value.could_replace(other) and not any(map(other.same_as, kept))
    ]
