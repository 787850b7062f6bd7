"""One concurrency limit for threads and any number of event loops."""

import threading
from collections import OrderedDict
from typing import TypeVar

from ..core.steps import Steps
from .concurrency import LoopFuture

T = TypeVar("T")


class Limit:
    """Lets `size` callers in at a time, in order of arrival."""

    def __init__(self, size: int) -> None:
        self._size = size
        # Reentrant, since the garbage collector may end an abandoned task at any point.
        self._lock = threading.RLock()
        self._inside: set[LoopFuture[None]] = set()
        self._waiting: OrderedDict[LoopFuture[None], None] = OrderedDict()

    def in_turn(self, work: Steps[T]) -> Steps[T]:
        ticket: LoopFuture[None] = LoopFuture()
        try:
            with self._lock:
                self._waiting[ticket] = None
                self._admit()
            yield from ticket.until_done(self._admit)
            return (yield from work)
        finally:
            with self._lock:
                self._inside.discard(ticket)
                self._waiting.pop(ticket, None)
                self._admit()

    def _admit(self) -> None:
        with self._lock:
            self._inside -= {ticket for ticket in list(self._inside) if ticket.is_abandoned}
            while self._waiting and len(self._inside) < self._size:
                ticket, _ = self._waiting.popitem(last=False)
                if not ticket.is_abandoned:
                    self._inside.add(ticket)
                ticket.set_result(None)
