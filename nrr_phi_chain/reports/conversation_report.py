"""The report of one conversation: its groups, conflicts, dormant records and turns."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeVar

from ..core.groups import Group
from ..core.record import Record
from ..evaluation.conversation import Conversation, GroupHistory, TurnSummary
from . import document as doc
from .document import counted, excerpt
from .turn_sections import cause_rows, has_alternatives, turn_section

T = TypeVar("T")

# A longer list is folded into parts, so that the page stays a few screens tall.
_PART_LENGTH = 25
_MOST_PARTS = 12
_MOST_OPEN = 6
_MOST_UNFOLDED_CAUSES = 4
_SHORT_LIST = 10
_STATUS_TONES: dict[str, doc.Tone] = {"open": "warn", "leaning": "plain", "settled": "good"}


def conversation_report(conversation: Conversation) -> doc.Report:
    """Everything, for a file."""

    def groups(part: Sequence[GroupHistory]) -> list[doc.Block]:
        return [_group_section(conversation, history) for history in part]

    def turns(part: Sequence[TurnSummary]) -> list[doc.Block]:
        return [
            turn_section(conversation, turn, expanded=turn is conversation.turns[-1])
            for turn in part
        ]

    folded: dict[str, list[GroupHistory]] = {"Dormant groups": [], "Plain statements": []}
    for turn, history in conversation.groups.items():
        if _is_plain(conversation, history.group):
            folded["Plain statements"].append(history)
        elif turn not in conversation.active:
            folded["Dormant groups"].append(history)
    blocks = [*_overview(conversation), doc.Heading("Groups"), *_active_groups(conversation)]
    for label, histories in folded.items():
        if histories:
            inner = _folded(histories, lambda history: history.group.turn, groups)
            opened = len(histories) <= _MOST_OPEN and any(
                isinstance(block, doc.Section) and block.expanded for block in inner
            )
            count = counted(len(histories), "group")
            blocks.append(doc.Section(label, count, inner, expanded=opened))
    if conflicts := conversation.conflicts:
        blocks.append(doc.Heading("Conflicts"))
        blocks += _folded(conflicts, lambda pair: pair[1].turn, _conflict_table)
    if dormant := conversation.dormant:
        blocks.append(doc.Heading("Dormant records"))
        blocks += _folded(dormant, lambda record: record.turn, _dormant_table)
    blocks.append(doc.Heading("Turns"))
    blocks += _folded(conversation.turns, lambda turn: turn.number, turns, unfolded=_SHORT_LIST)
    return doc.Report(
        _title(conversation), blocks, _data(conversation), list(_weight_rows(conversation))
    )


def conversation_digest(conversation: Conversation, turns: Sequence[TurnSummary]) -> doc.Report:
    """Some turns and the groups that were active in them, for a terminal."""
    numbers = {turn.number for turn in turns}
    most = max(len(turns), _SHORT_LIST)
    groups = [
        history
        for history in conversation.groups.values()
        if numbers & history.statuses.keys() and not _is_plain(conversation, history.group)
    ]
    blocks = [*_overview(conversation), doc.Heading("Turns")]
    blocks += [turn_section(conversation, turn, brief=len(turns) > 1) for turn in turns]
    if groups:
        sections = [_group_section(conversation, history, most_causes=most) for history in groups]
        # Where there are too many, those that moved or matter are the last to be left out.
        kept = sorted(sections, key=lambda section: section.expanded)[-most:]
        blocks.append(doc.Heading("Groups"))
        blocks += [s if s.expanded else replace(s, blocks=[]) for s in sections if s in kept]
    conflicts, dormant = conversation.conflicts, conversation.dormant
    if conflicts:
        blocks += [doc.Heading("Conflicts"), *_conflict_table(conflicts[-most:])]
    if dormant:
        blocks += [doc.Heading("Dormant records"), *_dormant_table(dormant[-most:])]
    if (
        len(turns) < len(conversation.turns)
        or max(len(groups), len(conflicts), len(dormant)) > most
    ):
        text = (
            f"This shows {len(turns)} of {counted(len(conversation.turns), 'turn')}, and up to "
            f"{most} of each other list. --last N shows more, and --html FILE all."
        )
        blocks.append(doc.Paragraph(text, "muted"))
    return doc.Report(_title(conversation), blocks)


def _active_groups(conversation: Conversation) -> list[doc.Section]:
    """Where many moved or matter, only the most recently mentioned of them are open."""
    sections = {
        turn: _group_section(conversation, conversation.groups[turn])
        for turn in conversation.active
        if not _is_plain(conversation, conversation.groups[turn].group)
    }
    opened = [turn for turn, section in sections.items() if section.expanded][-_MOST_OPEN:]
    return [replace(sections[turn], expanded=turn in opened) for turn in sorted(sections)]


def _title(conversation: Conversation) -> str:
    return f"Thread {excerpt(conversation.thread)}"


def _overview(conversation: Conversation) -> list[doc.Block]:
    dormant = len(conversation.dormant)
    withdrawn = f" ({conversation.withdrawn} withdrawn)" if conversation.withdrawn else ""
    counts = [
        counted(len(conversation.turns), "turn") + withdrawn,
        counted(len(conversation.records) - dormant, "active record"),
        f"{dormant:,} dormant",
        counted(len(conversation.conflicts), "conflict"),
    ]
    advice = conversation.advice
    about = f", about “{excerpt(advice.group.text)}”" if advice.group else "."
    return [doc.Paragraph(f"{', '.join(counts)}. Advice: {advice.action}{about}")]


def _in_conflict(conversation: Conversation, group: Group) -> bool:
    return any(
        conversation.records[record.id].metadata.get("conflicts_with") for record in group.records
    )


def _is_plain(conversation: Conversation, group: Group) -> bool:
    return not (has_alternatives(group) or group.tentative or _in_conflict(conversation, group))


def _folded(
    items: Sequence[T],
    turn_of: Callable[[T], int],
    render: Callable[[Sequence[T]], list[doc.Block]],
    unfolded: int = 0,
) -> list[doc.Block]:
    if len(items) <= _PART_LENGTH:
        return render(items)
    items, latest = items[: len(items) - unfolded], items[len(items) - unfolded :]
    size = math.ceil(len(items) / _MOST_PARTS / _PART_LENGTH) * _PART_LENGTH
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
    conversation: Conversation, history: GroupHistory, *, most_causes: int = 0
) -> doc.Section:
    """It is open if something moved the group, or if the group matters now."""
    group = history.group
    series = [
        doc.Series(
            excerpt(conversation.records[id_].text), _describe(conversation, group, id_), points
        )
        for id_, points in history.weights.items()
    ]
    top = max(weight for line in series for weight in line.points.values()) or 1.0
    chart = doc.Lines(series, min(history.statuses), max(history.statuses), top, "Weight")
    blocks: list[doc.Block] = [chart]
    if rows := cause_rows(conversation, history)[-most_causes:]:
        table = doc.Table(["Turn", "What moved it", "Effect"], "ltt", rows)
        folded = doc.Section("What moved it", counted(len(rows), "time"), [table])
        blocks.append(table if most_causes or len(rows) <= _MOST_UNFOLDED_CAUSES else folded)
    badges = []
    if group.contested or group.status == "open":
        badges.append(doc.Toned(group.status, _STATUS_TONES[group.status]))
    if has_alternatives(group):
        badges.append(doc.Toned(f"H {group.entropy:.2f}", "muted"))
    if _in_conflict(conversation, group):
        badges.append(doc.Toned("conflict", "warn"))
    active = group.turn in conversation.active
    if not active:
        badges.append(doc.Toned("dormant", "muted"))
    expanded = bool(rows) or (active and (group.matters or _in_conflict(conversation, group)))
    return doc.Section(f"Turn {group.turn}", excerpt(group.text), blocks, badges, expanded)


def _describe(conversation: Conversation, group: Group, id_: str) -> str:
    record = conversation.records[id_]
    roles = {"reading": group.rivals, "held": group.held}
    role = next((name for name, rs in roles.items() if id_ in [r.id for r in rs]), record.context)
    return ", ".join(filter(None, [role, f"now {record.weight:.2g}"]))


def _conflict_table(pairs: Sequence[tuple[Record, Record]]) -> list[doc.Block]:
    rows = [[str(a.turn), excerpt(a.text), str(b.turn), excerpt(b.text)] for a, b in pairs]
    return [doc.Table(["Turn", "Earlier", "Turn", "Later"], "ltlt", rows)]


def _dormant_table(records: Sequence[Record]) -> list[doc.Block]:
    rows = [[str(r.turn), excerpt(r.text), f"{r.weight:.2g}"] for r in records]
    return [doc.Table(["Turn", "Record", "Weight"], "ltr", rows)]


def _data(conversation: Conversation) -> dict[str, Any]:
    return {
        "thread": conversation.thread,
        "advice": conversation.advice.action,
        "withdrawn": conversation.withdrawn,
        "turns": [asdict(turn) for turn in conversation.turns],
        "groups": [
            {
                "turn": history.group.turn,
                "text": history.group.text,
                "status": history.group.status,
                "active": history.group.turn in conversation.active,
                "rivals": [record.id for record in history.group.rivals],
                "held": [record.id for record in history.group.held],
                "weights": history.weights,
            }
            for history in conversation.groups.values()
        ],
        "records": [
            record.model_dump(exclude={"vector"}) for record in conversation.records.values()
        ],
    }


def _weight_rows(conversation: Conversation) -> Iterator[dict[str, Any]]:
    for history in conversation.groups.values():
        for id_, points in history.weights.items():
            about = {
                "group": history.group.turn,
                "record": id_,
                "text": conversation.records[id_].text,
            }
            for turn, weight in points.items():
                yield about | {"turn": turn, "weight": weight, "status": history.statuses[turn]}
