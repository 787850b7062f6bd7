"""Sentences from CSV and TSV."""

import csv
import io
import re

from ..core.errors import InputError
from .columns import (
    CATEGORY_NAMES,
    HEADER_SEARCH_ROWS,
    ID_NAMES,
    InputRow,
    Sentence,
    filled_rows,
    find_header,
    header_strength,
    matches,
    reads_as_sentence,
    text_column,
    to_sentences,
)
from .notices import notify, places

DELIMITERS = "\t,;|"
_SPELLED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
# A table of one column is parsed with a delimiter that `decode` never lets through.
_ONE_COLUMN = "\x00"
_LINE_END = re.compile(r"\r\n?|\n")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)


def csv_sentences(
    text: str, column: str | None, delimiter: str | None, name: str
) -> list[Sentence]:
    if hint := _EXCEL_HINT.match(text):
        text, delimiter = text[hint.end() :], delimiter or hint[1]
    delimiter = _detect(text, column, name) if delimiter is None else _checked(delimiter)
    rows = _parse(text, delimiter, name)
    if (at := find_header(filled := filled_rows(rows), column)) is not None:
        header = next(row for row in rows if row.number == filled[at].number)
        for row in filled[at + 1 :]:
            if len(row.cells) > len(header.cells):
                raise InputError(
                    f"{name}, line {row.number}: {len(row.cells)} cells under a header of "
                    f"{len(header.cells)}. Put a sentence that holds {delimiter!r} in double "
                    "quotes, or name the real delimiter with --delimiter."
                )
        text_at = text_column(header.cells, column, name)
        if cut := _cut_rows(filled[at:], text_at, _LINE_END.split(text), delimiter):
            notify(
                f"{name}, {places('line', [row.number for row in cut])}: the sentence seems cut at "
                f"{delimiter!r}, and was read as {cut[0].cells[text_at]!r:.80}. Put a sentence "
                f"that holds {delimiter!r} in double quotes."
            )
    return to_sentences(filled, column, name)


def _cut_rows(
    table: list[InputRow], text_at: int, lines: list[str], delimiter: str
) -> list[InputRow]:
    """The rows under a header whose sentence seems to run on into the next cell."""
    header, *rows = table
    gap = f"{delimiter} "
    gap_is_usual = gap in lines[header.number - 1]
    labels = matches(header.cells, CATEGORY_NAMES) + matches(header.cells, ID_NAMES)

    def is_cut(row: InputRow) -> bool:
        sentence, rest = row.cells[text_at : text_at + 2]
        line = lines[row.number - 1]
        if f"{sentence}{gap}{rest}" in line and not gap_is_usual:
            return reads_as_sentence(rest) or not reads_as_sentence(sentence)
        is_prose = " " in rest and reads_as_sentence(rest)
        return is_prose and text_at + 1 in labels and f"{sentence}{delimiter}" in line

    whole = [row for row in rows if len(row.cells) > text_at + 1 and row.cells[text_at]]
    return list(filter(is_cut, whole)) if delimiter in ",;" else []


def is_tab_separated(text: str) -> bool:
    """Whether text has a header with tabs, as Excel's "Unicode Text" has under the name .txt."""
    rows = _opening_rows(text, "\t")
    at = find_header(rows, None)
    return at is not None and len(rows[at].cells) > 1


def _checked(delimiter: str) -> str:
    delimiter = _SPELLED.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter must be one character or 'tab', not {delimiter!r}.")
    return delimiter


def _opening_rows(text: str, delimiter: str) -> list[InputRow]:
    """A lenient look at the start of a file, where one stray quote spoils only its own line."""
    lines = [line[:10_000] for line in text[:200_000].splitlines() if line.strip(" " + DELIMITERS)]
    return [
        InputRow(number, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        for number, line in enumerate(lines[:HEADER_SEARCH_ROWS], 1)
    ]


def _detect(text: str, column: str | None, name: str) -> str:
    """The delimiter that gives the best header or, with no header, splits most rows."""
    openings = {delimiter: _opening_rows(text, delimiter) for delimiter in DELIMITERS}
    headers = {
        delimiter: rows[at].cells
        for delimiter, rows in openings.items()
        if (at := find_header(rows, column)) is not None
    }
    if headers:
        best = max(headers, key=lambda d: (header_strength(headers[d], column), len(headers[d])))
        return best if len(headers[best]) > 1 else _ONE_COLUMN
    split = {d: sum(len(row.cells) > 1 for row in rows) for d, rows in openings.items()}
    most = max(split.values())
    if most * 2 <= len(openings[","]):
        return _ONE_COLUMN
    tied = [delimiter for delimiter, count in split.items() if count == most]
    if len(tied) > 1 and "\t" not in tied:
        raise InputError(
            f"{name} has no header that we know, and both {tied[0]!r} and {tied[1]!r} split its "
            "rows. Name the delimiter with --delimiter, and the sentences' column with --column."
        )
    return tied[0]


def _parse(text: str, delimiter: str, name: str) -> list[InputRow]:
    reader = csv.reader(
        io.StringIO(_without_padding(text, delimiter), newline=""),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    rows: list[InputRow] = []
    start = 1
    try:
        for cells in reader:
            rows.append(InputRow(start, cells))
            start = reader.line_num + 1
    except csv.Error as error:
        if delimiter in ("\t", _ONE_COLUMN):
            # These are often written with no quoting, so that a quote is part of the sentence.
            lines = _LINE_END.split(text)
            return [InputRow(n, line.split(delimiter)) for n, line in enumerate(lines, 1)]
        raise InputError(
            f"{name}, line {start}: cannot read this row ({error}). Close each quoted cell, "
            'and write a quote inside it twice ("").'
        ) from None
    return rows


def _without_padding(text: str, delimiter: str) -> str:
    """Drop the blanks after a quoted cell, which the strict parser takes for a stray quote."""
    mark = re.escape(delimiter)
    quoted_cell = rf'((?:^|(?<=[{mark}\r\n])) *+"(?:[^"]++|"")*+")[ \xa0]*(?=[{mark}\r\n]|\Z)'
    return text if delimiter == " " else re.sub(quoted_cell, r"\1", text)
