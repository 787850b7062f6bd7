"""Sending a request, with less history if it is rejected, and recording what came of it."""

import logging
from collections.abc import Awaitable, Callable, Iterator
from typing import Any, TypeVar

from langchain_core.messages import AIMessage, BaseMessage

from ..core.errors import PhiError
from ..core.steps import Steps, wait
from .exchange import Exchange
from .messages import METADATA_KEY, has_thinking, is_refusal
from .recovery import Rejection, cuts_to_try, rejection_of
from .request import RequestOutline
from .window import Cut

logger = logging.getLogger("nrr_phi_chain")

AnyReply = TypeVar("AnyReply", bound=BaseMessage)
Send = Callable[[list[BaseMessage]], Any]


class Attempts:
    """The requests of one call. `messages` is the one to send now."""

    def __init__(self, exchange: Exchange, outline: RequestOutline) -> None:
        self._exchange, self._outline = exchange, outline
        self._cut = self._kept = Cut.kept_in(exchange.last_reply)
        self._request = outline.build(self._cut)
        self._cuts: Iterator[Cut] | None = None
        self._rejections: list[Rejection] = []

    @property
    def messages(self) -> list[BaseMessage]:
        return self._request.messages

    def send(self, call: Send, acall: Callable[[list[BaseMessage]], Awaitable[Any]]) -> Steps[Any]:
        """The first answer that is no rejection."""
        while True:
            try:
                answer = yield from wait(lambda: call(self.messages), lambda: acall(self.messages))
            except Exception as error:
                if not self.retry(error):
                    raise
            else:
                if not self.retry(answer):
                    return answer

    def retry(self, outcome: object) -> bool:
        """Whether to try again after an error or a reply. If so, `messages` now holds less."""
        rejection = self._rejection_of(outcome)
        if rejection is None:
            return False
        self._cuts = self._cuts or cuts_to_try(self._outline, self._kept, rejection)
        cut = next(self._cuts, None)
        if cut is None:
            return False
        logger.info("The request failed (%s), and is sent again with less history.", rejection)
        self._rejections.append(rejection)
        self._cut, self._request = cut, self._outline.build(cut)
        return True

    def annotated(self, reply: AnyReply, speculation: dict[str, Any] | None = None) -> AnyReply:
        """A copy of a reply with the memory's summary in its metadata."""
        summary = self._exchange.summary
        if summary:
            cut = None if is_refusal(reply) else self._report()
            summary = {**summary, "note_as": self._request.note_as, "cut": cut}
            summary["speculation"] = speculation
            if 0 < self._outline.turn <= self._cut.notes:
                summary["note"] = None
        metadata = {**reply.response_metadata, METADATA_KEY: summary}
        return reply.model_copy(update={"response_metadata": metadata})

    def record(self, reply: BaseMessage | None = None) -> Steps[None]:
        cut = self._kept if reply and is_refusal(reply) else self._cut
        prefix = self._request.prefix() if reply and has_thinking(reply) else None
        return self._exchange.record(reply, note_as=self._request.note_as, cut=cut, prefix=prefix)

    def record_part(self, text: str) -> Steps[None]:
        """Keep the question of a call that was stopped, and what the user got of the answer."""
        reply, cut = (AIMessage(text), self._cut) if text.strip() else (None, self._kept)
        try:
            yield from self._exchange.record(
                reply, note_as=self._request.note_as, cut=cut, partial=True
            )
        except PhiError as error:
            # The caller is owed the exception that stopped the call, and not this one.
            logger.warning("A reply that was stopped could not be stored. %s", error)

    def _rejection_of(self, outcome: object) -> Rejection | None:
        if isinstance(outcome, Exception):
            return rejection_of(outcome)
        # One refusal is about its message. A second in a row may be about the history.
        again = self._exchange.last_reply.get("refused")
        blocked = isinstance(outcome, AIMessage) and is_refusal(outcome) and not outcome.text
        return "refused" if again and blocked else None

    def _report(self) -> dict[str, Any] | None:
        if not self._rejections:
            return None
        turns = self._outline.window.turns
        sent = [turn.number for turn in self._cut.apply(turns)]
        return {
            "cause": self._rejections[0],
            "retries": len(self._rejections),
            "dropped": [turn.number for turn in turns if turn.number not in sent],
            "plain": [number for number in sent if self._kept.plain < number <= self._cut.plain],
        }
