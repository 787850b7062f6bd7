"""Rows of cells to sentences: find the header, and the columns that matter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..core.errors import InputError
from ..core.model import well_formed
from ..core.plurals import counted
from .names import ROLE_KEYS, fold_name, role_of
from .notices import notify, skipped

# A name of the first set wins over one of the second.
TEXT_NAMES = (
    {"text", "texts", "sentence", "sentences", "文", "テキスト", "本文", "例文", "文章"},
    {"message", "utterance", "input", "prompt", "query", "question", "content", "発話", "入力"},
)
CATEGORY_NAMES = (
    {"category", "categories", "カテゴリ", "カテゴリー", "分類"},
    {"type", "label", "class", "group", "種類"},
)
ID_NAMES = ({"id", "sentenceid", "番号"}, {"no", "#"})
HEADER_SEARCH_ROWS = 30
_LOOKALIKES = str.maketrans("\r\xa0\u202f", "\n  ")


@dataclass(frozen=True)
class Sentence:
    """One input. Where a file has no ids, `id` counts its sentences from 1."""

    text: str
    category: str = ""
    id: str = ""


class InputRow(NamedTuple):
    number: int
    cells: list[str]


def tidy(text: str) -> str:
    """A cell or line without padding, and with one kind of space and of line end."""
    text = well_formed(text).replace("\r\n", "\n").translate(_LOOKALIKES)
    return text.strip().strip("\u200b\x00").strip()


def filled_rows(rows: Sequence[InputRow]) -> list[InputRow]:
    """The rows that hold something, each without its empty cells at the end."""
    kept = []
    for row in rows:
        cells = [tidy(cell) for cell in row.cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(InputRow(row.number, cells))
    return kept


def matches(names: Sequence[str], known: Sequence[set[str]]) -> list[int]:
    """The positions of the names that are in the first set of `known` to have any."""
    folded = [fold_name(name) for name in names]
    for tier in known:
        if found := [at for at, name in enumerate(folded) if name in tier]:
            return found
    return []


def position(column: str | None) -> int | None:
    """The index that `--column 2` stands for, or None if a name was given."""
    return int(column) - 1 if column and column.isascii() and column.isdigit() else None


def text_names(column: str | None) -> Sequence[set[str]]:
    return TEXT_NAMES if column is None or position(column) is not None else ({fold_name(column)},)


def header_strength(cells: Sequence[str], column: str | None) -> int:
    """How many of our three columns a row names; 0 unless the sentences' column is one."""
    found = matches(cells, text_names(column))
    if not found or (column is None and reads_as_sentence(cells[found[0]])):
        return 0
    return 1 + bool(matches(cells, CATEGORY_NAMES)) + bool(matches(cells, ID_NAMES))


def find_header(rows: Sequence[InputRow], column: str | None) -> int | None:
    """The index of the header among filled rows. A title such as "Sentences" may stand above."""
    best, strongest = None, 0
    for at, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        strength = header_strength(row.cells, column)
        under_title = (
            best is not None
            and sum(map(bool, rows[best].cells)) == 1
            and (best == at - 1 or sum(map(bool, row.cells)) > 1)
        )
        if strength > strongest or (strength == strongest and under_title):
            best, strongest = at, strength
    # "Question" far down a list of sentences is one of them, and those above are no title.
    if best and strongest == 1 and sum(reads_as_sentence(r.cells[0]) for r in rows[:best]) > 2:
        return None
    return best


def text_column(header: Sequence[str], column: str | None, name: str) -> int:
    if (chosen := position(column)) is not None:
        return chosen
    found = matches(header, text_names(column))
    if len(found) > 1:
        choices = " or ".join(f"--column {i + 1} ({header[i]!r})" for i in found)
        raise InputError(f"{name} has several columns that may hold the sentences. Use {choices}.")
    return found[0]


def to_sentences(rows: Sequence[InputRow], column: str | None, name: str) -> list[Sentence]:
    """The sentences of a table's filled rows."""
    header: list[str] = []
    if (at := find_header(rows, column)) is None:
        text_at = [_headless_column(rows, column, name) if rows else 0]
    else:
        header = rows[at].cells
        text_at = [text_column(header, column, name)]
        skipped(name, "row", [row.number for row in rows[:at]], "above the header")
        rows = _users_rows([row for row in rows[at + 1 :] if row.cells != header], header, name)
    empty = [row.number for row in rows if not _cell(row, text_at)]
    skipped(name, "row", empty, "with no sentence")
    category_at, id_at = matches(header, CATEGORY_NAMES), matches(header, ID_NAMES)
    return [
        Sentence(text, _cell(row, category_at), _cell(row, id_at).removesuffix(".0"))
        for row in rows
        if (text := _cell(row, text_at))
    ]


def report_other_speakers(name: str, count: int, noun: str) -> None:
    if count:
        notify(f"{name} is a chat log: took the user's words, and skipped {counted(count, noun)}.")


def _users_rows(rows: list[InputRow], header: Sequence[str], name: str) -> list[InputRow]:
    """All the rows, unless a column tells a user from an assistant."""
    for at in matches(header, [set(ROLE_KEYS)]):
        roles = [role_of(_cell(row, [at])) for row in rows]
        if {"user", "assistant"} <= set(roles):
            report_other_speakers(name, len(rows) - roles.count("user"), "row")
            return [row for row, role in zip(rows, roles, strict=True) if role == "user"]
    return rows


def _cell(row: InputRow, positions: Sequence[int]) -> str:
    return row.cells[positions[0]] if positions and positions[0] < len(row.cells) else ""


def reads_as_sentence(text: str) -> bool:
    return text.rstrip("\"'”’」)").endswith(tuple(".!?…。！？"))


def _headless_column(rows: Sequence[InputRow], column: str | None, name: str) -> int:
    if (chosen := position(column)) is not None:
        return chosen
    used = {at for row in rows for at, cell in enumerate(row.cells) if cell}
    if column is None and len(used) == 1 and reads_as_sentence(rows[0].cells[-1]):
        return used.pop()
    widest = max(rows[:HEADER_SEARCH_ROWS], key=lambda row: len(row.cells))
    shown = ", ".join(repr(cell[:40]) for cell in widest.cells[:10])
    wanted = "'text' or 'sentence'" if column is None else repr(column)
    raise InputError(
        f"{name} has no column called {wanted}; row {widest.number} holds {shown}. Name the "
        "sentences' column with --column NAME or, if there is no header, with --column NUMBER."
    )
