"""Pays for each request once: a bounded cache that also knows the calls in flight."""

import copy
import hashlib
import threading
from collections import OrderedDict
from dataclasses import replace
from functools import partial

from ..core.errors import ParseError, ProviderError
from ..core.steps import Steps
from .concurrency import LoopFuture
from .types import Extraction, Request

CallResult = Extraction | ParseError | ProviderError
Flight = LoopFuture[CallResult | None]
"""A call's outcome, or None if its caller gave up and someone else has to make it."""


class Cache:
    """Keeps the latest `size` successes. Callers who overlap also share a failure."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._lock = threading.RLock()
        self._kept: OrderedDict[bytes, Flight] = OrderedDict()
        self._flying: dict[bytes, Flight] = {}

    def get(self, request: Request, call: Steps[CallResult]) -> Steps[CallResult]:
        """A kept or shared outcome, or else that of `call`, which is started only then."""
        key = _key(request)
        while True:
            ours: Flight = LoopFuture()
            outcome = None
            try:
                flight = self._join(key, ours)
                if flight is ours:
                    outcome = yield from call
                    return outcome
            finally:
                self._land(key, ours, outcome)
            yield from flight.until_done(partial(self._drop_abandoned, key, flight))
            if not flight.done():  # This is a sync call inside an event loop, and could not wait.
                return (yield from call)
            if outcome := flight.result():
                return _shared(outcome)

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()

    def _join(self, key: bytes, ours: Flight) -> Flight:
        """The flight for a request, which is `ours` if it falls to this caller to make the call."""
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
            return self._flying.setdefault(key, ours) if self._size else ours

    def _land(self, key: bytes, flight: Flight, outcome: CallResult | None) -> None:
        with self._lock:
            if self._flying.get(key) is flight:
                del self._flying[key]
                flight.set_result(outcome)
                if isinstance(outcome, Extraction):
                    self._kept[key] = flight
                    if len(self._kept) > self._size:
                        self._kept.popitem(last=False)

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
