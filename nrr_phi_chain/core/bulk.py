"""Building many objects at once."""

import gc
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

_MANY = 1000


def bulk(count: int) -> AbstractContextManager[None]:
    """Pause the cycle collector for a long log or text. It would find nothing, slowly."""
    return _paused() if count >= _MANY and gc.isenabled() else nullcontext()


@contextmanager
def _paused() -> Iterator[None]:
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
