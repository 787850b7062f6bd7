"""`nrr-phi demo`."""

from itertools import product

from ..core.record import Reading
from ..memory.memory import PhiMemory
from ..reports.text import plain
from .common import out
from .display import show_alternatives, show_causes

_THREAD = "demo"
_READINGS = [
    Reading(text="Meet at the bank branch that keeps their money", context="supplied by the demo"),
    Reading(text="Meet on the bank of the river", context="supplied by the demo"),
]
_OPENING = [
    ("A message with two readings", "Let's meet at the bank tomorrow."),
    ("Small talk moves nothing", "Lovely weather this week."),
    ("A clarification", "I mean down by the river."),
    ("A reversal", "No, actually I meant the branch, I have to deposit money."),
    ("Two sides, both true", "I love this job, but it wears me out."),
]
_SMALL_TALK = [
    f"{when} I {did}."
    for when, did in product(
        ("On Monday", "On Tuesday", "On Wednesday", "On Thursday", "On Friday", "On Saturday"),
        ("cooked pasta", "walked the dog", "read a novel", "painted a fence", "phoned my aunt"),
    )
]
_CLOSING = [
    ("A return, much later", "So, what time at the bank?"),
    ("A contradiction is kept", "I don't love this job."),
]


def demo() -> None:
    """Run a short conversation through the memory. It needs no key and no network."""
    memory = PhiMemory()
    out.print("No model is called. The demo supplies the two readings of turn 1 itself.")
    for place, (title, text) in enumerate(_OPENING):
        _play(memory, title, text, None if place else _READINGS)
    for text in _SMALL_TALK:
        memory.observe(text, _THREAD)
    records = memory.records(_THREAD)
    dormant = sum(record.metadata["dormant"] for record in records)
    out.print(
        f"\n{len(_SMALL_TALK)} turns of small talk follow. "
        f"Of {len(records)} records, {dormant} are now dormant."
    )
    for title, text in _CLOSING:
        _play(memory, title, text, None)


def _play(memory: PhiMemory, title: str, text: str, readings: list[Reading] | None) -> None:
    turn = memory.observe(text, _THREAD, readings)
    out.print()
    out.rule(plain(f"Turn {turn.number}: {title}"), align="left", style="dim")
    out.print(plain(f"User: {text}"), style="bold")
    show_causes(turn)
    show_alternatives(turn.state)
    out.print(
        plain(f"The model would get:\n{turn.note}" if turn.note else "No note."), style="cyan"
    )
