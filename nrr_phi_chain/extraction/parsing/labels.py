"""The labels of a reply, in the spellings and decorations that models give them."""

import re
from typing import Literal, NamedTuple, get_args

from ..types import VerdictLabel

FieldKind = Literal["text", "context", "confidence", VerdictLabel]
VERDICTS: tuple[FieldKind, ...] = get_args(VerdictLabel)


class Field(NamedTuple):
    kind: FieldKind
    value: str
    label: str = ""


ReadingBlock = dict[FieldKind, str]
"""The raw values of one would-be reading."""

_NAMES: dict[FieldKind, str] = {
    "text": r"(?:(?:possible|alternative|first|second|third|fourth)[ _])?"
    r"(?:interpretation|interp\.?|meaning|reading|restatement)|option(?= \d)|解釈|意味"
    r"|ＩＮＴＥＲＰ",
    "context": r"context(?: ?[/_] ?condition| or condition)?|conditions?|文脈(?:[/・]条件)?|条件"
    r"|コンテキスト|ＣＯＮＴＥＸＴ",
    "confidence": r"confidence(?:[ _](?:weight|score|level))?|conf\.?|weight|probability"
    r"|確信度|信頼度|ＣＯＮＦＩＤＥＮＣＥ",
    "supported": r"support(?:ed|s)(?:[ _](?:readings?|ids?))?",
    "contradicted": r"contradict(?:ed|s)(?:[ _](?:readings?|statements?|ids?))?",
    "replaced": r"replace[ds](?:[ _](?:statements?|ids?))?",
    "forget": r"forg(?:et|otten)(?:[ _](?:statements?|ids?))?",
    "decided": r"decide[ds](?:[ _](?:sides?|ids?))?",
    "unclear": r"(?:is[ _]?)?unclear|ＵＮＣＬＥＡＲ",
}
_NAME = "|".join(f"(?P<{kind}>{names})" for kind, names in _NAMES.items())
_NUMBER = r"[ _]?[#\[]?\d{1,3}\]?(?: of \d{1,3})?| (?:[A-Z]|one|two|three|four|five)\b"
_REMARK = r" ?[(（][^()（）]{0,40}[)）]"
# Bullets, numbers, headings, quote marks, emphasis and emoji. Quotes and braces mean JSON.
_DECORATION = r"""(?:[^\w"'{|]|[_\d①-⑳]|[a-z][.)] ){0,40}?"""

_BEFORE_LABEL = " \t\n|;,/([（*`-–—、"

_KEY = re.compile(rf"(?:the )?(?:{_NAME})(?:{_NUMBER})?(?:{_REMARK})?", re.I)
_LINE = re.compile(
    rf"(?P<before>{_DECORATION})(?P<label>{_KEY.pattern})(?P<closed>[*_`\]】]{{0,3}})"
    r"(?:(?P<colon>\s{0,3}[:：=]| [-–—→] |(?<=\d)[.)](?!\d)|(?<=[\]】]))|$)",
    re.I,
)
_INLINE = re.compile(
    r"(?<![A-Za-z\\])(interp(?:retation)?|context|confidence|supported|contradicted"
    # In lower case these are ordinary wording: "she has decided: she stays".
    r"|(?-i:REPLACED|Replaced|FORGET|DECIDED|Decided|UNCLEAR|Unclear))"
    r"(?: ?\d{1,3})?\*{0,2}[:：]\*{0,2}",
    re.I,
)
# With its answer it needs no line of its own, and in capitals no colon.
_UNCLEAR_AT_END = re.compile(
    r"(?<![A-Za-z])(?:UNCLEAR\W{1,8}|Unclear\W{0,3}[:：?]\W{0,5})"
    r"((?i:yes|no|true|false))(?: ?\([^()]{0,200}\))?\W{0,8}$"
)
ANY_LABEL = re.compile(rf"(?:{_NAME})(?:{_NUMBER})?(?:{_REMARK})?[\"'*_`\] ]{{0,4}}[:：=]", re.I)


def kind_in(match: re.Match[str]) -> FieldKind:
    return next(kind for kind in _NAMES if match[kind])


def kind_of(name: str) -> FieldKind | None:
    """What a JSON key or a column heading stands for."""
    match = _KEY.fullmatch(name)
    return kind_in(match) if match else None


def labelled(line: str) -> Field | None:
    """The field that a stripped line begins, if it begins one."""
    rest, unclear = split_unclear(line)
    if unclear and not any(map(str.isalpha, rest)):
        return unclear
    match = _LINE.match(line)
    if not match:
        return None
    label, before, value = match["label"], match["before"], line[match.end() :]
    # A lone "reading" is the end of a wrapped line; "## Reading" and "Reading 2" are labels.
    if not (match["colon"] or before or label.isupper() or label[-1].isdigit()):
        return None
    emphasis = before[len(before.rstrip("*_`")) :]
    if emphasis and not match["closed"]:
        closes_here = value.startswith(emphasis)
        value = value.removeprefix(emphasis) if closes_here else value.replace(emphasis, "", 1)
    kind = kind_in(match)
    return Field(kind, value.strip(), match[kind])


def split_unclear(value: str) -> tuple[str, Field | None]:
    """A value without the UNCLEAR answer that ends it, and that answer."""
    match = ("UNCLEAR" in value or "Unclear" in value) and _UNCLEAR_AT_END.search(value)
    if not match:
        return value, None
    return value[: match.start()].rstrip(_BEFORE_LABEL), Field("unclear", match[1], "UNCLEAR")


def split_inline(field: Field) -> list[Field]:
    """Split "a | CONTEXT: b | CONFIDENCE: 0.5", which a model wrote on one line."""
    if ":" not in field.value and "：" not in field.value:
        return [field]
    pieces = _INLINE.split(field.value)
    labels = [field.label, *pieces[1::2]]
    kinds = [field.kind, *(kind_of(label) or "text" for label in labels[1:])]
    values = [value.rstrip(_BEFORE_LABEL) for value in pieces[:-1:2]]
    return list(map(Field, kinds, [*values, pieces[-1]], labels))
