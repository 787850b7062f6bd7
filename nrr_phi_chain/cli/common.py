"""Consoles and options that several commands share."""

import logging
from typing import Annotated

import typer
from rich.console import Console

from ..files.notices import logger
from ..reports.text import plain

# Markup, emoji codes and highlighting are off, so that users' text is shown as typed.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

StoreOption = Annotated[str, typer.Option("--store", help="A SQLite file or a postgresql:// URL.")]
ThreadOption = Annotated[str, typer.Option("--thread", help="The id of the conversation.")]
EncodingOption = Annotated[
    str | None, typer.Option(help="The file's encoding, such as cp932, where it is ambiguous.")
]
ColumnOption = Annotated[
    str | None, typer.Option(help="The column or key that holds the sentences.")
]
DelimiterOption = Annotated[str | None, typer.Option(help="The character between columns.")]
SheetOption = Annotated[str | None, typer.Option(help="The sheet of an xlsx file.")]


def say(text: str) -> None:
    """A message on standard error, on one line."""
    err.print(plain(text), soft_wrap=True)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


_NOTICES = _Notices()


def show_notices() -> None:
    """Print what the readers of files guess or skip."""
    logger.addHandler(_NOTICES)
