"""`nrr-phi demo`."""

from itertools import product

from ..memory.memory import PhiMemory
from ..reports.text import plain
from .common import out
from .display import show_causes, summary_line

_THREAD = "demo"
_WINDOW = 20
_READINGS = ["the bank branch that keeps their money", "the bank of the river"]
# Each turn's title, the user's words, and the assistant's reply.
_OPENING = [
    ("Two readings", "Let's meet at the bank tomorrow.", "By the river, or at the branch?"),
    ("An answer", "The second one.", "The branch it is."),
    ("Nothing worth saying", "My build works locally but fails in CI.", "Send me the log."),
    ("A plain request", "Book a table at Sino for 7pm.", "Booked."),
    ("A change of mind", "Actually make it 8pm.", "Changed."),
    ("Torn", "I want to move abroad, but I can't leave my mother.", "That is hard."),
]
_SMALL_TALK = [
    f"{who} {did}."
    for who, did in product(
        ("Ann", "Bob", "Cyril", "Dana", "Emre", "Fay"),
        ("cooked pasta", "walked the dog", "read a novel", "painted a fence", "phoned home"),
    )
]
_CLOSING = [
    ("What the model can no longer see", "What time is my table at Sino?", "At 8pm."),
    ("Nothing to do with the past", "Write a haiku on autumn.", "Leaves drift down."),
]


def demo() -> None:
    """Run a short conversation through the memory. It needs no key and no network."""
    memory = PhiMemory(window=_WINDOW)
    out.print(
        "No model is called. The replies and the readings of turn 1 are supplied by the demo."
    )
    for place, script in enumerate(_OPENING):
        _play(memory, *script, None if place else _READINGS)
    noted = sum(bool(memory.observe(text, _THREAD).note) for text in _SMALL_TALK)
    out.print(
        f"\n{len(_SMALL_TALK)} turns of small talk follow, and {noted} of them get a note. "
        f"The model is sent only the last {_WINDOW} turns."
    )
    for script in _CLOSING:
        _play(memory, *script, None)


def _play(memory: PhiMemory, title: str, text: str, reply: str, readings: list[str] | None) -> None:
    turn = memory.observe(text, _THREAD, readings)
    memory.add_reply(reply, _THREAD)
    out.print()
    out.rule(plain(f"Turn {turn.number}: {title}"), align="left", style="dim")
    out.print(plain(f"User: {text}"), style="bold")
    show_causes(turn)
    out.print(summary_line(turn.state), style="dim")
    out.print(
        plain(f"The model also gets:\n{turn.note}" if turn.note else "No note."), style="cyan"
    )
    out.print(plain(f"Assistant: {reply}"))
