"""What the extractor is asked within a conversation."""

from collections.abc import Sequence

from ..extraction.types import Request
from ..text.wording import Filler, Wording
from .index import Index
from .returning import returning
from .thread import Thread

RECENT_MESSAGES = 4
_MOST_OFFERED = 12
# A bare "yes" can answer only what was mentioned this many turns ago or less.
_ANSWERABLE_TURNS = 3

Said = tuple[str, str | None]
"""A message of the user, and the answer to it."""


def request_for(
    index: Index,
    message: Wording,
    has_markers: bool,
    filler: Filler | None,
    recent: Sequence[Said],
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
    lines = [
        f"{role}: {text}"
        for said in (recent or _recent(thread))
        for role, text in zip(("user", "assistant"), said, strict=True)
        if text
    ]
    return Request(message.text, has_markers, tuple(lines[-RECENT_MESSAGES:]), tuple(offered))


def _awaits_answer(thread: Thread) -> bool:
    return any(
        cluster.status(thread.entries) in ("open", "leaning")
        and len(thread.turns) - cluster.mentioned < _ANSWERABLE_TURNS
        for cluster in thread.active_clusters()
    )


def _recent(thread: Thread) -> list[Said]:
    turns = thread.turns[-RECENT_MESSAGES:]
    return [(turn["text"], thread.replies.get(turn["turn"], {}).get("text")) for turn in turns]
