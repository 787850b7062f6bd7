"""One concurrency limit for threads and any number of event loops."""

import threading
from collections import OrderedDict
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from .concurrency import LoopFuture, running_loop


class Limit:
    """Lets `size` callers in at a time, in order of arrival."""

    def __init__(self, size: int) -> None:
        self._size = size
        # Reentrant, since the garbage collector may end an abandoned task at any point.
        self._lock = threading.RLock()
        self._inside: set[LoopFuture[None]] = set()
        self._waiting: OrderedDict[LoopFuture[None], None] = OrderedDict()

    @contextmanager
    def slot(self) -> Iterator[None]:
        with self._ticket() as ticket:
            # Waiting inside an event loop would stop the very tasks that hold the slots.
            if not running_loop():
                ticket.wait(self._admit)
            yield

    @asynccontextmanager
    async def aslot(self) -> AsyncIterator[None]:
        with self._ticket() as ticket:
            await ticket.await_result(self._admit)
            yield

    @contextmanager
    def _ticket(self) -> Iterator[LoopFuture[None]]:
        ticket: LoopFuture[None] = LoopFuture()
        try:
            with self._lock:
                self._waiting[ticket] = None
                self._admit()
            yield ticket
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
