"""`nrr-phi inspect`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from ..core.checks import check_count
from ..core.errors import InputError
from .common import StoreOption, ThreadOption
from .report_output import Destinations, Format, FormatOption, HtmlOption, OutputOption


def inspect(
    store: StoreOption,
    thread: ThreadOption,
    last: Annotated[int, typer.Option(help="How many turns to print. Files have them all.")] = 10,
    turn: Annotated[int | None, typer.Option(help="Print this one turn, in full.")] = None,
    format: FormatOption = Format.table,
    output: OutputOption = None,
    html: HtmlOption = None,
) -> None:
    """Show a conversation: weights over the turns, what moved them, the notes and the replies."""
    from ..evaluation.conversation import replay
    from ..memory.stores import open_store
    from ..reports.conversation_report import conversation_digest, conversation_report

    check_count("--last", last)
    destinations = Destinations(format, output, html, [] if "://" in store else [Path(store)])
    with closing(open_store(store, create=False)) as opened:
        conversation = replay(opened, thread)
    turns = conversation.turns
    if turn is not None and not 1 <= turn <= len(turns):
        raise InputError(f"--turn must be from 1 to {len(turns)} in this thread, not {turn}.")
    shown = turns[-last:] if turn is None else [turns[turn - 1]]
    destinations.send(
        lambda: conversation_report(conversation), lambda: conversation_digest(conversation, shown)
    )
