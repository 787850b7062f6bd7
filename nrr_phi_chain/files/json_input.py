"""Sentences from JSON and JSON Lines."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .columns import CATEGORY_NAMES, ID_NAMES, Sentence, fold, matches, text_names, tidy
from .decoding import read_text

# Keys that wrap the list of sentences, where any other key names their category.
_WRAPPERS = {"data", "items", "rows", "records", "results", "examples", "inputs", "messages"}
_BLANK = re.compile(r"[\s\x1e]*")


def json_values(text: str, name: str) -> list[Any]:
    """Each JSON value of a text: one for JSON, one a line for JSON Lines."""
    decoder = json.JSONDecoder(strict=False, parse_constant=lambda _: math.nan)
    values, at = [], 0
    while (blank := _BLANK.match(text, at)) and blank.end() < len(text):
        try:
            value, at = decoder.raw_decode(text, blank.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{name}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
                "JSON needs double quotes, and allows no comments and no comma after a last item."
            ) from None
        except (RecursionError, ValueError):
            raise InputError(f"{name} has JSON too deep, or a number too long, to read.") from None
        values.append(value)
    return values


def read_json_object(file: Path) -> dict[str, Any]:
    values = json_values(read_text(file), str(file))
    if len(values) != 1 or not isinstance(values[0], dict):
        raise InputError(f"{file} must hold one JSON object. Check that it is the right file.")
    return values[0]


def json_sentences(text: str, column: str | None, name: str) -> list[Sentence]:
    values = json_values(text, name)
    known = text_names(column)
    items = _items(values[0], known) if len(values) == 1 else ((value, "") for value in values)
    sentences = [
        _sentence(item, category, known, f"{name}, item {number}")
        for number, (item, category) in enumerate(items, 1)
    ]
    return [sentence for sentence in sentences if sentence.text]


def _items(value: Any, known: Sequence[set[str]], category: str = "") -> Iterator[tuple[Any, str]]:
    """The items of a document, each with the category that its place gives it."""
    if not isinstance(value, dict):
        yield from ((item, category) for item in (value if isinstance(value, list) else [value]))
        return
    keys = list(value)
    named = [value[keys[at]] for at in matches(keys, known)]
    lists = {key: items for key, items in value.items() if isinstance(items, list)}
    wrapped = [items for key, items in lists.items() if fold(key) in _WRAPPERS]
    if not named and wrapped:
        for items in wrapped:
            yield from _items(items, known, category)
    elif not named and lists:
        for key, items in lists.items():
            yield from _items(items, known, tidy(key))
    elif len(named) == 1 and isinstance(named[0], list | dict):
        yield from _columns(value, named[0], known)
    else:
        yield value, category


def _columns(
    table: dict[str, Any], texts: list[Any] | dict[str, Any], known: Sequence[set[str]]
) -> Iterator[tuple[Any, str]]:
    """A table stored column by column, as pandas does, or one key around the real items."""
    columns: dict[str, dict[Any, Any]] = {
        key: cells if isinstance(cells, dict) else dict(enumerate(cells))
        for key, cells in table.items()
        if type(cells) is type(texts) and len(cells) == len(texts)
    }
    cells = texts if isinstance(texts, dict) else dict(enumerate(texts))
    if any(isinstance(cell, list | dict) for cell in cells.values()):
        yield from _items(texts, known)
    else:
        yield from (({k: column.get(at) for k, column in columns.items()}, "") for at in cells)


def _sentence(item: Any, category: str, known: Sequence[set[str]], where: str) -> Sentence:
    if item is None or item == {} or isinstance(item, str):
        return Sentence(tidy(item or ""), category)
    if not isinstance(item, dict):
        raise InputError(f"{where}: expected a sentence or an object, not {item!r:.60}.")
    keys = list(item)
    found = matches(keys, known)
    if len(found) != 1:
        raise InputError(
            f"{where}: cannot tell which of the keys {keys!r:.200} holds the sentence. "
            "Name it with --column."
        )

    def field(positions: list[int]) -> str:
        value = item[keys[positions[0]]] if positions else None
        if isinstance(value, list | dict):
            raise InputError(f"{where}: {keys[positions[0]]!r} must be text, not {value!r:.60}.")
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return "" if value is None or value is math.nan else tidy(str(value))

    return Sentence(
        field(found),
        field(matches(keys, CATEGORY_NAMES)) or category,
        field(matches(keys, ID_NAMES)),
    )
