"""Work that goes on after a turn has returned."""

import threading
from collections.abc import Callable

from ..core.errors import PhiError


class Background:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._workers: list[threading.Thread] = []
        self._failure: PhiError | None = None

    def start(self, work: Callable[[], None]) -> None:
        """The program does not exit before the work is done."""

        def guarded() -> None:
            try:
                work()
            except PhiError as error:
                self._failure = error

        worker = threading.Thread(target=guarded, name="nrr-phi-extraction", daemon=False)
        worker.start()
        with self._lock:
            self._workers = [*filter(threading.Thread.is_alive, self._workers), worker]

    @property
    def busy(self) -> bool:
        return any(worker.is_alive() for worker in self._workers)

    def wait(self) -> None:
        for worker in self._workers:
            worker.join()

    def raise_failure(self) -> None:
        """Raise, once, the error that ended some work."""
        failure, self._failure = self._failure, None
        if failure:
            raise failure
