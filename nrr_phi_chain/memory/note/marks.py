"""What a reader must know before relying on a quote: that it was hedged, changed or left open."""

from collections.abc import Sequence
from datetime import datetime

from ..log.ledger import Ledger
from ..recall.passages import Passage, is_withdrawn, passage_for, statements_in, successors_of
from ..recall.scope import Scope, Statement
from .frame import Line, bracketed
from .quotes import date_of, quote_of

_MOST_SUCCESSORS = 2


def marks_of(scope: Scope, passage: Passage, after: Ledger | None, now: datetime) -> list[Line]:
    """List a quote's caveats, by the ledger `after` this turn, which may have settled some."""

    def dated(statement: Statement) -> Line:
        if is_withdrawn(scope, passage_for(statement)):
            return ["later"]
        day = date_of(scope, statement.thread, statement.said, now)
        return [f"{day}: ", *quote_of(scope, statement, passage.text)]

    statements = list(statements_in(scope, passage))
    said = [each for each in statements if each.record.as_said]
    marks: list[Line] = []
    if any(each.record.hedged for each in statements):
        marks.append(["tentative" if all(s.record.hedged for s in said) else "partly tentative"])
    if successors := successors_of(scope, passage)[-_MOST_SUCCESSORS:]:
        spans = (span for span, _ in passage.message(scope).sentences if passage.overlaps(span))
        in_full = all(successors_of(scope, passage.spanning(span)) for span in spans)
        marks += [["changed " if in_full else "partly changed ", *dated(s)] for s in successors]
    opponents = [other for each in said for other in scope.opponents(each)]
    marks += [["conflicts with ", *dated(other)] for other in opponents[-1:]]
    turn, ledger = passage.event["turn"], scope.thread(passage.thread).ledger
    if after and passage.thread == scope.name and turn in after.groups:
        ledger = after
    return marks + (_outcome(scope, passage.thread, ledger, turn, statements) if statements else [])


def _outcome(
    scope: Scope, name: str, ledger: Ledger, turn: int, statements: Sequence[Statement]
) -> list[Line]:
    """What became of a message that was unclear, or in which the user was torn."""
    group = ledger.groups.get(turn)
    if group is None:
        return []
    marks: list[Line] = []
    if group.ambiguous(ledger.records):
        marks.append(["its meaning was left open"])
    elif group.ambiguity != "harmless" and len(group.rivals) > 1 and name == scope.name:
        meant = group.chosen or max(group.rivals, key=lambda id_: ledger.records[id_].weight)
        marks.append([f"it meant {bracketed(ledger.records[meant].text)}"])
    if any(each.record.id in group.torn for each in statements):
        # A reading of "A or B" has the whole phrase as its words, so a quote would show no side.
        if group.side and group.side not in group.rivals:
            side = scope.statement(name, ledger.records[group.side])
            marks.append(["later decided for ", *quote_of(scope, side, "")])
        else:
            marks.append(["later decided" if group.decided else "left undecided"])
    return marks
