"""What the extractor is asked within a conversation. This comes before the other stages."""

from collections.abc import Iterable, Sequence
from itertools import islice

from ...extraction.types import Request
from ..log.records import GroupState
from ..log.thread import Thread
from ..recall.scope import Scope, Statement
from .focus import ANSWERABLE_TURNS
from .inputs import Message, Offer
from .topics import Topics, find_topics, groups_in_reach, statements_near

RECENT_MESSAGES = 4
_MOST_READINGS = 8
_MOST_STATEMENTS = 6
_RECENT_TURNS = 12
_MOST_TORN = 2


def question_about(
    scope: Scope, message: Message, nearest: Sequence[int] = ()
) -> tuple[Request, Offer] | None:
    """The request for a message, or None where it is not worth a call.

    `nearest` are the turns that an embedder finds closest to it in meaning.
    """
    thread, wording = scope.own, message.wording
    if wording.filler and not (wording.filler == "answer" and _awaits_answer(thread)):
        return None
    topics = find_topics(scope, wording)
    groups = groups_in_reach(scope, topics, message.speaker)[::-1]
    torn = islice((group for group in groups if group.undecided), _MOST_TORN)
    sides = {id_: thread.records[id_].text for group in torn for id_ in group.torn}
    statements = [] if wording.filler else _statements(scope, message, topics, nearest)
    offer = Offer(
        readings=_readings(thread, groups),
        statements={
            each.record.id if each.thread == scope.name else f"e{number}": each
            for number, each in enumerate(statements, 1)
            if each.thread != scope.name or each.record.id not in sides
        },
        sides=sides,
    )
    request = Request(
        wording.text,
        has_markers=bool(message.analysis.markers),
        recent=tuple((message.recent or _recent(thread, message.reply_to))[-RECENT_MESSAGES:]),
        open_readings=tuple(offer.readings.items()),
        in_conversation=True,
        statements=tuple((id_, each.record.text) for id_, each in offer.statements.items()),
        sides=tuple(sides.items()),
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


def _statements(
    scope: Scope, message: Message, topics: Topics, nearest: Sequence[int]
) -> list[Statement]:
    """The statements that a message is likeliest to revise, the oldest first."""
    assert scope.name is not None
    recent = statements_near(scope, (), _RECENT_TURNS, message.speaker)
    kinds = {value.kind for value in message.wording.values}
    same_kind = (
        [s for s in recent if any(v.kind in kinds for v in scope.read(s.record.text).values)]
        if kinds
        else []
    )
    same_words = statements_near(scope, topics.related, 0, message.speaker)
    same_meaning = [
        statement
        for turn in nearest
        if turn <= len(scope.own.turns)
        for statement in scope.statements(scope.name, turn)
        if statement.record.speaker == message.speaker and statement.record.as_said
    ]
    # The best of each list, then the second best of each, and so on.
    ranked = sorted(
        (
            pair
            for found in (same_kind, same_words, same_meaning, recent)
            for pair in enumerate(found)
        ),
        key=lambda pair: pair[0],
    )
    distinct = {statement.key: statement for _, statement in ranked}.values()
    standing = (statement for statement in distinct if not scope.successors(statement))
    return sorted(islice(standing, _MOST_STATEMENTS), key=lambda each: each.said["at"])


def _recent(thread: Thread, reply_to: str | None) -> list[str]:
    turns = thread.turns[-RECENT_MESSAGES:]
    exchanges = [(turn["text"], thread.reply_text(turn["turn"])) for turn in turns] or [("", None)]
    exchanges[-1] = exchanges[-1][0], reply_to or exchanges[-1][1]
    return context_lines(exchanges)
