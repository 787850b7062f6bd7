"""One concurrency limit for threads and any number of event loops."""

import asyncio
import threading
from collections import OrderedDict
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import Future
from contextlib import asynccontextmanager, contextmanager

from .threads import blocks_a_loop, running_future


class Limit:
    """Lets `size` callers in at a time, in order of arrival."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._lock = threading.Lock()
        self._inside: set[Future[None]] = set()
        self._waiting: OrderedDict[Future[None], None] = OrderedDict()

    @contextmanager
    def slot(self) -> Iterator[None]:
        with self._ticket() as ticket:
            if not blocks_a_loop():
                ticket.result()
            yield

    @asynccontextmanager
    async def aslot(self) -> AsyncIterator[None]:
        with self._ticket() as ticket:
            if not ticket.done():
                await asyncio.wrap_future(ticket)
            yield

    @contextmanager
    def _ticket(self) -> Iterator[Future[None]]:
        ticket: Future[None] = running_future()
        with self._lock:
            self._waiting[ticket] = None
            self._admit()
        try:
            yield ticket
        finally:
            with self._lock:
                self._inside.discard(ticket)
                self._waiting.pop(ticket, None)
                self._admit()

    def _admit(self) -> None:
        while self._waiting and len(self._inside) < self._size:
            ticket, _ = self._waiting.popitem(last=False)
            self._inside.add(ticket)
            ticket.set_result(None)
