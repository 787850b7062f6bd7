"""Sentences from an Excel workbook."""

import io
import warnings
import zipfile
from typing import Any

from ..core.errors import InputError, MissingPackageError, install_hint
from .columns import InputRow, Sentence, filled_rows, find_header, position, to_sentences
from .names import fold_name
from .sizes import check_size

# Stands in for a cell with no usable value, which matters only if we come to read it.
_NO_VALUE = "\uffff"


def xlsx_sentences(data: bytes, column: str | None, sheet: str | None, name: str) -> list[Sentence]:
    values, formulas = (_open(data, name, computed) for computed in (True, False))
    if sheet is None:
        sheets = [s for s in values.worksheets if s.sheet_state == "visible"]
    else:
        sheets = [_named_sheet(values.worksheets, sheet, name)]
    tables = {s.title: rows for s in sheets if (rows := _rows(s, formulas[s.title]))}
    headed = [title for title, rows in tables.items() if find_header(rows, column) is not None]
    titles = headed or list(tables)
    if len(titles) > 1:
        raise InputError(
            f"{name} has several sheets that may hold the sentences: "
            f"{', '.join(map(repr, titles))}. Choose one with --sheet."
        )
    sentences = to_sentences(tables[titles[0]], column, name) if titles else []
    for sentence in sentences:
        for cell in (sentence.text, sentence.category, sentence.id):
            if cell.startswith(_NO_VALUE):
                raise InputError(
                    f"{name}, cell {cell[1:]}: this is an error or a formula that was never "
                    "computed. Mend it in a spreadsheet program and save the file again."
                )
    return sentences


def _open(data: bytes, name: str, computed: bool) -> Any:
    try:
        import openpyxl
    except ImportError:
        hint = install_hint("openpyxl", "xlsx")
        raise MissingPackageError(f"Cannot read {name}. {hint}") from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(each.file_size for each in archive.infolist()), f"{name}, unpacked,")
        with warnings.catch_warnings():
            # They are about styles and extensions, which we do not read.
            warnings.simplefilter("ignore")
            return openpyxl.load_workbook(io.BytesIO(data), data_only=computed)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file raises zip, XML, key and type errors alike.
        raise InputError(
            f"{name} is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def _named_sheet(sheets: list[Any], wanted: str, name: str) -> Any:
    found = (
        [s for s in sheets if s.title == wanted]
        or [s for s in sheets if fold_name(s.title) == fold_name(wanted)]
        or [s for at, s in enumerate(sheets) if at == position(wanted)]
    )
    if not found:
        titles = ", ".join(repr(s.title) for s in sheets)
        raise InputError(f"{name} has no sheet {wanted!r}. Give --sheet one of {titles}.")
    return found[0]


def _rows(sheet: Any, formulas: Any) -> list[InputRow]:
    # iter_rows would create every cell up to a stray formatted one, which may be a million down.
    grid = {
        (row, column): text
        for (row, column), cell in sheet._cells.items()
        if (text := _text(cell, formulas.cell(row, column)))
    }
    numbers = sorted({row for row, _ in grid})
    # A category is often merged down over its sentences.
    for merged in sheet.merged_cells.ranges:
        if shared := grid.get((merged.min_row, merged.min_col)):
            for row in numbers:
                if merged.min_row < row <= merged.max_row:
                    grid[row, merged.min_col] = shared
    columns = range(1, max((column for _, column in grid), default=0) + 1)
    rows = [InputRow(row, [grid.get((row, column), "") for column in columns]) for row in numbers]
    return filled_rows(rows)


def _text(cell: Any, source: Any) -> str:
    from openpyxl.utils.escape import unescape

    value = cell.value
    never_computed = value is None and source.data_type == "f" and cell.data_type == "n"
    if never_computed or cell.data_type == "e":
        return f"{_NO_VALUE}{cell.coordinate}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(unescape(str(value)))
