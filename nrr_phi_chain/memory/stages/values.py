"""The earlier statements to which a message gives a new time, date, count, amount or place."""

from collections.abc import Iterator, Sequence

from ...text.changes import Earlier, changes, may_change
from ...text.wording import Wording
from ..log.events import RevisionKind
from ..recall.scope import Scope, Statement
from .inputs import FoundRevision, Message
from .placement import Placement
from .topics import Topics, statements_near

# How many of the latest turns are searched, beside the related ones of any age.
_RECENT_TURNS = 12
_ANOTHER_THREAD = 1_000_000


def changed_values(
    scope: Scope, message: Message, reply_to: Wording | None, topics: Topics, placed: Placement
) -> list[FoundRevision]:
    if not may_change(message.wording, reply_to):
        return []

    def last_said(statement: Statement) -> tuple[float, int]:
        turn = statement.record.last_said
        return scope.thread(statement.thread).turns[turn - 1]["at"], turn

    near = statements_near(scope, topics.related, _RECENT_TURNS, message.speaker)
    near = [statement for statement in near if not placed.says_again(scope, statement)]
    near.sort(key=last_said, reverse=True)
    found: list[FoundRevision] = []
    for change in changes(message.wording, reply_to, [_earlier(scope, each) for each in near]):
        with_value = (id_ for id_, draft in placed.statements if change.new in draft.text)
        by = next(with_value, placed.statements[0][0])
        kind: RevisionKind = "restores" if change.restores else "replaces"
        revision = FoundRevision(kind, near[change.index], by, change.new, "rule", change.old)
        if not change.restores:
            found += [revision, *_same_value(scope, revision, near, placed)]
        elif _is_undone(scope, revision.earlier, found):
            found.append(revision)
    return found


def _earlier(scope: Scope, statement: Statement) -> Earlier:
    thread, record = scope.thread(statement.thread), statement.record
    ours = statement.thread == scope.name
    age = len(thread.turns) + 1 - record.last_said if ours else _ANOTHER_THREAD
    reply = thread.reply_text(record.last_said)
    replaced = bool(scope.successors(statement))
    return Earlier(scope.read(record.text), age, replaced, scope.read(reply) if reply else None)


def _is_undone(scope: Scope, statement: Statement, found: Sequence[FoundRevision]) -> bool:
    """Whether the message replaces a successor of it. If not, it only has the value by chance."""
    replaced = {each.earlier.key for each in found if each.kind == "replaces"}
    return any(later.key in replaced for later in scope.present(statement))


def _same_value(
    scope: Scope, revision: FoundRevision, near: Sequence[Statement], placed: Placement
) -> Iterator[FoundRevision]:
    """After "7pm after all", both it and what it restored say 7pm. A new time replaces both."""
    target = revision.earlier
    old = [value for value in scope.read(target.record.text).values if value.text == revision.old]
    restoring = [each for each in near if target in _restored_by(scope, each)]
    for other in (*_restored_by(scope, target), *restoring):
        if scope.successors(other) or placed.says_again(scope, other):
            continue
        values = scope.read(other.record.text).values
        if same := next((value for value in values if any(map(value.same_as, old))), None):
            yield revision._replace(earlier=other, old=same.text)


def _restored_by(scope: Scope, statement: Statement) -> Iterator[Statement]:
    for revision in statement.said.get("revisions", ()):
        if revision["kind"] != "restores" or revision["by"] != statement.record.id:
            continue
        name: str | None = statement.thread
        if origin := revision.get("origin"):
            name = scope.thread_at(origin)
        if name is not None:
            yield from scope.statements_with_ids(name, [revision["id"]])
