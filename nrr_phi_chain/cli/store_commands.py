"""The commands that look after a store: threads, facts, export, import, forget and prune."""

import json
import re
import sys
from contextlib import closing, suppress
from dataclasses import asdict
from datetime import timedelta
from typing import Annotated

import typer
from rich.table import Column, Table

from ..core.errors import InputError
from ..core.plurals import counted
from ..memory.erasure import prunable
from ..memory.facts import is_added_thread
from ..memory.memory import PhiMemory
from ..memory.stores import Store, ThreadInfo, open_store
from ..memory.stores.transfer import finish_erasing
from ..reports.safe_text import plain
from .common import EmbeddingsOption, StoreOption, err, loaded_embedder, out
from .display import show_facts, shown_id

_UNITS = ("seconds", "minutes", "hours", "days", "weeks")

UserOption = Annotated[str | None, typer.Option("--user", help="Only the threads of this user.")]
OneThreadOption = Annotated[
    str | None, typer.Option("--thread", help="The id of the conversation.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, with exact ids.")]


def threads(store: StoreOption, as_json: JsonOption = False, user: UserOption = None) -> None:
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
        whose = "" if user is None else f" of the user {shown_id(user)}"
        out.print(plain(f"The store has no threads{whose}."), soft_wrap=True)


def facts(
    store: StoreOption,
    user: Annotated[str | None, typer.Option(help="Whose facts, from all their threads.")] = None,
    thread: OneThreadOption = None,
    as_json: JsonOption = False,
    embeddings: EmbeddingsOption = "lexical",
) -> None:
    """List what is remembered of a user or in a thread, the newest first."""
    if thread is None and user is None:
        raise typer.BadParameter("Say whose facts, with --user or --thread.")
    with closing(open_store(store, create=False)) as opened:
        # In this scope, a fact that another thread has replaced is left out.
        memory = PhiMemory(opened, embeddings=loaded_embedder(embeddings), scope="user")
        if user is not None:
            _logs_of(memory, user, thread)
        found = memory.facts(thread, user=user)
        if thread is not None and not found and not opened.read(thread):
            raise _no_thread(thread)
    if as_json:
        rows = [asdict(fact) | {"at": fact.at.isoformat()} for fact in found]
        typer.echo(json.dumps(rows, indent=2))
    else:
        show_facts(found)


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
        names = _logs_of(memory, user) if user is not None else [*_added_logs(opened)]
        count = memory.export(target, thread or None, user=user)
    added = sum(map(is_added_thread, thread or names))
    (err if file == "-" else out).print(f"Exported {_counted(count, added)}.")


def import_(
    store: StoreOption,
    file: Annotated[str, typer.Argument(help="A file from `export`, or - for standard input.")],
) -> None:
    """Add exported threads to a store. What it already holds is skipped."""
    with closing(open_store(store)) as opened:
        before = _added_logs(opened)
        count = PhiMemory(opened).import_(sys.stdin.buffer if file == "-" else file)
        added = sum(info != before.get(name) for name, info in _added_logs(opened).items())
    nothing = "Imported nothing: the file is empty, or the store has all of it already."
    out.print(f"Imported {_counted(count, added)}." if count else nothing)


def forget(
    store: StoreOption,
    thread: OneThreadOption = None,
    user: Annotated[
        str | None,
        typer.Option(help="Erase all of this user's threads and facts, or only the part named."),
    ] = None,
    fact: Annotated[
        str | None, typer.Option(help="Erase only the fact with this id, of --user or --thread.")
    ] = None,
    turn: Annotated[
        int | None, typer.Option(help="Erase only this message of --thread, and its reply.")
    ] = None,
) -> None:
    """Erase a fact, a message, a thread, or all that is a user's, for good."""
    if turn is not None and (thread is None or fact is not None):
        raise typer.BadParameter("--turn needs --thread, and does not go with --fact.")
    if thread is None and user is None:
        raise typer.BadParameter("Say whose words to erase, with --thread or --user.")
    with closing(open_store(store, create=False)) as opened:
        memory = PhiMemory(opened)
        try:
            names = [] if user is None else _logs_of(memory, user, thread)
        except InputError:
            # They may be missing because an earlier try got that far.
            finish_erasing(opened)
            raise
        found = memory.forget(thread, user=user, fact=fact, turn=turn)
    if fact is not None:
        if not found:
            raise InputError(f"There is no fact {fact!r:.80} there. `nrr-phi facts` lists them.")
        erased = f"the fact {fact}"
    elif turn is not None:
        if not found:
            raise InputError(
                f"Thread {thread!r:.80} has no turn {turn} to erase. `nrr-phi inspect` shows them."
            )
        erased = f"turn {turn} and its reply"
    elif thread is not None:
        if not found:
            raise _no_thread(thread)
        erased = f"the thread {shown_id(thread)}"
    else:
        erased = _counted(len(names), sum(map(is_added_thread, names)))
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
        added = _added_logs(opened)
        if dry_run:
            names = [info.thread for info in prunable(opened, age)]
        else:
            names = PhiMemory(opened).prune(age)
    for name in names:
        shown = (
            f"(the facts added for {added[name].user!r:.80})" if name in added else shown_id(name)
        )
        out.print(plain(shown), soft_wrap=True)
    count = _counted(len(names), sum(map(is_added_thread, names)))
    out.print(f"{'Would erase' if dry_run else 'Erased'} {count}.")


def _logs_of(memory: PhiMemory, user: str, thread: str | None = None) -> list[str]:
    """A user's threads, with the log of their added facts.

    A mistyped user or thread must not pass for one whose data was listed, exported or erased.
    """
    names = [info.thread for info in memory._threads.of(user)]
    if not names:
        raise InputError(
            f"The user {user!r:.80} has no threads or facts. `nrr-phi threads` lists the users."
        )
    if thread is not None and thread not in names:
        raise InputError(
            f"The user {user!r:.80} has no thread {thread!r:.80}. "
            "`nrr-phi threads --user` lists theirs."
        )
    return names


def _no_thread(thread: str) -> InputError:
    return InputError(f"There is no thread {thread!r:.80}. `nrr-phi threads` lists them.")


def _added_logs(store: Store) -> dict[str, ThreadInfo]:
    return {info.thread: info for info in store.threads() if is_added_thread(info.thread)}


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
        user = plain("" if info.user is None else shown_id(info.user))
        table.add_row(plain(shown_id(info.thread)), str(info.turns), f"{info.updated:%F %T}", user)
    return table


def _counted(total: int, added: int) -> str:
    """Some logs, of which the `added` ones hold facts that an application added for a user."""
    facts = f" and the facts added for {counted(added, 'user')}" if added else ""
    return counted(total - added, "thread") + facts
