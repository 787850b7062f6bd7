"""A report as one HTML page, with no script and nothing to fetch."""

from functools import cache
from typing import TYPE_CHECKING

from . import document as doc
from .safe_text import visible

if TYPE_CHECKING:
    from jinja2 import Template


def to_html(report: doc.Report) -> str:
    return _template().render(report=report)


@cache
def _template() -> "Template":
    # Imported here, because every command loads this package and few write a page.
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        finalize=_spell_out_controls,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(figure=doc.figure, kind=lambda block: type(block).__name__)
    return environment.get_template("page.html")


def _spell_out_controls(value: object) -> object:
    """Applied to each value before it is escaped. What a macro returns has had its turn."""
    return visible(value) if isinstance(value, str) and not hasattr(value, "__html__") else value
