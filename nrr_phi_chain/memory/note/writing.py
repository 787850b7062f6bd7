"""The note of a turn: as many lines as fit its budgets, the most pressing first."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain

from ..inputs import FoundRevision, Message, View
from ..log.ledger import Ledger
from ..recall.by_date import day_of
from ..recall.query import Query
from ..recall.scope import Scope
from ..settings import MemorySettings
from .frame import Line, Note, borrows, estimate_tokens, framed, render, text_of
from .lines import group_lines, revision_lines
from .quotes import DATED, today
from .recollection import Recollection, recollect

HEADING = "Said earlier, in case it helps:"


def write_note(
    scope: Scope,
    message: Message,
    query: Query,
    revisions: Sequence[FoundRevision],
    after: Ledger,
    own: int | None,
    settings: MemorySettings,
) -> Note | None:
    """Write a turn's note. `after` is the ledger after it, and `own` its group's turn number."""
    if not settings.note_budget:
        return None
    view, query = view_of(message, after.latest, settings), query.localised(scope)
    wanted = chain(
        revision_lines(scope, message, revisions, view, query.now),
        group_lines(scope, message, after, own, view, settings.notes == "all"),
    )
    lines: list[Line] = []
    frame = _frame_tokens(settings)
    room = settings.note_budget - frame
    for forms in wanted:
        costs = ((line, estimate_tokens(text_of(line)) + 1) for line in forms)
        line, cost = next((pair for pair in costs if pair[1] <= room), (None, 0))
        if line:
            lines.append(line)
            room -= cost

    heading = f"{today(query.now)} {HEADING}"
    budget = settings.recall_budget - estimate_tokens(heading) - 1 - (0 if lines else frame)
    recalled = Recollection([], [])
    told = [message.text, *map(text_of, lines)]
    request = cache(lambda: "\n".join([*told, *_texts_in(scope, view)]))
    if budget > 0 and (scope.spans_threads or len(view.turns) < len(scope.own.turns)):
        recalled = recollect(scope, query, budget, after, view.turns, request)
    if not recalled.lines:
        heading = _days_passed(scope, query, view, request) if budget > 0 else ""
        heading = heading or (today(query.now) if any(map(borrows, lines)) else "")
        if not (lines or heading):
            return None
    note = render(lines, heading, recalled.lines, settings.note_template)
    return (
        note._replace(stored={**note.stored, "quotes": recalled.quotes})
        if recalled.quotes
        else note
    )


def _days_passed(scope: Scope, query: Query, view: View, request: Callable[[], str]) -> str:
    """Date a chat that is resumed on a later day, if an old note or old words could mislead."""
    turns, now = scope.own.turns, query.now
    if not view.turns or day_of(turns[min(view.turns) - 1]["at"], now) >= now.date():
        return ""
    if today(now) in request() or not (query.intent.looks_back or DATED.search(request())):
        return ""
    days = (day_of(turns[turn - 1]["at"], now) for turn in view.turns)
    last = max(day for day in days if day < now.date())
    return f"{today(now)} Before today, the user last wrote here on {last.isoformat()}."


def view_of(message: Message, turn: int, settings: MemorySettings) -> View:
    size = settings.window
    return message.view or View(range(1 if size is None else max(1, turn - size), turn))


def _frame_tokens(settings: MemorySettings) -> int:
    """What a note costs before it has any line."""
    return estimate_tokens(framed([""], settings.note_template))


def _texts_in(scope: Scope, view: View) -> Sequence[str]:
    if view.texts is not None:
        return view.texts
    thread = scope.own
    return [f"{thread.turns[n - 1]['text']}\n{thread.reply_text(n) or ''}" for n in view.turns]
