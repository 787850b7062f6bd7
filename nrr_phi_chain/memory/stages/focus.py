"""Which unresolved groups a message is about. Only those can matter to the reply."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from ...text.lexicon import COMMON, FRAME
from ...text.sentences import sentence_spans
from ...text.wording import Wording
from ..inputs import Findings, Message
from ..log.records import GroupState
from ..recall.scope import Scope

# A message without a subject of its own stays with what was mentioned this many turns ago or less.
ANSWERABLE_TURNS = 3


class Focus(NamedTuple):
    named: list[int]
    """The groups that the message is about."""
    lingering: list[int]
    """Those that it has not moved on from, having no subject of its own or pointing back."""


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
    named, passed_over = [], []
    for group in groups:
        if not group.torn and (understood or group.ambiguity == "harmless"):
            continue
        is_open = group.unresolved(thread.records)
        recent = len(thread.turns) - group.mentioned < ANSWERABLE_TURNS
        in_focus = is_open and recent and group.turn in thread.ledger.focus
        if group.turn in changed or (is_open and _shares_subject(scope, group, wording)):
            named.append(group.turn)
        elif in_focus:
            passed_over.append(group.turn)
    lingers = passed_over and (not has_subject or _points_back(wording))
    return Focus(named, passed_over if lingers else [])


def _points_back(message: Wording) -> bool:
    """Past the first clause, "it" is likelier to stand for something in the message itself."""
    rules, text = message.rules, message.folded
    clauses = (
        clause.strip()
        for start, end in sentence_spans(text)
        for clause in rules.clause_break.regex.split(text[start:end])
    )
    first = next((each for each in clauses if not message.lexicon.read(each).filler), "")
    return rules.continues.found_in(first)


def _shares_subject(scope: Scope, group: GroupState, message: Wording) -> bool:
    """One specific word in common, or two that are frequent in any talk."""
    records = scope.own.records
    ids = group.torn if group.undecided else [i for i in group.ids if records[i].is_statement]
    terms = {term for id_ in ids for term in scope.read(records[id_].text).terms}
    return message.lexicon.content(terms.intersection(message.terms)) > COMMON
