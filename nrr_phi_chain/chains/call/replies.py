"""The wrapped model's replies on their way back to the caller."""

import asyncio
import sys
import threading
from collections.abc import AsyncGenerator, Iterator
from contextlib import aclosing, closing
from weakref import WeakValueDictionary

from langchain_core.messages import AIMessage, AIMessageChunk
from langchain_core.messages.ai import add_ai_message_chunks
from langchain_core.outputs import ChatGeneration, ChatGenerationChunk, ChatResult

from ...core.errors import InputError
from ...core.steps import Steps, arun, run
from ..request.contents import text_of
from .attempts import Attempts
from .speculation import Speculation

ThreadKey = tuple[int, str | None]

_SECONDS_TO_STORE = 5.0

# Open streams are tracked, since an abandoned one is not closed until it is garbage collected.
_unfinished: "WeakValueDictionary[ThreadKey, Relay]" = WeakValueDictionary()


def whole_reply(attempts: Attempts, call: Speculation) -> Steps[ChatResult]:
    """Get a reply without streaming, record it, and wrap it in a `ChatResult`."""
    try:
        reply = _checked((yield from attempts.send(call.invoke, call.ainvoke)))
    except (asyncio.CancelledError, KeyboardInterrupt):
        yield from attempts.record_part("")
        raise
    yield from attempts.record(reply)
    # Callbacks that count costs read these two from the result.
    metadata = reply.response_metadata
    output = {name: metadata[name] for name in ("token_usage", "model_name") if name in metadata}
    generation = ChatGeneration(message=attempts.annotated(reply, call.report))
    return ChatResult(generations=[generation], llm_output=output or None)


def record_unfinished(key: ThreadKey) -> Steps[None]:
    """Store what a thread's open stream has sent so far, for the next call to see."""
    if relay := _unfinished.pop(key, None):
        yield from relay.record_sent()


class Relay:
    """Passes a stream's chunks on, and records the reply, or as much of it as was sent."""

    def __init__(self, attempts: Attempts, call: Speculation, key: ThreadKey) -> None:
        self._attempts, self._call, self._key = attempts, call, key
        self._held: list[AIMessageChunk] = []
        self._sent: list[AIMessageChunk] = []
        self._recorded: int | None = None
        _unfinished[key] = self

    def stream(self) -> Iterator[ChatGenerationChunk]:
        try:
            again = True
            while again:
                try:
                    with closing(self._call.stream(self._attempts.messages)) as chunks:
                        for chunk in chunks:
                            yield from self._take(chunk)
                    again = self._retry(None)
                except Exception as error:
                    if not self._retry(error):
                        raise
            yield from self._release()
        except BaseException as error:
            if self._keeps_part(error) and not sys.is_finalizing():
                # Record in a new thread, as garbage collection may get here under the log's lock.
                worker = threading.Thread(target=run, args=[self.record_sent()])
                worker.start()
                worker.join(_SECONDS_TO_STORE)
            raise
        run(self._record_whole())

    async def astream(self) -> AsyncGenerator[ChatGenerationChunk, None]:
        try:
            again = True
            while again:
                try:
                    async with aclosing(self._call.astream(self._attempts.messages)) as chunks:
                        async for chunk in chunks:
                            for each in self._take(chunk):
                                yield each
                    again = self._retry(None)
                except Exception as error:
                    if not self._retry(error):
                        raise
            for each in self._release():
                yield each
        except BaseException as error:
            if self._keeps_part(error):
                # The write is shielded, as a server cancels every await once its client has gone.
                loop = asyncio.get_running_loop()
                await asyncio.shield(loop.run_in_executor(None, run, self.record_sent()))
            raise
        await arun(self._record_whole())

    def record_sent(self) -> Steps[None]:
        sent = list(self._sent)
        if self._recorded == len(sent):
            return
        if sent and sent[-1].chunk_position == "last":
            yield from self._attempts.record(add_ai_message_chunks(*sent))
        else:
            yield from self._attempts.record_part("".join(map(text_of, sent)))
        self._recorded = len(sent)

    def _record_whole(self) -> Steps[None]:
        self._leave()
        if self._sent:
            yield from self._attempts.record(add_ai_message_chunks(*self._sent))

    def _keeps_part(self, error: BaseException) -> bool:
        """Tell whether to record the call, which is so unless it failed before its first token."""
        failed = isinstance(error, Exception) and not self._sent
        if failed:
            self._leave()
        return not failed

    def _leave(self) -> None:
        if _unfinished.get(self._key) is self:
            _unfinished.pop(self._key, None)

    def _take(self, piece: object) -> Iterator[ChatGenerationChunk]:
        """Hold empty chunks back until one has content, so that a retry is still possible."""
        chunk = _checked(piece)
        if not isinstance(chunk, AIMessageChunk):
            # A model that cannot stream gives its whole reply as one message.
            chunk = AIMessageChunk(**{k: v for k, v in vars(chunk).items() if k != "type"})
        self._held.append(chunk)
        if self._sent or chunk.content or chunk.tool_calls or any(chunk.additional_kwargs.values()):
            yield from self._release()

    def _release(self) -> Iterator[ChatGenerationChunk]:
        held, self._held = self._held, []
        for chunk in held:
            if self._sent:
                passed = chunk.model_copy()
            else:
                passed = self._attempts.annotated(chunk, self._call.report)
            self._sent.append(chunk)
            yield ChatGenerationChunk(message=passed)

    def _retry(self, error: Exception | None) -> bool:
        if self._sent or not (error or self._held):
            return False
        again = self._attempts.retry(error or add_ai_message_chunks(*self._held))
        if again:
            self._held = []
        return again


def _checked(reply: object) -> AIMessage:
    if not isinstance(reply, AIMessage):
        raise InputError(
            f"The wrapped model gave a {type(reply).__name__}, not an AIMessage. Wrap the plain "
            "chat model, and put parsers or with_structured_output after the wrapper."
        )
    return reply
