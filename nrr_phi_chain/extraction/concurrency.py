"""Work and waiting that cross threads and event loops."""

import asyncio
import concurrent.futures
import contextvars
import os
import threading
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import TypeVar

from ..core.steps import Steps, wait

T = TypeVar("T")

CHECK_INTERVAL = 0.5
_MOST_IDLE = 8

_Jobs = SimpleQueue[Callable[[], None]]
_idle: list[_Jobs] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


class LoopFuture(concurrent.futures.Future[T]):
    """A future that no waiter can cancel, and that knows the event loop it was made in."""

    def __init__(self) -> None:
        super().__init__()
        self.set_running_or_notify_cancel()
        self._loop = _running_loop()

    @property
    def is_abandoned(self) -> bool:
        """Whether its loop stopped without cancelling its task, which then never cleans up."""
        return self._loop is not None and not self._loop.is_running()

    def until_done(self, tidy: Callable[[], None]) -> Steps[None]:
        """Wait for the result, and call `tidy` now and then to clear abandoned claims.

        A sync caller inside an event loop does not wait, as it might stop the task it waits for.
        """
        if not self.done():
            yield from wait(partial(self._block, tidy), partial(self._ablock, tidy))

    def _block(self, tidy: Callable[[], None]) -> None:
        while not _running_loop() and concurrent.futures.wait([self], CHECK_INTERVAL).not_done:
            tidy()

    async def _ablock(self, tidy: Callable[[], None]) -> None:
        wrapped = asyncio.wrap_future(self)
        while (await asyncio.wait([wrapped], timeout=CHECK_INTERVAL))[1]:
            tidy()


def in_thread(function: Callable[[str], T], argument: str) -> LoopFuture[T]:
    """Start a call. An executor would not do: those close before background work ends at exit."""
    future: LoopFuture[T] = LoopFuture()
    context = contextvars.copy_context()

    def job() -> None:
        try:
            future.set_result(context.run(function, argument))
        except BaseException as error:
            future.set_exception(error)

    try:
        _idle.pop().put(job)
    except IndexError:
        jobs: _Jobs = SimpleQueue()
        jobs.put(job)
        try:
            threading.Thread(target=_work, args=(jobs,), name="nrr-phi-call", daemon=True).start()
        except RuntimeError:  # The interpreter is exiting. The SDK's own time-out still holds.
            job()
    return future


def _work(jobs: _Jobs) -> None:
    """Run one call after another, since starting a thread costs more than the rest of a call."""
    while True:
        jobs.get()()
        if len(_idle) >= _MOST_IDLE:
            return
        _idle.append(jobs)


def _running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
