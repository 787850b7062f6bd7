"""The times, dates, counts, amounts and places in a text, in a form that can be compared."""

import re
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..languages import Language
from ..languages.folding import fold
from ..languages.patterns import ValueKind

# Values are looked for in what people type, and not through a pasted document.
_LONGEST_TEXT = 600
_CONTEXT = 24
PEOPLE = "people"
# With a digit on its other side, such a mark lies inside one number: "2.5bn", "3-4", "1/2".
_INSIDE_NUMBER = re.compile(r"(?<=\d)[-–/.,:]\d|(?<=\d[-–/.,:])\d|(?<=\d) ?%")


class Value(NamedTuple):
    kind: ValueKind
    role: str
    """What a number counts, or what an attribute is of. Often empty."""
    meanings: frozenset[Hashable]
    text: str
    start: int
    end: int
    rejected: bool
    """Whether the text names it only to turn it down: "8pm instead of 7pm"."""

    def same_as(self, other: "Value") -> bool:
        return self.kind == other.kind and not self.meanings.isdisjoint(other.meanings)

    def could_replace(self, other: "Value") -> bool:
        """Whether the two are values of one thing. A bare number may count anything."""
        unknown = self.kind == "count" and not (self.role and other.role)
        return self.kind == other.kind and (self.role == other.role or unknown)


def find_values(text: str, rules: Language) -> tuple[Value, ...]:
    """The values in order. Where two rules match the same words, the earlier rule has them."""
    text = text[:_LONGEST_TEXT]
    folded = fold(text)
    hinted = rules.value_hint.found_in(folded)
    found: list[Value] = []
    for rule in rules.values:
        if not (hinted or rule.cased):
            continue
        for match in rule.pattern.regex.finditer(text if rule.cased else folded):
            groups = match.groupdict()
            start, end = match.span("value" if "value" in groups else 0)
            if any(start < value.end and value.start < end for value in found):
                continue
            if meanings := frozenset(rule.meanings(match)):
                unit = (groups.get("role") or "").removesuffix("s")
                role = PEOPLE if groups.get(PEOPLE) else unit
                rejected = is_rejected(folded, start, end, rules)
                value = Value(rule.kind, role, meanings, text[start:end], start, end, rejected)
                found.append(value)
    found.sort(key=lambda value: value.start)
    parts = _parts_of_longer_values(found, folded, rules)
    return tuple(value for value in found if value not in parts)


def _parts_of_longer_values(values: Sequence[Value], folded: str, rules: Language) -> set[Value]:
    """A value is read whole or not at all, since "$2" would misquote "$2.5bn" or "$2 to $3"."""
    parts = {
        value
        for value in values
        if _INSIDE_NUMBER.match(folded, value.start) or _INSIDE_NUMBER.match(folded, value.end)
    }
    for first, second in pairwise(values):
        alike = first.kind == second.kind or (first.kind == "count" and not first.role)
        joined = rules.value_joint.regex.fullmatch(folded, first.end, second.start)
        if alike and joined and not first.rejected:
            parts |= {first, second}
    return parts


def is_rejected(folded: str, start: int, end: int, rules: Language) -> bool:
    """Whether the words around a span turn it down."""
    before, after = folded[max(0, start - _CONTEXT) : start], folded[end : end + _CONTEXT]
    return rules.rejects_next.found_in(before) or rules.rejects_previous.opens(after)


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
