"""The lines of a note that quote earlier words which the model will not otherwise be sent."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ...core.model import well_formed
from ...mapping.drafts import Analysis
from ..log.events import ReplyEvent, TurnEvent
from ..log.ledger import Ledger
from ..note import Line, bracketed, estimate_tokens, quoted, text_of
from ..recall.gate import may_open
from ..recall.passages import SHORTLIST, Passage, choose
from ..recall.ranking import query_terms, weigh_terms, with_hits
from ..recall.scope import Scope, Statement
from ..settings import RECALL_BUDGET, MemorySettings
from .inputs import Findings, Message, View
from .quotes import date_of, quote_of, slice_of, speaker_in

HEADING = "Said earlier, in case it helps:"
_LINE_TOKENS = estimate_tokens('2026-01-01 user: ""\n')
_MOST_SUCCESSORS = 2

ThreadAndEvent = tuple[str, TurnEvent | ReplyEvent]


def recollect(
    scope: Scope,
    message: Message,
    findings: Findings,
    after: Ledger,
    view: View,
    told: Sequence[str],
    budget: int,
    settings: MemorySettings,
) -> list[Line]:
    """Dated quotes within a budget, in the order said. `told` are the note's other lines."""
    index, thread, query = scope.index, scope.own, message.wording
    all_in_view = len(view.turns) >= len(thread.turns) and not scope.spans_threads
    if budget <= 0 or all_in_view or query.filler or scope.name is None:
        return []
    limit = SHORTLIST * max(1, round(budget / RECALL_BUDGET))
    postings = index.postings(query_terms(query))
    ranking, scored = weigh_terms(query, postings, index.totals)
    if settings.recall_gate and not may_open(query, ranking, scored):
        return []
    in_view = index.places(scope.name, view.turns)
    ranking = with_hits(ranking, scored, limit, in_view.__contains__)
    documents = cache(lambda: index.documents([hit.place for hit in ranking.hits]))
    request = cache(lambda: "\n".join([message.text, *told, *_texts_in(scope, view)]))

    def source(place: int) -> ThreadAndEvent | None:
        document = documents().get(place)
        event = document and scope.event(document.thread, document.turn, document.event)
        return (
            (document.thread, event) if document and event and event["type"] != "readings" else None
        )

    def text_at(place: int) -> str:
        found = source(place)
        return ((found and found[1].get("text")) or "")[: settings.max_characters]

    def shown(place: int, start: int, end: int) -> bool:
        words = text_at(place)[start:end]
        return words in request() or quoted(words)[1:-1] in request()

    def closeness(place: int) -> float | None:
        found = source(place)
        records = found[1].get("records", ()) if found and found[1]["type"] == "turn" else ()
        return max(findings.cosines([record["text"] for record in records]).values(), default=None)

    def cost(words: str) -> int:
        return estimate_tokens(words) + _LINE_TOKENS

    passages = choose(
        query,
        ranking,
        text_at,
        shown,
        budget,
        cost,
        gate=settings.recall_gate,
        closeness=closeness if findings.vector else None,
    )
    quotes = _Quotes(budget)

    def entry(name: str, event: TurnEvent | ReplyEvent, passage: Passage) -> _QuotedLine:
        line = _line(scope, after, name, event, passage, query.text)
        words = (event.get("text") or "")[passage.start : passage.end]
        return _QuotedLine((event["at"], passage.place, passage.start), quoted(words), line)

    for passage in passages:
        found = source(passage.place)
        assert found is not None
        quotes.add(entry(*found, passage))
    return quotes.lines()


class _QuotedLine(NamedTuple):
    order: tuple[float, int, int]
    words: str
    line: Line


class _Quotes:
    """The lines chosen so far. Words that are in the mark of one line get no line of their own."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._entries: list[_QuotedLine] = []

    def add(self, *entries: _QuotedLine) -> bool:
        """Take all of them, or none if they do not fit."""
        kept = self._entries
        for new in entries:
            if not any(new.words in text_of(each.line) for each in kept):
                text = text_of(new.line)
                kept = [*(each for each in kept if each.words not in text), new]
        fits = sum(estimate_tokens(text_of(each.line)) + 1 for each in kept) <= self._budget
        if fits:
            self._entries = kept
        return fits

    def lines(self) -> list[Line]:
        return [each.line for each in sorted(self._entries, key=lambda each: each.order)]


def look_up(scope: Scope, query: str, budget: int, settings: MemorySettings) -> list[str]:
    """The same quotes for a search that was asked for, so with no gate and nothing in view."""
    message = Message("", Analysis(scope.read(well_formed(query)[: settings.max_characters])))
    ledger, ungated = scope.own.ledger, replace(settings, recall_gate=False)
    lines = recollect(scope, message, Findings(()), ledger, View((), ()), (), budget, ungated)
    return list(map(text_of, lines))


def _texts_in(scope: Scope, view: View) -> Sequence[str]:
    if view.texts is not None:
        return view.texts
    thread = scope.own
    return [f"{thread.turns[n - 1]['text']}\n{thread.reply_text(n) or ''}" for n in view.turns]


def _line(
    scope: Scope,
    after: Ledger,
    thread: str,
    event: TurnEvent | ReplyEvent,
    passage: Passage,
    about: str,
) -> Line:
    words = slice_of(scope, thread, event, passage.start, passage.end)
    if event["type"] == "reply":
        return [f"{date_of(event)} you: ", words]
    who: Line = ["user ", speaker_in(scope, thread, event)] if "speaker" in event else ["user"]
    line: Line = [f"{date_of(event)} ", *who, ": ", words]
    statements = [
        each
        for each in scope.statements(thread, event["turn"])
        # The span of a statement that was said again is that of its first message.
        if each.said is not event or (each.span[0] < passage.end and passage.start < each.span[1])
    ]
    # This very message may have settled or decided it.
    is_current = thread == scope.name and event["turn"] in after.groups
    ledger = after if is_current else scope.thread(thread).ledger
    outcome = _outcome(scope, thread, ledger, event["turn"], statements)
    for mark in _marks(scope, statements, about) + outcome:
        line += [" (", *mark, ")"]
    return line


def _marks(scope: Scope, statements: Sequence[Statement], about: str) -> list[Line]:
    """What a reader must know before relying on some words."""

    def dated(statement: Statement) -> Line:
        return [f"{date_of(statement.said)}: ", quote_of(scope, statement, about)]

    marks: list[Line] = []
    said = [each for each in statements if each.record.as_said]
    if any(each.record.hedged for each in statements):
        marks.append(
            ["tentative" if all(each.record.hedged for each in said) else "partly tentative"]
        )
    successors = {later.key: later for each in said for later in scope.present(each)}
    marks += [["changed ", *dated(later)] for later in [*successors.values()][-_MOST_SUCCESSORS:]]
    opponents = [other for each in said for other in scope.opponents(each)]
    marks += [["conflicts with ", *dated(other)] for other in opponents[-1:]]
    return marks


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
        # The words of one version of "A or B" are those of both.
        if group.side and group.side not in group.rivals:
            side = scope.statement(name, ledger.records[group.side])
            marks.append(["later decided for ", quote_of(scope, side, "")])
        else:
            marks.append(["later decided" if group.decided else "left undecided"])
    return marks
