"""What each turn of a conversation did, and what moved each group."""

from collections.abc import Iterator

from ..core.groups import Group
from ..core.plurals import counted
from ..evaluation.conversation import (
    ChangeBetweenTurns,
    Conversation,
    GroupHistory,
    Reply,
    TurnSummary,
)
from ..memory.trace import Decision, Move, Revision
from . import document as doc
from .document import excerpt, figure
from .fact_lines import fact_line, quote_row, withdrawal_line
from .quoting import cited, current, listed, quote, successors, typed, with_fate, wording

_SOURCES = {
    "answer": "an answer to the assistant",
    "llm": "judged by the model",
    "similarity": "matched by similarity",
}
_REVISIONS = {"replaces": "Replaces", "restores": "Brings back", "contradicts": "Contradicts"}
_STEPS = {
    "positioning": "marks the new records with their turn",
    "hold": "keeps every one of them",
    "dampening": "evens out their weights",
    "integration": "joins them to the earlier records, and tags conflicts",
    "persistence": "lets the earlier weights decay",
    "reinforcement": "adds weight to what was said again",
    "recall": "brings dormant records back",
    "evidence": "shifts weight between earlier readings",
    "replacement": "makes replaced records lighter",
    "fading": "lets faint groups go dormant",
}


def has_alternatives(group: Group) -> bool:
    """Whether its entropy means anything. That of a plain statement does not."""
    return group.contested or len(group.held) > 1


def turn_section(
    conversation: Conversation, turn: TurnSummary, *, expanded: bool = False, brief: bool = False
) -> doc.Section:
    """`brief` shortens the replies, and leaves out the steps."""
    title = excerpt(turn.text)
    blocks: list[doc.Block] = []
    if turn.opening:
        blocks.append(doc.Paragraph(f"The assistant began: {excerpt(turn.opening)}", "muted"))
    if title != turn.text:
        blocks.append(doc.Message(turn.speaker or "User", turn.text))
    blocks += [doc.Paragraph(text, "bad") for text in _warnings(turn)]
    blocks += [doc.Paragraph(fact_line(fact)) for fact in turn.facts]
    for words in turn.trace.withdrawn:
        blocks.append(doc.Paragraph(withdrawal_line(words, conversation.thread), "warn"))
    blocks += _effects(conversation, turn)
    if turn.note is not None:
        blocks += [doc.Paragraph("Note sent to the model:", "muted"), doc.Verbatim(turn.note)]
    elif not brief:
        blocks.append(doc.Paragraph("No note was sent.", "muted"))
    if rows := [quote_row(words, conversation.thread) for words in turn.trace.quotes]:
        blocks.append(doc.Table(["Quote", "From", "Why it was chosen"], "ttt", rows))
    replies = [_reply(reply, brief) for reply in turn.replies]
    blocks += replies
    blocks += [doc.Paragraph(f"Afterwards: {_describe(conversation, c)}") for c in turn.afterwards]
    own = conversation.groups.get(turn.number)
    records = [conversation.records[id_] for id_ in own.weights] if own else []
    replaced = [shown for shown in records if shown.successors]
    blocks += [
        doc.Paragraph(f"Later: {with_fate(shown, conversation.records)}", "muted")
        for shown in replaced
    ]
    if not brief and (turn.trace.evidence or (own and has_alternatives(own.group))):
        blocks.append(_steps(turn))
    preview = f"{replies[-1].speaker}: {excerpt(replies[-1].text)}" if replies else ""
    label = f"Turn {turn.number}" + (f", {excerpt(turn.speaker, 24)}" if turn.speaker else "")
    badges = _badges(turn) + ([doc.Toned("later replaced", "muted")] if replaced else [])
    return doc.Section(label, title, blocks, badges, expanded, preview)


def cause_rows(conversation: Conversation, history: GroupHistory) -> list[list[str]]:
    """A row of (turn, cause, effect) for all but decay that moved a group's records."""
    rows = []
    # What wakes a dormant group between two turns shows in the weights of the later one.
    numbers = {n for active in history.statuses for n in (active - 1, active)}
    for turn in filter(None, map(conversation.turn, sorted(numbers))):
        # A record may belong to several groups, and moves for this one only while it is active.
        if turn.number in history.statuses:
            rows += [[str(turn.number), *row] for row in _causes(conversation, history, turn)]
        for change in turn.afterwards:
            chosen = change.kind != "readings" and change.turn == history.group.turn
            if chosen or not history.weights.keys().isdisjoint(change.moved):
                who = "the model" if change.kind == "readings" else "the application"
                rows.append([f"after {turn.number}", who, _describe(conversation, change)])
    return rows


