"""Where turn logs are kept."""

from .opening import open_store
from .protocol import START, Cursor, Event, Store, ThreadInfo

__all__ = ["START", "Cursor", "Event", "Store", "ThreadInfo", "open_store"]
