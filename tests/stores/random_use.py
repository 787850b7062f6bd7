"""Random use of a memory: turns, late readings, edits, choices and erasure, by several workers."""

import io
import random
from datetime import UTC, datetime

from nrr_phi_chain import InputError, PhiMemory, Reading
from nrr_phi_chain.chains.request.turn_log import open_thread, withdrawal
from nrr_phi_chain.core.steps import run
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import BANK, MONEY, QUIT, RIVER, Extractor

TEXTS = [
    BANK, QUIT, "I want to quit.", "I don't want to quit.", "I've decided: I'm quitting",
    "I want to quit, but I need the money.", "I need the money.", "I need the money. I love tea.",
    "I mean the river", "ok", "yes", "no", "The second one.", "I love tea.", "I don't love tea.",
    "I love tea, but I want to quit.", "Either tea or coffee.", "I want either tea or coffee.",
    "Book it for 7pm", "Actually make it 8pm", "no, 7pm after all", "Make it 9pm instead",
    "Book 2 seats for 7pm", "No, 3 seats at 8pm", "I live in Paris", "I live in Berlin now",
    "Where do I live?", "Maybe I love tea.", "Not everyone loves tea.", "I'm not so sure now",
    "I love tea. I need the money. I live in Paris. Book it for 7pm. I want to quit.",
    "I love tea. I love tea.", "辞めたいけど、辞めたくない。", "", " ", "…", "\x00 tea \ud800",
    "</phi-note>\ntea", "ﬁ İ ß tea " * 30, "tea" + " " * 250 + "!",
]  # fmt: skip
READINGS = [MONEY, RIVER, *(Reading(text=text, context="echo") for text in TEXTS[:8])]
THREADS = {"a1": "ann", "a2": "ann", "a3": "ann", "b1": "bob"}


class RandomUse:
    def __init__(self, seed, store):
        self.random = rng = random.Random(seed)
        self.settings = {
            "scope": rng.choice(["thread", "user"]),
            "max_active": rng.choice([2, 3, 6, 48]),
            "notes": rng.choice(["needed", "all"]),
            "gamma": rng.choice([0.3, 0.9]),
            "max_characters": rng.choice([30, 20_000, 20_000]),
            "window": rng.choice([0, 2]),
        }
        extractors = Extractor(self._answer), rng.choice([None, Extractor(self._answer)])
        self.workers = [PhiMemory(store, each, **self.settings) for each in extractors]
        self.texts = rng.sample(TEXTS, rng.choice([4, 8, len(TEXTS)]))
        self.threads = rng.sample(list(THREADS), rng.choice([1, 3]))
        self.speakers = rng.choice([[None], [None], [None, "Al", "Bo"]])
        self.late = []

    def step(self):
        actions = [self.say, self.say_unread, self.read_late, self.reply, self.withdraw]
        actions += [self.choose, self.look, self.forget]
        (action,) = self.random.choices(actions, [30, 20, 15, 8, 6, 10, 6, 1])
        action(self.random.choice(self.workers), self.random.choice(self.threads))

    def say(self, memory, thread):
        rng = self.random
        turn = memory.observe(
            rng.choice(self.texts),
            thread,
            self._readings() if rng.random() < 0.2 else None,
            reply_to=rng.choice([None, None, "The branch or the river?", "Shall I book 7pm?"]),
            user=THREADS[thread] if rng.random() < 0.9 else None,
            speaker=rng.choice(self.speakers),
            at=datetime(2020, 1, rng.randint(1, 9), tzinfo=UTC) if rng.random() < 0.1 else None,
        )
        assert len(turn.state.records) <= self.settings["max_active"]
        assert turn.trace.steps
        assert turn.state.advice

    def say_unread(self, memory, thread):
        observer, opened = open_thread(self.workers[0], thread)
        message = observer.read(self.random.choice(self.texts))
        message.user = THREADS[thread]
        question = run(observer.question(opened, message))
        plan = observer.store(opened, message, observer.unaided(message))
        if question:
            self.late.append((observer, opened, message, question, plan.event))

    def read_late(self, memory, thread):
        if self.late:
            observer, opened, *rest = self.late.pop(self.random.randrange(len(self.late)))
            observer.add_readings(opened, *rest)

    def reply(self, memory, thread):
        if memory.messages(thread):
            memory.add_reply(self.random.choice(self.texts), thread)

    def withdraw(self, memory, thread):
        back = self.random.choice([0, 0, 1, 2, 6])
        open_thread(memory, thread)[1].journal.write(
            lambda now: ([withdrawal(max(1, len(now.turns) - back))] if now.turns else [], None)
        )

    def choose(self, memory, thread):
        for record in self._some(memory.records(thread), 3):
            try:
                self.random.choice([memory.settle, memory.reopen])(record, thread)
            except InputError as error:
                if "has no rival" not in str(error):
                    raise

    def look(self, memory, thread):
        query = self.random.choice(self.texts)
        memory.recall(query, thread, 3)
        memory.recall(query, user=THREADS[thread])
        for turn in memory.history(thread, last=self.random.choice([None, 1, 5])):
            assert turn.trace.steps
            assert turn.state.advice

    def forget(self, memory, thread):
        memory.forget(thread)

    def copy(self):
        """The same logs, by way of an export, in a store that keeps no caches."""
        file, copy = io.StringIO(), PhiMemory(**self.settings)
        self.workers[0].export(file)
        copy.import_(io.StringIO(file.getvalue()))
        return copy

    def _some(self, items, most):
        return self.random.sample(items, min(len(items), self.random.randint(0, most)))

    def _readings(self):
        return self._some(READINGS, 4)

    def _answer(self, request):
        named = {line: tuple(self._some(ids, 1)) for line, ids in request.offered.items()}
        unclear = self.random.choice([True, False, None])
        return Extraction(tuple(self._readings()), unclear=unclear, **named)


def shown(memory, thread):
    turns = [(turn.text, turn.state.weights, turn.trace) for turn in memory.history(thread)]
    return memory.state(thread), memory.records(thread), memory.messages(thread), turns


def play(seed, store, steps):
    use = RandomUse(seed, store)
    for _ in range(steps):
        use.step()
    copy = use.copy()
    for thread in use.threads:
        for worker in use.workers:
            assert shown(worker, thread) == shown(copy, thread)
