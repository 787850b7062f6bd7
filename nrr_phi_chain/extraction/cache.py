"""Pays for each request once: a bounded cache that also knows the calls in flight."""

import asyncio
import copy
import hashlib
import threading
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace

from ..core.errors import ParseError, ProviderError
from .threads import blocks_a_loop, running_future
from .types import Extraction, Request

Outcome = Extraction | ParseError | ProviderError
Flight = Future[Outcome | None]
"""A call's outcome, or None if its caller gave up and someone else has to make it."""


class Cache:
    """Keeps the latest `size` successes. Callers who overlap also share a failure."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._lock = threading.Lock()
        self._kept: OrderedDict[bytes, Flight] = OrderedDict()
        self._flying: dict[bytes, Flight] = {}

    def get(self, request: Request, call: Callable[[Request], Outcome]) -> Outcome:
        while True:
            with self._flight(request) as (flight, is_ours):
                if is_ours:
                    return _land(flight, call(request))
            if not flight.done() and blocks_a_loop():
                return call(request)
            if outcome := flight.result():
                return _shared(outcome)

    async def aget(
        self, request: Request, call: Callable[[Request], Awaitable[Outcome]]
    ) -> Outcome:
        while True:
            with self._flight(request) as (flight, is_ours):
                if is_ours:
                    return _land(flight, await call(request))
            if outcome := await asyncio.wrap_future(flight):
                return _shared(outcome)

    @contextmanager
    def _flight(self, request: Request) -> Iterator[tuple[Flight, bool]]:
        """The flight for a request, and whether it falls to this caller to make the call."""
        key = hashlib.blake2b(ascii(request).encode()).digest()
        ours: Flight = running_future()
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                flight = self._kept[key]
            else:
                flight = self._flying.setdefault(key, ours) if self._size else ours
        try:
            yield flight, flight is ours
        finally:
            if flight is ours:
                self._close(key, ours)

    def _close(self, key: bytes, flight: Flight) -> None:
        with self._lock:
            self._flying.pop(key, None)
            if not flight.done():
                flight.set_result(None)
            elif isinstance(flight.result(), Extraction):
                self._kept[key] = flight
                if len(self._kept) > self._size:
                    self._kept.popitem(last=False)


def _land(flight: Flight, outcome: Outcome) -> Outcome:
    flight.set_result(outcome)
    return outcome


def _shared(outcome: Outcome) -> Outcome:
    """The outcome for a caller who did not pay for it."""
    if isinstance(outcome, Extraction):
        return _free(outcome)
    error = copy.copy(outcome)  # Each raise writes its own traceback.
    error.extraction = error.extraction and _free(error.extraction)
    return error


def _free(extraction: Extraction) -> Extraction:
    return replace(extraction, cached=True, input_tokens=0, output_tokens=0, latency=0.0)
