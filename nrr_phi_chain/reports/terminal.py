"""A report for the terminal."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich import box
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from . import document as doc
from .safe_text import plain

_STYLES = {"plain": "", "muted": "dim", "good": "green", "warn": "yellow", "bad": "bold red"}
_LEVELS = "▁▂▃▄▅▆▇█"
_SPARK_WIDTH = 16
_PANEL_WIDTH = 24


def show(report: doc.Report, console: Console) -> None:
    console.print(_text(report.title, "bold"))
    for block in report.blocks:
        for part in _parts(block, console.width):
            console.line()
            console.print(part)


def _text(cell: doc.Cell, style: str = "") -> Text:
    text = plain(cell if isinstance(cell, str) else cell.text)
    text.stylize(style if isinstance(cell, str) else _STYLES[cell.tone])
    return text


def _parts(block: doc.Block, width: int) -> Iterator[RenderableType]:
    match block:
        case doc.Heading():
            yield _text(block.text, "bold underline")
        case doc.Paragraph():
            yield _text(block.text, _STYLES[block.tone])
        case doc.Verbatim():
            yield _text(block.text, "cyan")
        case doc.Message():
            speaker = _text(f"{block.speaker}: ", _STYLES[block.tone])
            yield Text.assemble(speaker, plain(block.text))
        case doc.Table():
            yield _table(block)
        case doc.SideBySide():
            yield _side_by_side(block, width)
        case doc.Lines():
            yield _sparklines(block)
        case doc.Section():
            title = [_text(block.label, "bold"), _text(block.title), *map(_text, block.badges)]
            inner = [part for child in block.blocks for part in _parts(child, width - 2)]
            yield Group(Text("  ").join(title), *(Padding.indent(part, 2) for part in inner))
        case doc.Row():
            for child in block.blocks:
                yield from _parts(child, width)


def _grid(columns: Sequence[str], align: str) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, kind in zip(columns, align, strict=True):
        # Folding, unlike the default ellipsis, drops nothing on a narrow terminal.
        grid.add_column(plain(name), justify="right" if kind == "r" else "left", overflow="fold")
    return grid


def _table(table: doc.Table) -> RenderableType:
    grid = _grid(table.columns, table.align)
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return Group(_text(table.caption, "bold"), grid) if table.caption else grid


def _side_by_side(block: doc.SideBySide, width: int) -> RenderableType:
    parts: list[RenderableType] = [
        Text("  ").join([_text(block.title, "bold"), _text(block.detail, "dim")])
    ]
    across = max(1, width // _PANEL_WIDTH)
    for start in range(0, len(block.panels), across):
        panels = block.panels[start : start + across]
        grid = _grid([panel.title for panel in panels], "t" * len(panels))
        grid.expand = True
        for column in grid.columns:
            column.ratio = 1
        grid.add_row(*(_text(panel.summary) for panel in panels))
        for records in zip_longest(*(panel.records for panel in panels)):
            grid.add_row(*(_record(record) if record else "" for record in records))
        parts.append(grid)
    return Group(*parts)


def _record(record: doc.RecordShare) -> Text:
    detail = _text(f" ({record.detail})" if record.detail else "", "dim")
    return Text.assemble((f"{record.share:.0%} ", "cyan"), plain(record.text), detail)


def _sparklines(chart: doc.Lines) -> RenderableType:
    span = chart.last - chart.first + 1
    width = min(span, _SPARK_WIDTH)
    grid = Grid.grid(padding=(0, 1))
    grid.add_column(width=width)
    grid.add_column(overflow="fold")
    for series in chart.series:
        cells = [" "] * width
        for turn, value in series.points.items():
            level = min(int(value / chart.top * len(_LEVELS)), len(_LEVELS) - 1)
            cells[(turn - chart.first) * width // span] = _LEVELS[level]
        label = Text("  ").join([_text(series.label), _text(series.detail, "dim")])
        grid.add_row(Text("".join(cells), "cyan"), label)
    turns = f"turns {chart.first}–{chart.last}" if span > 1 else f"turn {chart.first}"
    return Group(_text(f"{chart.title}, {turns}", "dim"), grid)
