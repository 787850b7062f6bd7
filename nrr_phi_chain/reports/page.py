"""A report as one HTML page, with no script and nothing to fetch."""

from collections.abc import Sequence
from importlib.resources import files

from . import document as doc
from .charts import bar, bar_chart, line_chart
from .text import html_text

# Should escaping ever fail, the browser still runs and fetches nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"


def to_html(report: doc.Report) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    title = html_text(report.title)
    links = "".join(
        f'<a href="#part-{at}">{html_text(block.text)}</a>'
        for at, block in enumerate(report.blocks)
        if isinstance(block, doc.Heading)
    )
    body = "\n".join(
        f'<h2 id="part-{at}">{html_text(block.text)}</h2>'
        if isinstance(block, doc.Heading)
        else _block(block)
        for at, block in enumerate(report.blocks)
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>\n{style}</style></head>\n"
        f"<body><header><h1>{title}</h1></header>{f'<nav>{links}</nav>' if links else ''}\n"
        f"<main>\n{body}\n</main></body></html>\n"
    )


def _blocks(blocks: Sequence[doc.Block]) -> str:
    return "".join(map(_block, blocks))


def _block(block: doc.Block) -> str:
    match block:
        case doc.Heading():
            return f"<h3>{html_text(block.text)}</h3>"
        case doc.Paragraph():
            return f'<p class="{block.tone}">{html_text(block.text)}</p>'
        case doc.Verbatim():
            # A browser drops one line end after <pre>, which must not be the text's own.
            return f"<pre>\n{html_text(block.text)}</pre>"
        case doc.Table():
            return _table(block)
        case doc.Bars():
            return bar_chart(block)
        case doc.Lines():
            return line_chart(block)
        case doc.SideBySide():
            return _side_by_side(block)
        case doc.Section():
            return _section(block)
        case doc.Row():
            return f'<div class="row">{_blocks(block.blocks)}</div>'


def _cell(cell: doc.Cell) -> str:
    if isinstance(cell, str):
        return html_text(cell)
    return f'<span class="{cell.tone}">{html_text(cell.text)}</span>'


def _table(table: doc.Table) -> str:
    def row(tag: str, cells: Sequence[doc.Cell]) -> str:
        aligned = zip(cells, table.align, strict=True)
        return f"<tr>{''.join(f'<{tag} class={a}>{_cell(c)}</{tag}>' for c, a in aligned)}</tr>"

    caption = f"<caption>{html_text(table.caption)}</caption>" if table.caption else ""
    return (
        f'<div class="scroll"><table>{caption}<thead>{row("th", table.columns)}</thead>'
        f"<tbody>{''.join(row('td', cells) for cells in table.rows)}</tbody></table></div>"
    )


def _side_by_side(block: doc.SideBySide) -> str:
    panels = "".join(
        f"<div><h4>{html_text(panel.title)}</h4><p>{_cell(panel.summary)}</p><ul>"
        + "".join(
            f"<li><div>{bar(item.share, at)}<span>{item.share:.0%}</span></div>"
            f"<bdi>{html_text(item.text)}</bdi> <small>{html_text(item.detail)}</small></li>"
            for item in panel.items
        )
        + "</ul></div>"
        for at, panel in enumerate(block.panels)
    )
    return (
        f'<article class="card"><h3><bdi>{html_text(block.title)}</bdi> '
        f'<small>{html_text(block.detail)}</small></h3><div class="panels">{panels}</div></article>'
    )


def _section(section: doc.Section) -> str:
    badges = "".join(f'<b class="{b.tone}">{html_text(b.text)}</b>' for b in section.badges)
    return (
        f"<details{' open' if section.expanded else ''}><summary>"
        f'<span class="label">{html_text(section.label)}</span>'
        f'<bdi>{html_text(section.title)}</bdi><span class="badges">{badges}</span></summary>'
        f"<div>{_blocks(section.blocks)}</div></details>"
    )
