"""Tells a model's own lines from lines that it copied out of the conversation."""

import re
from itertools import zip_longest

from ..types import Request
from .labels import ANY_LABEL, FieldKind, kind_in
from .parser import parse_lines
from .reasoning import answer_lines

_NOISE = re.compile(r"\\[nrt]|[\W_]")
_DIGIT = re.compile(r"\d")
_SEPARATOR = re.compile("[:：=]")


class Echoes:
    """The labelled passages of a request, such as a user's own "INTERP: ..." line."""

    def __init__(self, request: Request) -> None:
        self._text = request.text.strip()
        self._passages: dict[FieldKind, list[str]] = {}
        recent = [
            line.removeprefix("user: ").removeprefix("assistant: ") for line in request.recent
        ]
        for source in (request.text, *recent, *request.offered_texts):
            # Most text is spared the search: a reading or an id has a digit, a label a separator.
            if _DIGIT.search(source) or "unclear" in source.lower():
                parsed = parse_lines(answer_lines(source))
                self._passages.setdefault("text", []).extend(r.text for r in parsed.readings)
                for field in parsed.verdicts:
                    self._passages.setdefault(field.kind, []).append(field.value)
            labels = list(ANY_LABEL.finditer(source)) if _SEPARATOR.search(source) else []
            # Without a confidence, "meaning: ..." is ordinary wording that a reading may share.
            has_number = any(label["confidence"] for label in labels)
            for label, after in zip_longest(labels, labels[1:]):
                if has_number or not label["text"]:
                    passage = source[label.end() : after.start() if after else None]
                    self._passages.setdefault(kind_in(label), []).append(passage)
        self._readings = "".join("\n" + _letters(p) for p in self._passages.get("text", ()))

    def flatten(self, reply: str) -> str:
        """Put a quotation of the whole message on one line, where its labels start nothing."""
        if not (_SEPARATOR.search(self._text) and ANY_LABEL.search(self._text)):
            return reply
        return reply.replace(self._text, " ".join(self._text.split()))

    def has_reading(self, text: str) -> bool:
        return bool(self._readings) and "\n" + _letters(text) in self._readings

    def after(self, kind: FieldKind) -> list[str]:
        """What follows each label of this kind."""
        return self._passages.get(kind, [])


def _letters(text: str) -> str:
    return _NOISE.sub("", text).casefold()
