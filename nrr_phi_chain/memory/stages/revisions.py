"""κ, and changes of mind: the earlier statements that a message contradicts or replaces."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ...text.changes import Earlier, changes, may_change
from ...text.conflicts import contradicts
from ...text.wording import Wording
from ..log.events import RecordRevision
from ..recall.scope import REPLACED_WEIGHT, Scope, Statement, origin_of
from .inputs import Findings, Message
from .placement import Placement
from .topics import Topics, statements_near

# How many of the latest turns are searched, beside the related ones of any age.
_TURNS_FOR_CHANGES = 12
_TURNS_FOR_CONFLICTS = 1
_RELATED_FOR_CONFLICTS = 4
_LEAST_OVERLAP = 0.15
_MOST_CLAUSES = 12
_ANOTHER_THREAD = 1_000_000


class Revision(NamedTuple):
    kind: Literal["replaces", "restores", "contradicts"]
    earlier: Statement
    by: str
    """The id of the message's record."""
    words: str
    source: str
    old: str = ""
    """The value that `words` replace, where a rule found the two."""


def revise_by_rule(
    scope: Scope, message: Message, reply_to: Wording | None, topics: Topics, placed: Placement
) -> list[Revision]:
    if not placed.statements:
        return []
    found = _changes(scope, message, reply_to, topics, placed)
    replaced = {revision.earlier.key for revision in found}
    conflicts = _conflicts(scope, message, topics, placed)
    return found + [each for each in conflicts if each.earlier.key not in replaced]


def revise_by_model(
    scope: Scope, message: Message, findings: Findings, placed: Placement
) -> list[Revision]:
    """What the extractor said of the statements that it was offered, where they still stand."""
    said = findings.extraction
    if not (said and placed.statements):
        return []
    found = []
    for id_, offered in findings.offer.statements.items():
        replaces = id_ in (said.replaced or ())
        if not (replaces or id_ in (said.contradicted or ())):
            continue
        if not scope.event(offered.thread, offered.said["turn"], offered.said["id"]):
            continue
        record = scope.thread(offered.thread).records[offered.record.id]
        earlier = offered._replace(record=record)
        if _is_other(scope, earlier, placed) and not scope.successors(earlier):
            kind: Literal["replaces", "contradicts"] = "replaces" if replaces else "contradicts"
            words = message.wording.words_for(())
            found.append(Revision(kind, earlier, placed.statements[0][0], words, "llm"))
    return found


def reconciled(
    by_rule: Sequence[Revision], by_model: Sequence[Revision], findings: Findings
) -> list[Revision]:
    """The model has the last word on what it was asked. A rule that agrees knows the values."""
    answered = findings.extraction is not None and findings.extraction.replaced is not None
    judged = {each.key for each in findings.offer.statements.values()} if answered else set()
    verdicts = {**dict.fromkeys(judged), **{each.earlier.key: each.kind for each in by_model}}
    kept = [each for each in by_rule if verdicts.get(each.earlier.key, each.kind) == each.kind]
    covered = {revision.earlier.key for revision in kept}
    kept += [revision for revision in by_model if revision.earlier.key not in covered]
    replaces = any(revision.kind == "replaces" for revision in kept)
    return [revision for revision in kept if replaces or revision.kind != "restores"]


def stored_revisions(scope: Scope, revisions: Sequence[Revision]) -> list[RecordRevision]:
    """Revisions as an event holds them. A replaced record gets lighter, a restored one whole."""
    found = []
    for revision in revisions:
        earlier, record = revision.earlier, revision.earlier.record
        stored = RecordRevision(
            kind=revision.kind,
            id=record.id,
            by=revision.by,
            words=revision.words,
            source=revision.source,
        )
        if earlier.thread != scope.name:
            stored["origin"] = origin_of(earlier.thread, earlier.said)
        # A rival's weight says what was meant, which no later change of mind alters.
        elif (
            revision.kind != "contradicts"
            and record.id not in scope.own.groups[record.group].rivals
        ):
            replaces = revision.kind == "replaces"
            stored["weight"] = (
                record.weight * REPLACED_WEIGHT if replaces else record.stored["weight"]
            )
        found.append(stored)
    return found


def _changes(
    scope: Scope, message: Message, reply_to: Wording | None, topics: Topics, placed: Placement
) -> list[Revision]:
    if not may_change(message.wording, reply_to):
        return []
    near = statements_near(scope, topics.related, _TURNS_FOR_CHANGES, message.speaker)
    near = [statement for statement in near if _is_other(scope, statement, placed)]
    near.sort(key=lambda each: (each.thread == scope.name, each.said["at"]), reverse=True)
    found = []
    for change in changes(message.wording, reply_to, [_earlier(scope, each) for each in near]):
        with_value = (id_ for id_, draft in placed.statements if change.new in draft.text)
        by = next(with_value, placed.statements[0][0])
        kind: Literal["restores", "replaces"] = "restores" if change.restores else "replaces"
        found.append(Revision(kind, near[change.index], by, change.new, "rule", change.old))
    return found


def _earlier(scope: Scope, statement: Statement) -> Earlier:
    thread, record = scope.thread(statement.thread), statement.record
    turn = record.later.get("last_turn", record.turn)
    age = len(thread.turns) + 1 - turn if statement.thread == scope.name else _ANOTHER_THREAD
    reply = thread.reply_text(turn)
    replaced = bool(scope.successors(statement))
    return Earlier(scope.read(record.text), age, replaced, scope.read(reply) if reply else None)


def _conflicts(scope: Scope, message: Message, topics: Topics, placed: Placement) -> list[Revision]:
    ours, denies = placed.statements[:_MOST_CLAUSES], message.wording.may_deny
    related = [each for each in topics.related if denies or each.document.may_deny]
    related = [each for each in related if each.overlap >= _LEAST_OVERLAP][:_RELATED_FOR_CONFLICTS]
    found = []
    for earlier in statements_near(scope, related, _TURNS_FOR_CONFLICTS, message.speaker):
        theirs = scope.read(earlier.record.text)
        id_, draft = next((p for p in ours if contradicts(p[1].wording, theirs)), ("", None))
        if not draft or not _is_other(scope, earlier, placed) or scope.successors(earlier):
            continue
        # To take one side of what the user was torn over is no new contradiction.
        if earlier.record.id not in scope.thread(earlier.thread).groups[earlier.record.group].torn:
            words = draft.wording.words_for(())
            found.append(Revision("contradicts", earlier, id_, words, "rule"))
    return found


def _is_other(scope: Scope, statement: Statement, placed: Placement) -> bool:
    """Whether it is not one that the message itself says again."""
    repeated = any(statement.record.id == id_ for id_, _ in placed.statements)
    return statement.thread != scope.name or not repeated
