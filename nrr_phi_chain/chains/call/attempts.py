"""Sending a request, with less history if it is rejected, and recording what came of it."""

import logging
from collections.abc import Awaitable, Callable, Iterator
from typing import Any, TypeVar

from langchain_core.messages import AIMessage, BaseMessage

from ...core.errors import PhiError
from ...core.steps import Steps, wait
from ...extraction.faults import classify
from ...memory.log.events import ReplyFields
from ..request.assembly import RequestOutline
from ..request.contents import METADATA_KEY, has_thinking, is_refusal
from ..request.exchange import Exchange
from ..request.fitting import Cut
from .recovery import Rejection, cuts_to_try, rejection_of

logger = logging.getLogger("nrr_phi_chain")

AnyReply = TypeVar("AnyReply", bound=BaseMessage)
Send = Callable[[list[BaseMessage]], Any]

_TURNS_KEPT = 10


class Attempts:
    """Tracks the tries of one call. `messages` is the request to send now.

    A `Cut` says what to leave out after a rejection. It may help by luck, so it is stored on trial,
    and kept only if the next call fails without it too. A kept cut is retested from time to time.
    """

    def __init__(self, exchange: Exchange, outline: RequestOutline) -> None:
        self._exchange, self._outline = exchange, outline
        last = exchange.last_reply
        kept, trial = Cut.kept_in(last), Cut.read(last.get("trial", {}))
        self._cut = self._kept = outline.in_force(kept)
        self._in_doubt = [cut for cut in (kept, trial) if cut.stored and cut != self._kept]
        self._request = outline.build(self._cut)
        self._cuts: Iterator[Cut] | None = None
        self._rejections: list[Rejection] = []

    @property
    def messages(self) -> list[BaseMessage]:
        return self._request.messages

    def send(self, call: Send, acall: Callable[[list[BaseMessage]], Awaitable[Any]]) -> Steps[Any]:
        """Send the request, and retry after a rejection for as long as there is a cut to try."""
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
        """Whether to try again after an error or a reply. If so, `messages` is what to send."""
        rejection = self._rejection_of(outcome)
        if rejection is None:
            return False
        self._cuts = self._cuts or self._next_cuts(rejection)
        cut = next(self._cuts, None)
        if cut is None:
            return False
        logger.info("The request failed (%s), and is sent again.", rejection)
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
        cuts = None if reply and is_refusal(reply) else self._cuts_to_store()
        prefix = self._request.prefix() if reply and has_thinking(reply) else None
        return self._exchange.record(reply, note_as=self._request.note_as, cuts=cuts, prefix=prefix)

    def record_part(self, text: str) -> Steps[None]:
        """Keep the question of a call that was stopped, and what the user got of the answer."""
        reply, cuts = (AIMessage(text), self._cuts_to_store()) if text.strip() else (None, None)
        try:
            yield from self._exchange.record(
                reply, note_as=self._request.note_as, cuts=cuts, partial=True
            )
        except PhiError as error:
            # The caller is owed the exception that stopped the call, and not this one.
            logger.warning("A reply that was stopped could not be stored. %s", error)

    def _rejection_of(self, outcome: object) -> Rejection | None:
        if isinstance(outcome, Exception):
            # A retest sends the uncut history, which may by now exceed a rate limit on its own.
            retesting = not self._rejections and any(cut.until for cut in self._in_doubt)
            if retesting and classify(outcome, ()).status == 429:
                return "too_long"
            return rejection_of(outcome, self.messages)
        # A first refusal is blamed on the new message. A second in a row may be due to the history.
        again = self._exchange.last_reply.get("refused") or self._in_doubt
        blocked = isinstance(outcome, AIMessage) and is_refusal(outcome) and not outcome.text
        return "refused" if again and blocked else None

    def _next_cuts(self, rejection: Rejection) -> Iterator[Cut]:
        """Yield cuts to try: none new in case the fault passes, then earlier ones, then deeper."""
        outline = self._outline
        if rejection in ("rejected", "attachment") and outline.window.turns:
            yield self._kept
        for cut in self._in_doubt:
            until = outline.turn + _TURNS_KEPT
            self._kept = cut._replace(cause=rejection, until=until, prompt=outline.prompt_tokens)
            yield self._kept
        yield from cuts_to_try(outline, self._kept._replace(until=0), rejection)

    def _cuts_to_store(self) -> ReplyFields:
        trial = {} if self._cut == self._kept else self._cut.stored
        return {"cut": self._kept.stored, "trial": trial}

    def _report(self) -> dict[str, Any] | None:
        is_cut = self._cut.stored and self.messages != self._outline.build(Cut()).messages
        if not (self._rejections or is_cut):
            return None
        turns = self._outline.window.turns
        sent = [turn.number for turn in self._cut.apply(turns)]
        return {
            "cause": self._rejections[0] if self._rejections else self._cut.cause,
            "retries": len(self._rejections),
            "dropped": [turn.number for turn in turns if turn.number not in sent],
            "plain": [number for number in sent if number <= self._cut.plain],
        }
