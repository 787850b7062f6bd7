"""Read sentences from a file, in whichever form it was saved."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from ..core.errors import InputError
from .chat_lines import users_lines
from .columns import Sentence, position, tidy
from .csv_input import csv_sentences, is_tab_separated
from .decoding import ZIP, decode, refuse_other_formats, unfenced
from .json_input import json_sentences
from .names import category_key
from .sizes import read_bytes
from .xlsx_input import xlsx_sentences

_JSON_START = re.compile(r'\s*(\[\s*)?\{\s*"|\s*\[\s*"[^\n]*"\s*[,\]]')


def read_sentences(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    column: str | int | None = None,
    delimiter: str | None = None,
    sheet: str | int | None = None,
) -> list[Sentence]:
    """The sentences of a text, CSV, TSV, xlsx, JSON or JSON Lines file.

    `column` and `sheet` take a name, or a number from 1. A file that could be read in more than
    one way raises `InputError`, which names the option that settles it.
    """
    file = Path(path)
    name, suffix, data = str(file), file.suffix.lower(), read_bytes(file)
    column, sheet = (None if option is None else str(option) for option in (column, sheet))
    if position(column) == -1:
        raise InputError("--column counts from 1, so it cannot be 0.")
    refuse_other_formats(data, name)
    if data.startswith(ZIP) or suffix in (".xlsx", ".xlsm"):
        sentences = xlsx_sentences(data, column, sheet, name)
    elif sheet is not None:
        raise InputError(f"{name} is not an xlsx workbook, so it has no sheets. Drop --sheet.")
    else:
        sentences = _from_text(decode(data, encoding, name), suffix, column, delimiter, name)
    if not sentences:
        where = "" if column is None else f" in --column {column}"
        raise InputError(f"{name} holds no sentences{where}.")
    return numbered(sentences)


def numbered(sentences: Iterable[Sentence]) -> list[Sentence]:
    """Each sentence with its id or else its place, and with its category as first spelled."""
    spellings: dict[str, str] = {}
    return [
        Sentence(s.text, spellings.setdefault(category_key(s.category), s.category), s.id or str(n))
        for n, s in enumerate(sentences, 1)
    ]


def _from_text(
    text: str, suffix: str, column: str | None, delimiter: str | None, name: str
) -> list[Sentence]:
    text = unfenced(text)
    if suffix in (".csv", ".tsv", ".tab") or delimiter is not None:
        return csv_sentences(text, column, delimiter, name)
    if suffix in (".json", ".jsonl", ".ndjson") or _JSON_START.match(text):
        return json_sentences(text, column, name)
    if column is not None or is_tab_separated(text):
        return csv_sentences(text, column, None, name)
    lines = [kept for line in re.split(r"[\r\n]", text) if (kept := tidy(line))]
    return [Sentence(line) for line in users_lines(lines, name)]
