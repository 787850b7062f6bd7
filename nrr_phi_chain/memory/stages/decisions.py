"""Whether a message decides between sides that the user was torn over, or reopens them."""

from collections.abc import Sequence

from ...text.deciding import decision
from ..inputs import Findings, Message
from ..log.events import SideDecision
from ..log.records import GroupState
from ..recall.scope import Scope


def decide_by_rule(
    scope: Scope, message: Message, groups: Sequence[GroupState]
) -> list[SideDecision]:
    """A message decides one matter at most: the latest that it fits."""
    thread = scope.own
    for group in reversed(groups):
        if not group.torn:
            continue
        sides = [scope.read(thread.records[id_].text) for id_ in group.torn]
        just_said = group.mentioned == len(thread.turns)
        if not (found := decision(message.wording, sides, just_said)):
            continue
        side = None if found.side is None or found.reopens else group.torn[found.side]
        if found.reopens == group.decided or side not in (None, group.side):
            return [_decision(group, not found.reopens, side, found.words, "rule")]
    return []


def decide_by_model(
    scope: Scope, message: Message, findings: Findings, groups: Sequence[GroupState]
) -> list[SideDecision]:
    named = (findings.extraction and findings.extraction.decided) or ()
    records, words = scope.own.records, message.wording.words_for(())
    decisions = []
    for group in groups if named else ():
        # An id counts only if it was offered, and still names the same text.
        sides = [
            i for i in group.torn if i in named and findings.offer.sides.get(i) == records[i].text
        ]
        if len(sides) == 1 and sides[0] != group.side:
            decisions.append(_decision(group, True, sides[0], words, "llm"))
    return decisions


def _decision(
    group: GroupState, decided: bool, side: str | None, words: str, source: str
) -> SideDecision:
    return SideDecision(turn=group.turn, decided=decided, side=side, words=words, source=source)
