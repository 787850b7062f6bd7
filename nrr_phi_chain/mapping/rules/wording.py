"""Turning a span of the original and some edits into a readable clause."""

from collections.abc import Iterable

from .effects import Edit
from .folding import is_spaced_letter

_SPACE = " \t\r\n\f\v\u00a0\u3000"
_SEPARATORS = _SPACE + ",;:、，；：､…—–"
_OPENING = _SEPARATORS + "。！？!?"
_CLOSING = _SEPARATORS + "-.。．｡(（"
_BRACKETS = {"(": ")", "（": "）", "「": "」", "“": "”"}


def trim(text: str, start: int, end: int) -> tuple[int, int]:
    """The span without the punctuation that joined it to its neighbours."""
    piece = text[start:end].lstrip(_OPENING)
    if piece.startswith(("..", ". ", "- ", "--")):  # but not ".env" or "-5"
        piece = piece.lstrip(_OPENING + ".-")
    start = end - len(piece)
    piece = piece.rstrip(_CLOSING)
    for opener, closer in _BRACKETS.items():
        if piece.endswith(closer) and opener not in piece and not piece.endswith((":)", ":-)")):
            piece = piece[:-1].rstrip(_CLOSING)
    return start, start + len(piece)


def strip(text: str, start: int, end: int) -> tuple[int, int]:
    """The span without the white space around it."""
    piece = text[start:end].lstrip()
    start = end - len(piece)
    return start, start + len(piece.rstrip())


def rewrite(text: str, start: int, end: int, edits: Iterable[Edit]) -> str:
    """`text[start:end]` after the edits, which come in order and may reach outside it."""
    pieces = []
    for edit in edits:
        if edit.end > start and edit.start < end:
            pieces += [text[start : max(start, edit.start)], edit.insert]
            start = min(edit.end, end)
    joined = join([*pieces, text[start:end]])
    return joined[slice(*trim(joined, 0, len(joined)))]


def join(pieces: Iterable[str]) -> str:
    """Put pieces together with one space where words meet, and none before punctuation."""
    parts: list[str] = []
    spaced = False
    for piece in pieces:
        if words := piece.strip():
            spaced = spaced or piece[0].isspace()
            meet = parts and is_spaced_letter(parts[-1][-1]) and is_spaced_letter(words[0])
            if parts and (spaced or meet) and words[0] not in ",.;:!?)":
                parts.append(" ")
            parts.append(words)
            spaced = False
        spaced = spaced or piece[-1:].isspace()
    return "".join(parts)
