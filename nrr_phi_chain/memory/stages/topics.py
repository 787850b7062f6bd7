"""What a message is about: the earlier messages that it touches, and the groups that it wakes."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ...text.wording import Wording
from ..log.records import GroupState
from ..recall.related import Related, related_to
from ..recall.scope import Scope, Statement

_MOST_RELATED = 8
# The overlap that brings a dormant group back. One that holds alternatives needs less.
_RETURN_OVERLAP = 0.45
_ALTERNATIVES_BONUS = 1.5
_MOST_RETURNING = 2
_MOST_RESUMED = 4
_REPLY_END = 600


class Topics(NamedTuple):
    related: list[Related]
    """The user's earlier messages that share its words, in any thread in scope, the best first."""
    returning: list[int]
    """The dormant groups that it is about, the best last."""


def find_topics(scope: Scope, message: Wording) -> Topics:
    related = related_to(scope.index, message, _MOST_RELATED)
    thread = scope.own
    found: dict[int, float] = {}
    for document, overlap in related:
        if overlap * _ALTERNATIVES_BONUS < _RETURN_OVERLAP or document.thread != scope.name:
            continue
        if document.turn in thread.ledger.active or not scope.stands(document):
            continue
        if group := thread.groups.get(document.turn):
            contested = group.rivals or group.held or thread.records[group.ids[0]].conflicts_with
            if (score := overlap * (_ALTERNATIVES_BONUS if contested else 1)) >= _RETURN_OVERLAP:
                found.setdefault(group.turn, score)
    return Topics(related, sorted(found, key=lambda t: (found[t], t))[-_MOST_RETURNING:])


def under_discussion(scope: Scope, reply_to: str | None) -> list[Related]:
    """The user's older messages that share words with the last exchange, the best first.

    "No, make it eight" has its subject there.
    """
    turns = scope.own.turns
    said = [turns[-1]["text"] if turns else "", reply_to or ""]
    exchange = scope.read("\n".join(text[-_REPLY_END:] for text in reversed(said)))
    related = related_to(scope.index, exchange, _MOST_RESUMED + 1)
    latest = scope.name, len(turns)
    return [each for each in related if (each.document.thread, each.document.turn) != latest]


def groups_in_reach(scope: Scope, topics: Topics, speaker: str | None) -> list[GroupState]:
    """The groups with rivals or torn sides that this speaker may resolve, the latest last."""
    thread = scope.own
    groups = map(
        thread.groups.__getitem__, dict.fromkeys([*thread.ledger.active, *topics.returning])
    )
    return [
        group
        for group in groups
        if (group.rivals or group.torn)
        and (speaker is None or thread.records[group.ids[0]].speaker in (None, speaker))
    ]


def statements_near(
    scope: Scope, related: Sequence[Related], recent: int, speaker: str | None
) -> Iterator[Statement]:
    """A speaker's statements in the latest turns, the newest first, then in some related ones."""
    assert scope.name is not None
    latest = len(scope.own.turns)
    turns = chain(
        ((scope.name, turn) for turn in range(latest, max(0, latest - recent), -1)),
        ((each.thread, each.turn) for each, _ in related if scope.stands(each)),
    )
    seen = set()
    for thread, turn in turns:
        for statement in scope.statements(thread, turn):
            record = statement.record
            if record.speaker == speaker and record.as_said and (key := statement.key) not in seen:
                seen.add(key)
                yield statement
