"""How long a user waits in each extraction mode, and how many tokens the notes add.

Both models sleep for 500 ms. The extractor gives each turn's recorded reply.

    python benchmarks/waiting.py [minilm]
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import mean, median

from common import conversation, print_table, read_jsonl, seconds
from langchain_core.messages import AIMessageChunk
from langchain_core.outputs import ChatGenerationChunk
from playing import Scripted

from nrr_phi_chain import PhiChatModel, PhiMemory, psi_llm
from nrr_phi_chain.memory.note import OPENING, estimate_tokens

MODES = ("inline", "speculative", "concurrent")
DELAY = 0.5
EMBEDDINGS = sys.argv[1] if len(sys.argv) > 1 else None
AT_ONCE = 2 if EMBEDDINGS else 8
"""Conversations. More would measure the processor and not the waiting."""
TURNS = 30
CONFIG = {"configurable": {"thread_id": "u", "user_id": "ann"}}
ONE_READING = "INTERP: A\nCONTEXT: c\nCONFIDENCE: 1"


class Slow(Scripted):
    """Says its reply after a delay, whole or as a stream of one chunk."""

    delay: float

    def _generate(self, messages, *arguments, **options):
        result = super()._generate(messages)
        time.sleep(self.delay)
        return result

    def _stream(self, messages, *arguments, **options):
        text = self._generate(messages).generations[0].text
        yield ChatGenerationChunk(message=AIMessageChunk(text))


def play(turns, mode, delay, ask):
    """The result of `ask(model, text)` at each turn. With no mode, the model is bare."""
    model, reader = (Slow(delay=delay) for _ in range(2))
    with PhiMemory(None, psi_llm(reader, cache_size=0), EMBEDDINGS, scope="user") as memory:
        chat = PhiChatModel(llm=model, memory=memory, extraction=mode) if mode else model
        results = []
        for turn in turns:
            model.reply = turn["assistant"] or "I see."
            reader.reply = turn["extractor"] or ""
            results.append(ask(chat, turn["user"]))
            memory.state("u")  # The user reads and types for longer than the extractor takes.
        return results


def whole_reply(chat, text):
    start = time.perf_counter()
    summary = chat.invoke(text, CONFIG).response_metadata.get("phi", {})
    early = summary.get("speculation")
    return time.perf_counter() - start, bool(early and not early["kept"])


def first_token(chat, text):
    stream = chat.stream(text, CONFIG)
    waited = seconds(next, stream)
    list(stream)
    return waited


def every_turn(talks, mode):
    """Each turn's kind, its wait, and whether its reply was made twice."""
    with ThreadPoolExecutor(AT_ONCE) as pool:
        played = pool.map(lambda talk: play(talk["turns"], mode, DELAY, whole_reply), talks)
        return [
            (t["kind"], *turn) for t, turns in zip(talks, played, strict=True) for turn in turns
        ]


def waiting_rows(talks):
    bare = [wait for _, wait, _ in every_turn(talks, None)]
    for mode in MODES:
        turns = [
            (kind, wait / alone, twice)
            for (kind, wait, twice), alone in zip(every_turn(talks, mode), bare, strict=True)
        ]
        kinds = sorted({talk["kind"] for talk in talks}) if mode == "speculative" else []
        for kind in (None, *kinds):
            _, ratios, twice = zip(*(t for t in turns if kind in (None, t[0])), strict=True)
            figures = f"{mean(ratios):.2f}×", f"{median(ratios):.2f}×", f"{mean(twice):.0%}"
            yield [mode, kind or "all", len(ratios), *figures]


def first_token_rows():
    turns = [{"user": t, "assistant": "Fine.", "extractor": ONE_READING} for t in conversation(8)]
    bare, *wrapped = (median(play(turns, mode, DELAY, first_token)) for mode in (None, *MODES))
    return [[mode, f"{wait / bare:.3f}×"] for mode, wait in zip(MODES, wrapped, strict=True)]


def notes_in_request(chat, text):
    chat.invoke(text, CONFIG)
    notes = ["".join(message.text.partition(OPENING)[1:]) for message in chat.llm.request]
    return sum(map(estimate_tokens, notes)), sum(map(bool, notes))


def token_row(talks, kind):
    """Recorded conversations are short, so each is joined to those that follow it."""
    ours = [talk["turns"] for talk in talks if talk["kind"] == kind]
    joined = ([t for turns in ours[i:] + ours[:i] for t in turns][:TURNS] for i in range(len(ours)))
    last = [play(turns, "inline", 0, notes_in_request)[TURNS - 1] for turns in joined]
    tokens, notes = zip(*last, strict=True)
    return [
        kind,
        len(last),
        *(f"{f(tokens):.0f}" for f in (mean, median, max)),
        f"{mean(notes):.1f}",
    ]


if __name__ == "__main__":
    talks = read_jsonl("talk/recorded.jsonl")
    print_table(
        ["Talk", "Threads", f"Note tokens at turn {TURNS}, mean", "Median", "Most", "Notes"],
        [token_row(talks, kind) for kind in ("task", "support")],
    )
    print_table(
        ["Mode", "Talk", "Turns", "Whole reply against bare, mean", "Median", "Made twice"],
        list(waiting_rows(talks)),
    )
    print_table(["Mode", "First token against bare, median"], first_token_rows())
