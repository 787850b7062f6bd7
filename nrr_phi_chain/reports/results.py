"""Print or save the result of a comparison, an audit or the operator suite."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from rich.console import Console

from ..core.errors import InputError
from .document import Report
from .formats import format_of, write_file
from .terminal import show

if TYPE_CHECKING:
    from ..evaluation import Audit, Comparison, Conformance

Reportable: TypeAlias = "Comparison | Audit | Conformance"


def print_report(result: Reportable, *, readings: bool = True) -> None:
    """Print the tables and, unless `readings` is off, each sentence's readings side by side."""
    show(_report(result, readings), Console())


def save_report(result: Reportable, path: str | os.PathLike[str]) -> None:
    """Write HTML, JSON or CSV, as the end of the file's name says."""
    write_file(_report(result, True), Path(path), format_of(Path(path)))


def _report(result: Reportable, readings: bool) -> Report:
    # Imported here, because every command loads this package for `plain` alone.
    from ..evaluation import Audit, Comparison, Conformance
    from .audit_report import audit_report
    from .comparison_report import comparison_report
    from .conformance_report import conformance_report

    if isinstance(result, Comparison):
        return comparison_report(result, readings=readings)
    if isinstance(result, Audit):
        return audit_report(result, readings=readings)
    if isinstance(result, Conformance):
        return conformance_report(result)
    raise InputError(f"Pass what compare, audit or conformance returned, not {result!r:.60}.")
