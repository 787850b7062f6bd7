"""Finds the advice for all that an agent was told since it last ended its turn.

A hook or a tool may write a message into the state in the user's role, and nothing tells it from
the user's own. But no message can move on from a question that the agent has yet to ask.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from langchain_core.messages import AIMessage, BaseMessage

from ..core.steps import Steps, wait
from ..memory.log.thread import Thread
from .confirmation import goes_on
from .request.contents import METADATA_KEY, is_assistants, utterances_of
from .request.exchange import Exchange
from .request.turn_log import figures_of, turn_with_id


class OngoingTurn:
    def __init__(self, messages: Sequence[BaseMessage], tools: Iterable[object]) -> None:
        said, first = utterances_of(messages, in_state=True), 0
        for count, utterance in enumerate(said[:-1], 1):
            replies = [each for each in utterance.after if isinstance(each, AIMessage)]
            if replies and not goes_on(replies[-1].tool_calls, tools):
                first = count
        self._all, self._said = messages, said[first:]
        self.messages = messages[said[first].position :] if said else messages

    def catch_up(self, exchange: Exchange) -> Steps[None]:
        """Observe each message that is followed by another, or by a reply such as a cache gives.

        Otherwise it would be read by rules alone, and rules never advise asking.
        """
        logged = yield from wait(lambda: exchange.journal.read(self._numbers))
        for said, number in zip(self._said, logged, strict=True):
            awaits = said is self._said[-1] and not any(map(is_assistants, said.after))
            judged = not exchange.durable and _advice_in(self._all[said.position :])
            if not (number or awaits or judged or (said.summary or {}).get("private")):
                yield from exchange.prepare(self._all[: said.position + 1])

    def advice(self, exchange: Exchange) -> Steps[dict[str, Any]]:
        figures = yield from wait(
            lambda: exchange.journal.read(lambda now: figures_of(now, self._numbers(now)[:-1]))
        )
        # Without a lasting log, this turn's advice survives only in its replies' metadata.
        is_known = exchange.durable or figures["advice"] == "ask"
        return figures if is_known else figures | _advice_in(self.messages)

    def _numbers(self, thread: Thread) -> list[int | None]:
        return [turn_with_id(thread, utterance.id) for utterance in self._said]


def _advice_in(messages: Sequence[BaseMessage]) -> dict[str, Any]:
    """The advice that the latest reply was given, if there is one."""
    for message in reversed(messages):
        ours = message.response_metadata.get(METADATA_KEY)
        if isinstance(ours, dict) and "advice" in ours:
            return {"advice": ours["advice"], "about": ours.get("about", [])}
    return {}
