"""One piece of logic for both sync and async callers.

Logic that waits on I/O is written as a generator, which yields each wait to `run` or `arun`.
"""

from collections.abc import Awaitable, Callable, Generator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
_Wait: TypeAlias = tuple[Callable[[], Any], Callable[[], Awaitable[Any]] | None]
Steps: TypeAlias = Generator[_Wait, Any, T]


def wait(call: Callable[[], T], acall: Callable[[], Awaitable[T]] | None = None) -> Steps[T]:
    """Wait for a call. Under `arun`, its async twin runs, or else it runs in a worker thread."""
    result: T = yield call, acall
    return result


def run(steps: Steps[T]) -> T:
    resume: Callable[[Any], _Wait] = steps.send
    outcome: Any = None
    while True:
        try:
            call, _ = resume(outcome)
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]
        try:
            resume, outcome = steps.send, call()
        except BaseException as error:
            resume, outcome = steps.throw, error


async def arun(steps: Steps[T]) -> T:
    import asyncio

    resume: Callable[[Any], _Wait] = steps.send
    outcome: Any = None
    while True:
        try:
            call, acall = resume(outcome)
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]
        try:
            resume, outcome = steps.send, await (acall() if acall else asyncio.to_thread(call))
        except BaseException as error:
            resume, outcome = steps.throw, error
