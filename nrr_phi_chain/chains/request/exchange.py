"""Handles one chat call: observes what is new, adds history and notes, and records the reply."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from langchain_core.messages import BaseMessage, ToolMessage

from ...core.extraction import Extraction
from ...core.steps import Steps, wait
from ...memory.facts import earlier_words_of
from ...memory.inputs import Bookmark, View
from ...memory.log.events import LogEvent, ReplyFields, TurnEvent, text_reply
from ...memory.log.journal import Journal
from ...memory.log.store import START
from ...memory.log.thread import Thread
from ...memory.observer import Overtaken
from . import turn_log
from .alignment import align, align_new
from .assembly import RequestOutline, unmarked
from .contents import (
    Utterance,
    is_assistants,
    is_notification,
    is_summary,
    last_answer,
    text_of,
    utterances_of,
)
from .fitting import Cut, Limits, Window, choose_window, tokens_of
from .forms import message_of
from .intake import CallContext, Intake
from .stored_messages import Part, had_blocks, past_turn, was_refused

HistorySource = Literal["auto", "memory", "caller"]


@dataclass
class Exchange(CallContext):
    sees_request: bool = True
    """Whether these messages are the whole request. If not, the `window` setting is assumed."""
    in_graph: bool = False
    """Whether the call is made in a graph, which keeps a message whose call failed."""
    in_state: bool = False
    """Whether the messages are the graph's own, and not those of a prompt."""
    history: HistorySource = "auto"
    limits: Limits = field(default_factory=Limits)
    start_early: Callable[[list[BaseMessage]], Steps[None]] | None = None
    """This starts the reply from the request that rules alone make, while the extractor runs."""
    tools: object = None
    internal: bool = False
    """Whether the messages are not the user's at all, and are passed on as they are."""

    summary: dict[str, Any] = field(default_factory=dict, init=False)
    last_reply: ReplyFields = field(default_factory=ReplyFields, init=False)
    """The latest `reply` event when the call began."""
    _turn: TurnEvent | None = field(default=None, init=False)
    _after: Sequence[BaseMessage] = field(default=(), init=False)
    _window: Window | None = field(default=None, init=False)
    """These are the earlier turns that the memory supplies, or None if the caller does."""
    _withdrawn: int = field(default=0, init=False)
    _observed: bool = field(default=False, init=False)

    @property
    def journal(self) -> Journal:
        return self.opened.journal

    def prepare(self, messages: Sequence[BaseMessage]) -> Steps[RequestOutline]:
        """What to send in place of these messages."""
        if self.internal:
            return RequestOutline([Part(message) for message in messages])
        yield from turn_log.check_owner(self.observer, self.opened, self.user)
        self.durable &= not self.journal.private
        said = utterances_of(messages, self.in_state)
        # A message that was sent in private is passed on with the history, and never observed.
        said = [u for u in said if u is said[-1] or not u.private]
        if self.history == "memory":
            said = said[-1:]
        elif self.in_graph:
            pairs = zip(said, [*said[1:], None], strict=False)
            said = [u for u, later in pairs if u.after or not later or later.key != u.key]
        if said:
            outline = yield from self._prepare_despite_erasure(list(messages), said)
        else:
            outline = yield from wait(lambda: self.journal.read(lambda t: self._go_on(t, messages)))
        self.summary = yield from wait(lambda: self.journal.read(self._summarise))
        return outline

    def record(
        self,
        reply: BaseMessage | None = None,
        *,
        note_as: str = "text",
        cuts: ReplyFields | None = None,
        prefix: str | None = None,
        partial: bool = False,
    ) -> Steps[None]:
        """Store that the turn was answered, with the cuts and window for the next request."""
        turn, window = self._turn, self._window
        if not (turn and self.durable):
            return
        fields, cuts = ReplyFields(note_as=note_as), self.last_reply if cuts is None else cuts
        if cuts.get("cut"):
            fields["cut"] = cuts["cut"]
        if cuts.get("trial"):
            fields["trial"] = cuts["trial"]
        if window and window.moved:
            fields["window"] = window.moved
        if partial:
            fields["partial"] = True

        def build(thread: Thread) -> list[LogEvent]:
            if not self.keeps_messages:
                if self.keeps_replies and reply and (text := last_answer([reply])):
                    return [{**text_reply(turn["turn"], text), **fields}]
                return turn_log.bare_reply_events(thread, turn, fields)
            # A stream may be closed long after another call has answered its turn.
            answered = turn_log.is_answered(thread, turn["turn"])
            if partial and answered and turn_log.reply_to(thread, turn["turn"]) != self.last_reply:
                return []
            messages = [*self._after, *filter(None, [reply])]
            fields["supplied"] = window is not None
            return turn_log.reply_events(thread, turn, messages, fields, prefix)

        yield from turn_log.store_reply(self.journal, turn, build)

    def _prepare_despite_erasure(
        self, messages: list[BaseMessage], said: list[Utterance]
    ) -> Steps[RequestOutline]:
        """Prepare the request, and start again if words were erased meanwhile, so none are sent."""
        seen = yield from self.observer.bookmark(self.opened, self.user)
        try:
            return (yield from self._prepare(messages, said, seen))
        except Overtaken as overtaken:
            if seen and seen.thread != START and overtaken.thread_is_gone:
                self.opened, self.durable = self.opened.in_private(), False
            self.start_early, self._window = None, None
            answer = overtaken.answer or Extraction()
        return (yield from self._prepare(messages, said, None, answer))

    def _prepare(
        self,
        messages: list[BaseMessage],
        said: list[Utterance],
        seen: Bookmark | None,
        answer: Extraction | None = None,
    ) -> Steps[RequestOutline]:
        preamble = messages[: said[0].position]
        visible = said[0].after if self.history == "memory" else messages
        alone = self.history != "caller" and not any(
            is_assistants(m) or is_summary(m) for m in visible
        )
        opening = None if self.history == "memory" else last_answer(preamble)
        known: list[TurnEvent | None] = []

        def withdraw_edited(thread: Thread) -> tuple[list[LogEvent], int]:
            found = align_new(thread, said) if alone else align(thread, said, opening)
            known[:] = [thread.turns[number - 1] if number else None for number in found.known]
            self._withdrawn = len(thread.turns) - found.keep
            for i, turn in enumerate(known):
                if turn and ("was" in turn or "was" in turn_log.reply_to(thread, turn["turn"])):
                    old, said[i] = said[i], turn_log.without_erased(thread, turn, said[i])
                    swapped = dict(zip(map(id, old.after), said[i].after, strict=True))
                    messages[:] = [swapped.get(id(each), each) for each in messages]
                    messages[old.position] = said[i].message
            return [turn_log.withdrawal(found.keep + 1)] if self._withdrawn else [], found.keep

        def look_back(thread: Thread) -> View:
            self.last_reply = turn_log.latest_reply(thread, min(keep, len(thread.turns)))
            first = min(known[0]["turn"] if known and known[0] else keep + 1, len(thread.turns) + 1)
            # A tool loop goes on with the history that its first call was given.
            resumed = len(known) == len(said) == 1 and said[0].after and opening is None
            looping = resumed and turn_log.reply_to(thread, first).get("supplied")
            if self.keeps_messages and (alone or looping or self.history == "memory"):
                self._window = self._choose_window(thread, first, messages, len(said))
            return self._view(thread, messages, list(filter(None, known)))

        def outline_of(turns: Sequence[TurnEvent | None]) -> RequestOutline:
            parts = self.journal.read(lambda t: self._parts(t, messages, said, turns, intake))
            return self._outline(parts, len(preamble))

        def guess(turns: Sequence[TurnEvent | None]) -> Steps[None]:
            assert self.start_early is not None
            outline = yield from wait(lambda: outline_of(turns))
            request = outline.build(outline.in_force(Cut.kept_in(self.last_reply)))
            yield from self.start_early(request.messages)

        keep = yield from wait(lambda: self.journal.write(withdraw_edited))
        view = yield from wait(lambda: self.journal.read(look_back))
        early = guess if self.start_early else None
        intake = Intake(self, view if self.sees_request else None, early, seen, answer)
        turns = yield from intake.observe(said, known, None if alone else keep + 1, opening)
        self._turn, self._after, self._observed = turns[-1], said[-1].after, intake.observed
        return (yield from wait(lambda: outline_of(turns)))

    def _view(
        self, thread: Thread, messages: Sequence[BaseMessage], known: Sequence[TurnEvent]
    ) -> View:
        """What the request holds before any new message is observed."""
        past = list(Cut.kept_in(self.last_reply).apply(self._window.turns)) if self._window else ()
        texts = [
            *map(text_of, messages),
            *filter(None, self.opened.notes(thread, known, self.user)),
        ]
        texts += [text for turn in past for text in turn.texts]
        turns = {turn["turn"] for turn in known} | {turn.number for turn in past if turn.whole}
        return View(turns, texts)

    def _choose_window(
        self, thread: Thread, before: int, messages: Sequence[BaseMessage], notes: int = 1
    ) -> Window:
        """Choose the history, leaving room for the longest note, since none is written yet."""
        settings = self.observer.settings
        taken = notes * (settings.note_budget + settings.recall_budget)
        taken += tokens_of(messages, self.tools) if self.limits.request else 0
        return choose_window(
            partial(self.opened.notes, thread, user=self.user),
            thread,
            before,
            self.limits,
            taken,
            self.last_reply,
        )

    def _parts(
        self,
        thread: Thread,
        messages: Sequence[BaseMessage],
        said: Sequence[Utterance],
        turns: Sequence[TurnEvent | None],
        intake: Intake,
    ) -> list[Part]:
        """Pair each user message with its note, and each reply with its `Part.prefix`."""
        parts = [Part(message) for message in messages]
        ends = [*(utterance.position for utterance in said[1:]), len(messages)]
        notes = iter(self.opened.notes(thread, list(filter(None, turns)), self.user))
        for utterance, turn, end in zip(said, turns, ends, strict=True):
            if not turn:
                continue
            number, start = turn["turn"], utterance.position
            as_block = "blocks" in turn.get("message", {})
            parts[start] = Part(messages[start], number, next(notes), as_block)
            reply = turn_log.reply_to(thread, number)
            after_blocks = had_blocks(utterance.summary or reply)
            stored = reply.get("messages", []) if self._window else ()
            prefixes = (form.get("prefix") for form in stored)
            unknown = "" if intake.cannot_rebuild_note(utterance) else None
            for i in range(start + 1, end):
                if messages[i].type != "system":
                    prefix = next(prefixes, unknown)
                    parts[i] = Part(messages[i], number, prefix=prefix, after_blocks=after_blocks)
        return parts

    def _outline(self, parts: Sequence[Part], preamble: int) -> RequestOutline:
        """Put the history after the messages before the first turn, but before any notification."""
        if self._window is None:
            return RequestOutline(parts, tools=self.tools)
        opening = [part.message for part in parts[:preamble]]
        start = next((i for i, m in enumerate(opening) if _reports_event(m)), preamble)
        return RequestOutline(parts[start:], opening[:start], self._window, self.tools)

    def _go_on(self, thread: Thread, messages: Sequence[BaseMessage]) -> RequestOutline:
        """Continue the latest turn, for input with tool results or notifications but no user."""
        latest = len(thread.turns)
        reply, self.last_reply = (
            turn_log.reply_to(thread, latest),
            turn_log.latest_reply(thread, latest),
        )
        stored = reply.get("messages", [])
        asked = {c["id"]: i for i, m in enumerate(stored) for c in m["data"].get("tool_calls", ())}
        results = [m for m in messages if isinstance(m, ToolMessage) and m.tool_call_id in asked]
        system = [message for message in messages if message.type == "system"]
        notifications = [m for m in messages if _reports_event(m)]
        supplies = self.keeps_messages and self.history != "caller"
        if supplies and results and reply.get("supplied"):
            stored = stored[: asked[results[-1].tool_call_id] + 1]
            results = [m for m in results if asked[m.tool_call_id] == len(stored) - 1]
            last = messages.index(results[-1])
            pending = [*results, *(m for m in messages[last:] if m in notifications)]
            self._turn, self._after = thread.turns[latest - 1], [*map(message_of, stored), *pending]
            (note,) = self.opened.notes(thread, [self._turn], self.user)
            own = past_turn(thread, self._turn, note, stored, pending).parts
            own = [*map(unmarked, own[: -len(pending)]), *own[-len(pending) :]]
            self._window = self._choose_window(thread, latest, [*system, *(p.message for p in own)])
            return RequestOutline(own, system, self._window, self.tools)
        if supplies and notifications and len(notifications) + len(system) == len(messages):
            if reply and not was_refused(reply):
                self._turn = thread.turns[latest - 1]
                self._after = [*map(message_of, stored), *notifications]
            self._window = self._choose_window(thread, latest + 1, messages, notes=0)
        return self._outline([Part(message) for message in messages], len(messages))

    def _summarise(self, thread: Thread) -> dict[str, Any]:
        turn, user = self._turn, self.user if self.observer.settings.scope == "user" else None
        forgets = turn and "forgets" in turn
        earlier = earlier_words_of(self.opened, thread, turn, user) if turn and forgets else ()
        return {
            "thread": self.journal.name if self.keeps_messages else None,
            "turn": turn and turn["turn"],
            "withdrawn": self._withdrawn,
            "private": self.journal.private,
            "forget": [each.fact for each in earlier if each.why == "withdrawn"],
            "note": turn and self.opened.notes(thread, [turn], self.user)[0],
            **turn_log.figures_of(thread),
            # Only the call that ran the extractor reports it, so that costs can be summed.
            "extraction": deepcopy(turn.get("extraction")) if turn and self._observed else None,
            "error": turn and turn.get("error"),
        }


def _reports_event(message: BaseMessage) -> bool:
    """Whether it is a notification of something new, which a summary is not."""
    return is_notification(message) and not is_summary(message)
