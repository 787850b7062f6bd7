"""`nrr-phi demo`."""

from datetime import UTC, datetime, timedelta

from ..core.errors import MissingPackageError, PhiError
from ..mapping.embeddings import Embedder
from ..memory.memory import PhiMemory
from ..memory.turn import Turn
from ..reports.safe_text import plain
from .common import loaded_embedder, out

_BY_MEANING = "Any ideas for an afternoon snack?"
_BY_WORDS = "What am I allergic to?"
_READINGS = ["the bank branch that keeps their money", "the bank of the river"]


def demo() -> None:
    """Show what a chat model is sent. It needs no key, and downloads a 23 MB model once."""
    out.print("Loading MiniLM, a 23 MB model that is downloaded once.", style="dim")
    embedder = _minilm()
    memory, now = PhiMemory(embeddings=embedder, scope="user"), datetime.now(UTC)

    def tell(thread: str, text: str, days_ago: int = 0, readings: list[str] | None = None) -> Turn:
        out.print(plain(f"Ann: {text}"), style="bold")
        return memory.observe(text, thread, readings, user="ann", at=now - timedelta(days_ago))

    out.print("No chat model is called. Under a message is what the memory adds to it.")
    _heading("Last week, Ann says in one chat")
    tell("first", "I'm allergic to peanuts.", days_ago=7)
    tell("first", "I play the cello.", days_ago=7)
    _heading("Today, in a new chat")
    _show_note(tell("second", _BY_MEANING if embedder else _BY_WORDS))
    _heading("An impersonal question")
    _show_note(tell("third", "What is the capital of Peru?"))

    _heading("A change of mind")
    tell("fourth", "Book a table at Sino for 7pm.")
    tell("fourth", "Actually make it 8pm.")
    out.print("Later, in a new chat:", style="dim")
    _show_note(tell("fifth", "What time is my table at Sino?"))

    _heading("An unclear message (the demo supplies its two readings)")
    _show_note(tell("sixth", "Let's meet at the bank.", readings=_READINGS))
    question = "By the river, or at the branch?"
    out.print(f"Assistant: {question}")
    memory.add_reply(question, "sixth")
    for move in tell("sixth", "The second one.").trace.evidence:
        change = f"The weight of [{move.text}] goes from {move.before:.2f} to {move.after:.2f}."
        out.print(plain(change), style="green")


def _minilm() -> Embedder | None:
    try:
        return loaded_embedder("minilm")
    except MissingPackageError:
        cause, fix = (
            "The minilm extra is not installed",
            'run `pip install ".[minilm]"` in a clone.',
        )
    except PhiError as error:
        cause, _, fix = str(error).rpartition(". ")
    text = f"{cause}, so this run recalls by shared words alone: {fix[0].lower()}{fix[1:]}\n"
    out.print(plain(text), style="yellow")
    return None


def _heading(title: str) -> None:
    out.print()
    out.rule(plain(title), align="left", style="dim")


def _show_note(turn: Turn) -> None:
    out.print(plain(turn.note or "Nothing is added."), style="cyan")
