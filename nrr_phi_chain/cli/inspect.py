"""`nrr-phi inspect`."""

from contextlib import closing
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..core.checks import check_count
from .common import StoreOption, ThreadOption
from .report_output import Destinations, Format, FormatOption, HtmlOption, OutputOption

if TYPE_CHECKING:
    from ..reports.document import Report

_TURNS_PRINTED = 10


def inspect(
    store: StoreOption,
    thread: ThreadOption,
    last: Annotated[
        int | None,
        typer.Option(help="Only the last N turns. By default the terminal has 10, and files all."),
    ] = None,
    turn: Annotated[int | None, typer.Option(help="Print this one turn, in full.")] = None,
    format: FormatOption = Format.table,
    output: OutputOption = None,
    html: HtmlOption = None,
) -> None:
    """Show a conversation: weights over the turns, what moved them, the notes and the replies."""
    from ..evaluation.conversation import replay
    from ..memory.stores import open_store
    from ..reports.conversation_report import conversation_digest, conversation_report

    if last is not None:
        check_count("--last", last)
    destinations = Destinations(format, output, html, [] if "://" in store else [Path(store)])
    with closing(open_store(store, create=False)) as opened:
        read = cache(partial(replay, opened, thread))
        # The turns before a chosen one show how its weights came about.
        chosen = None if turn is None else read(_TURNS_PRINTED, turn)

        def digest() -> "Report":
            recent = chosen or read(last or _TURNS_PRINTED)
            return conversation_digest(recent, recent.turns[-1:] if chosen else recent.turns)

        destinations.send(lambda: conversation_report(read(last)), digest)
