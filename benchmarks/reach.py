"""Whether what was said long ago reaches the wrapped model, and at what cost.

python benchmarks/reach.py [SETTING ...]    # "local" needs the extra of that name
"""

import argparse
import random
import re
from statistics import mean
from typing import NamedTuple

from common import print_table, read_jsonl
from playing import Scripted

from nrr_phi_chain import PhiChatModel, PhiMemory
from nrr_phi_chain.memory.log.store import START
from nrr_phi_chain.memory.stores.in_process import InProcessStore

SETTINGS = {
    "default": {},
    "unnamed": {},
    "local": {"embeddings": "local"},
    "ungated-400": {"recall_gate": False, "recall_budget": 400},
    "ungated-1500": {"recall_gate": False, "recall_budget": 1500},
}
"""`unnamed` is the default on chats whose lines do not start with the speaker's name."""
UNRELATED = 60
"""Turns of tasks.jsonl that are put to each chat."""


class Asked(NamedTuple):
    text: str
    added: str
    """Everything that was added to the message."""
    hit: bool
    in_request: bool
    """Whether the answer is in what was added, or in any one other message of the request."""


class Played:
    """A chat that has been through `PhiChatModel`, in one thread or in one for each visit."""

    def __init__(self, chat, across, **settings):
        self.across = across
        self.settings = {**settings, "scope": "user" if across else "thread"}
        self.memory = PhiMemory(**self.settings)
        for turn in chat["turns"]:
            thread = f"visit {turn['visit']}" if across else "chat"
            send(self.memory, turn["user"], thread, turn["assistant"] or "Fine.")

    def ask(self, text, words=()):
        """Send a message to a fresh copy, which no other question has touched."""
        store, thread = InProcessStore(), "new" if self.across else "chat"
        for info in reversed(self.memory.threads()):
            store.append(info.thread, self.memory.store.read(info.thread), START)
        copy = PhiMemory(store, **self.settings)
        if "embeddings" in self.settings:
            # This embeds the records, as playing them did in the original.
            copy.records(thread)
        *earlier, last = send(copy, text, thread)
        added = last.text.removeprefix(text)
        hit = holds(added, words)
        return Asked(text, added, hit, hit or any(holds(each.text, words) for each in earlier))


def send(memory, text, thread, reply="Fine."):
    """The request that the wrapped model gets."""
    model = Scripted(reply=reply)
    config = {"configurable": {"thread_id": thread, "user_id": "user"}}
    PhiChatModel(llm=model, memory=memory).invoke(text, config)
    return model.request


def holds(text, words):
    found = set(re.findall(r"[a-z0-9]+", text.lower()))
    return bool(words) and sum(word in found for word in words) >= 0.8 * len(words)


def without_names(chat):
    turns = [
        {**turn, **{role: re.sub(r"(?m)^\w+: ", "", turn[role]) for role in ("user", "assistant")}}
        for turn in chat["turns"]
    ]
    return {**chat, "turns": turns}


def unrelated_turns(count, seed):
    turns = [turn["user"] for talk in read_jsonl("talk/tasks.jsonl") for turn in talk["turns"]]
    return random.Random(seed).sample(turns, count)


def measure(chats, across, **settings):
    """For each chat, what became of its questions and of some unrelated turns."""
    results = []
    for seed, chat in enumerate(chats):
        played = Played(chat, across, **settings)
        questions = [played.ask(each["text"], each["words"]) for each in chat["questions"]]
        results.append((questions, list(map(played.ask, unrelated_turns(UNRELATED, seed)))))
    return results


def figures(results):
    questions = [each for asked, _ in results for each in asked]
    return {
        "hit": mean(each.hit for each in questions),
        "in_request": mean(each.in_request for each in questions),
        "unrelated": mean(bool(each.added) for _, others in results for each in others),
        "characters": mean(len(each.added) for each in questions),
    }


def row(name, same, across):
    one, many = figures(same), figures(across)
    return [
        name,
        *(f"{share:.1%}" for share in (one["hit"], one["in_request"], many["hit"])),
        f"{one['unrelated']:.1%} / {many['unrelated']:.1%}",
        f"{one['characters']:,.0f} / {many['characters']:,.0f}",
    ]


def rows(name):
    chats = read_jsonl("recall/chats.jsonl")
    if name == "unnamed":
        chats = list(map(without_names, chats))
    same, across = (measure(chats, across, **SETTINGS[name]) for across in (False, True))
    yield row(name, same, across)
    yield row(f"{name}, chats 1–3", same[:3], across[:3])
    yield row(f"{name}, chats 4–5", same[3:], across[3:])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("settings", nargs="*", metavar="SETTING", help=", ".join(SETTINGS))
    names = parser.parse_args().settings or SETTINGS
    if unknown := set(names) - SETTINGS.keys():
        parser.error(f"There is no setting {unknown.pop()!r}. Use one of: {', '.join(SETTINGS)}.")
    header = ["Setting", "Same thread", "Anywhere in the request", "Across threads"]
    header += ["Unrelated noted (same / across)", "Characters added (same / across)"]
    print_table(header, [each for name in names for each in rows(name)])
