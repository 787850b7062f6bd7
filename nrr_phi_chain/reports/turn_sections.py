"""What each turn of a conversation did, and what moved each group."""

from collections.abc import Iterator, Sequence

from ..evaluation.conversation import Conversation, Course, Interlude, TurnView
from ..memory.turn import Move
from . import document as doc
from .document import counted, excerpt, figure

_SOURCES = {"llm": "judged by the model", "similarity": "matched by similarity"}
_LABEL = 60


def turn_section(
    talk: Conversation, turn: TurnView, *, expanded: bool = False, brief: bool = False
) -> doc.Section:
    """`brief` leaves out what is routine: the operators' steps, and that no note was sent."""
    trace, title = turn.trace, excerpt(turn.text)
    blocks: list[doc.Block] = [] if title == turn.text else [doc.Verbatim(turn.text)]
    blocks += [doc.Paragraph(text, "bad") for text in _warnings(turn)]
    if trace.evidence:
        rows = [[excerpt(m.text), _change(m), _cause(m)] for m in trace.evidence]
        blocks.append(doc.Table(["Reading", "Weight", "Evidence"], "tlt", rows))
    for new, old in trace.conflicts:
        earlier = f"{_quoted(talk, [old])} of turn {talk.records[old].turn}"
        blocks.append(doc.Paragraph(f"{_quoted(talk, [new])} conflicts with {earlier}.", "warn"))
    changes = {"Said again": trace.reinforced, "Recalled": trace.recalled, "Faded": trace.faded}
    blocks += [doc.Paragraph(f"{k}: {_quoted(talk, ids)}") for k, ids in changes.items() if ids]
    if turn.note is not None:
        blocks += [doc.Paragraph("Note sent:", "muted"), doc.Verbatim(turn.note)]
    elif not brief:
        blocks.append(doc.Paragraph("No note was sent.", "muted"))
    if not brief:
        steps = [f"{s.symbol or s.operator} {figure(s.delta, '+.3f')}" for s in trace.steps]
        steps += [f"{s.operator} {figure(s.delta, '+.3f')}" for s in trace.adjustments]
        blocks.append(doc.Paragraph(f"ΔH in bits: {', '.join(steps)}", "muted"))
    blocks += [doc.Paragraph(f"Afterwards: {_told(talk, each)}") for each in turn.afterwards]
    return doc.Section(f"Turn {turn.number}", title, blocks, list(_badges(turn)), expanded)


def cause_rows(talk: Conversation, course: Course) -> list[list[str]]:
    """A row of (turn, cause, effect) for all but decay that moved a group's records."""
    rows = []
    ours = course.weights.keys()
    for turn in talk.turns[course.group.turn - 1 :]:
        number, trace = str(turn.number), turn.trace
        # A record may belong to several groups, and moves for this one only while it is active.
        if turn.number in course.statuses:
            changes = {"said again": trace.reinforced, "recalled": trace.recalled}
            if effects := [effect for effect, ids in changes.items() if ours & set(ids)]:
                rows.append([number, f"“{excerpt(turn.text, _LABEL)}”", ", ".join(effects)])
            if moves := [move for move in trace.evidence if move.record in ours]:
                # The reading that gained most, or else lost most, tells the story of the rest.
                gained = [move for move in moves if move.after > move.before]
                main = max(gained or moves, key=lambda move: abs(move.after - move.before))
                effect = f"{excerpt(main.text, _LABEL)}: {_change(main)}"
                rows.append([number, _cause(main), effect])
        for each in turn.afterwards:
            if not ours.isdisjoint([*each.added, *each.moved]):
                who = "the model" if each.kind == "readings" else "the application"
                rows.append([f"after {number}", who, _told(talk, each)])
    return rows


def _change(move: Move) -> str:
    return f"{move.before:.2f} → {move.after:.2f}"


def _cause(move: Move) -> str:
    return f"“{move.words}”, {_SOURCES.get(move.source, move.source)}"


def _quoted(talk: Conversation, ids: Sequence[str]) -> str:
    return ", ".join(f"“{excerpt(talk.records[id_].text, _LABEL)}”" for id_ in ids)


def _told(talk: Conversation, interlude: Interlude) -> str:
    if interlude.chosen:
        return f"settled on {_quoted(talk, [interlude.chosen])}"
    if interlude.kind == "reopen":
        return f"reopened {_quoted(talk, interlude.moved)}"
    parts = [f"{counted(len(interlude.added), 'reading')} arrived"]
    if interlude.moved:
        parts.append(f"“{interlude.words}” moved {_quoted(talk, interlude.moved)}")
    return "; ".join(parts) if interlude.error is None else f"no readings came. {interlude.error}"


def _warnings(turn: TurnView) -> Iterator[str]:
    if turn.error:
        yield turn.error
    if turn.trace.truncated:
        yield f"Only {turn.trace.analysed:,} of {turn.trace.characters:,} characters were analysed."
    for step in turn.trace.violations:
        yield f"{step.symbol} ({step.operator}) lost {-step.delta:.3f} bits, which is more than ε."


def _badges(turn: TurnView) -> Iterator[doc.Toned]:
    trace = turn.trace
    badges: list[tuple[object, str, doc.Tone]] = [
        (turn.error or any(each.error for each in turn.afterwards), "error", "bad"),
        (trace.violations, "loss above ε", "bad"),
        (trace.conflicts, "conflict", "warn"),
        (trace.evidence, "evidence", "good"),
        (trace.recalled, "recall", "plain"),
        (turn.note, "note", "muted"),
    ]
    return (doc.Toned(text, tone) for shown, text, tone in badges if shown)
