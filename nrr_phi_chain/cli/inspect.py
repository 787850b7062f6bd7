"""`nrr-phi inspect`."""

from contextlib import closing
from functools import cache, partial
from pathlib import Path
from typing import Annotated

import typer

from ..core.checks import check_count
from ..memory.stores import open_store
from ..reports.document import Report
from .common import StoreOption, ThreadOption
from .report_output import Destinations, FormatOption, HtmlOption, OutputOption

_TURNS_PRINTED = 10


def inspect(
    store: StoreOption,
    thread: ThreadOption,
    last: Annotated[
        int, typer.Option(help="How many turns to print. Files have them all, unless --brief.")
    ] = _TURNS_PRINTED,
    turn: Annotated[int | None, typer.Option(help="Print this one turn, in full.")] = None,
    format: FormatOption = "table",
    output: OutputOption = None,
    html: HtmlOption = None,
    brief: Annotated[
        bool, typer.Option("--brief", help="Limit files, JSON and CSV to the --last turns too.")
    ] = False,
) -> None:
    """Show a conversation: its facts, its notes with the reason for each quote, and its weights."""
    from ..evaluation.conversation import replay
    from ..reports.conversation_report import conversation_digest, conversation_report

    check_count("--last", last)
    destinations = Destinations(format, output, html, [] if "://" in store else [Path(store)])
    with closing(open_store(store, create=False)) as opened:
        read = cache(partial(replay, opened, thread))
        # The turns before a chosen one show how its weights came about.
        chosen = None if turn is None else read(_TURNS_PRINTED, turn)

        def digest() -> Report:
            recent = chosen or read(last)
            return conversation_digest(recent, recent.turns[-1:] if chosen else recent.turns)

        destinations.send(lambda: conversation_report(read(last if brief else None)), digest)
