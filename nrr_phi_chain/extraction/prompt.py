"""The archived prompt, filled in, and the addendum that follows it within a conversation."""

import json
import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from ..core.model import well_formed
from .types import Request

# Sizes are in UTF-8 bytes, which follow tokens across scripts better than characters do.
CONTEXT_BYTES = 1200
"""Shared by all that the addendum quotes."""
MIN_ENTRY_BYTES = 80
MAX_ENTRY_BYTES = 400

_MARKER_NOTE = re.compile(r'\[If conflict markers detected:\s*"(.*)"\]\n\n')
_PAIRED_QUOTES = re.compile(r'(?<![^\s(\[{:])"[^\s"][^"]*+(?<!\s)"(?!\w)')
_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029]")


def build_prompt(request: Request) -> str:
    """The whole text that the model receives."""
    filled = _archived(request.has_markers).replace('"[T]"', _quoted(request.text))
    return well_formed("\n\n".join([filled, *_addendum(request)]))


@cache
def _archived(has_markers: bool) -> str:
    return _MARKER_NOTE.sub(r"\1\n\n" if has_markers else "", _template("interpretations"))


def _addendum(request: Request) -> Iterator[str]:
    size = _entry_size([*request.recent, *request.offered_texts])
    if request.recent:
        *older, latest = request.recent
        # The latest message is the one that the user answers, so it gets the most room.
        lines = [_message_line(message, size) for message in older]
        yield _section("recent", [*lines, _message_line(latest, MAX_ENTRY_BYTES)])
    for name, entries in (
        ("open_readings", request.open_readings),
        ("statements", request.statements),
        ("sides", request.sides),
    ):
        if entries:
            yield _section(name, [f"{id_}: {_quoted(_clipped(t, size))}" for id_, t in entries])
    asked = [f"{line.upper()}: [ids or none]" for line in request.offered]
    if request.in_conversation:
        yield _template("unclear")
        asked.append("UNCLEAR: [yes or no]")
    if request.asks_for_facts:
        yield _template("facts")
        asked += ['KEEP: ["a sentence", or none]', "FOR: [kinds of request, after each KEEP]"]
    if asked:
        yield "\n".join(["After the interpretations, end with:", *asked])


def _section(name: str, lines: list[str]) -> str:
    return _template(name).replace("[ENTRIES]", "\n".join(lines))


@cache
def _template(name: str) -> str:
    return files("nrr_phi_chain.prompts").joinpath(f"{name}.txt").read_text("utf-8").rstrip("\n")


def _quoted(text: str) -> str:
    """Quote text on one line, escaping it only if it could end the line or the quotation."""
    has_lone_quote = '"' in text and '"' in _PAIRED_QUOTES.sub("", text)
    if has_lone_quote or _CONTROL.search(text) or text.endswith("\\"):
        escaped = json.dumps(text, ensure_ascii=False)
        return _CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", escaped)
    return f'"{text}"'


def _message_line(message: str, size: int) -> str:
    role, _, text = message.partition(": ")
    if role in ("user", "assistant"):
        return f"{role}: {_quoted(_clipped(text, size))}"
    return _quoted(_clipped(message, size))


def _entry_size(texts: list[str]) -> int:
    """The size to cut entries to, so that all fit. Short ones leave their room to long ones."""
    sizes = sorted(len(well_formed(text).encode()) for text in texts)
    room = CONTEXT_BYTES
    for done, size in enumerate(sizes):
        share = room // (len(sizes) - done)
        if size > share:
            return max(MIN_ENTRY_BYTES, min(share, MAX_ENTRY_BYTES))
        room -= size
    return MAX_ENTRY_BYTES


def _clipped(text: str, size: int) -> str:
    # Both ends stay: the question that a user answers tends to come last.
    data, half = well_formed(text).encode(), size // 2
    if len(data) <= size:
        return text
    return f"{data[:half].decode(errors='ignore')}…{data[-half:].decode(errors='ignore')}"
