"""Where a command's report goes: the terminal, and any files."""

import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..core.errors import InputError
from ..reports.document import Report
from ..reports.formats import RENDERERS, check_writable, format_of, write_file
from ..reports.terminal import show
from .common import out, say

Format = Literal["table", "json", "csv", "html"]
FormatOption = Annotated[Format, typer.Option("--format", help="What to print.")]
OutputOption = Annotated[
    list[Path] | None,
    typer.Option("--output", "-o", help="Also write a .html, .json or .csv file. Repeatable."),
]
HtmlOption = Annotated[Path | None, typer.Option("--html", help="Also write this HTML page.")]
ReadingsOption = Annotated[
    bool, typer.Option(help="Print each sentence's readings. Files always have them.")
]


class Destinations:
    """Checked when the command starts, so that a wrong path costs no work and no input file."""

    def __init__(
        self,
        printed: Format,
        outputs: Sequence[Path] | None,
        html: Path | None,
        inputs: Sequence[Path | None] = (),
    ) -> None:
        self._printed = printed
        self._files = {path: format_of(path) for path in outputs or ()}
        if html is not None:
            self._files[html] = "html"
        for path in self._files:
            check_writable(path)
            if any(source and source.resolve() == path.resolve() for source in inputs):
                raise InputError(f"The report would overwrite {path}. Give it another name.")

    def send(
        self, build: Callable[[], Report], for_terminal: Callable[[], Report] | None = None
    ) -> None:
        """Each report is built only if something shows it."""
        report = cache(build)
        # Files come first, in case a pager closes the pipe.
        for path, form in self._files.items():
            write_file(report(), path, form)
        if self._printed == "table":
            show((for_terminal or report)(), out)
        else:
            # These formats are UTF-8 whatever the locale.
            sys.stdout.flush()
            sys.stdout.buffer.write(RENDERERS[self._printed](report()).encode())
            sys.stdout.buffer.flush()
        for path in self._files:
            say(f"Wrote {path}")
