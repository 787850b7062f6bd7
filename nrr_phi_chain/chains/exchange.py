"""One call of a chat model: observe what is new, add the notes, and record the reply."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from langchain_core.messages import BaseMessage, ToolMessage, messages_from_dict
from langchain_core.runnables import RunnableConfig

from ..core.steps import Steps, wait
from ..memory.events import new_event
from ..memory.journal import Journal
from ..memory.memory import PhiMemory
from ..memory.observer import Observer, Timing
from ..memory.questions import RECENT_MESSAGES, Said
from ..memory.stores import Event, open_store
from ..memory.thread import Thread
from .alignment import Alignment, align, align_new
from .history import PastTurn, Transcript, past_turns
from .messages import (
    METADATA_KEY,
    Utterance,
    has_thinking,
    is_assistants,
    is_summary,
    key_of,
    last_answer,
    stored_form,
    utterances_of,
    with_note,
)

HistorySource = Literal["auto", "memory", "caller"]


def thread_id(config: RunnableConfig | None) -> str | None:
    given = (config or {}).get("configurable") or {}
    found = given.get("session_id") if given.get("thread_id") is None else given["thread_id"]
    return None if found is None else str(found)


def is_in_graph(config: RunnableConfig) -> bool:
    return "langgraph_node" in config.get("metadata", {})


def void_reply(memory: PhiMemory, thread: str, turn: int) -> None:
    """Mark a stored reply as failed, so that its turn can be tried again."""
    event = new_event("reply", turn, void=True)
    open_thread(memory, thread)[1].write(lambda now: event if turn in now.replies else None)


def open_thread(memory: PhiMemory, thread: str | None) -> tuple[Observer, Journal]:
    """A thread of a memory. Without an id, it is a blank one that nothing else can reach."""
    journal = Journal(open_store(None), "") if thread is None else memory._journals[thread]
    return memory._observer, journal


@dataclass
class Exchange:
    observer: Observer
    journal: Journal
    durable: bool
    """Whether the journal outlives this call."""
    keeps_messages: bool = False
    """Whether messages are stored, so that the memory can supply them later."""
    in_graph: bool = False
    """Whether the call is made in a graph, which keeps a message whose call failed."""
    in_state: bool = False
    """Whether the messages are the graph's own, and not those of a prompt."""
    history: HistorySource = "auto"
    history_turns: int | None = None
    timing: Timing = "inline"
    tools: object = None
    internal: bool = False
    """Whether the messages are not the user's at all, and are passed on as they are."""

    turn: Event | None = field(default=None, init=False)
    summary: dict[str, Any] = field(default_factory=dict, init=False)
    _after: Sequence[BaseMessage] = field(default=(), init=False)
    _supplied: bool = field(default=False, init=False)
    _withdrawn: int = field(default=0, init=False)
    _extracted: bool = field(default=False, init=False)

    def prepare(self, messages: Sequence[BaseMessage]) -> Steps[list[BaseMessage]]:
        """The messages to send in place of these."""
        if self.internal:
            return list(messages)
        self._transcript = Transcript(self.tools)
        said = utterances_of(messages, self.in_state)
        if self.history == "memory":
            said = said[-1:]
        elif self.in_graph:
            pairs = zip(said, [*said[1:], None], strict=False)
            said = [u for u, later in pairs if u.after or not later or later.key != u.key]
        if said:
            yield from self._prepare(messages, said)
        else:
            yield from wait(lambda: self.journal.read(lambda t: self._continue(t, messages)))
        yield from wait(lambda: self.journal.read(self._summarise))
        return list(self._transcript.messages)

    def record(self, reply: BaseMessage | None = None) -> Steps[None]:
        """Store that the turn has been answered."""
        if self.turn and self.durable:
            forms = [stored_form(message) for message in self._after if self.keeps_messages]
            if reply is not None and self.keeps_messages:
                forms.append(stored_form(reply))
                if has_thinking(reply):
                    forms[-1]["prefix"] = self._transcript.prefix
            yield from self._store_reply(self.turn, forms, [*self._after, *filter(None, [reply])])

    def _prepare(self, messages: Sequence[BaseMessage], said: list[Utterance]) -> Steps[None]:
        preamble = messages[: said[0].position]
        visible = said[0].after if self.history == "memory" else messages
        alone = self.history != "caller" and not any(
            is_assistants(m) or is_summary(m) for m in visible
        )
        opening = None if self.history == "memory" else last_answer(preamble)
        alignments: list[Alignment] = []
        turns: list[Event | None] = []

        def withdraw_edited(thread: Thread) -> Event | None:
            known, keep = found = align_new(thread, said) if alone else align(thread, said, opening)
            alignments.append(found)
            turns[:] = [thread.turns[number - 1] if number else None for number in known]
            self._withdrawn = len(thread.turns) - keep
            return new_event("withdraw", keep + 1) if self._withdrawn else None

        yield from wait(lambda: self.journal.write(withdraw_edited))
        resumed = len(turns) == len(said)
        for number, i in enumerate(range(len(turns), len(said)), alignments[-1].keep + 1):
            before = range(max(0, i - RECENT_MESSAGES), i)
            recent = [(said[j].text, said[j].answer) for j in before if turns[j]]
            turns.append((yield from self._observe(said, i, None if alone else number, recent)))
        self.turn, self._after = turns[-1], said[-1].after

        def past(thread: Thread) -> list[PastTurn]:
            # A tool loop goes on with the history that its first call was given.
            first = turns[0]["turn"] if turns[0] else 0
            looping = resumed and len(said) == 1 and bool(said[0].after) and opening is None
            looping = looping and thread.replies.get(first, {}).get("supplied", False)
            self._supplied = self.keeps_messages and (alone or looping or self.history == "memory")
            return past_turns(thread, first, self.history_turns) if self._supplied else []

        earlier = yield from wait(lambda: self.journal.read(past))
        self._transcript.messages += preamble
        for each in earlier:
            self._transcript.replay(each)
        rest = list(messages)
        for utterance, turn in zip(said, turns, strict=True):
            if turn:
                rest[utterance.position] = with_note(utterance.message, turn.get("note"))
        self._transcript.messages += rest[len(preamble) :]

    def _observe(
        self, said: Sequence[Utterance], i: int, number: int | None, recent: list[Said]
    ) -> Steps[Event]:
        """Store one new message. Given its expected `number`, a racing retry counts once."""
        utterance, observer = said[i], self.observer
        fields: dict[str, Any] = {"message": self._described(utterance)}
        if i < len(said) - 1 and not utterance.after:
            fields["message"]["joined"] = True
        timing: Timing = self.timing if self.durable or self.timing == "inline" else "never"
        if i < len(said) - 1 or any(map(is_assistants, utterance.after)):
            # It was answered before we saw it: no call is spent, and its note stays as it was.
            timing, observer = "never", replace(observer, embedder=None)
            sent = [m.response_metadata.get(METADATA_KEY) for m in utterance.after]
            if known := next((each for each in sent if isinstance(each, dict)), None):
                fields["note"] = known.get("note")
            elif self.durable or any(has_thinking(m) for u in said[i:] for m in u.after):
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
        self._extracted = turn is not None
        event = turn._event if turn else twin[0]
        if turn and i < len(said) - 1 and utterance.after and self.durable:
            forms = [stored_form(message) for message in utterance.after if self.keeps_messages]
            yield from self._store_reply(event, forms, utterance.after)
        return event

    def _described(self, utterance: Utterance) -> dict[str, Any]:
        message = utterance.message
        described: dict[str, Any] = {"id": utterance.id, "attachments": utterance.key[1]}
        ordinary = message.type == "human" and not (message.name or message.additional_kwargs)
        if self.keeps_messages and not (ordinary and message.content == utterance.text):
            described["form"] = stored_form(message)
        return {name: value for name, value in described.items() if value}

    def _continue(self, thread: Thread, messages: Sequence[BaseMessage]) -> None:
        """Without a message of the user, tool results go on with the latest turn."""
        latest = len(thread.turns)
        stored = thread.replies.get(latest, {}).get("messages", [])
        asked = {c["id"]: i for i, m in enumerate(stored) for c in m["data"].get("tool_calls", ())}
        results = [m for m in messages if isinstance(m, ToolMessage) and m.tool_call_id in asked]
        if not results or self.history == "caller" or not thread.replies[latest].get("supplied"):
            self._transcript.messages += messages
            return
        stored = stored[: asked[results[-1].tool_call_id] + 1]
        results = [m for m in results if asked[m.tool_call_id] == len(stored) - 1]
        self._transcript.messages += [m for m in messages if m.type == "system"]
        for each in past_turns(thread, latest, self.history_turns):
            self._transcript.replay(each)
        self._transcript.replay((thread.turns[-1], stored), results)
        self.turn, self._supplied = thread.turns[-1], True
        self._after = [*messages_from_dict(stored), *results]

    def _store_reply(
        self, turn: Event, forms: list[dict[str, Any]], messages: Sequence[BaseMessage]
    ) -> Steps[None]:
        def build(thread: Thread) -> Event | None:
            old = thread.replies.get(turn["turn"])
            if not thread.has(turn) or (old and not self.keeps_messages):
                return None
            keep = 0
            for ours, theirs in zip(old["messages"] if old else (), forms[:-1], strict=False):
                if _gist(ours) != _gist(theirs):
                    break
                keep += 1
            event = new_event("reply", turn["turn"], keep=keep, messages=forms[keep:])
            if self.keeps_messages:
                event |= {"text": last_answer(messages), "supplied": self._supplied}
            return event

        yield from wait(lambda: self.journal.write(build))

    def _summarise(self, thread: Thread) -> None:
        state, turn = thread.snapshot().state(lambda text: ()), self.turn or {}
        advice = state.advice
        self.summary = {
            "thread": self.journal.name if self.keeps_messages else None,
            "turn": turn.get("turn"),
            "withdrawn": self._withdrawn,
            "note": turn.get("note"),
            "records": len(state.records),
            "entropy": state.entropy,
            "advice": advice.action,
            "about": [record.text for record in advice.about],
            # A retry or a tool loop made no call, so summing these gives what was spent.
            "extraction": deepcopy(turn.get("extraction")) if self._extracted else None,
            "error": turn.get("error"),
        }


def _gist(form: dict[str, Any]) -> tuple[object, ...]:
    data = form["data"]
    return form["type"], data["content"], data.get("tool_calls"), data.get("tool_call_id")
