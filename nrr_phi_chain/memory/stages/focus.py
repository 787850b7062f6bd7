"""Which unresolved groups a message is about. Only those can matter to the reply."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from ...text.lexicon import COMMON, FRAME
from ...text.wording import Wording
from ..log.records import GroupState
from ..recall.scope import Scope
from .inputs import Findings, Message

# A message without a subject of its own stays with what was mentioned this many turns ago or less.
ANSWERABLE_TURNS = 3


class Focus(NamedTuple):
    named: list[int]
    """The groups that the message is about."""
    lingering: list[int]
    """Those that it has not moved on from, having no subject of its own."""


def earlier_focus(
    scope: Scope,
    message: Message,
    findings: Findings,
    groups: Sequence[GroupState],
    changed: Container[int],
) -> Focus:
    """`changed` are the groups that the message is evidence on, or decides."""
    thread, wording = scope.own, message.wording
    specificity = wording.lexicon.specificity
    has_subject = any(specificity(term) > FRAME for term in wording.terms)
    # Whatever was unclear before, the extractor can tell what is wanted now.
    understood = findings.extraction and findings.extraction.unclear is False and has_subject
    focus = Focus([], [])
    for group in groups:
        if not group.torn and (understood or group.ambiguity == "harmless"):
            continue
        is_open = group.unresolved(thread.records)
        recent = len(thread.turns) - group.mentioned < ANSWERABLE_TURNS
        if group.turn in changed or (is_open and _shares_subject(scope, group, wording)):
            focus.named.append(group.turn)
        elif is_open and recent and not has_subject and group.turn in thread.ledger.focus:
            focus.lingering.append(group.turn)
    return focus


def _shares_subject(scope: Scope, group: GroupState, message: Wording) -> bool:
    """One specific word in common, or two that are frequent in any talk."""
    records = scope.own.records
    ids = group.torn if group.undecided else [i for i in group.ids if records[i].is_statement]
    terms = {term for id_ in ids for term in scope.read(records[id_].text).terms}
    weights = map(message.lexicon.specificity, terms.intersection(message.terms))
    return sum([weight for weight in weights if weight > FRAME]) > COMMON
