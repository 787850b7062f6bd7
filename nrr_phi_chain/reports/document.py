"""What a report is made of. Every string is plain text, which each renderer escapes its own way."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Tone = Literal["plain", "muted", "good", "warn", "bad"]
MISSING = "–"


@dataclass(frozen=True)
class Toned:
    text: str
    tone: Tone = "plain"


Cell = str | Toned


@dataclass(frozen=True)
class Heading:
    text: str

    @property
    def anchor(self) -> str:
        return re.sub(r"\W+", "-", self.text.lower())


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Verbatim:
    """Text whose every space and line end matters."""

    text: str


@dataclass(frozen=True)
class Message:
    speaker: str
    text: str
    tone: Tone = "muted"


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: `l` for a label, `t` for prose, `r` for a figure."""

    columns: Sequence[str]
    align: str
    rows: Sequence[Sequence[Cell]]
    caption: str = ""


@dataclass(frozen=True)
class Bars:
    """For each group, a bar for each series. None is no value, which is not zero. HTML only."""

    title: str
    series: Sequence[str]
    groups: Sequence[tuple[str, Sequence[float | None]]]
    spec: str = ".3f"

    @property
    def top(self) -> float:
        return max((value for _, values in self.groups for value in values if value), default=1.0)


@dataclass(frozen=True)
class RecordShare:
    """A record, with its part of the whole from 0 to 1."""

    share: float
    text: str
    detail: str = ""


@dataclass(frozen=True)
class Panel:
    title: str
    summary: Toned
    records: Sequence[RecordShare] = ()


@dataclass(frozen=True)
class SideBySide:
    title: str
    detail: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Series:
    """Values by turn. A turn with no value is a gap in the line."""

    label: str
    detail: str
    points: Mapping[int, float]


@dataclass(frozen=True)
class Lines:
    series: Sequence[Series]
    first: int
    last: int
    top: float
    title: str

    def place(self, turn: int, value: float) -> str:
        """A point's coordinates in a drawing of 1000 by 100."""
        across = (turn - self.first) / max(self.last - self.first, 1)
        return f"{across * 1000:.0f} {100 - value / self.top * 100:.1f}"


@dataclass(frozen=True)
class Section:
    """Blocks that a page folds under a one-line title."""

    label: str
    title: str
    blocks: Sequence["Block"]
    badges: Sequence[Toned] = ()
    expanded: bool = False
    preview: str = ""
    """A second line, which a page shows while the section is folded."""


@dataclass(frozen=True)
class Row:
    """Blocks that a page sets side by side where there is room."""

    blocks: Sequence["Block"]


Block = Heading | Paragraph | Verbatim | Message | Table | Bars | SideBySide | Lines | Section | Row


@dataclass(frozen=True)
class Report:
    """One result in each form: `blocks` to read, `data` for JSON and `rows` for CSV."""

    title: str
    blocks: Sequence[Block]
    data: Mapping[str, Any] = field(default_factory=dict)
    rows: Sequence[Mapping[str, Any]] = ()


def figure(value: float | None, spec: str = ".3f") -> str:
    """A number for a table. Rounding error never shows as a sign on zero."""
    return MISSING if value is None else format(round(value, 9) or abs(value * 0), spec)


def excerpt(text: str, most: int = 200) -> str:
    """The start of a text on one line."""
    line = " ".join(text[: most * 4].split())
    return line if len(line) <= most and len(text) <= most * 4 else f"{line[: most - 1]}…"
