"""Work and waiting that cross threads and event loops."""

import asyncio
import concurrent.futures
import contextvars
import os
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import TypeVar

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
        self._loop = running_loop()

    @property
    def is_abandoned(self) -> bool:
        """Whether its loop stopped without cancelling its task, which then never cleans up."""
        return self._loop is not None and not self._loop.is_running()

    def wait(self, tidy: Callable[[], None]) -> T:
        """The result. Meanwhile `tidy` is called now and then, to clear abandoned claims."""
        while concurrent.futures.wait([self], CHECK_INTERVAL).not_done:
            tidy()
        return self.result()

    async def await_result(self, tidy: Callable[[], None]) -> T:
        """The async twin of `wait`."""
        if not self.done():
            wrapped = asyncio.wrap_future(self)
            while (await asyncio.wait([wrapped], timeout=CHECK_INTERVAL))[1]:
                tidy()
        return self.result()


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


def running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
