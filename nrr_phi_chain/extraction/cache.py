"""Pays for each request once: a bounded cache that also knows the calls in flight."""

import copy
import hashlib
import threading
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ..core.errors import ParseError, ProviderError
from .concurrency import LoopFuture, running_loop
from .types import Extraction, Request

CallResult = Extraction | ParseError | ProviderError
Landed = TypeVar("Landed", bound=CallResult | None)
Flight = LoopFuture[CallResult | None]
"""A call's outcome, or None if its caller gave up and someone else has to make it."""


class Cache:
    """Keeps the latest `size` successes. Callers who overlap also share a failure."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._lock = threading.RLock()
        self._kept: OrderedDict[bytes, Flight] = OrderedDict()
        self._flying: dict[bytes, Flight] = {}

    def get(self, request: Request, call: Callable[[Request], CallResult]) -> CallResult:
        key = _key(request)
        while True:
            with self._flight(key) as (flight, is_ours):
                if is_ours:
                    return self._land(key, flight, call(request))
            # Waiting inside an event loop might stop the very task that we wait for.
            if not flight.done() and running_loop():
                return call(request)
            if outcome := flight.wait(partial(self._drop_abandoned, key, flight)):
                return _shared(outcome)

    async def aget(
        self, request: Request, call: Callable[[Request], Awaitable[CallResult]]
    ) -> CallResult:
        key = _key(request)
        while True:
            with self._flight(key) as (flight, is_ours):
                if is_ours:
                    return self._land(key, flight, await call(request))
            if outcome := await flight.await_result(partial(self._drop_abandoned, key, flight)):
                return _shared(outcome)

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()

    @contextmanager
    def _flight(self, key: bytes) -> Iterator[tuple[Flight, bool]]:
        """The flight for a request, and whether it falls to this caller to make the call."""
        ours: Flight = LoopFuture()
        try:
            with self._lock:
                if key in self._kept:
                    self._kept.move_to_end(key)
                    flight = self._kept[key]
                else:
                    flight = self._flying.setdefault(key, ours) if self._size else ours
            yield flight, flight is ours
        finally:
            self._land(key, ours, None)

    def _land(self, key: bytes, flight: Flight, outcome: Landed) -> Landed:
        with self._lock:
            if self._flying.get(key) is flight:
                del self._flying[key]
                flight.set_result(outcome)
                if isinstance(outcome, Extraction):
                    self._kept[key] = flight
                    if len(self._kept) > self._size:
                        self._kept.popitem(last=False)
        return outcome

    def _drop_abandoned(self, key: bytes, flight: Flight) -> None:
        if flight.is_abandoned:
            self._land(key, flight, None)


def _key(request: Request) -> bytes:
    return hashlib.blake2b(ascii(request).encode()).digest()


def _shared(outcome: CallResult) -> CallResult:
    """The outcome for a caller who did not pay for it."""
    if isinstance(outcome, Extraction):
        return _free(outcome)
    error = copy.copy(outcome)  # Each raise writes its own traceback.
    error.extraction = error.extraction and _free(error.extraction)
    return error


def _free(extraction: Extraction) -> Extraction:
    return replace(extraction, cached=True, input_tokens=0, output_tokens=0, latency=0.0)
