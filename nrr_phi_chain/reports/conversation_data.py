"""A conversation for programs: its JSON, and its rows for CSV."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from ..evaluation.conversation import Conversation
from .fact_lines import fact_line, quote_row


def conversation_data(conversation: Conversation) -> dict[str, Any]:
    return {
        "thread": conversation.thread,
        "user": conversation.user,
        "length": conversation.length,
        "advice": conversation.advice.action,
        "withdrawn": conversation.withdrawn,
        "turns": [asdict(turn) | {"at": turn.at.isoformat()} for turn in conversation.turns],
        "groups": [
            {
                "turn": history.group.turn,
                "text": history.group.text,
                "status": history.group.status,
                "active": history.group.turn in conversation.active,
                "matters": history.group.turn in conversation.active and history.group.matters,
                "rivals": [record.id for record in history.group.rivals],
                "held": [record.id for record in history.group.held],
                "torn": [record.id for record in history.group.torn],
                "decided": history.group.decided,
                "chosen": history.group.chosen and history.group.chosen.id,
                "weights": history.weights,
            }
            for history in conversation.groups.values()
        ],
        "records": _records(conversation, elsewhere=False),
        "records_elsewhere": _records(conversation, elsewhere=True),
    }


def conversation_rows(conversation: Conversation) -> list[dict[str, Any]]:
    """A row for each record and turn. The last row of a turn also has its facts and quotes."""
    rows = list(_weight_rows(conversation))
    last_rows = {row["turn"]: row for row in rows}
    for turn in conversation.turns:
        if row := last_rows.get(turn.number):
            quotes = (quote_row(words, conversation.thread) for words in turn.trace.quotes)
            row["facts"] = "\n".join(map(fact_line, turn.facts))
            row["quotes"] = "\n".join(f"{text} ({origin}): {why}" for text, origin, why in quotes)
    return rows


def _weight_rows(conversation: Conversation) -> Iterator[dict[str, Any]]:
    for history in conversation.groups.values():
        for id_, points in history.weights.items():
            text = conversation.records[id_].record.text
            about = {"group": history.group.turn, "record": id_, "text": text}
            for turn, weight in points.items():
                yield about | {"turn": turn, "weight": weight, "status": history.statuses[turn]}


def _records(conversation: Conversation, *, elsewhere: bool) -> list[dict[str, Any]]:
    return [
        {
            **shown.record.model_dump(exclude={"vector"}),
            "key": key,
            "words": shown.words,
            "successors": shown.successors,
            "opponents": shown.opponents,
        }
        for key, shown in conversation.records.items()
        if (shown.thread is not None) == elsewhere
    ]
