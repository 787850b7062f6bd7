"""Blocking calls on threads of their own, so that a caller can stop waiting for them."""

import asyncio
import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def running_future() -> Future[T]:
    """A future that no waiter can cancel, since others may depend on it."""
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()
    return future


def in_thread(function: Callable[[str], T], argument: str) -> Future[T]:
    """Start a call. No pool is used, since pools close before background work ends at exit."""
    future: Future[T] = running_future()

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


def blocks_a_loop() -> bool:
    """Whether waiting here would stop an event loop, and so maybe the very task we wait for."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
