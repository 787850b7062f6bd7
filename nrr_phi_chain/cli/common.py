"""Consoles and options that several commands share."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

import typer
from rich import progress
from rich.console import Console

from ..files.notices import logger
from ..mapping.embeddings import Embedder, choose_embedder
from ..mapping.minilm import MiniLM
from ..reports.safe_text import plain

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
EmbeddingsFlag = Literal["lexical", "local", "minilm"]
EmbeddingsOption = Annotated[
    EmbeddingsFlag, typer.Option(help="minilm finds and recalls facts by meaning.")
]


def loaded_embedder(flag: EmbeddingsFlag) -> Embedder | None:
    """A model that cannot be had stops the command now, and does not fail at every turn."""
    embedder = choose_embedder(flag)
    if isinstance(embedder, MiniLM):
        embedder.load()
    return embedder


def say(text: str) -> None:
    """A message on standard error, on one line."""
    err.print(plain(text), soft_wrap=True)


@contextmanager
def progress_bars(how_to_resume: str) -> Iterator[progress.Progress]:
    """Bars on a terminal, for work that Ctrl-C may stop."""
    bars = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=err,
        transient=True,
        disable=not err.is_terminal,
    )
    try:
        with bars:
            yield bars
    except KeyboardInterrupt:
        say(f"Stopped. {how_to_resume}".strip())
        raise typer.Exit(130) from None


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


_NOTICES = _Notices()


def show_notices() -> None:
    """Print what the readers of files guess or skip."""
    logger.addHandler(_NOTICES)
