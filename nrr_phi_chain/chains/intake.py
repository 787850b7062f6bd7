"""Storing the messages of a call that the log does not have yet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..core.steps import Steps, wait
from ..memory.journal import Journal
from ..memory.observer import Observer, Timing
from ..memory.questions import RECENT_MESSAGES, Said
from ..memory.stores import Event
from ..memory.thread import Thread
from .forms import stored_form
from .history import had_blocks
from .log import bare_reply_event, key_of, reply_event
from .messages import Utterance, has_thinking, is_assistants


@dataclass
class Intake:
    observer: Observer
    journal: Journal
    durable: bool
    keeps_messages: bool
    timing: Timing
    observed: bool = False
    """Whether this call stored the latest turn, and so paid for its extraction."""

    def observe(
        self, said: Sequence[Utterance], known: Sequence[Event | None], number: int | None
    ) -> Steps[list[Event | None]]:
        """The turn of each message. Given the first new `number`, a racing retry counts once."""
        turns = list(known)
        for i in range(len(known), len(said)):
            before = range(max(0, i - RECENT_MESSAGES), i)
            recent = [(said[j].text, said[j].answer) for j in before if turns[j]]
            expected = number and number + i - len(known)
            turns.append((yield from self._observe(said, i, expected, recent)))
        return turns

    def cannot_rebuild_note(self, utterance: Utterance) -> bool:
        """Whether it may have been sent with a note that rested on a model's readings."""
        asks = self.observer.embedder or (self.observer.extractor and self.timing == "inline")
        return bool(asks) and not self.durable and not _has_metadata(utterance)

    def _observe(
        self, said: Sequence[Utterance], i: int, number: int | None, recent: list[Said]
    ) -> Steps[Event]:
        utterance, observer, is_last = said[i], self.observer, i == len(said) - 1
        fields: dict[str, Any] = {"message": self._described(utterance)}
        if not is_last and not utterance.after:
            fields["message"]["joined"] = True
        timing: Timing = self.timing if self.durable or self.timing == "inline" else "never"
        if not is_last or any(map(is_assistants, utterance.after)):
            # It was answered before we saw it: no call is spent, and its note stays as it was.
            timing, observer = "never", replace(observer, embedder=None)
            if utterance.summary:
                fields["note"] = utterance.summary.get("note")
            elif self.durable or _binds_bare_thinking(said[i:]):
                fields["note"] = None
        twin: list[Event] = []

        def stored_already(thread: Thread) -> bool:
            there = thread.turns[number - 1 : number] if number else []
            twin[:] = [turn for turn in there if key_of(turn) == utterance.key]
            return bool(twin)

        turn = yield from observer.observe(
            self.journal,
            utterance.text,
            timing=timing,
            recent=recent,
            fields=fields,
            stored_already=stored_already,
        )
        self.observed = turn is not None
        event = turn._event if turn else twin[0]
        if turn and not is_last and utterance.after and self.durable:
            yield from wait(lambda: self.journal.write(lambda t: self._reply(t, event, utterance)))
        return event

    def _reply(self, thread: Thread, turn: Event, utterance: Utterance) -> Event | None:
        fields = {"note_as": "blocks" if had_blocks(utterance.summary or {}) else "text"}
        if self.keeps_messages:
            return reply_event(thread, turn, utterance.after, {**fields, "supplied": False})
        return bare_reply_event(thread, turn, fields)

    def _described(self, utterance: Utterance) -> dict[str, Any]:
        message = utterance.message
        described: dict[str, Any] = {
            "id": utterance.id,
            "attachments": utterance.key[1],
            "blocks": not isinstance(message.content, str),
        }
        ordinary = message.type == "human" and not (message.name or message.additional_kwargs)
        if self.keeps_messages and not (ordinary and message.content == utterance.text):
            described["form"] = stored_form(message)
        return {name: value for name, value in described.items() if value}


def _has_metadata(utterance: Utterance) -> bool:
    return any(message.response_metadata for message in utterance.after)


def _binds_bare_thinking(said: Sequence[Utterance]) -> bool:
    """Whether some thinking came from a model that we did not wrap, and so follows no note."""
    return any(
        _has_metadata(utterance) and not utterance.summary
        for utterance in said
        if any(map(has_thinking, utterance.after))
    )
