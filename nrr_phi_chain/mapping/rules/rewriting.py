"""Turning a span of the original and some edits into a readable clause."""

import re
from collections.abc import Iterable

from ...languages.effects import Edit
from ...languages.folding import is_spaced_letter

_SPACE = " \t\r\n\f\v\u00a0\u3000"
_SEPARATORS = _SPACE + ",;:、，；：､…—–"
_OPENING = _SEPARATORS + "。！？!?"
_CLOSING = _SEPARATORS + "-.。．｡(（"
_BRACKETS = {"(": ")", "（": "）", "「": "」", "“": "”"}
_BRACKET = re.compile("[()（）「」“”]")


def trim(text: str, start: int, end: int) -> tuple[int, int]:
    """The span without the punctuation that joined it to its neighbours."""
    piece = text[start:end].lstrip(_OPENING)
    glued = text[start : start + 1] == "." and text[start - 1 : start].isalpha()
    if glued or piece.startswith(("..", ". ", "- ", "--")):  # but not ".env" or "-5"
        piece = piece.lstrip(_OPENING + ".-")
    start = end - len(piece)
    piece = piece.rstrip(_CLOSING)
    return start, start + len(piece)


def drop_lone_brackets(words: str) -> str:
    """Remove a bracket whose other half went to another clause."""
    if _BRACKET.search(words) and "`" not in words:
        for opener, closer in _BRACKETS.items():
            if (opener in words) != (closer in words):
                lone = re.escape(opener if opener in words else closer)
                words = re.sub(rf"(?<![:;=-]){lone}", "", words)  # a smiley keeps its mouth
        return words[slice(*trim(words, 0, len(words)))]
    return words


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
