"""`nrr-phi replay`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..core.checks import check_count
from ..core.errors import InputError
from ..core.plurals import counted
from ..files.chat_logs import ChatLog, read_chat_logs
from ..memory.memory import PhiMemory
from ..memory.settings import Notes, ScopeName
from .common import EmbeddingsOption, EncodingOption, loaded_embedder, progress_bars, say
from .report_output import Destinations, FormatOption, HtmlOption, OutputOption


def replay(
    files: Annotated[
        list[Path],
        typer.Argument(help="Messages as JSON or JSON Lines, a chat app's export, or a folder."),
    ],
    model: Annotated[
        str | None, typer.Option(help="Also ask this provider:name for readings, once a turn.")
    ] = None,
    base_url: Annotated[str | None, typer.Option(help="Another server for --model.")] = None,
    store: Annotated[
        str | None,
        typer.Option(help="Keep the threads in a SQLite file or at a postgresql:// URL."),
    ] = None,
    user: Annotated[str | None, typer.Option(help="The user whose threads these are.")] = None,
    thread: Annotated[
        str | None,
        typer.Option(help="Only the conversation with this id, or the id for a file's only one."),
    ] = None,
    prefix: Annotated[str, typer.Option(help="Put this before each thread's id.")] = "",
    notes: Annotated[
        Notes, typer.Option(help="all writes a line for every open group.")
    ] = "needed",
    scope: Annotated[
        ScopeName, typer.Option(help="user lets recall span the threads of --user.")
    ] = "thread",
    embeddings: EmbeddingsOption = "lexical",
    last: Annotated[int, typer.Option(help="How many notes to print. Files have them all.")] = 10,
    encoding: EncodingOption = None,
    format: FormatOption = "table",
    output: OutputOption = None,
    html: HtmlOption = None,
) -> None:
    """Play saved conversations through a memory, and show the notes that it would have sent.

    Exits with 1 when --store holds another conversation under one of the ids.
    """
    from ..evaluation.playback import replay_logs, try_user_scope
    from ..extraction.extractor import psi_llm
    from ..reports.replay_report import replay_digest, replay_report, totals

    check_count("--last", last)
    if scope == "user" and not user:
        raise InputError("--scope user needs --user, to say whose threads these are.")
    if base_url and not model:
        raise InputError("--base-url is the address of --model. Name the model too.")
    store_file = Path(store) if store and "://" not in store else None
    inside = [file for path in files if path.is_dir() for file in path.rglob("*.json")]
    destinations = Destinations(format, output, html, [*files, *inside, store_file])
    extractor = psi_llm(model, base_url=base_url) if model else None
    embedder = loaded_embedder(embeddings)
    logs = _chosen(read_chat_logs(*files, encoding=encoding), thread)
    logs = [replace(log, id=prefix + log.id) for log in logs]
    turns = sum(message.role == "user" for log in logs for message in log.messages)
    calls = ", with up to one model call for each" if model else ""
    say(f"Replaying {counted(turns, 'turn')} of {counted(len(logs), 'conversation')}{calls}.")
    with (
        PhiMemory(store, extractor, embedder, notes=notes, scope=scope) as memory,
        progress_bars("The same command resumes." if store else "") as bars,
    ):
        advance = partial(bars.advance, bars.add_task("Turns", total=turns))
        threads = replay_logs(logs, memory, user, advance)
        trial = try_user_scope(threads, memory, embedder) if scope == "thread" else None
    destinations.send(
        lambda: replay_report(threads, trial), lambda: replay_digest(threads, trial, last)
    )
    found = totals(threads)
    if store:
        earlier = found["turns"] - found["new_turns"]
        say(
            f"Stored {counted(found['new_turns'], 'new turn')}; the store held {earlier:,} already."
        )
    if found["refused"]:
        say(
            f"{counted(found['refused'], 'conversation')} could not be stored, because the id is "
            "taken. Give other ids with --prefix, or first erase the thread with `nrr-phi forget`."
        )
        raise typer.Exit(1)


def _chosen(logs: list[ChatLog], thread: str | None) -> list[ChatLog]:
    if thread is None:
        return logs
    if len(logs) == 1:
        return [replace(logs[0], id=thread)]
    if found := [log for log in logs if log.id == thread]:
        return found
    ids = [log.id for log in logs[:3]]
    raise InputError(f"There is no conversation {thread!r:.80}. The first ids are {ids}.")
