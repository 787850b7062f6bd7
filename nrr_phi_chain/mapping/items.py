"""Rule segments and readings, merged and weighted: records that still lack a vector and an id."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..core.errors import InputError
from ..core.record import DOUBT, Kind, Marker, Reading, Source
from .merge import statement_key
from .rules.segment import Role, Segment
from .tokens import tokenize

RULE_SCORE = 0.8
BETA = 0.2

ReadingsChoice: TypeAlias = Iterable[Reading | Mapping[str, Any] | str] | None


@dataclass(slots=True)
class Item:
    text: str
    context: str
    kind: Kind
    weight: float
    sources: list[Source]
    role: Role
    tokens: list[str]
    key: str
    hedged: bool = False
    span: tuple[int, int] | None = None

    def metadata(self, categories: Sequence[str]) -> dict[str, Any]:
        """The paper's m, given the categories of the message's markers."""
        found: dict[str, Any] = {"sources": list(self.sources), "conflict": bool(categories)}
        if categories:
            found["markers"] = list(categories)
        if self.span:
            found["span"] = list(self.span)
        if self.hedged:
            found["hedged"] = True
        return found


def as_readings(readings: ReadingsChoice) -> list[Reading]:
    """A `readings=` argument as typed readings; strings and dicts are taken too."""
    if readings is None:
        return []
    if isinstance(readings, str | Mapping | Reading) or not isinstance(readings, Iterable):
        raise InputError(f"readings must be a list of Reading, not {readings!r:.80}.")
    return [_as_reading(reading) for reading in readings]


def _as_reading(reading: object) -> Reading:
    if isinstance(reading, Reading):
        return reading
    if isinstance(reading, str):
        return Reading(text=reading)
    if isinstance(reading, Mapping):
        return Reading(**{str(field): value for field, value in reading.items()})
    raise InputError(f"Each reading must be a Reading, a dict or a str, not {reading!r:.80}.")


def categories_of(markers: Sequence[Marker]) -> list[str]:
    return sorted({marker.category for marker in markers})


def build_items(
    markers: Sequence[Marker],
    segments: Sequence[Segment],
    readings: Mapping[Source, Sequence[Reading]],
    rule_score: float = RULE_SCORE,
    beta: float = BETA,
    known: Mapping[str, list[str]] | None = None,
) -> list[Item]:
    """One item for each distinct statement, with w = conf · (1 + β · conflict).

    `known` has the tokens of texts that the caller has tokenized already.
    """
    boost = 1 + beta * bool(markers)
    items: dict[str, Item] = {}
    # A message has one set of rivals: its readings, or else its first "either X or Y".
    count = sum(map(len, readings.values()))
    rival_link = None if count else next((s.link for s in segments if s.role == "rival"), None)
    for segment in segments:
        tokens = (known or {}).get(segment.text) or tokenize(segment.text)
        key = statement_key(tokens)
        role = "plain" if segment.role == "rival" and segment.link != rival_link else segment.role
        if key in items:
            items[key].role = role if items[key].role == "plain" else items[key].role
            continue
        items[key] = Item(
            text=segment.text,
            context=segment.context,
            kind=segment.kind,
            weight=rule_score * boost,
            sources=["rule"],
            role=role,
            tokens=tokens,
            key=key,
            hedged=segment.hedged,
            span=(segment.start, segment.end),
        )
    doubtful = any(marker.category in DOUBT for marker in markers)
    kind: Kind = "epistemic-alternative" if doubtful else "candidate-reading"
    for source, given in readings.items():
        for reading in given:
            tokens = tokenize(reading.text)
            key = statement_key(tokens)
            weight = reading.confidence * boost
            if key in items:
                _absorb(items[key], source, weight, count > 1)
            else:
                items[key] = Item(
                    reading.text, reading.context, kind, weight, [source], "rival", tokens, key
                )
                items[key].hedged = doubtful
    return list(items.values())


def _absorb(item: Item, source: Source, weight: float, has_rivals: bool) -> None:
    if source not in item.sources:
        item.sources.append(source)
    if item.role == "rival":
        item.weight = max(item.weight, weight)
    elif item.role == "plain" and has_rivals:
        # The rule score would give this reading a lead over its rivals that nobody stated.
        item.role, item.weight = "rival", weight
