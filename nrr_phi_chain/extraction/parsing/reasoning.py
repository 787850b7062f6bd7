"""Removal of the reasoning that some models put before their answer."""

import re

from .labels import labelled

_NAMES = "think|thinking|thought|thoughts|reasoning|reflection|analysis|scratchpad"
_OPEN = re.compile(
    rf"<(?:\w{{1,12}}:)?(?P<name>{_NAMES})(?: [^<>]{{0,80}})?>|\[think\]|◁think▷"
    r"|<\|(?:begin_of_thought|start_thinking)\|>|<\|channel\|>analysis|(?P<fence>```)think",
    re.I,
)
_CLOSE = re.compile(
    rf"</(?:\w{{1,12}}:)?(?P<name>{_NAMES})>|\[/think\]|◁/think▷"
    r"|<\|(?:end_of_thought|end_thinking)\|>|<\|channel\|>final<\|message\|>",
    re.I,
)
_DATA_START = re.compile(r"""["{|]|\[\s*+[{"]|```json""")
_JSON_VALUE = re.compile(r""":\s*+(?:"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')(?=\s*+(?:[,}]|$))""")
_ANSWER_TAG = re.compile(r"</?(?:answer|output|response|final)>|<\|\w{1,24}\|>", re.I)


def answer_lines(reply: str) -> list[str]:
    """The stripped lines of a reply that lie outside its reasoning. Drafts are not answers."""
    lines: list[str] = []
    opened: re.Match[str] | None = None
    for raw in reply.splitlines():
        line = raw.strip().lstrip("\ufeff\u200b")
        # A tag in the middle of a reading is part of that reading.
        start = _OPEN.match(line)
        opened = opened or start
        if end := _closing_tag(line, opened):
            if not opened:  # The server's chat template wrote the opening tag.
                lines.clear()
            opened, line = None, line[end.end() :]
        if not opened:
            lines.append(_without_answer_tags(line))
    return lines


def _closing_tag(line: str, opened: re.Match[str] | None) -> re.Match[str] | None:
    if opened and opened["fence"]:
        return re.fullmatch("```", line)
    tags = list(_CLOSE.finditer(line))
    if opened:
        name = (opened["name"] or "").lower()
        tags = [tag for tag in tags if (tag["name"] or "").lower() == name]
    elif tags:
        # Search a copy of the same length, in which the JSON values are blank.
        blanked = _JSON_VALUE.sub(lambda value: " " * len(value[0]), line)
        tags = [] if _is_wording(line) else list(_CLOSE.finditer(blanked))
    # Once the answer has begun, a later tag is part of it.
    before_answer = (tag for tag in tags if _is_wording(line[tag.end() : tag.end() + 80].lstrip()))
    return next(before_answer, tags[-1] if tags else None)


def _is_wording(line: str) -> bool:
    field = labelled(line)
    return field.kind != "confidence" if field else bool(_DATA_START.match(line))


def _without_answer_tags(line: str) -> str:
    line = line.strip()
    tag = _ANSWER_TAG.match(line)
    return line[tag.end() :].strip() if tag else line
