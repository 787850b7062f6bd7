"""Starts the chat call before the extractor ends, and uses it only if the request is unchanged."""

import asyncio
import threading
from collections.abc import AsyncGenerator, Generator, Sequence
from contextlib import aclosing, closing, suppress
from contextvars import copy_context
from queue import SimpleQueue
from typing import Any

from langchain_core.messages import BaseMessage

from ...core.steps import Steps, wait
from ...memory.note import estimate_tokens
from ..request.contents import text_of
from ..request.fitting import tokens_of
from .unreported import Unreported

# A stopped call is waited for only this long, since a blocking call cannot be cancelled.
_SECONDS_TO_END = 0.2
_END = object()


class Speculation:
    """Stands in for the wrapped model during one call, and serves the early reply if it is kept."""

    def __init__(self, call: Unreported, streaming: bool, tools: object) -> None:
        self._call, self._streaming, self._tools = call, streaming, tools
        self._held: _Early | None = None
        self._dropped: _Early | None = None
        self._kept = False

    @property
    def report(self) -> dict[str, Any] | None:
        """Whether the early call was kept, and the tokens that were spent in vain."""
        if self._dropped:
            return {"kept": False, **self._dropped.usage(self._tools)}
        unspent = {"input_tokens": 0, "output_tokens": 0, "estimated": False}
        return {"kept": True, **unspent} if self._kept else None

    def start(self, messages: list[BaseMessage]) -> Steps[None]:
        early = self._held = _Early(self._call, messages, self._streaming)
        yield from wait(early.start, early.astart)

    def keep_if(self, messages: Sequence[BaseMessage]) -> None:
        """Drop the early call, unless it was made with the request that is now to be sent."""
        self._kept = self._held is not None and self._held.messages == messages
        if not self._kept:
            self._drop()

    def abandon(self) -> Steps[None]:
        self._drop()
        if self._dropped:
            yield from wait(self._dropped.join, self._dropped.ajoin)

    def invoke(self, messages: Sequence[BaseMessage]) -> Any:
        if held := self._take():
            (reply,) = held.output()
            return reply
        try:
            return self._call.invoke(messages)
        finally:
            if self._dropped:
                self._dropped.join()

    async def ainvoke(self, messages: Sequence[BaseMessage]) -> Any:
        if held := self._take():
            (reply,) = [each async for each in held.aoutput()]
            return reply
        if self._dropped:
            await self._dropped.ajoin()
        return await self._call.ainvoke(messages)

    def stream(self, messages: Sequence[BaseMessage]) -> Generator[Any, None, None]:
        held = self._take()
        with closing(held.output() if held else self._call.stream(messages)) as chunks:
            for chunk in chunks:
                if self._dropped:
                    self._dropped.join()
                yield chunk

    async def astream(self, messages: Sequence[BaseMessage]) -> AsyncGenerator[Any, None]:
        held = self._take()
        if self._dropped:
            await self._dropped.ajoin()
        async with aclosing(held.aoutput() if held else self._call.astream(messages)) as chunks:
            async for chunk in chunks:
                yield chunk

    def _take(self) -> "_Early | None":
        """Hand over the early call only once, since a retry must be a new request."""
        held, self._held = self._held, None
        return held

    def _drop(self) -> None:
        if held := self._take():
            held.stop()
            self._dropped = held


class _Early:
    """A call in a thread or a task of its own, whose chunks, reply or error wait in a queue."""

    def __init__(self, call: Unreported, messages: list[BaseMessage], streaming: bool) -> None:
        self.messages, self._call, self._streaming = messages, call, streaming
        self._received: list[Any] = []
        self._error: BaseException | None = None
        self._stopped = self._whole = False
        self._thread: threading.Thread | None = None
        self._task: asyncio.Task[None] | None = None

    def start(self) -> None:
        self._queue: SimpleQueue[Any] = SimpleQueue()
        thread = threading.Thread(
            target=copy_context().run, args=[self._run], name="nrr-phi-speculation", daemon=True
        )
        thread.start()
        self._thread = thread

    async def astart(self) -> None:
        self._aqueue: asyncio.Queue[Any] = asyncio.Queue()
        self._task = asyncio.create_task(self._arun(), name="nrr-phi-speculation")
        self._task.add_done_callback(lambda _: self._aqueue.put_nowait(_END))

    def output(self) -> Generator[Any, None, None]:
        try:
            while (each := self._queue.get()) is not _END:
                yield each
        finally:
            self.stop()
            self.join()
        if self._error:
            raise self._error

    async def aoutput(self) -> AsyncGenerator[Any, None]:
        assert self._task is not None
        try:
            while (each := await self._aqueue.get()) is not _END:
                yield each
        finally:
            self.stop()
            await self.ajoin()
        if self._error:
            raise self._error
        self._task.result()  # This raises if the task was cancelled and left half a reply.

    def stop(self) -> None:
        """A task is cancelled, and a blocking stream is closed at its next chunk."""
        self._stopped = True
        if self._task:
            self._task.cancel()

    def join(self) -> None:
        thread, self._thread = self._thread, None
        # Garbage collection may run this in the very thread being joined, which raises.
        with suppress(RuntimeError):
            if thread:
                thread.join(_SECONDS_TO_END)

    async def ajoin(self) -> None:
        if self._task and not self._task.done():
            await asyncio.wait([self._task], timeout=_SECONDS_TO_END)

    def usage(self, tools: object) -> dict[str, Any]:
        """Return the provider's token counts, or estimates if the call ended without them."""
        messages = [each for each in self._received[:] if isinstance(each, BaseMessage)]
        counts = [found for each in messages if (found := getattr(each, "usage_metadata", None))]
        sent, got = (sum(c[name] for c in counts) for name in ("input_tokens", "output_tokens"))
        estimated = not (self._whole and counts)
        if estimated and (messages or not self._error):
            sent = sent or tokens_of(self.messages, tools)
            got = max(got, estimate_tokens("".join(map(text_of, messages))))
        return {"input_tokens": sent, "output_tokens": got, "estimated": estimated}

    def _run(self) -> None:
        try:
            if self._streaming:
                with closing(self._call.stream(self.messages)) as chunks:
                    for chunk in chunks:
                        self._queue.put(self._noted(chunk))
                        if self._stopped:
                            return
            else:
                self._queue.put(self._noted(self._call.invoke(self.messages)))
            self._whole = True
        except BaseException as error:
            self._error = error
        finally:
            self._queue.put(_END)

    async def _arun(self) -> None:
        try:
            if self._streaming:
                async for chunk in self._call.astream(self.messages):
                    self._aqueue.put_nowait(self._noted(chunk))
            else:
                self._aqueue.put_nowait(self._noted(await self._call.ainvoke(self.messages)))
            self._whole = True
        except Exception as error:
            self._error = error

    def _noted(self, output: object) -> object:
        self._received.append(output)
        return output
