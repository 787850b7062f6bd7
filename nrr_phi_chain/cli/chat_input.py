"""What is typed in `nrr-phi chat`: messages, and the commands that begin with a slash."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module

from ..core.errors import InputError
from .common import out, say
from .display import Chat, show_facts, summary_line

_HELP = """\
/facts         List the facts of this thread, or with --user, of all of theirs
/state         Show the active records and the advice
/recall WORDS  Search all records of this thread, or with --user, of all of theirs
/forget        Erase this thread for good
/help          Show this list
/quit          Leave, as Ctrl-D does
Ctrl-C clears the line, or stops a reply.
To send a message that looks like a command, begin it with a space."""
_LOOKS_LIKE_A_COMMAND = re.compile(r"/[A-Za-z?]*(\s|$)")


def typed_messages(chat: Chat) -> Iterator[str]:
    """Each message for the model. Commands are carried out on the way."""
    memory, thread = chat.memory, chat.thread
    for line in _lines():
        match line.split() if line.startswith("/") else None:
            case ["/quit" | "/exit"]:
                return
            case ["/help"]:
                out.print(_HELP)
            case ["/facts"]:
                show_facts(memory.facts(thread if chat.user is None else None, user=chat.user))
            case ["/state"]:
                state = memory.state(thread)
                out.print(chat.table(state.records) if state.records else "No active records.")
                out.print(summary_line(state), style="dim")
            case ["/recall"]:
                say("Say what to look for, as in: /recall holiday")
            case ["/recall", *words]:
                found = memory.recall(" ".join(words), thread, user=chat.user)
                out.print(chat.table(found) if found else "Nothing was found.")
            case ["/forget"]:
                erased = memory.forget(thread, user=chat.user)
                out.print("The thread is erased." if erased else "Nothing to erase.")
            case _ if _LOOKS_LIKE_A_COMMAND.match(line) and sys.stdin.isatty():
                say("That is no command, and was not sent. /help lists the commands.")
            case _ if line.strip():
                yield line.strip()


def _lines() -> Iterator[str]:
    at_terminal = sys.stdin.isatty()
    if at_terminal:
        with suppress(ImportError):
            import_module("readline")  # Gives `input` its line editing.
    while True:
        try:
            line = input("> " if at_terminal else "")
        except EOFError:
            return
        except UnicodeDecodeError as error:
            raise InputError(f"The input is not {error.encoding} text. Convert it first.") from None
        except KeyboardInterrupt:
            if not at_terminal:
                return
            say("\nCleared. /quit or Ctrl-D leaves.")
        else:
            yield line
