"""A report as JSON, CSV or HTML, in a string or a file."""

import csv
import io
import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .document import Report
from .html_page import to_html
from .safe_text import HIDDEN, visible

# A spreadsheet that splits on semicolons or tabs starts a cell after each of them, quoted or not.
_FORMULA_START = re.compile(r"""(^|[;\t\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def to_json(report: Report) -> str:
    text = json.dumps(report.data, ensure_ascii=False, indent=2, allow_nan=False)
    # JSON allows C1 and bidi controls as they are, but it may be printed to a terminal.
    return HIDDEN.sub(lambda found: f"\\u{ord(found[0]):04x}", text) + "\n"


def to_csv(report: Report) -> str:
    buffer = io.StringIO()
    names = list(dict.fromkeys(name for row in report.rows for name in row))
    writer = csv.DictWriter(buffer, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _inert(cell) for name, cell in row.items()} for row in report.rows)
    return buffer.getvalue()


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run gets a leading apostrophe. Numbers stay numbers."""
    return _FORMULA_START.sub(r"\1'", visible(cell)) if isinstance(cell, str) else cell


RENDERERS: dict[str, Callable[[Report], str]] = {"json": to_json, "csv": to_csv, "html": to_html}


def format_of(path: Path) -> str:
    """The format that a file's name asks for."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in (*RENDERERS, "htm"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .html, .json or .csv.")
    return "html" if suffix == "htm" else suffix


def check_writable(path: Path) -> None:
    """Refuse a path before any work is done for it."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: permission denied. Choose another place.")


def write_file(report: Report, path: Path, form: str) -> None:
    content = RENDERERS[form](report)
    try:
        # Excel reads a CSV file as UTF-8 only after a byte-order mark.
        path.write_text(content, "utf-8-sig" if form == "csv" else "utf-8", newline="")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
