"""The report of one conversation: its groups, conflicts, dormant records and turns."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, TypeVar

from ..core.groups import Group
from ..core.record import Record
from ..evaluation.conversation import Conversation, Course, TurnView
from . import document as doc
from .document import counted, excerpt
from .turn_sections import cause_rows, turn_section

T = TypeVar("T")

# A longer list is folded into parts, so that the page stays a few screens tall.
_PART = 25
_MOST_PARTS = 12
_EXPANDED = 3
_PRINTED = 10
_STATUS_TONES: dict[str, doc.Tone] = {"open": "warn", "leaning": "plain", "settled": "good"}


def conversation_report(talk: Conversation) -> doc.Report:
    """Everything, for a file."""
    marked = [course for course in talk.courses if _is_notable(talk, course)]
    others = [course for course in talk.courses if not _is_notable(talk, course)]
    active = [course for course in marked if course.active]
    quiet = [course for course in marked if not course.active]
    expanded = [c.group.turn for c in active if len(c.group.records) > 1][-_EXPANDED:]

    def groups(courses: Sequence[Course]) -> list[doc.Block]:
        return [_group_section(talk, c, expanded=c.group.turn in expanded) for c in courses]

    def turns(part: Sequence[TurnView]) -> list[doc.Block]:
        return [turn_section(talk, turn, expanded=turn is talk.turns[-1]) for turn in part]

    blocks = [*_overview(talk), doc.Heading("Groups"), *groups(active)]
    for label, courses in (("Dormant groups", quiet), ("Plain statements", others)):
        if courses:
            inner = _folded(courses, lambda course: course.group.turn, groups)
            blocks.append(doc.Section(label, counted(len(courses), "group"), inner))
    if conflicts := talk.conflicts:
        blocks.append(doc.Heading("Conflicts"))
        blocks += _folded(conflicts, lambda pair: pair[1].turn, _conflict_table)
    if dormant := talk.dormant:
        blocks.append(doc.Heading("Dormant records"))
        blocks += _folded(dormant, lambda record: record.turn, _dormant_table)
    blocks.append(doc.Heading("Turns"))
    blocks += _folded(talk.turns, lambda turn: turn.number, turns, unfolded=_PRINTED)
    return doc.Report(_title(talk), blocks, _data(talk), list(_weight_rows(talk)))


def conversation_digest(talk: Conversation, turns: Sequence[TurnView]) -> doc.Report:
    """Some turns and the groups that were active in them, for a terminal."""
    numbers = {turn.number for turn in turns}
    most = max(len(turns), _PRINTED)
    courses = [c for c in talk.courses if _is_notable(talk, c) and numbers & c.statuses.keys()]
    blocks = [*_overview(talk), doc.Heading("Turns")]
    blocks += [turn_section(talk, turn, brief=len(turns) > 1) for turn in turns]
    if courses:
        blocks.append(doc.Heading("Groups"))
        blocks += [_group_section(talk, course, most_causes=most) for course in courses[-most:]]
    conflicts, dormant = talk.conflicts, talk.dormant
    if conflicts:
        blocks += [doc.Heading("Conflicts"), *_conflict_table(conflicts[-most:])]
    if dormant:
        blocks += [doc.Heading("Dormant records"), *_dormant_table(dormant[-most:])]
    if len(turns) < len(talk.turns) or max(len(courses), len(conflicts), len(dormant)) > most:
        text = (
            f"This shows {len(turns)} of {counted(len(talk.turns), 'turn')}, and the latest {most} "
            "of each other list. --last N shows more, and --html FILE all."
        )
        blocks.append(doc.Paragraph(text, "muted"))
    return doc.Report(_title(talk), blocks)


def _title(talk: Conversation) -> str:
    return f"Thread {excerpt(talk.thread)}"


def _overview(talk: Conversation) -> list[doc.Block]:
    dormant = len(talk.dormant)
    counts = [
        counted(len(talk.turns), "turn") + f" ({talk.withdrawn} withdrawn)" * bool(talk.withdrawn),
        counted(len(talk.records) - dormant, "active record"),
        f"{dormant:,} dormant",
        counted(len(talk.conflicts), "conflict"),
    ]
    advice = talk.advice
    about = f", about “{excerpt(advice.group.text)}”" if advice.group else "."
    return [doc.Paragraph(f"{', '.join(counts)}. Advice: {advice.action}{about}")]


def _in_conflict(talk: Conversation, group: Group) -> bool:
    return any(talk.records[record.id].metadata.get("conflicts_with") for record in group.records)


def _is_notable(talk: Conversation, course: Course) -> bool:
    group = course.group
    return bool(group.rivals or group.held or group.tentative or _in_conflict(talk, group))


def _folded(
    items: Sequence[T],
    turn_of: Callable[[T], int],
    render: Callable[[Sequence[T]], list[doc.Block]],
    unfolded: int = 0,
) -> list[doc.Block]:
    if len(items) <= _PART:
        return render(items)
    items, latest = items[: len(items) - unfolded], items[len(items) - unfolded :]
    size = math.ceil(len(items) / _MOST_PARTS / _PART) * _PART
    parts = [items[start : start + size] for start in range(0, len(items), size)]
    sections: list[doc.Block] = [
        doc.Section(
            f"Turns {min(map(turn_of, part))}–{max(map(turn_of, part))}",
            counted(len(part), "entry", "entries"),
            render(part),
        )
        for part in parts
    ]
    return sections + render(latest) if latest else sections


def _group_section(
    talk: Conversation, course: Course, *, expanded: bool = False, most_causes: int = 0
) -> doc.Section:
    group = course.group
    series = [
        doc.Series(excerpt(talk.records[id_].text), _describe(talk, group, id_), points)
        for id_, points in course.weights.items()
    ]
    top = max(weight for line in series for weight in line.points.values()) or 1.0
    chart = doc.Lines(series, min(course.statuses), max(course.statuses), top, "Weight")
    blocks: list[doc.Block] = [chart]
    if rows := cause_rows(talk, course)[-most_causes:]:
        table = doc.Table(["Turn", "What moved it", "Effect"], "ltt", rows)
        folded = doc.Section("What moved it", counted(len(rows), "time"), [table])
        blocks.append(table if most_causes or len(rows) <= _PRINTED else folded)
    badges = []
    if group.contested or group.status == "open":
        badges.append(doc.Toned(group.status, _STATUS_TONES[group.status]))
    if len(group.records) > 1:
        badges.append(doc.Toned(f"H {group.entropy:.2f}", "muted"))
    if _in_conflict(talk, group):
        badges.append(doc.Toned("conflict", "warn"))
    if not course.active:
        badges.append(doc.Toned("dormant", "muted"))
    return doc.Section(f"Turn {group.turn}", excerpt(group.text), blocks, badges, expanded)


def _describe(talk: Conversation, group: Group, id_: str) -> str:
    record = talk.records[id_]
    roles = {"reading": group.rivals, "held": group.held}
    role = next((name for name, rs in roles.items() if id_ in [r.id for r in rs]), record.context)
    return ", ".join(filter(None, [role, f"now {record.weight:.2g}"]))


def _conflict_table(pairs: Sequence[tuple[Record, Record]]) -> list[doc.Block]:
    rows = [[str(a.turn), excerpt(a.text), str(b.turn), excerpt(b.text)] for a, b in pairs]
    return [doc.Table(["Turn", "Earlier", "Turn", "Later"], "ltlt", rows)]


def _dormant_table(records: Sequence[Record]) -> list[doc.Block]:
    rows = [[str(r.turn), excerpt(r.text), f"{r.weight:.2g}"] for r in records]
    return [doc.Table(["Turn", "Record", "Weight"], "ltr", rows)]


def _data(talk: Conversation) -> dict[str, Any]:
    return {
        "thread": talk.thread,
        "advice": talk.advice.action,
        "withdrawn": talk.withdrawn,
        "turns": [asdict(turn) for turn in talk.turns],
        "groups": [
            {
                "turn": course.group.turn,
                "text": course.group.text,
                "status": course.group.status,
                "active": course.active,
                "rivals": [record.id for record in course.group.rivals],
                "held": [record.id for record in course.group.held],
                "weights": course.weights,
            }
            for course in talk.courses
        ],
        "records": [record.model_dump(exclude={"vector"}) for record in talk.records.values()],
    }


def _weight_rows(talk: Conversation) -> Iterator[dict[str, Any]]:
    for course in talk.courses:
        for id_, points in course.weights.items():
            about = {"group": course.group.turn, "record": id_, "text": talk.records[id_].text}
            for turn, weight in points.items():
                yield about | {"turn": turn, "weight": weight, "status": course.statuses[turn]}
