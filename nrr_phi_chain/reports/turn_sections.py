"""What each turn of a conversation did, and what moved each group."""

from collections.abc import Iterator, Sequence

from ..core.groups import Group
from ..evaluation.conversation import (
    ChangeBetweenTurns,
    Conversation,
    GroupHistory,
    Reply,
    TurnSummary,
)
from ..memory.trace import Move
from . import document as doc
from .document import counted, excerpt, figure

_SOURCES = {"llm": "judged by the model", "similarity": "matched by similarity"}
_STEPS = {
    "positioning": "marks the new records with their turn",
    "hold": "keeps every one of them",
    "dampening": "evens out their weights",
    "integration": "joins them to the earlier records, and tags conflicts",
    "persistence": "lets the earlier weights decay",
    "reinforcement": "adds weight to what was said again",
    "recall": "brings dormant records back",
    "evidence": "shifts weight between earlier readings",
    "fading": "lets faint groups go dormant",
}
_QUOTE_LENGTH = 60


def has_alternatives(group: Group) -> bool:
    """Whether its entropy means anything. That of a plain statement does not."""
    return group.contested or len(group.held) > 1


def turn_section(
    conversation: Conversation, turn: TurnSummary, *, expanded: bool = False, brief: bool = False
) -> doc.Section:
    """`brief` shortens the replies, and leaves out the steps and that no note was sent."""
    title = excerpt(turn.text)
    blocks: list[doc.Block] = [] if title == turn.text else [doc.Message("User", turn.text)]
    blocks += [doc.Paragraph(text, "bad") for text in _warnings(turn)]
    blocks += _effects(conversation, turn)
    if turn.note is not None:
        blocks += [doc.Paragraph("Note sent:", "muted"), doc.Verbatim(turn.note)]
    elif not brief:
        blocks.append(doc.Paragraph("No note was sent.", "muted"))
    replies = [_reply(reply, brief) for reply in turn.replies]
    blocks += replies
    blocks += [doc.Paragraph(f"Afterwards: {_describe(conversation, c)}") for c in turn.afterwards]
    own = conversation.groups.get(turn.number)
    if not brief and (turn.trace.evidence or (own and has_alternatives(own.group))):
        blocks.append(_steps(turn))
    preview = f"{replies[-1].speaker}: {excerpt(replies[-1].text)}" if replies else ""
    return doc.Section(f"Turn {turn.number}", title, blocks, _badges(turn), expanded, preview)


def cause_rows(conversation: Conversation, history: GroupHistory) -> list[list[str]]:
    """A row of (turn, cause, effect) for all but decay that moved a group's records."""
    rows = []
    ours = history.weights.keys()
    # What wakes a dormant group between two turns shows in the weights of the later one.
    numbers = {n for active in history.statuses for n in (active - 1, active)}
    for number in sorted(n for n in numbers if n >= history.group.turn):
        turn = conversation.turns[number - 1]
        # A record may belong to several groups, and moves for this one only while it is active.
        if number in history.statuses:
            changes = {"said again": turn.trace.reinforced, "recalled": turn.trace.recalled}
            if effects := [effect for effect, ids in changes.items() if ours & set(ids)]:
                rows.append([str(number), _quote(turn.text), ", ".join(effects)])
            if moves := [move for move in turn.trace.evidence if move.record in ours]:
                # The reading that gained most, or else lost most, stands for the rest.
                gained = [move for move in moves if move.after > move.before]
                main = max(gained or moves, key=lambda move: abs(move.after - move.before))
                effect = f"{excerpt(main.text, _QUOTE_LENGTH)}: {_weights(main)}"
                rows.append([str(number), _cause(main), effect])
        for change in turn.afterwards:
            if not ours.isdisjoint([*change.moved, change.chosen]):
                who = "the model" if change.kind == "readings" else "the application"
                rows.append([f"after {number}", who, _describe(conversation, change)])
    return rows


