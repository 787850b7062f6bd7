"""The earlier statements to which a message gives a new time, date, count, amount or place."""

from collections.abc import Iterator, Sequence

from ...languages.folding import fold
from ...text.asking import scene_cue, sets_a_subject
from ...text.frames import subject_of
from ...text.stated_values import differing
from ...text.value_changes import RECENT_TURNS, Change, Earlier, correction_in
from ...text.wording import Wording
from ..inputs import FoundRevision, Message
from ..recall.scope import Scope, Statement
from .placement import Placement
from .topics import Topics, statements_near, under_discussion

_ANOTHER_THREAD = 1_000_000
_CONTEXT = 600
_TURNS_OF_A_SCENE = 8


def changed_values(
    scope: Scope, message: Message, reply_to: Wording | None, topics: Topics, placed: Placement
) -> list[FoundRevision]:
    if not (correction := correction_in(message.wording, reply_to)):
        return []

    def last_said(statement: Statement) -> tuple[float, int]:
        turn = statement.record.last_said
        return scope.thread(statement.thread).turns[turn - 1]["at"], turn

    related = [*topics.related, *(under_discussion(scope, reply_to.text) if reply_to else ())]
    around = statements_near(scope, related, RECENT_TURNS, message.speaker)
    near = [statement for statement in around if not placed.says_again(scope, statement)]
    near.sort(key=last_said, reverse=True)
    in_reach = [statement for statement in near if _is_in_reach(scope, statement, reply_to)]
    found: list[FoundRevision] = []
    for change in correction.changes([_earlier(scope, statement) for statement in in_reach]):
        found += _revisions(scope, change, in_reach[change.place], near, placed)
    # A statement that loses one value is not whole again for getting another back.
    replaced = {each.earlier.key for each in found if each.kind == "replaces"}
    return [each for each in found if each.kind == "replaces" or each.earlier.key not in replaced]


def _is_in_reach(scope: Scope, statement: Statement, reply_to: Wording | None) -> bool:
    """Whether nothing since a statement can have given its words another meaning.

    After "I need a laptop", "the budget" is not that of a wedding in another chat, and after
    "Let's role-play", "I" is not the user. A value that the assistant has just repeated is at hand.
    """
    turns = scope.own.turns[-_TURNS_OF_A_SCENE:]
    if statement.thread == scope.name:
        turns = [turn for turn in turns if turn["turn"] > statement.record.last_said]
    said = [scope.read(turn["text"]) for turn in turns if "revisions" not in turn]
    if any(map(scene_cue, said)):
        return False
    values = scope.read(statement.record.text).values
    # A person has one home and one name, whatever the chat is about.
    is_personal = any(value.kind == "attribute" for value in values)
    if statement.thread == scope.name or is_personal or not any(map(sets_a_subject, said)):
        return True
    return any(heard.same_as(v) for heard in (reply_to.values if reply_to else ()) for v in values)


def _revisions(
    scope: Scope, change: Change, named: Statement, near: Sequence[Statement], placed: Placement
) -> list[FoundRevision]:
    """The new value replaces the one that holds now, and restores a statement that had it."""
    new = change.new
    if fold(change.old.text) not in message_of(scope, named).own:
        return []
    holder, old = named, change.old
    for later in scope.present(named):
        for value in scope.read(later.record.text).values:
            if value.could_replace(old) and not (value.rejected or scope.successors(later)):
                holder, old = later, value
    if old.same_as(new) or placed.says_again(scope, holder):
        return []
    with_value = (id_ for id_, draft in placed.statements if new.text in draft.text)
    by = next(with_value, placed.statements[0][0])
    revision = FoundRevision("replaces", holder, by, new.text, "rule", old.text, change.notable)
    found = [revision, *_same_value(scope, revision, near, placed)]
    for statement in near:
        had_it = any(map(new.same_as, scope.read(statement.record.text).values))
        if had_it and any(later.key == holder.key for later in scope.present(statement)):
            return [*found, revision._replace(kind="restores", earlier=statement)]
    return found


def said_again(
    scope: Scope, message: Message, topics: Topics, placed: Placement
) -> list[FoundRevision]:
    """To say a replaced statement again restores it, and replaces what took its place."""
    ours = {
        draft.wording.key: (id_, draft.wording)
        for id_, draft in placed.statements
        if not (draft.hedged or message.wording.asks) and message.wording.is_own(draft.span)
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
        if not said or not (successors := scope.present(earlier)) or not subject_of(said[1]):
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


def message_of(scope: Scope, statement: Statement) -> Wording:
    """Enough of a statement's message to show whether it was quoted or pasted."""
    return scope.read(statement.said["text"][: statement.span[1] + _CONTEXT])


def _earlier(scope: Scope, statement: Statement) -> Earlier:
    record, ours = statement.record, statement.thread == scope.name
    age = len(scope.own.turns) + 1 - record.last_said if ours else _ANOTHER_THREAD
    return Earlier(scope.read(record.text), age, bool(scope.successors(statement)))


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
