"""The events of a turn log. docs/memory.md describes their fields.

An event holds decisions and not the means of making them, so that folding it gives the same state
whatever the embedder, the settings or the version of the rules.
"""

import os
import time
from typing import Any, Literal

from .stores import Event

EventType = Literal["turn", "readings", "reply", "settle", "reopen", "withdraw"]


def new_event(type_: EventType, turn: int, **fields: Any) -> Event:
    """An event about one turn. Withdrawing that turn withdraws the event too."""
    return {"id": os.urandom(8).hex(), "type": type_, "at": time.time(), "turn": turn, **fields}