def _effects(conversation: Conversation, turn: TurnSummary) -> Iterator[doc.Block]:
    """What the message did to earlier records."""
    trace = turn.trace
    if trace.evidence:
        rows = [[excerpt(move.text), _weights(move), _cause(move)] for move in trace.evidence]
        yield doc.Table(["Reading", "Weight", "Evidence"], "tlt", rows)
    for ids in trace.conflicts:
        new, old = (conversation.records[id_] for id_ in ids)
        text = f"{_quote(new.text)} conflicts with {_quote(old.text)} of turn {old.turn}."
        yield doc.Paragraph(text, "warn")
    changes = {"Said again": trace.reinforced, "Recalled": trace.recalled, "Faded": trace.faded}
    for label, changed in changes.items():
        if changed:
            yield doc.Paragraph(f"{label}: {_quote_records(conversation, changed)}")


def _reply(reply: Reply, brief: bool) -> doc.Message:
    if reply.text is None and reply.failed:
        return doc.Message("No reply", "The call failed, was stopped or is still running.", "bad")
    text = reply.text or ("(not stored)" if reply.text is None else "(no text)")
    text = excerpt(text) if brief else text
    if reply.failed:
        return doc.Message("Failed reply", text, "bad")
    if reply.stopped:
        return doc.Message("Stopped reply", text, "warn")
    return doc.Message("Assistant", text)


def _steps(turn: TurnSummary) -> doc.Section:
    rows = [
        [f"{s.symbol} {s.operator}".strip(), _STEPS.get(s.operator, ""), figure(s.delta, "+.3f")]
        for s in (*turn.trace.steps, *turn.trace.adjustments)
    ]
    table = doc.Table(["Step", "What it does", "ΔH in bits"], "ltr", rows)
    title = "The more evenly weight is spread, the higher the entropy H"
    return doc.Section("Steps", title, [table], expanded=True)


def _weights(move: Move) -> str:
    return f"{move.before:.2f} → {move.after:.2f}"


def _cause(move: Move) -> str:
    return f"“{move.words}”, {_SOURCES.get(move.source, move.source)}"


def _quote(text: str) -> str:
    return f"“{excerpt(text, _QUOTE_LENGTH)}”"


def _quote_records(conversation: Conversation, ids: Sequence[str]) -> str:
    return ", ".join(_quote(conversation.records[id_].text) for id_ in ids)


def _describe(conversation: Conversation, change: ChangeBetweenTurns) -> str:
    moved = _quote_records(conversation, change.moved)
    if change.chosen:
        return f"settled on {_quote_records(conversation, [change.chosen])}"
    if change.kind == "reopen":
        return f"reopened {moved}"
    if change.error is not None:
        return f"no readings came. {change.error}"
    arrived = f"{counted(len(change.added), 'reading')} arrived"
    return f"{arrived}; “{change.words}” moved {moved}" if moved else arrived


def _warnings(turn: TurnSummary) -> Iterator[str]:
    if turn.error:
        yield turn.error
    if turn.trace.truncated:
        yield f"Only {turn.trace.analysed:,} of {turn.trace.characters:,} characters were analysed."
    for step in turn.trace.violations:
        yield (
            f"{step.symbol}, which {_STEPS[step.operator]}, lost {-step.delta:.3f} bits. "
            "That is more than the allowed loss, ε."
        )


def _badges(turn: TurnSummary) -> list[doc.Toned]:
    trace = turn.trace
    badges: list[tuple[object, str, doc.Tone]] = [
        (turn.error or any(change.error for change in turn.afterwards), "error", "bad"),
        (any(reply.failed for reply in turn.replies), "reply failed", "bad"),
        (any(reply.stopped for reply in turn.replies), "reply stopped", "warn"),
        (trace.violations, "loss above ε", "bad"),
        (trace.conflicts, "conflict", "warn"),
        (trace.evidence, "evidence", "good"),
        (trace.recalled, "recall", "plain"),
        (turn.note, "note", "muted"),
    ]
    return [doc.Toned(text, tone) for shown, text, tone in badges if shown]
