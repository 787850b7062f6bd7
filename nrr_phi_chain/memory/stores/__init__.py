"""Where turn logs are kept."""

from .opening import open_store
from .protocol import (
    START,
    CacheId,
    CachingStore,
    Cursor,
    Event,
    Store,
    ThreadInfo,
    UserEvent,
    UserStore,
)

__all__ = [
    "START",
    "CacheId",
    "CachingStore",
    "Cursor",
    "Event",
    "Store",
    "ThreadInfo",
    "UserEvent",
    "UserStore",
    "open_store",
]
