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
from ..memory.stores.transfer import finish_erasing, idle_threads
from ..reports.text import plain
from .common import StoreOption, err, out

_UNITS = ("seconds", "minutes", "hours", "days", "weeks")
_LONGEST_ID_SHOWN = 200

UserOption = Annotated[str | None, typer.Option("--user", help="Only the threads of this user.")]


def threads(
    store: StoreOption,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with exact ids.")] = False,
    user: UserOption = None,
) -> None:
    """List the threads in a store, the most recently used first."""
    with closing(open_store(store, create=False)) as opened:
        infos = PhiMemory(opened).threads(user=user)
    if as_json:
        rows = [
            {
                "thread": info.thread,
                "turns": info.turns,
                "updated": info.updated.isoformat(),
                "user": info.user,
            }
            for info in infos
        ]
        typer.echo(json.dumps(rows, indent=2))
    elif infos:
        out.print(_table(infos))
    else:
        whose = "" if user is None else f" of the user {_shown(user)}"
        out.print(plain(f"The store has no threads{whose}."), soft_wrap=True)


def export(
    store: StoreOption,
    file: Annotated[str, typer.Argument(help="The file to write, or - for standard output.")] = "-",
    thread: Annotated[
        list[str] | None, typer.Option("--thread", help="Only this thread. May be repeated.")
    ] = None,
    user: UserOption = None,
) -> None:
    """Write a store's threads as JSON Lines."""
    with closing(open_store(store, create=False)) as opened:
        memory, target = PhiMemory(opened), sys.stdout.buffer if file == "-" else file
        if user is not None:
            _threads_of(memory, user)
        count = memory.export(target, thread or None, user=user)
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


def forget(
    store: StoreOption,
    thread: Annotated[str | None, typer.Option(help="The id of the conversation.")] = None,
    user: Annotated[
        str | None,
        typer.Option(help="Erase all of this user's threads. With --thread, only that one."),
    ] = None,
) -> None:
    """Erase one thread, or all of a user's, for good."""
    if thread is None and user is None:
        raise typer.BadParameter("Say what to erase, with --thread or --user.")
    with closing(open_store(store, create=False)) as opened:
        memory = PhiMemory(opened)
        try:
            names = [] if user is None else _threads_of(memory, user, thread)
        except InputError:
            # They may be missing because an earlier try got that far.
            finish_erasing(opened)
            raise
        if not memory.forget(thread, user=user) and thread is not None:
            raise InputError(f"There is no thread {thread!r:.80}. `nrr-phi threads` lists them.")
    erased = _counted(len(names)) if thread is None else f"the thread {_shown(thread)}"
    out.print(plain(f"Erased {erased}."), soft_wrap=True)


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
            names = PhiMemory(opened).prune(age)
    for name in names:
        out.print(plain(_shown(name)), soft_wrap=True)
    out.print(f"{'Would erase' if dry_run else 'Erased'} {_counted(len(names))}.")


def _threads_of(memory: PhiMemory, user: str, thread: str | None = None) -> list[str]:
    """A mistyped user or thread must not pass for one whose data was exported or erased."""
    names = [info.thread for info in memory.threads(user=user)]
    if not names:
        raise InputError(
            f"The user {user!r:.80} has no threads. `nrr-phi threads` lists the users."
        )
    if thread is not None and thread not in names:
        raise InputError(
            f"The user {user!r:.80} has no thread {thread!r:.80}. "
            "`nrr-phi threads --user` lists theirs."
        )
    return names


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
        Column("user", overflow="fold"),
        box=None,
        pad_edge=False,
    )
    for info in infos:
        user = plain("" if info.user is None else _shown(info.user))
        table.add_row(plain(_shown(info.thread)), str(info.turns), f"{info.updated:%F %T}", user)
    return table


def _shown(thread: str) -> str:
    """The id on one line, in quotes if it could be misread without them."""
    if not thread or thread != thread.strip() or not thread.isprintable():
        thread = repr(thread)
    return thread if len(thread) <= _LONGEST_ID_SHOWN else f"{thread[:_LONGEST_ID_SHOWN]}..."


def _counted(count: int) -> str:
    return f"{count} thread{'' if count == 1 else 's'}"
