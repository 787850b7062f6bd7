"""The lines of a note about this message: what is unclear, what pulls both ways, what changed."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from ...text.secrets import masked
from ..inputs import FoundRevision, Message, View
from ..log.ledger import Ledger
from ..log.records import GroupState
from ..recall.passages import Passage, is_withdrawn, passage_for
from ..recall.scope import Scope, Statement
from .frame import Line, Quote, bracketed
from .quotes import best_part, date_of, quote, quote_of, speaker_of

# An unresolved message is described again if it has not mattered for more than this many turns.
_RECENTLY = 5
_MOST_READINGS = 4
_MOST_REVISIONS = 3
_SHORT = 120

# A model follows these instructions to the letter, so they forbid only what would do harm.
_COVER = (
    " Give your best full answer, and cover another reading too where that is quick. "
    "Take no action on a guess."
)
# This line stays in view on later turns, so it must let the model choose if the user then asks.
_HOLD = (
    " Both are true. Reply as you would anyway, but do not choose for them unless they ask you to."
)

Forms = list[Line]
"""These are wordings of one line, the fullest first, so that one can be chosen to fit."""


def revision_lines(
    scope: Scope, message: Message, revisions: Sequence[FoundRevision], view: View, now: datetime
) -> list[Forms]:
    who = speaker_of(message.speaker)
    forms = []
    by_statement: dict[tuple[str, str], list[FoundRevision]] = {}
    for revision in revisions:
        is_needless = not revision.notable and _is_sent(scope, revision.earlier, view)
        is_hidden = is_withdrawn(scope, passage_for(revision.earlier))
        if revision.kind != "restores" and not (is_needless or is_hidden):
            by_statement.setdefault(revision.earlier.key, []).append(revision)
    for first, *others in list(by_statement.values())[:_MOST_REVISIONS]:
        earlier = first.earlier
        day = date_of(scope, earlier.thread, earlier.said, now)
        when = "earlier" if earlier.thread == scope.name else f"on {day}"
        how = "tentatively " if earlier.record.hedged else ""
        words = quote_of(scope, earlier, first.old or message.wording.text)
        start: Line = [*who, f" {how}said {when}: ", *words, "; this message "]
        if first.kind == "contradicts":
            advice = "conflicts with that. If your answer depends on it, ask which holds."
            forms.append([[*start, advice]])
        elif first.old:
            values: Line = []
            for each in (first, *others):
                values += [" and ", _old_value(scope, each), " to ", _new_value(message, each)]
            if _is_sent(scope, earlier, view) and not earlier.record.hedged:
                start = ["This message "]
            forms.append([[*start, "changes ", *values[1:], "."]])
        else:
            forms.append([[*start, "updates that. Go by the new information."]])
    # Two earlier statements of the same value give the same line, so duplicates are dropped.
    return [each for place, each in enumerate(forms) if each not in forms[:place]]


def _old_value(scope: Scope, revision: FoundRevision) -> Quote:
    earlier = revision.earlier
    start = earlier.said["text"].find(revision.old)
    if start < 0:
        return quote(scope, best_part(scope, earlier, revision.old))
    return quote(scope, Passage(earlier.thread, earlier.said, start, start + len(revision.old)))


def _new_value(message: Message, revision: FoundRevision) -> Quote:
    start = message.text.find(revision.words)
    end = start + len(revision.words)
    return Quote(masked(revision.words) if start < 0 else masked(message.text, start, end))


def _is_sent(scope: Scope, statement: Statement, view: View) -> bool:
    return statement.thread == scope.name and statement.record.turn in view.turns


def group_lines(
    scope: Scope, message: Message, after: Ledger, own: int | None, view: View, every: bool
) -> Iterator[Forms]:
    """Yield lines for unresolved messages that now matter, or with `every`, for all open ones."""
    before = scope.own.ledger
    for turn in before.unreported:
        group = before.groups[turn]
        if (
            chosen := group.chosen
            if group.ambiguity != "harmless"
            else group.side
            if group.torn
            else None
        ):
            yield [_confirmed(scope, group, chosen)]

    def is_new(group: GroupState) -> bool:
        if group.turn == own:
            return True
        told = before.groups[group.turn].mattered
        reopened = before.groups[group.turn].decided
        return reopened or told not in view.turns or after.latest - told > _RECENTLY

    for group in reversed(after.active_groups()):
        due = group.turn in after.focus and is_new(group)
        settled = group.turn not in view.turns and _just_settled(before, after, group)
        if not (due or every or settled):
            continue
        if group.turn != after.latest and scope.own.is_partly_forgotten(group.turn):
            continue
        if settled:
            meant = max(map(after.records.__getitem__, group.rivals), key=lambda each: each.weight)
            yield [["This message shows that ", *_named(group), f" meant {bracketed(meant.text)}."]]
        if not (due or every):
            continue
        is_open = group.status(after.records) in ("open", "leaning")
        if is_open and (every or group.ambiguous(after.records)):
            yield _rivals(scope, message, after, group, group.turn == own)
        if not group.decided and (sides := group.torn or (group.held if every else ())):
            yield [_sides(scope, message, after, group, sides, group.turn == own)]


def _just_settled(before: Ledger, after: Ledger, group: GroupState) -> bool:
    if group.ambiguity == "harmless" or group.turn == after.latest:
        return False
    return before.groups[group.turn].ambiguous(before.records) and not group.ambiguous(
        after.records
    )


def _confirmed(scope: Scope, group: GroupState, chosen: str) -> Line:
    assert scope.name is not None
    record = scope.own.records[chosen]
    if chosen in group.rivals:
        return [
            "The application has confirmed that ",
            *_named(group),
            f" means {bracketed(record.text)}.",
        ]
    side = quote_of(scope, scope.statement(scope.name, record), "")
    return ["The application has recorded a decision for ", *side, "."]


def _rivals(scope: Scope, message: Message, after: Ledger, group: GroupState, own: bool) -> Forms:
    rivals = sorted(map(after.records.__getitem__, group.rivals), key=lambda each: -each.weight)
    texts = [bracketed(record.text.rstrip(".。")) for record in rivals]
    subject: Line = ["This message"] if own else ["Still unclear: ", *_named(group)]
    if group.status(after.records) == "leaning":
        likeliest = f" most likely means {texts[0]}, but may mean {texts[1]}."
        return [[*subject, likeliest, " Answer the likeliest, and name the other in a few words."]]
    forms: Forms = [
        [*subject, f" could mean {' or '.join(texts[:most])}.", _COVER]
        for most in range(min(len(texts), _MOST_READINGS), 1, -1)
    ]
    return [*forms, [*subject, " can be read in several ways. Ask what is meant."]]


def _sides(
    scope: Scope, message: Message, after: Ledger, group: GroupState, ids: Sequence[str], own: bool
) -> Line:
    assert scope.name is not None
    words = [
        masked(message.text, *record.stored["metadata"]["span"])
        if record.turn == after.latest
        else quote(scope, best_part(scope, scope.statement(scope.name, record), "")).text
        for record in map(after.records.__getitem__, ids)
    ]
    quotes: Line = []
    for text in dict.fromkeys(words):
        # One side's quote can contain the other's, and then only the longer is shown.
        if not any(text != other and text in other for other in words):
            quotes += [" and ", Quote(text)]
    who = speaker_of(after.records[ids[0]].speaker)
    if not group.torn:
        return [*who, " holds both sides: ", *quotes[1:], "."]
    verb = " is pulled two ways: " if own else " is still pulled two ways: "
    return [*who, verb, *quotes[1:], ".", _HOLD]


def _named(group: GroupState) -> Line:
    if len(group.text) > _SHORT:
        return ["an earlier message"]
    return ["the earlier message ", Quote(masked(group.text))]
