"""Work and waiting that cross threads and event loops."""

import asyncio
import concurrent.futures
import contextvars
import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

CHECK_INTERVAL = 0.5


class Claim(concurrent.futures.Future[T]):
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


def in_thread(function: Callable[[str], T], argument: str) -> Claim[T]:
    """Start a call. No pool is used, since pools close before background work ends at exit."""
    future: Claim[T] = Claim()

    def run() -> None:
        try:
            future.set_result(function(argument))
        except BaseException as error:
            future.set_exception(error)

    context = contextvars.copy_context()
    try:
        threading.Thread(target=context.run, args=(run,), name="nrr-phi-call", daemon=True).start()
    except RuntimeError:  # The interpreter is exiting. The SDK's own time-out still holds.
        run()
    return future


def running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
