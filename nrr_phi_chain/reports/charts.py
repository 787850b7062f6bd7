"""Charts as inline SVG. Labels are HTML beside the drawing, so they wrap and never shrink."""

from collections.abc import Iterator, Mapping

from . import document as doc
from .text import html_text

COLOURS = 6
_DASHES = ("", "7 4", "2 4", "10 3 2 3")
_MOST_DOTS = 30


def bar(fraction: float, colour: int = 0) -> str:
    return (
        f'<svg class="bar c{colour % COLOURS}" aria-hidden="true">'
        f'<rect width="{fraction:.1%}" height="100%" rx="2"/></svg>'
    )


def bar_chart(chart: doc.Bars) -> str:
    top = max((v for _, values in chart.groups for v in values if v), default=1.0)
    rows = "".join(
        f"<dt>{html_text(label)}</dt><dd>"
        + "".join(
            f'<div title="{html_text(name)}">{bar((value or 0) / top, at)}'
            f"<span>{doc.figure(value, chart.spec)}</span></div>"
            for at, (name, value) in enumerate(zip(chart.series, values, strict=True))
        )
        + "</dd>"
        for label, values in chart.groups
    )
    keys = "".join(
        f'<li><i class="c{at % COLOURS}"></i>{html_text(name)}</li>'
        for at, name in enumerate(chart.series)
    )
    return (
        f'<figure class="card"><figcaption>{html_text(chart.title)}</figcaption>'
        f'<ul class="keys">{keys}</ul><dl class="bars">{rows}</dl></figure>'
    )


def line_chart(chart: doc.Lines) -> str:
    paths = "".join(
        f'<g class="c{at % COLOURS}">{_line(chart, series.points, at)}</g>'
        for at, series in enumerate(chart.series)
    )
    keys = "".join(
        f'<li><svg class="c{at % COLOURS}" aria-hidden="true"><path d="M0 5H26"{_dash(at)}/></svg>'
        f"<div><bdi>{html_text(series.label)}</bdi> <small>{html_text(series.detail)}</small>"
        "</div></li>"
        for at, series in enumerate(chart.series)
    )
    ends = "".join(f"<span>turn {turn}</span>" for turn in sorted({chart.first, chart.last}))
    return (
        f'<figure class="lines"><div class="plot"><figcaption>{html_text(chart.title)}</figcaption>'
        f'<div class="y"><span>{chart.top:.2f}</span><span>0</span></div>'
        '<svg viewBox="0 0 1000 100" preserveAspectRatio="none" role="img" '
        f'aria-label="{html_text(chart.title)}"><path class="grid" '
        f'd="M0 0H1000M0 50H1000M0 100H1000"/>{paths}</svg><div class="x">{ends}</div></div>'
        f'<ul class="legend">{keys}</ul></figure>'
    )


def _dash(at: int) -> str:
    """Dashes tell lines apart where colour cannot, and where equal weights overlap."""
    dash = _DASHES[at % len(_DASHES)]
    return f' stroke-dasharray="{dash}"' if dash else ""


def _line(chart: doc.Lines, points: Mapping[int, float], at: int) -> str:
    span = chart.last - chart.first
    places = {
        turn: f"{(turn - chart.first) / span * 1000 if span else 0:.0f} "
        f"{100 - value / chart.top * 100:.1f}"
        for turn, value in points.items()
    }
    line = "".join(f"{'L' if turn - 1 in places else 'M'}{xy}" for turn, xy in places.items())
    # A dot is a line of no length with round caps, which stays round when the chart stretches.
    dots = "".join(f"M{places[turn]}h0" for turn in _dotted(points, span))
    return f'<path d="{line}"{_dash(at)}/><path class="dots" d="{dots}"/>'


def _dotted(points: Mapping[int, float], span: int) -> Iterator[int]:
    """Every turn of a short chart; in a long one, those that no line would show."""
    for turn in points:
        if span < _MOST_DOTS or (turn - 1 not in points and turn + 1 not in points):
            yield turn
