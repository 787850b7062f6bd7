"""The report of a replay: the totals, and the turns that would have got a note."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..core.plurals import counted
from ..evaluation.playback import ReplayedThread, ReplayedTurn, UserScopeTrial
from . import document as doc
from .document import excerpt
from .quoting import quote

_EXPANDED = 10


def replay_report(threads: Sequence[ReplayedThread], trial: UserScopeTrial | None) -> doc.Report:
    """Everything, for a file."""
    sections: list[doc.Block] = []
    for thread in threads:
        if turns := [turn for turn in thread.turns if turn.note or turn.error]:
            badge = doc.Toned(f"{len(turns)} of {counted(len(thread.turns), 'turn')}", "muted")
            blocks = [_turn_section(turn) for turn in turns]
            expanded = len(sections) < _EXPANDED
            sections.append(doc.Section("Thread", _name(thread), blocks, [badge], expanded))
    notes = [doc.Heading("Notes"), *sections] if sections else []
    data = {
        "totals": totals(threads),
        "user_scope": trial and asdict(trial),
        "threads": [{**vars(t), "turns": list(map(_turn_data, t.turns))} for t in threads],
    }
    rows = [
        {"thread": thread.thread, "title": thread.title, **_turn_data(turn)}
        for thread in threads
        for turn in thread.turns
    ]
    return doc.Report("Replay", [*_overview(threads, trial), *notes], data, rows)


def replay_digest(
    threads: Sequence[ReplayedThread], trial: UserScopeTrial | None, last: int
) -> doc.Report:
    """The latest notes and then the totals, for a terminal."""
    noted = [(thread, turn) for thread in threads for turn in thread.turns if turn.note]
    blocks: list[doc.Block] = []
    previous = None
    for thread, turn in noted[-last:]:
        if thread is not previous:
            blocks.append(doc.Heading(_name(thread)))
        blocks.append(_turn_section(turn))
        previous = thread
    if len(noted) > last:
        text = f"These are the last {last} notes. --last N shows more, and --html FILE all."
        blocks.append(doc.Paragraph(text, "muted"))
    return doc.Report("Replay", [*blocks, *_overview(threads, trial)])


def totals(threads: Sequence[ReplayedThread]) -> dict[str, int]:
    turns = [turn for thread in threads for turn in thread.turns]
    return {
        "conversations": sum(not thread.refusal for thread in threads),
        "conversations_with_notes": sum(any(t.note for t in thread.turns) for thread in threads),
        "refused": sum(bool(thread.refusal) for thread in threads),
        "turns": len(turns),
        "new_turns": sum(turn.new for turn in turns),
        "notes": sum(bool(turn.note) for turn in turns),
        "note_characters": sum(len(turn.note or "") for turn in turns),
        "failed_extractions": sum(bool(turn.error) for turn in turns),
    }


def _overview(threads: Sequence[ReplayedThread], trial: UserScopeTrial | None) -> list[doc.Block]:
    found = totals(threads)
    notes, turns = found["notes"], found["turns"]
    text = (
        f"{notes:,} of {counted(turns, 'turn')} ({notes / max(turns, 1):.0%}) would have got a "
        f"note, in {found['conversations_with_notes']:,} of "
        f"{counted(found['conversations'], 'conversation')}."
    )
    if notes:
        text += f" A note has {found['note_characters'] / notes:,.0f} characters on average."
    blocks: list[doc.Block] = [doc.Heading("Totals"), doc.Paragraph(text)]
    if trial:
        blocks.append(doc.Paragraph(_about_user_scope(trial)))
    if errors := [turn.error for thread in threads for turn in thread.turns if turn.error]:
        text = f"{counted(len(errors), 'turn')} got no readings. The last error: {errors[-1]}"
        blocks.append(doc.Paragraph(text, "bad"))
    if refused := [[_name(thread), thread.refusal] for thread in threads if thread.refusal]:
        blocks.append(doc.Table(["Thread", "Why"], "tt", refused, "Left as it is in the store"))
    return blocks


def _about_user_scope(trial: UserScopeTrial) -> str:
    text = (
        "If these are one person's conversations, --scope user --user NAME would add words from "
        f"the others to {trial.gained:,} of {counted(trial.tried, 'turn')} tried with no extractor."
    )
    if trial.message is None:
        return text
    return f"{text} {quote(trial.message)} would get {', '.join(map(quote, trial.quotes))}"


def _name(thread: ReplayedThread) -> str:
    return f"{excerpt(thread.title, 80)} ({thread.thread})" if thread.title else thread.thread


def _turn_section(turn: ReplayedTurn) -> doc.Section:
    blocks: list[doc.Block] = []
    if turn.reply_to:
        blocks.append(doc.Paragraph(f"In answer to: {excerpt(turn.reply_to)}", "muted"))
    if turn.error:
        blocks.append(doc.Paragraph(turn.error, "bad"))
    if turn.note:
        blocks.append(doc.Verbatim(turn.note))
    badges = [doc.Toned(f"{turn.at:%Y-%m-%d}", "muted")] if turn.at else []
    return doc.Section(f"Turn {turn.number}", excerpt(turn.text), blocks, badges, expanded=True)


def _turn_data(turn: ReplayedTurn) -> dict[str, Any]:
    return asdict(turn) | {"at": turn.at.isoformat() if turn.at else None}
