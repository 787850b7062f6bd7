"""The archived prompt, filled in, and the addendum that follows it within a conversation."""

import json
import re
from functools import cache
from importlib.resources import files

from ..core.model import well_formed
from .types import Request

MAX_CONTEXT_CHARS = 400

_MARKER_NOTE = re.compile(r'\[If conflict markers detected:\s*"(.*)"\]\n\n')
_PAIRED_QUOTES = re.compile(r'(?<![^\s(\[{:])"[^\s"][^"]*+(?<!\s)"(?!\w)')
_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029]")


def build_prompt(request: Request) -> str:
    """The whole text that the model receives."""
    note = r"\1\n\n" if request.has_markers else ""
    archived = _MARKER_NOTE.sub(note, _template("interpretations"))
    parts = [archived.replace('"[T]"', _quoted(request.text))]
    if request.recent:
        messages = "\n".join(map(_message_line, request.recent))
        parts.append(_template("recent").replace("[MESSAGES]", messages))
    if request.open_readings:
        lines = (f"{id_}: {_quoted(_clipped(text))}" for id_, text in request.open_readings)
        parts.append(_template("evidence").replace("[READINGS]", "\n".join(lines)))
    return well_formed("\n\n".join(parts))


@cache
def _template(name: str) -> str:
    return files("nrr_phi_chain.prompts").joinpath(f"{name}.txt").read_text("utf-8").rstrip("\n")


def _quoted(text: str) -> str:
    """Quote text on one line, escaping it only if it could end the line or the quotation."""
    if _CONTROL.search(text) or '"' in _PAIRED_QUOTES.sub("", text) or text.endswith("\\"):
        escaped = json.dumps(text, ensure_ascii=False)
        return _CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", escaped)
    return f'"{text}"'


def _message_line(message: str) -> str:
    role, _, text = message.partition(": ")
    if role in ("user", "assistant"):
        return f"{role}: {_quoted(_clipped(text))}"
    return _quoted(_clipped(message))


def _clipped(text: str) -> str:
    # Both ends stay: the question that a user answers tends to come last.
    half = MAX_CONTEXT_CHARS // 2
    return text if len(text) <= MAX_CONTEXT_CHARS else f"{text[:half]}…{text[-half:]}"
