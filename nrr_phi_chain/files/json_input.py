"""Sentences from JSON and JSON Lines."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from ..core.errors import InputError
from .chat_lines import users_messages
from .columns import CATEGORY_NAMES, ID_NAMES, Sentence, matches, text_names, tidy
from .json_values import json_values
from .messages import TEXT_KEYS
from .names import fold_name
from .notices import skipped

# Keys that wrap the list of sentences, where any other key names their category.
_WRAPPERS = {"data", "items", "rows", "records", "results", "examples", "inputs", "messages"}


def json_sentences(text: str, column: str | None, name: str) -> list[Sentence]:
    values = json_values(text, name)
    if (column is None or fold_name(column) in TEXT_KEYS) and (
        said := users_messages(values, name)
    ):
        return said
    known = text_names(column)
    items = _items(values[0], known) if len(values) == 1 else ((value, "") for value in values)
    sentences = [
        _sentence(item, category, known, f"{name}, item {number}")
        for number, (item, category) in enumerate(items, 1)
    ]
    empty = [number for number, sentence in enumerate(sentences, 1) if not sentence.text]
    skipped(name, "item", empty, "with no sentence")
    return [sentence for sentence in sentences if sentence.text]


def _items(value: Any, known: Sequence[set[str]], category: str = "") -> Iterator[tuple[Any, str]]:
    """The items of a document, each with the category that its place gives it."""
    if not isinstance(value, dict):
        yield from ((item, category) for item in (value if isinstance(value, list) else [value]))
        return
    keys = list(value)
    named = [value[keys[at]] for at in matches(keys, known)]
    lists = {key: items for key, items in value.items() if isinstance(items, list)}
    wrapped = [items for key, items in lists.items() if fold_name(key) in _WRAPPERS]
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
