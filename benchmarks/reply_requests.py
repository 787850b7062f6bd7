"""Plays a conversation through `PhiChatModel`, and keeps the request that the chat model gets."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from unittest.mock import patch

from playing import Scripted

from nrr_phi_chain import PhiChatModel, PhiMemory, Reading
from nrr_phi_chain.extraction.parsing.reply import read_reply
from nrr_phi_chain.extraction.types import Extraction
from nrr_phi_chain.memory.log import events
from nrr_phi_chain.memory.log.store import START
from nrr_phi_chain.memory.recall import search

SETTINGS = {"default": {}, "all": {"notes": "all"}}
WINDOW = PhiChatModel.model_fields["history_turns"].default
FIRST_DAY = datetime(2024, 1, 1, 12, tzinfo=UTC)
ROLES = {"human": "user", "ai": "assistant"}
THREAD, USER = "chat", "user"


class RecordedExtractor:
    """Gives the reply that the data holds for the turn being played, or else its readings."""

    turn = None

    def extract(self, request):
        if reply := self.turn.get("extractor"):
            return read_reply(reply, request)
        texts = self.turn.get("readings", ())
        return Extraction(tuple(Reading(text=text, context="scene") for text in texts))

    async def aextract(self, request):
        return self.extract(request)


class Player:
    """One user's memory, with one way's settings. Each `visit` of the turns takes a day."""

    def __init__(self, way, scope="thread", recorded=False):
        self.way, self.scope = way, scope
        self.extractor = RecordedExtractor() if recorded else None
        self.memory = PhiMemory(extractor=self.extractor, scope=scope, **SETTINGS[way])
        self.model = Scripted()
        self.chat = PhiChatModel(llm=self.model, memory=self.memory)
        self.now = FIRST_DAY

    def send(self, turn, thread=THREAD):
        """The request for a turn, as pairs of role and text."""
        self._begin(turn)
        self.model.reply = turn.get("assistant", "")
        # Notes hold dates, and a request must not depend on the day of the run.
        with patch.object(events, "time", SimpleNamespace(time=self.now.timestamp)):
            self.chat.invoke(turn["user"], {"configurable": {"thread_id": thread, "user_id": USER}})
        return tuple((ROLES[message.type], str(message.text)) for message in self.model.request)

    def observe(self, turn, thread=THREAD):
        """A quicker `send`, for a turn whose request is not wanted."""
        self._begin(turn)
        observed = self.memory.observe(turn["user"], thread, user=USER, at=self.now)
        self.memory.add_reply(turn["assistant"], thread, at=self.now)
        return observed

    def play(self, turns):
        """Take in earlier turns. With the scope of a user, each visit is a thread."""
        unsent = max(len(turns) - WINDOW, WINDOW) if len(turns) > WINDOW else 0
        for number, turn in enumerate(turns):
            if self.scope == "user":
                self.observe(turn, f"visit {turn['visit']:03}")
            elif number < unsent:
                self.observe(turn)
            else:
                self.send(turn)
        return self

    def copy(self):
        twin, store = Player(self.way, self.scope), self.memory.store
        for name in sorted(info.thread for info in store.threads()):
            twin.memory.store.append(name, store.read(name), START)
        twin.now = self.now
        return twin

    def with_search(self, turns, question):
        """A question, plus the user's five best messages by the memory's own ranking."""
        with patch.object(search, "_with_counterparts", lambda scope, found, k: found):
            records = self.memory.recall(question, THREAD, k=10)
        best = list(dict.fromkeys(record.turn for record in records))[:5]
        lines = "".join(f"\n- {turns[number - 1]['user']}" for number in best)
        return f"{question}\n\nRelevant memories:{lines}" if best else question

    def _begin(self, turn):
        if "visit" in turn:
            self.now = FIRST_DAY + timedelta(days=turn["visit"])
        self.now += timedelta(seconds=1)
        if self.extractor:
            self.extractor.turn = turn


def requests_for(players, turns, last):
    """What each way sends for the turn after `turns`. Bare is the default's window, as typed."""
    requests = {way: player.send(last) for way, player in players.items()}
    window = turns[len(turns) - len(requests["default"]) // 2 :]
    earlier = [(role, turn[role]) for turn in window for role in ("user", "assistant")]
    return {"bare": (*earlier, ("user", last["user"])), **requests}
