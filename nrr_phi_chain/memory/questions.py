"""What the extractor is asked within a conversation."""

from collections.abc import Sequence

from ..extraction.types import Request
from .evidence import Message
from .fillers import Filler
from .index import Index
from .recall import returning
from .thread import Thread

RECENT_MESSAGES = 4
_RECENT_LENGTH = 300
_MOST_OFFERED = 12
# A bare "yes" can answer only what was mentioned this many turns ago or less.
_ANSWERABLE_TURNS = 3


def request_for(
    index: Index,
    message: Message,
    has_markers: bool,
    filler: Filler | None,
    recent: Sequence[str] | None,
) -> Request | None:
    """The request for a message, or None where it is not worth a call."""
    thread = index.thread
    if filler and not (filler == "answer" and _awaits_answer(thread)):
        return None
    index.catch_up()
    offered: list[tuple[str, str]] = []
    for turn in reversed([*thread.active, *returning(index, message)]):
        cluster = thread.clusters[turn]
        if cluster.chosen or (offered and len(offered) + len(cluster.rivals) > _MOST_OFFERED):
            continue
        offered += [(id_, thread.entries[id_].text) for id_ in cluster.rivals]
    lines = (_recent(thread) if recent is None else recent)[-RECENT_MESSAGES:]
    return Request(message.text, has_markers, tuple(map(_clipped, lines)), tuple(offered))


def _awaits_answer(thread: Thread) -> bool:
    return any(
        cluster.status(thread.entries) in ("open", "leaning")
        and len(thread.turns) - cluster.mentioned < _ANSWERABLE_TURNS
        for cluster in thread.active_clusters()
    )


def _recent(thread: Thread) -> list[str]:
    lines = []
    for event in thread.turns[-RECENT_MESSAGES:]:
        lines.append(f"user: {event['text']}")
        if answer := thread.replies.get(event["turn"], {}).get("text"):
            lines.append(f"assistant: {answer}")
    return lines


def _clipped(line: str) -> str:
    # An assistant's question tends to come last, so both ends are kept.
    half = _RECENT_LENGTH // 2
    return line if len(line) <= _RECENT_LENGTH else f"{line[:half]}…{line[-half:]}"
