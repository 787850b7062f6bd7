"""The commands that look after a store: threads, export, import, forget and prune."""

import json
import re
import sys
from contextlib import closing, suppress
from datetime import timedelta
from typing import Annotated

import typer
from rich.table import Column, Table

from ..core.errors import InputError
from ..memory.memory import PhiMemory
from ..memory.stores import ThreadInfo, open_store
from ..memory.stores.transfer import export_threads, idle_threads, prune_threads
from ..reports.text import plain
from .common import StoreOption, ThreadOption, err, out

_UNITS = ("seconds", "minutes", "hours", "days", "weeks")
_LONGEST_ID_SHOWN = 200


def threads(
    store: StoreOption,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with exact ids.")] = False,
) -> None:
    """List the threads in a store, the most recently used first."""
    with closing(open_store(store, create=False)) as opened:
        infos = opened.threads()
    if as_json:
        rows = [
            {"thread": info.thread, "turns": info.turns, "updated": info.updated.isoformat()}
            for info in infos
        ]
        typer.echo(json.dumps(rows, indent=2))
    elif infos:
        out.print(_table(infos))
    else:
        out.print("The store has no threads.")


def export(
    store: StoreOption,
    file: Annotated[str, typer.Argument(help="The file to write, or - for standard output.")] = "-",
    thread: Annotated[
        list[str] | None, typer.Option("--thread", help="Only this thread. May be repeated.")
    ] = None,
) -> None:
    """Write a store's threads as JSON Lines."""
    with closing(open_store(store, create=False)) as opened:
        count = export_threads(opened, sys.stdout.buffer if file == "-" else file, thread or None)
    (err if file == "-" else out).print(f"Exported {_counted(count)}.")


def import_(
    store: StoreOption,
    file: Annotated[str, typer.Argument(help="A file from `export`, or - for standard input.")],
) -> None:
    """Add exported threads to a store. What it already holds is skipped."""
    with closing(open_store(store)) as opened:
        count = PhiMemory(opened).import_(sys.stdin.buffer if file == "-" else file)
    nothing = "Imported nothing: the file is empty, or the store has all of it already."
    out.print(f"Imported {_counted(count)}." if count else nothing)


def forget(store: StoreOption, thread: ThreadOption) -> None:
    """Erase one thread for good."""
    with closing(open_store(store, create=False)) as opened:
        if not opened.forget(thread):
            raise InputError(f"There is no thread {thread!r:.80}. `nrr-phi threads` lists them.")
    out.print(plain(f"Erased the thread {_shown(thread)}."), soft_wrap=True)


def prune(
    store: StoreOption,
    older_than: Annotated[
        str, typer.Option(help="Time since a thread's last turn, such as 12h, 30d or 8w.")
    ],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the threads, and erase nothing.")
    ] = False,
) -> None:
    """Erase the threads that have been idle for a given time."""
    age = _parse_age(older_than)
    with closing(open_store(store, create=False)) as opened:
        if dry_run:
            names = [info.thread for info in idle_threads(opened, age)]
        else:
            names = prune_threads(opened, age)
    for name in names:
        out.print(plain(_shown(name)), soft_wrap=True)
    out.print(f"{'Would erase' if dry_run else 'Erased'} {_counted(len(names))}.")


def _parse_age(text: str) -> timedelta:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *([a-z]+)", text.strip().lower())
    # Whoever means months by `6m` would lose every thread older than six minutes.
    if found and found[2] not in ("m", "ms"):
        for unit in _UNITS:
            if unit.startswith(found[2]):
                with suppress(OverflowError):
                    return timedelta(**{unit: float(found[1])})
    raise InputError(
        f"Cannot read the age {text!r}. Give a number and one of the units s, min, h, d and w, "
        "such as 30d."
    )


def _table(infos: list[ThreadInfo]) -> Table:
    table = Table(
        Column("thread", overflow="fold"),
        Column("turns", justify="right", no_wrap=True),
        Column("updated (UTC)", no_wrap=True),
        box=None,
        pad_edge=False,
    )
    for info in infos:
        table.add_row(plain(_shown(info.thread)), str(info.turns), f"{info.updated:%F %T}")
    return table


def _shown(thread: str) -> str:
    """The id on one line, in quotes if it could be misread without them."""
    if not thread or thread != thread.strip() or not thread.isprintable():
        thread = repr(thread)
    return thread if len(thread) <= _LONGEST_ID_SHOWN else f"{thread[:_LONGEST_ID_SHOWN]}..."


def _counted(count: int) -> str:
    return f"{count} thread{'' if count == 1 else 's'}"
