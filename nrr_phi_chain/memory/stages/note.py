"""The note of a turn: as many lines as fit its budgets, the most pressing first."""

from collections.abc import Sequence
from itertools import chain

from ..log.ledger import Ledger
from ..note import Line, Note, estimate_tokens, render, text_of
from ..recall.scope import Scope
from ..settings import MemorySettings
from .inputs import Findings, FoundRevision, Message, View
from .lines import group_lines, revision_lines
from .recollection import HEADING, recollect


def write_note(
    scope: Scope,
    message: Message,
    findings: Findings,
    revisions: Sequence[FoundRevision],
    after: Ledger,
    own: int | None,
    settings: MemorySettings,
) -> Note | None:
    """`after` is the ledger as the turn leaves it, and `own` the message's group."""
    if not settings.note_budget:
        return None
    view = message.view or _window(after.latest, settings.window)
    wanted = chain(
        revision_lines(scope, message, revisions, view),
        group_lines(scope, message, after, own, view, settings.notes == "all"),
    )
    lines: list[Line] = []
    room = settings.note_budget - settings.frame_tokens
    for forms in wanted:
        costs = ((line, estimate_tokens(text_of(line)) + 1) for line in forms)
        line, cost = next((pair for pair in costs if pair[1] <= room), (None, 0))
        if line:
            lines.append(line)
            room -= cost
    budget = settings.recall_budget - estimate_tokens(HEADING) - 1
    budget -= 0 if lines else settings.frame_tokens
    told = list(map(text_of, lines))
    recalled = recollect(scope, message, findings, after, view, told, budget, settings)
    if not (lines or recalled):
        return None
    return render(lines, HEADING, recalled, settings.note_template)


def _window(turn: int, size: int | None) -> View:
    return View(range(1 if size is None else max(1, turn - size), turn))