def _causes(
    conversation: Conversation, history: GroupHistory, turn: TurnSummary
) -> Iterator[tuple[str, str]]:
    ours, trace, records = history.weights.keys(), turn.trace, conversation.records
    changes = {"said again": trace.reinforced, "recalled": trace.recalled}
    if effects := [effect for effect, ids in changes.items() if not ours.isdisjoint(ids)]:
        yield quote(turn.text), ", ".join(effects)
    if moves := [move for move in trace.evidence if move.record in ours]:
        # The reading that gained most, or else lost most, stands for the rest.
        gained = [move for move in moves if move.after > move.before]
        main = max(gained or moves, key=lambda move: abs(move.after - move.before))
        yield _cause(main, turn), f"{wording(records[main.record])}: {_weights(main)}"
    for decision in trace.decisions:
        if decision.turn == history.group.turn:
            side = f" for {wording(records[decision.side])}" if decision.side else ""
            yield _cause(decision, turn), f"decided{side}" if decision.decided else "reopened"
    for revision, key in zip(trace.revisions, turn.revised, strict=True):
        if key in ours and key is not None:
            effect = f"{_REVISIONS[revision.kind].lower()} {wording(records[key])}"
            yield _cause(revision, turn), effect


def _effects(conversation: Conversation, turn: TurnSummary) -> Iterator[doc.Block]:
    """What the message did to earlier records."""
    trace, records = turn.trace, conversation.records
    if trace.evidence:
        rows = [
            [with_fate(records[move.record], records), _weights(move), _cause(move, turn)]
            for move in trace.evidence
        ]
        yield doc.Table(["Reading", "Weight", "Because of"], "tlt", rows)
    for decision in trace.decisions:
        side = f" for {wording(records[decision.side])}" if decision.side else ""
        verb = "Decides" if decision.decided else "Reopens"
        text = f"{verb} turn {decision.turn}{side}, because of {_cause(decision, turn)}"
        yield doc.Paragraph(text, "good")
    for revision, key in zip(trace.revisions, turn.revised, strict=True):
        earlier = cited(records[key]) if key else "something in another thread, since erased"
        text = f"{_REVISIONS[revision.kind]} {earlier}, because of {_cause(revision, turn)}"
        yield doc.Paragraph(text, "warn")
        if key and set(records[key].successors) - {revision.by}:
            yield doc.Paragraph(f"That now stands replaced by {successors(records[key], records)}")
    revised = {(each.by, each.record) for each in trace.revisions if not each.elsewhere}
    for new, old in (pair for pair in trace.conflicts if pair not in revised):
        text = f"{wording(records[new])} conflicts with {current(records[old], records)}"
        yield doc.Paragraph(text, "warn")
    changes = {
        "Said again": trace.reinforced,
        "Active again": trace.recalled,
        "Gone dormant": trace.faded,
    }
    for label, changed in changes.items():
        if changed:
            yield doc.Paragraph(f"{label}: {listed(changed, records)}")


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
    about = doc.Paragraph("The more evenly weight is spread, the higher the entropy H.", "muted")
    table = doc.Table(["Step", "What it does", "ΔH in bits"], "ltr", rows)
    title = "How the memory weighed this message"
    return doc.Section("Steps", title, [about, table])


def _weights(move: Move) -> str:
    return f"{move.before:.2f} → {move.after:.2f}"


def _cause(change: Move | Decision | Revision, turn: TurnSummary) -> str:
    words = typed(change.words, turn.text)
    return f"{words} ({_SOURCES[change.source]})" if change.source in _SOURCES else words


def _describe(conversation: Conversation, change: ChangeBetweenTurns) -> str:
    records = conversation.records
    if change.chosen:
        return f"settled on {listed([change.chosen], records)}"
    if change.kind == "reopen":
        return f"reopened turn {change.turn}"
    if change.error is not None:
        return f"no readings came. {change.error}"
    arrived = f"{counted(len(change.added), 'reading')} arrived"
    moved = listed(change.moved, records)
    return f"{arrived}; turn {change.turn} moved {moved}" if moved else arrived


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
    sources = {move.source for move in trace.evidence}
    kinds = {revision.kind for revision in trace.revisions}
    badges: list[tuple[object, str, doc.Tone]] = [
        (turn.error or any(change.error for change in turn.afterwards), "error", "bad"),
        (any(reply.failed for reply in turn.replies), "reply failed", "bad"),
        (any(reply.stopped for reply in turn.replies), "reply stopped", "warn"),
        (trace.violations, "loss above ε", "bad"),
        (turn.unclear, "unclear", "warn"),
        (turn.torn, "torn", "warn"),
        (trace.conflicts or "contradicts" in kinds, "conflict", "warn"),
        (kinds - {"contradicts"}, "change of mind", "warn"),
        (any(each.decided for each in trace.decisions), "decision", "good"),
        (any(not each.decided for each in trace.decisions), "reopened", "warn"),
        ("answer" in sources, "answer", "good"),
        (sources - {"answer"}, "evidence", "good"),
        (trace.recalled, "recall", "plain"),
        (any(fact.status != "withdrawn" for fact in turn.facts), "fact", "good"),
        (trace.withdrawn, "asks to forget", "warn"),
        (turn.note, "note", "muted"),
    ]
    return [doc.Toned(text, tone) for shown, text, tone in badges if shown]
