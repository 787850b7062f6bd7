"""The earlier statements to which a message gives a new time, date, count, amount or place."""

from collections.abc import Iterator, Sequence

from ...text.changes import Earlier, changes, may_change
from ...text.frames import returns_to
from ...text.values import differing
from ...text.wording import Wording
from ..inputs import FoundRevision, Message
from ..log.events import RevisionKind
from ..recall.scope import Scope, Statement
from .placement import Placement
from .topics import Topics, statements_near, under_discussion

# How many of the latest turns are searched, beside the related ones of any age.
_RECENT_TURNS = 12
_ANOTHER_THREAD = 1_000_000
_LONGEST_READ = 600


def changed_values(
    scope: Scope, message: Message, reply_to: Wording | None, topics: Topics, placed: Placement
) -> list[FoundRevision]:
    if not may_change(message.wording, reply_to):
        return []

    def last_said(statement: Statement) -> tuple[float, int]:
        turn = statement.record.last_said
        return scope.thread(statement.thread).turns[turn - 1]["at"], turn

    discussed = under_discussion(scope, reply_to.text if reply_to else None)
    around = statements_near(scope, [*topics.related, *discussed], _RECENT_TURNS, message.speaker)
    near = [statement for statement in around if not placed.says_again(scope, statement)]
    near.sort(key=last_said, reverse=True)
    resumed = {each.key for each in statements_near(scope, discussed, 0, message.speaker)}
    earlier = [
        _earlier(scope, each, each.key in resumed and _is_resumed(scope, each, reply_to))
        for each in near
    ]
    found: list[FoundRevision] = []
    for change in changes(message.wording, reply_to, earlier):
        with_value = (id_ for id_, draft in placed.statements if change.new in draft.text)
        by = next(with_value, placed.statements[0][0])
        kind: RevisionKind = "restores" if change.restores else "replaces"
        revision = FoundRevision(
            kind, near[change.index], by, change.new, "rule", change.old, change.notable
        )
        if not change.restores:
            found += [revision, *_same_value(scope, revision, near, placed)]
        elif _is_undone(scope, revision.earlier, found):
            found.append(revision)
    return found


def said_again(
    scope: Scope, message: Message, topics: Topics, placed: Placement
) -> list[FoundRevision]:
    """To say a replaced statement again restores it, and replaces what took its place."""
    ours = {
        draft.wording.key: (id_, draft.wording)
        for id_, draft in placed.statements
        if not (draft.hedged or message.wording.asks)
    }
    if not (ours and topics.related):
        return []
    assert scope.name is not None
    if not (scope.spans_threads or scope.index.any_said(scope.name, ours, message.speaker)):
        return []
    near = list(statements_near(scope, topics.related, 0, message.speaker))
    for earlier in sorted(near, key=lambda each: each.said["at"], reverse=True):
        said = ours.get(scope.read(earlier.record.text).key)
        # A bare "7pm" has no topic, and may be the time of something else.
        if not said or not (successors := scope.present(earlier)) or not said[1].topic:
            continue
        by, wording = said
        found = []
        for later in successors:
            if scope.successors(later) or placed.says_again(scope, later):
                continue
            pairs = differing(wording.values, scope.read(later.record.text).values)
            new, old = (
                (pairs[0][0].text, pairs[0][1].text) if pairs else (wording.words_for(()), "")
            )
            revision = FoundRevision("replaces", later, by, new, "rule", old)
            found += [revision, *_same_value(scope, revision, near, placed)]
        return [*found, found[0]._replace(kind="restores", earlier=earlier)] if found else []
    return []


def _is_resumed(scope: Scope, statement: Statement, reply_to: Wording | None) -> bool:
    turns = scope.own.turns
    asked = scope.read(turns[-1]["text"][:_LONGEST_READ]) if turns else None
    return returns_to(scope.read(statement.record.text), asked, reply_to)


def _earlier(scope: Scope, statement: Statement, resumed: bool) -> Earlier:
    thread, record = scope.thread(statement.thread), statement.record
    ours = statement.thread == scope.name
    age = len(thread.turns) + 1 - record.last_said if ours else _ANOTHER_THREAD
    reply = thread.reply_text(record.last_said)
    replaced = bool(scope.successors(statement))
    answer = scope.read(reply) if reply else None
    return Earlier(scope.read(record.text), age, replaced, answer, resumed)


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
