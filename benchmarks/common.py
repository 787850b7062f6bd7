"""Data, timing and table printing for the benchmarks."""

import json
import os
import random
import re
import sys
import time
from pathlib import Path

DATA = Path(os.environ.get("NRR_PHI_DATA") or Path(__file__).resolve().parents[2] / "shared/data")


def read_jsonl(name):
    path = DATA / name
    if not path.is_file():
        sys.exit(f"{path} is missing. Set NRR_PHI_DATA to the evaluation data folder.")
    with path.open(encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


def print_table(header, rows):
    """Print a Markdown table."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def conversation(turns):
    """Varied real text: LoCoMo's turns without their speakers, then Qulac's follow-ups."""
    texts = [
        t.partition(": ")[2] for row in read_jsonl("recall/locomo.jsonl") for t in row["turns"]
    ]
    texts += [a["text"] for row in read_jsonl("evidence/qulac.jsonl") for a in row["answers"]]
    return texts[:turns]


def long_conversation(turns):
    """Distinct messages of one style at any length: two of LoCoMo's sentences each."""
    rows = read_jsonl("recall/locomo.jsonl")
    texts = [turn.partition(": ")[2] for row in rows for turn in row["turns"]]
    sentences = [s for text in texts for s in re.split(r"(?<=[.!?]) ", text) if len(s) > 25]
    pick = random.Random(0).choice
    return [f"{pick(sentences)} {pick(sentences)}" for _ in range(turns)]


def two_readings(text):
    """Stand-ins for a model's readings, which share some of the message's words."""
    words = text.split()
    return [
        "They mean that " + " ".join(words[: len(words) // 2 + 1][:12]),
        "They are asking about " + " ".join(words[len(words) // 2 :][:12]),
    ]


def yardstick():
    """A call of `prompt | fake_chat_model`, the least that a LangChain turn can cost."""
    from langchain_core.language_models import FakeListChatModel
    from langchain_core.prompts import ChatPromptTemplate

    chain = ChatPromptTemplate([("user", "{text}")]) | FakeListChatModel(responses=["Fine."])
    return lambda text: chain.invoke({"text": text})


def seconds(call, *arguments):
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start
