"""What the extractor is asked within a conversation. This comes before the other stages."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest

from ...extraction.types import Request
from ..inputs import ExtractorOffer, Message
from ..log.records import GroupState
from ..log.thread import Thread
from ..recall.bearing import ranked_facts
from ..recall.passages import is_withdrawn, passage_for, passage_of, statements_in, without_repeats
from ..recall.query import Query
from ..recall.scope import Scope, Statement
from .focus import ANSWERABLE_TURNS
from .topics import Topics, find_topics, groups_in_reach, statements_near, under_discussion

RECENT_MESSAGES = 4
_MOST_READINGS = 8
_MOST_STATEMENTS = 9
_RECENT_TURNS = 12
_MOST_TORN = 2
# Bounds that keep a turn equally cheap in any history.
_TURNS_FOR_VALUES = 128


def question_about(
    scope: Scope, message: Message, query: Query
) -> tuple[Request, ExtractorOffer] | None:
    """The request for a message, or None where it is not worth a call."""
    thread, wording = scope.own, message.wording
    if wording.filler and not (wording.filler == "answer" and _awaits_answer(thread)):
        return None
    topics = find_topics(scope, wording)
    groups = groups_in_reach(scope, topics, message.speaker)[::-1]
    torn = islice((group for group in groups if group.undecided), _MOST_TORN)
    sides = {id_: thread.records[id_].text for group in torn for id_ in group.torn}
    statements = [] if wording.filler else _statements(scope, message, topics, query)
    offer = ExtractorOffer(
        readings=_readings(thread, groups),
        statements={
            each.record.id if each.thread == scope.name and not each.part else f"e{number}": each
            for number, each in enumerate(statements, 1)
            if each.thread != scope.name or each.record.id not in sides
        },
        sides=sides,
    )
    lines = (message.recent or _recent(thread, message.reply_to))[-RECENT_MESSAGES:]
    recent = list(map(scope.read, lines))
    request = Request(
        wording.text,
        has_markers=bool(message.analysis.markers),
        recent=tuple(line.masked(0, None, *recent) for line in recent),
        open_readings=tuple(
            (id_, scope.read(text).masked(0, None, *recent)) for id_, text in offer.readings.items()
        ),
        in_conversation=True,
        statements=tuple((id_, _shown(scope, each)) for id_, each in offer.statements.items()),
        sides=tuple(
            (id_, scope.read(text).masked(0, None, *recent)) for id_, text in sides.items()
        ),
        asks_for_facts=not wording.filler,
    )
    return request, offer


def context_lines(exchanges: Iterable[tuple[str, str | None]]) -> list[str]:
    """Messages of the user, each with its answer, as the extractor's context."""
    return [
        f"{role}: {text}"
        for exchange in exchanges
        for role, text in zip(("user", "assistant"), exchange, strict=True)
        if text
    ]


def _shown(scope: Scope, statement: Statement) -> str:
    if statement.part or scope.read(statement.record.text).made_up:
        return passage_for(statement).masked(scope)
    return scope.read(statement.record.text).masked(0, None, scope.read(statement.said["text"]))


def _awaits_answer(thread: Thread) -> bool:
    return any(
        len(thread.turns) - group.mentioned < ANSWERABLE_TURNS and group.ambiguous(thread.records)
        for group in thread.ledger.active_groups()
    )


def _readings(thread: Thread, groups: Sequence[GroupState]) -> dict[str, str]:
    """Every message has harmless rivals, so those are offered only for the latest one."""
    offered: dict[str, str] = {}
    for group in sorted(groups, key=lambda group: group.ambiguity == "harmless"):
        worthwhile = group.ambiguity != "harmless" or group.mentioned == len(thread.turns)
        fits = not offered or len(offered) + len(group.rivals) <= _MOST_READINGS
        if worthwhile and fits and not group.chosen:
            offered |= {id_: thread.records[id_].text for id_ in group.rivals}
    return offered


def _statements(scope: Scope, message: Message, topics: Topics, query: Query) -> list[Statement]:
    """The statements that a message is likeliest to revise, the oldest first."""
    assert scope.name is not None
    older = statements_near(scope, (), _RECENT_TURNS, message.speaker)
    newest = list(islice(older, 1))
    same_kind = islice(_same_kind(scope, message), _MOST_STATEMENTS)
    same_words = statements_near(scope, topics.related, 0, message.speaker)
    reply = message.reply_to or (scope.own.reply_text(len(scope.own.turns)) if newest else None)
    resumed = statements_near(scope, under_discussion(scope, reply), 0, message.speaker)
    facts = _nearest_facts(scope, query, message.speaker)

    # The best of each list, then the second best of each, and so on. Few are read to the end.
    ranks = zip_longest(facts, facts, same_kind, same_words, resumed, chain(newest, older))
    standing: dict[tuple[str, int, tuple[int, int]], Statement] = {}
    found = filter(None, chain.from_iterable(ranks))
    for statement in (part for each in found for part in _in_parts(scope, each)):
        place = statement.thread, statement.record.turn, statement.span
        if not (scope.successors(statement) or is_withdrawn(scope, passage_for(statement))):
            standing.setdefault(place, statement)
            if len(standing) == _MOST_STATEMENTS:
                break
    return sorted(standing.values(), key=lambda each: each.said["at"])


def _in_parts(scope: Scope, statement: Statement) -> list[Statement]:
    """Each fact is offered by itself, so that a verdict on it leaves the rest of its message."""
    whole, outcome = passage_for(statement), scope.thread(statement.thread).outcome
    spans = (fact["span"] for fact in outcome(statement.record.turn).get("facts", ()))
    facts = [whole.spanning((start, end)) for start, end in spans if whole.overlaps((start, end))]
    if statement.part or not facts:
        return [statement]
    sentences = (span for span, _ in whole.message(scope).sentences if whole.overlaps(span))
    rest = [whole.spanning(s) for s in sentences if not any(fact.overlaps(s) for fact in facts)]
    parts = (each for passage in (*facts, *rest) for each in statements_in(scope, passage))
    return [each for each in parts if each.key == statement.key]


def _nearest_facts(scope: Scope, query: Query, speaker: str | None) -> Iterator[Statement]:
    """The facts nearest to a message, from any thread in scope, whatever the message is for."""
    ranked = ranked_facts(scope, query._replace(searches=False))
    passages = filter(None, (passage_of(scope, piece) for _, piece in ranked))
    for passage in without_repeats(scope, passages):
        for statement in statements_in(scope, passage):
            if statement.record.as_said and statement.record.speaker == speaker:
                yield statement


def _same_kind(scope: Scope, message: Message) -> Iterator[Statement]:
    """The statements with a value that one of the message's could replace, the newest first."""
    assert scope.name is not None
    values, latest = message.wording.values, len(scope.own.turns)
    for turn in range(latest, max(0, latest - _TURNS_FOR_VALUES), -1) if values else ():
        for statement in scope.statements(scope.name, turn):
            record = statement.record
            if record.as_said and record.speaker == message.speaker:
                earlier = scope.read(record.text).values
                if any(new.could_replace(old) for new in values for old in earlier):
                    yield statement


def _recent(thread: Thread, reply_to: str | None) -> list[str]:
    turns = [t for t in thread.turns[-RECENT_MESSAGES:] if t["turn"] not in thread.retracted]
    exchanges = [(turn["text"], thread.reply_text(turn["turn"])) for turn in turns] or [("", None)]
    exchanges[-1] = exchanges[-1][0], reply_to or exchanges[-1][1]
    return context_lines(exchanges)
