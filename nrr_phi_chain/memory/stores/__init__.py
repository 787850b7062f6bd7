"""Where turn logs are kept."""

from ..log.store import (
    START,
    CacheId,
    CachingStore,
    Cursor,
    Event,
    RewritingStore,
    Store,
    ThreadInfo,
    UserEvent,
    UserStore,
)
from .opening import open_store

__all__ = [
    "START",
    "CacheId",
    "CachingStore",
    "Cursor",
    "Event",
    "RewritingStore",
    "Store",
    "ThreadInfo",
    "UserEvent",
    "UserStore",
    "open_store",
]
