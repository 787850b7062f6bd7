"""Matches the messages in an agent's state with the request that other middleware made of them.

A middleware may add, trim or rewrite messages for one request. Only the agent's state says what
the user sent, so that is observed, and the notes are then moved to the request.
"""

from collections.abc import Sequence
from dataclasses import replace

from langchain_core.messages import BaseMessage

from .request.assembly import RequestOutline
from .request.contents import is_users, text_of
from .request.stored_messages import Part


class Pairing:
    def __init__(self, state: Sequence[BaseMessage], sent: Sequence[BaseMessage]) -> None:
        self._sent = sent
        places = _places(state, sent)
        latest = max((i for i, message in enumerate(state) if is_users(message)), default=0)
        # Messages trimmed from the request are left out here too, so that the note can quote them.
        kept = [i for i, place in enumerate(places) if place is not None or i >= latest]
        self.observed = [state[i] for i in kept]
        self.is_reworded = False
        """Whether the request lacks the words of the user's latest message."""
        if state and is_users(state[latest]):
            self.is_reworded = not any(_holds(message, state[latest]) for message in sent)
            if places[latest] is None:
                added = (i for i, m in enumerate(sent) if is_users(m) and i not in places)
                places[latest] = max(added, default=None)
        self._places = [places[i] for i in kept]

    def request_from(self, outline: RequestOutline) -> RequestOutline:
        """Move the notes from the outline of `observed` onto the matching request messages."""
        parts = [Part(message) for message in self._sent]
        for part, place, observed in zip(outline.own, self._places, self.observed, strict=True):
            if place is not None:
                # The outline's copy lacks what was erased, but also another middleware's changes.
                sent = self._sent[place]
                parts[place] = part if sent == observed else part._replace(message=sent)
        return replace(outline, own=parts)


def _places(state: Sequence[BaseMessage], sent: Sequence[BaseMessage]) -> list[int | None]:
    """Find each state message's position in the request, by its id or else by its words."""
    ids = {message.id for message in state}
    by_id = {message.id: i for i, message in enumerate(sent) if message.id}
    added = [i for i, message in enumerate(sent) if not message.id or message.id not in ids]
    places: list[int | None] = []
    end = len(sent)
    for message in reversed(state):
        copies = (i for i in reversed(added) if i < end and _holds(sent[i], message))
        place = by_id[message.id] if message.id in by_id else next(copies, None)
        places.append(place)
        end = end if place is None else place
    return places[::-1]


def _holds(copy: BaseMessage, original: BaseMessage) -> bool:
    return copy.type == original.type and text_of(original) in text_of(copy)
