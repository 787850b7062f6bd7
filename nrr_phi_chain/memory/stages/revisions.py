"""κ, and changes of mind: the earlier statements that a message contradicts or replaces."""

from collections.abc import Sequence

from ...text.conflicts import contradicts
from ...text.wording import Wording
from ..inputs import Findings, FoundRevision, Message
from ..log.events import RecordRevision, RevisionKind
from ..recall.scope import REPLACED_WEIGHT, Scope, origin_of
from .placement import Placement
from .replacements import changed_values, message_of, said_again
from .topics import Topics, statements_near

# How many of the latest turns are searched, beside the related ones of any age.
_TURNS_FOR_CONFLICTS = 1
_RELATED_FOR_CONFLICTS = 4
_LEAST_OVERLAP = 0.15
_MOST_CLAUSES = 12


def revise(
    scope: Scope,
    message: Message,
    reply_to: Wording | None,
    findings: Findings,
    topics: Topics,
    placed: Placement,
) -> list[FoundRevision]:
    if not placed.statements:
        return []
    if findings.by_application:
        by, words = placed.statements[0][0], message.wording.words_for(())
        others = (each for each in findings.replaces if not placed.says_again(scope, each))
        return [FoundRevision("replaces", each, by, words, "application") for each in others]
    if "forgets" in findings.outcome:
        # To ask that something be forgotten is not to deny it.
        return _by_model(scope, message, findings, placed)
    by_rule = changed_values(scope, message, reply_to, topics, placed)
    by_rule = by_rule or said_again(scope, message, topics, placed)
    changed = {revision.earlier.key for revision in by_rule}
    conflicts = _conflicts(scope, message, topics, placed)
    by_rule += [each for each in conflicts if each.earlier.key not in changed]
    return _reconciled(by_rule, _by_model(scope, message, findings, placed), findings)


def revise_late(
    scope: Scope, turn: int, message: Message, findings: Findings, placed: Placement
) -> list[FoundRevision]:
    """The extractor's revisions for a stored turn. What has been said again since then stands."""
    return [
        each
        for each in _by_model(scope, message, findings, placed)
        if each.earlier.thread != scope.name or each.earlier.record.last_said < turn
    ]


def _by_model(
    scope: Scope, message: Message, findings: Findings, placed: Placement
) -> list[FoundRevision]:
    """What the extractor said of the statements that it was offered, where they still stand."""
    said = findings.extraction
    if not (said and placed.statements):
        return []
    found = []
    for id_, offered in findings.offer.statements.items():
        replaces = id_ in (said.replaced or ())
        if not (replaces or id_ in (said.contradicted or ())) or id_ in (said.forget or ()):
            continue
        if not scope.event(offered.thread, offered.said["turn"], offered.said["id"]):
            continue
        record = scope.thread(offered.thread).records[offered.record.id]
        earlier = offered._replace(record=record)
        if not placed.says_again(scope, earlier) and not scope.successors(earlier):
            kind: RevisionKind = "replaces" if replaces else "contradicts"
            words = message.wording.words_for(())
            found.append(FoundRevision(kind, earlier, placed.statements[0][0], words, "llm"))
    return found


def _reconciled(
    by_rule: Sequence[FoundRevision], by_model: Sequence[FoundRevision], findings: Findings
) -> list[FoundRevision]:
    """The model has the last word on what it was asked. A rule that agrees knows the values."""
    answered = findings.extraction is not None and findings.extraction.replaced is not None
    judged = {each.key for each in findings.offer.statements.values()} if answered else set()
    verdicts = {**dict.fromkeys(judged), **{each.earlier.key: each.kind for each in by_model}}
    kept = [each for each in by_rule if verdicts.get(each.earlier.key, each.kind) == each.kind]
    covered = {revision.earlier.key for revision in kept}
    kept += [revision for revision in by_model if revision.earlier.key not in covered]
    replaces = any(revision.kind == "replaces" for revision in kept)
    return [revision for revision in kept if replaces or revision.kind != "restores"]


def stored_revisions(scope: Scope, revisions: Sequence[FoundRevision]) -> list[RecordRevision]:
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
        if span := _span_revised(revision):
            stored["span"] = list(span)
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


def _span_revised(revision: FoundRevision) -> tuple[int, int] | None:
    """The fact or the value that is revised, so that the rest of a long statement stands."""
    start = revision.earlier.said["text"].find(revision.old, *revision.earlier.span)
    found = revision.old and start >= 0
    return (start, start + len(revision.old)) if found else revision.earlier.part


def _conflicts(
    scope: Scope, message: Message, topics: Topics, placed: Placement
) -> list[FoundRevision]:
    ours, denies = placed.statements[:_MOST_CLAUSES], message.wording.may_deny
    related = [each for each in topics.related if denies or each.document.may_deny]
    related = [each for each in related if each.overlap >= _LEAST_OVERLAP][:_RELATED_FOR_CONFLICTS]
    found = []
    for earlier in statements_near(scope, related, _TURNS_FOR_CONFLICTS, message.speaker):
        theirs = scope.read(earlier.record.text)
        id_, draft = next((p for p in ours if contradicts(p[1].wording, theirs)), ("", None))
        if not draft or placed.says_again(scope, earlier) or scope.successors(earlier):
            continue
        # A record may have been cut from the middle of a quotation.
        if not (
            message.wording.is_own(draft.span) and message_of(scope, earlier).is_own(earlier.span)
        ):
            continue
        # To take one side of what the user was torn over is no contradiction, until they choose.
        groups = scope.thread(earlier.thread).groups_of(earlier.record)
        if all(earlier.record.id not in g.torn or earlier.record.id == g.side for g in groups):
            words = draft.wording.words_for(())
            found.append(FoundRevision("contradicts", earlier, id_, words, "rule"))
    return found
