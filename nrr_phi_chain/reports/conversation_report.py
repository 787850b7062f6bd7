"""The report of one conversation: its turns, groups, replacements and conflicts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ..core.groups import Group
from ..core.plurals import counted
from ..evaluation.conversation import Conversation, GroupHistory, TurnSummary
from ..evaluation.shown_records import ShownRecord
from . import document as doc
from .conversation_data import conversation_data, conversation_rows
from .document import excerpt
from .quoting import cited, current, fate, quote, successors, with_fate, wording
from .turn_sections import cause_rows, has_alternatives, turn_section

T = TypeVar("T")
ListRow = tuple[int, list[str]]
"""The turn that a row is listed under, and its cells."""

# A longer list is folded into parts, so that the page stays a few screens tall.
_PART_LENGTH = 25
_MOST_PARTS = 12
_MOST_OPEN = 6
_MOST_UNFOLDED_CAUSES = 4
_SHORT_LIST = 10
_STATUS_TONES: dict[str, doc.Tone] = {"open": "warn", "leaning": "plain", "settled": "good"}
_ABOUT_TURNS = (
    "Each turn is a message of the user. A note is what the memory added to it for the chat model. "
    "The user's “own words” are in quotation marks, and [readings] of them in brackets."
)
_ABOUT_GROUPS = (
    "A group holds the records that the memory keeps of one message. A record's weight is how much "
    "it counts. Weights fall with each turn, and a faint group goes dormant until it is recalled."
)


def conversation_report(conversation: Conversation) -> doc.Report:
    """Everything, for a file."""
    short = len(conversation.turns) <= _PART_LENGTH
    eventful = [turn.number for turn in conversation.turns if short and _is_eventful(turn)]
    open_turns = {*eventful, conversation.turns[-1].number}

    def groups(part: Sequence[GroupHistory]) -> list[doc.Block]:
        return [_group_section(conversation, history) for history in part]

    def turns(part: Sequence[TurnSummary]) -> list[doc.Block]:
        return [
            turn_section(conversation, turn, expanded=turn.number in open_turns) for turn in part
        ]

    folded: dict[str, list[GroupHistory]] = {"Dormant groups": [], "Plain statements": []}
    for turn, history in conversation.groups.items():
        if _is_plain(conversation, history.group):
            folded["Plain statements"].append(history)
        elif turn not in conversation.active:
            folded["Dormant groups"].append(history)
    blocks = [*_overview(conversation), doc.Heading("Turns"), doc.Paragraph(_ABOUT_TURNS, "muted")]
    blocks += _folded(conversation.turns, lambda turn: turn.number, turns, unfolded=_SHORT_LIST)
    blocks += [doc.Heading("Groups"), doc.Paragraph(_ABOUT_GROUPS, "muted")]
    blocks += _active_groups(conversation)
    for label, histories in folded.items():
        if histories:
            inner = _folded(histories, lambda history: history.group.turn, groups)
            opened = len(histories) <= _MOST_OPEN and any(
                isinstance(block, doc.Section) and block.expanded for block in inner
            )
            count = counted(len(histories), "group")
            blocks.append(doc.Section(label, count, inner, expanded=opened))
    for heading, columns, rows in _lists(conversation):
        parts = _folded(rows, lambda row: row[0], partial(_table, columns))
        if len(parts) > 1:
            parts = [doc.Section("By turn", counted(len(rows), "entry", "entries"), parts)]
        blocks += [doc.Heading(heading), *parts]
    data = conversation_data(conversation)
    return doc.Report(_title(conversation), blocks, data, conversation_rows(conversation))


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
    lists = _lists(conversation)
    for heading, columns, rows in lists:
        blocks += [doc.Heading(heading), *_table(columns, rows[-most:])]
    longest = max([len(groups), *(len(rows) for _, _, rows in lists)])
    if len(turns) < conversation.length or longest > most:
        text = (
            f"This shows {len(turns)} of {counted(conversation.length, 'turn')}, and up to "
            f"{most} of each other list. --last N shows more. Without it, --html FILE has all."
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
    user = "" if conversation.user is None else f", of user {excerpt(conversation.user)}"
    return f"Thread {excerpt(conversation.thread)}{user}"


def _overview(conversation: Conversation) -> list[doc.Block]:
    withdrawn = f" ({conversation.withdrawn} withdrawn)" if conversation.withdrawn else ""
    counts = [
        counted(conversation.length, "turn") + withdrawn,
        counted(len(conversation.state.records), "active record"),
    ]
    part = ""
    if conversation.whole:
        counts.append(f"{len(conversation.dormant):,} dormant")
        counts.append(f"{len(conversation.replaced):,} replaced")
        counts.append(counted(len(conversation.conflicts), "conflict"))
    else:
        first, last = conversation.turns[0].number, conversation.turns[-1].number
        span = f"turns {first}–{last}" if first < last else f"turn {last}"
        part = f" What follows is drawn from {span}."
    advice = conversation.advice
    about = f", about {quote(advice.group.text)}" if advice.group else "."
    return [
        doc.Paragraph(f"{', '.join(counts)}.{part}"),
        doc.Paragraph(f"Advice to the chat model: {advice.action}{about}"),
    ]


def _is_eventful(turn: TurnSummary) -> bool:
    trace = turn.trace
    return any(
        [
            turn.note,
            turn.error,
            turn.facts,
            trace.evidence,
            trace.decisions,
            trace.revisions,
            trace.withdrawn,
        ]
    )


def _records_of(conversation: Conversation, group: Group) -> list[ShownRecord]:
    return [conversation.records[record.id] for record in group.records]


def _is_plain(conversation: Conversation, group: Group) -> bool:
    revised = any(each.successors or each.opponents for each in _records_of(conversation, group))
    return not (has_alternatives(group) or group.ambiguous or group.tentative or revised)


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
        doc.Series(wording(conversation.records[id_]), _describe(conversation, group, id_), points)
        for id_, points in history.weights.items()
    ]
    top = max(weight for line in series for weight in line.points.values()) or 1.0
    chart = doc.Lines(series, min(history.statuses), max(history.statuses), top, "Weight")
    blocks: list[doc.Block] = [chart]
    if rows := cause_rows(conversation, history)[-most_causes:]:
        table = doc.Table(["Turn", "What moved it", "Effect"], "ltt", rows)
        folded = doc.Section("What moved it", counted(len(rows), "time"), [table])
        blocks.append(table if most_causes or len(rows) <= _MOST_UNFOLDED_CAUSES else folded)
    records = _records_of(conversation, group)
    in_conflict = any(shown.opponents for shown in records)
    active = group.turn in conversation.active
    badges: list[tuple[object, str, doc.Tone]] = [
        (group.contested or group.ambiguous, group.status, _STATUS_TONES[group.status]),
        (group.undecided, "torn", "warn"),
        (group.decided, "decided", "good"),
        (group.tentative, "tentative", "plain"),
        (any(shown.successors for shown in records), "replaced", "warn"),
        (in_conflict, "conflict", "warn"),
        (has_alternatives(group), f"entropy {group.entropy:.2f}", "muted"),
        (not active, "dormant", "muted"),
    ]
    earned = [doc.Toned(text, tone) for holds, text, tone in badges if holds]
    expanded = bool(rows) or (active and (group.matters or in_conflict))
    speaker = records[-1].speaker
    label = f"Turn {group.turn}" + (f", {excerpt(speaker, 24)}" if speaker else "")
    return doc.Section(label, excerpt(group.text), blocks, earned, expanded)


def _describe(conversation: Conversation, group: Group, id_: str) -> str:
    shown = conversation.records[id_]
    roles = {
        "the side chosen": [group.chosen] if group.decided and group.chosen else [],
        "reading": group.rivals,
        "one side": group.held,
    }
    found = (name for name, members in roles.items() if id_ in [each.id for each in members])
    role = next(found, "reading" if shown.words is None else "")
    facts = [role, f"now {shown.record.weight:.2g}", *fate(shown, conversation.records)]
    return ", ".join(filter(None, facts))


def _lists(conversation: Conversation) -> list[tuple[str, list[str], list[ListRow]]]:
    """The heading, columns and rows of each list of records that is not empty."""
    records = conversation.records
    replaced = [(e.record.turn, [cited(e), successors(e, records)]) for e in conversation.replaced]
    conflicts = [
        (b.record.turn, [current(a, records), current(b, records)])
        for a, b in conversation.conflicts
    ]
    dormant = [
        (e.record.turn, [str(e.record.turn), with_fate(e, records), f"{e.record.weight:.2g}"])
        for e in conversation.dormant
    ]
    lists = [
        ("Replaced records", ["Earlier", "Replaced by"], replaced),
        ("Conflicts", ["Earlier", "Later"], conflicts),
        ("Dormant records", ["Turn", "Record", "Weight"], dormant),
    ]
    return [each for each in lists if each[2]]


def _table(columns: Sequence[str], rows: Sequence[ListRow]) -> list[doc.Block]:
    align = "".join({"Turn": "l", "Weight": "r"}.get(name, "t") for name in columns)
    return [doc.Table(columns, align, [cells for _, cells in rows])]
