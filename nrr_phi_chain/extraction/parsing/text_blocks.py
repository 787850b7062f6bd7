"""Would-be readings from labelled lines and from Markdown tables."""

import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from .labels import VERDICTS, Field, FieldKind, ReadingBlock, kind_of, labelled, split_inline

_RULE = re.compile(r"-{3}|--$|(?:[-*_=—─] ?){3,}+$")
_LIST_ITEM = re.compile(r"[#* ]{0,8}\d{1,3}[.)] +(?=\S)")
_AFTER_PREAMBLE = re.compile(r"(?<=[.!:] )(?=\*{0,2}INTERP\*{0,2}:)")
_ASIDE = re.compile(
    r"[-* ]{0,6}(?:examples?|explanation|reason(?:ing)?|rationale|note|translation)\*{0,2}[:：]",
    re.I,
)
_TAG = re.compile(
    rf"<(/?)(interp(?:retation)?|meaning|context|confidence|{'|'.join(VERDICTS)})>", re.I
)
_VERDICT_ROW = re.compile(rf"\|[ *`]{{0,8}}({'|'.join(VERDICTS)})[ *`:]*+\|([^|]*+)", re.I)
_BOLD_LABEL = re.compile(r"^<(b|strong)>([^<>]{1,40})</\1>")
_HARD_BREAK = re.compile(r"(?:<br ?/?>|(?<!\\)\\)$")
_CELL_EDGE = re.compile(r"(?<!\\)\|")
_UNSPACED_SCRIPT = re.compile("[\u3000-\u30ff\u4e00-\u9fff\uff00-\uffef]{2}")


def read_lines(lines: list[str]) -> tuple[list[ReadingBlock], list[Field]]:
    """The blocks of a reply, and its verdicts."""
    groups: list[list[Field]] = []
    verdicts: list[Field] = []
    for section in _sections(_untagged(lines)):
        fields = _fields(section)
        for group in _groups(_without_titles([f for f in fields if f.kind not in VERDICTS])):
            # Labels inside a line count only where the block has no confidence line of its own.
            if all(field.kind != "confidence" for field in group):
                group = [part for field in group for part in split_inline(field)]
            groups += _groups([f for f in group if f.kind not in VERDICTS])
            if group[-1].kind == "confidence":
                verdicts += split_inline(group[-1])
            verdicts += [field for field in group if field.kind in VERDICTS]
        verdicts += [part for f in fields if f.kind in VERDICTS for part in split_inline(f)]
    # Beside labelled readings, a bare numbered list is a summary of them.
    has_labels = any(len(g) > 1 and g[0].kind == "text" and g[0].label for g in groups)
    kept = [g for g in groups if g[0].label or (len(g) > 1 and not has_labels)]
    blocks = [{field.kind: field.value for field in group} for group in kept]
    return blocks, [field for field in verdicts if field.kind in VERDICTS]


def read_table(lines: list[str]) -> list[ReadingBlock]:
    """One block for each row under a heading that names the fields."""
    blocks: list[ReadingBlock] = []
    columns: list[FieldKind | None] = []
    for line in lines:
        cells = [cell.strip() for cell in _CELL_EDGE.split(line.strip("|"))]
        if len(cells) < 2:
            columns = []
        elif not columns:
            kinds = [kind_of(cell.strip("*_`")) for cell in cells]
            columns = kinds if "text" in kinds and "confidence" in kinds else []
        elif line.strip("|-: ") and not _VERDICT_ROW.match(line):
            pairs = zip(columns, cells, strict=False)
            blocks.append({kind: cell.replace("\\|", "|") for kind, cell in pairs if kind})
    return blocks


def _untagged(lines: list[str]) -> Iterator[str]:
    """Write "<context>a</context>" as "context: a", and drop the markup that only ends a line."""
    for line in lines:
        if not (line.startswith("|") or "<" in line or "\\" in line):
            yield line.rstrip()
        elif row := _VERDICT_ROW.match(line):
            yield f"{row[1]}: {row[2].strip()}"
        elif _TAG.match(line):
            yield from _TAG.sub(lambda tag: "\n" if tag[1] else f"\n{tag[2]}: ", line).split("\n")
        else:
            yield _BOLD_LABEL.sub(r"\2", _HARD_BREAK.sub("", line)).rstrip()


def _sections(lines: Iterable[str]) -> Iterator[list[str]]:
    section: list[str] = []
    for line in lines:
        if _RULE.match(line):
            yield section
            rest = line.lstrip("- ")
            section = [rest] if labelled(rest) else []
        else:
            section.append("" if line.startswith(("```", "~~~")) else line.lstrip("> "))
    yield section


def _fields(lines: list[str]) -> list[Field]:
    """Each label with its value, which may wrap or start on a later line."""
    found: list[tuple[Field, list[str]]] = []
    is_open = False
    for line in lines:
        field = labelled(line)
        if not field and not is_open:
            field = _unlabelled(line)
        if field:
            found.append((field, [field.value] if field.value else []))
            is_open = not field.value or field.kind in ("text", "context")
        elif is_open and found[-1][1] and _ASIDE.match(line):
            is_open = False
        elif is_open:
            head, parts = found[-1]
            if line:
                parts.append(line)
            is_open = head.kind != "confidence" if line else not parts
    return [Field(kind, _joined(kind, parts), label) for (kind, _, label), parts in found]


def _unlabelled(line: str) -> Field | None:
    """A reading that follows a few words of preamble, or that has a number for its label."""
    if preamble := _AFTER_PREAMBLE.search(line):
        return labelled(line[preamble.end() :])
    if item := _LIST_ITEM.match(line):
        text = line[item.end() :]
        return Field("text", text.replace("**", "", 1) if "**" in item[0] else text)
    return None


def _joined(kind: FieldKind, parts: list[str]) -> str:
    if kind in VERDICTS or len(parts) == 1:
        return "\n".join(parts)
    return "".join(
        part if not after or _UNSPACED_SCRIPT.match(part[-1] + after[0]) else part + " "
        for part, after in zip_longest(parts, parts[1:])
    )


def _without_titles(fields: list[Field]) -> list[Field]:
    """Drop the "Reading 1: the bird" or "1. The bird" that stands above an INTERP line."""
    return [
        field
        for field, after in zip_longest(fields, fields[1:])
        if not (
            after
            and field.kind == after.kind == "text"
            and (field.label != after.label or not field.value)
            and len(split_inline(field)) == 1
        )
    ]


def _groups(fields: list[Field]) -> Iterator[list[Field]]:
    """Split fields into blocks, so that no number lands on a neighbouring reading.

    The text starts a block, unless every block has the same other order.
    """
    kinds = [field.kind for field in fields]
    order = list(dict.fromkeys(kinds))
    is_regular = bool(order) and kinds == order * (len(kinds) // len(order))
    first = order[0] if is_regular else "text"
    group: list[Field] = []
    for field in fields:
        if group and (field.kind == first or any(field.kind == f.kind for f in group)):
            yield group
            group = []
        group.append(field)
    if group:
        yield group
