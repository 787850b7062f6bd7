"""The list of commands, and the one place where errors become messages."""

import io
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated

import typer

from ..core.errors import PhiError
from . import chat, compare, demo, inspect, map_text, paper, replay, store_commands
from .common import say, show_notices

app = typer.Typer(
    name="nrr-phi",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    # A rich traceback can show local variables, and those include keys.
    pretty_exceptions_enable=False,
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo.demo,
    "map": map_text.map_text,
    "chat": chat.chat,
    "inspect": inspect.inspect,
    "replay": replay.replay,
    "compare": compare.compare,
    "audit": paper.audit,
    "conformance": paper.conformance,
    "threads": store_commands.threads,
    "facts": store_commands.facts,
    "export": store_commands.export,
    "import": store_commands.import_,
    "forget": store_commands.forget,
    "prune": store_commands.prune,
}
for name, command in _COMMANDS.items():
    app.command(name)(command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(version("nrr-phi-chain"))
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Keep what a user might mean alive across a conversation."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A terminal that lacks a character shows its code, and does not end the command.
            stream.reconfigure(errors="backslashreplace")
    show_notices()
    try:
        app(prog_name="nrr-phi")
    except PhiError as error:
        say(f"Error: {error}")
        sys.exit(1)
    except MemoryError:
        say("Error: there is not enough memory for this input. Split it into smaller files.")
        sys.exit(1)
