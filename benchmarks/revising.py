"""How well an extractor's one call finds the statements that a message replaces.

    python benchmarks/revising.py                 # what it is offered, and the prompt's size
    python benchmarks/revising.py write FOLDER    # prompts.jsonl: {"id": ..., "prompt": ...}
    python benchmarks/revising.py score FOLDER    # replies.jsonl: {"id": ..., "reply": ...}
    python benchmarks/revising.py score FOLDER --model openai:NAME    # has the model reply first

The prompts are shuffled and carry no labels, so whoever replies to them is blind. The turns
before each one are played with an extractor that names nothing.
"""

import argparse
import json
import random
import sys
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from common import conversation, print_table, read_jsonl
from playing import Scripted, share
from unclear import by_id, read_replies, reply_of, write_lines

from nrr_phi_chain import PhiMemory, psi_llm
from nrr_phi_chain.extraction.prompt import build_prompt
from nrr_phi_chain.extraction.types import Extraction

THREAD = "thread"
CASES = 100
"""Changes that are drawn, and as many other turns."""
APART = 60


class Listener:
    """An extractor that keeps its latest request. It names nothing until it is given a reply."""

    def __init__(self):
        self.request = self.reply = None

    def extract(self, request):
        self.request = request
        if self.reply is None:
            return Extraction(())
        return psi_llm(Scripted(reply=self.reply)).extract(request)

    async def aextract(self, request):
        return self.extract(request)


class Case(NamedTuple):
    turns: list
    """A dialogue up to the turn in question."""
    replaced: int | None
    """The turn whose value the last one changes."""


def all_changes(dialogues):
    return [Case(d["turns"][: c["to"]], c["from"]) for d in dialogues for c in d["changes"]]


def drawn_cases(dialogues):
    others = [
        Case(dialogue["turns"][:number], None)
        for dialogue in dialogues
        for number in range(2, len(dialogue["turns"]) + 1)
        if all(change["to"] != number for change in dialogue["changes"])
    ]
    draw = random.Random(0).sample
    return by_id("revising", draw(all_changes(dialogues), CASES) + draw(others, CASES))


def moved_apart(case, other_talk):
    """The same change, with other talk just after the statement that it replaces."""
    between = [{"user": text, "assistant": None} for text in other_talk]
    # The assistant's latest words stay in front of the message that answers them.
    between[-1]["assistant"] = case.turns[case.replaced - 1]["assistant"]
    turns = [*case.turns[: case.replaced], *between, *case.turns[case.replaced :]]
    return Case(turns, case.replaced)


def play(case, reply=None, rules_alone=False):
    """The memory after a case, and the request of its last turn if one was made."""
    listener = Listener()
    memory, said = PhiMemory(extractor=None if rules_alone else listener), None
    for number, turn in enumerate(case.turns, 1):
        listener.request, listener.reply = None, reply if number == len(case.turns) else None
        memory.observe(turn["user"], THREAD, reply_to=said)
        said = turn["assistant"]
    return memory, listener.request


def is_offered(case):
    memory, request = play(case)
    offered = dict(request.statements) if request else {}
    return any(r.id in offered and r.turn == case.replaced for r in memory.records(THREAD))


def offered(changes, apart=0):
    """Whether each change's earlier statement is offered, with so many turns put in between."""
    if not apart:
        return list(map(is_offered, changes))
    talk, pick = conversation(2000), random.Random(0).randrange
    starts = [pick(len(talk) - apart) for _ in changes]
    pairs = zip(changes, starts, strict=True)
    return [is_offered(moved_apart(case, talk[start : start + apart])) for case, start in pairs]


def prompt_tokens():
    """The size of each prompt for the recorded conversations, by their kind."""
    import bpe_openai

    encode, sizes = bpe_openai.get_encoding("o200k_base").encode, {}
    for talk in read_jsonl("talk/recorded.jsonl"):
        listener = Listener()
        memory, said = PhiMemory(extractor=listener), None
        for turn in talk["turns"]:
            listener.request, listener.reply = None, turn["extractor"] or None
            memory.observe(turn["user"], THREAD, reply_to=said)
            said = turn["assistant"]
            if listener.request:
                size = len(encode(build_prompt(listener.request)))
                sizes.setdefault(talk["kind"], []).append(size)
    return {"all": [size for each in sizes.values() for size in each], **sizes}


def replaces(case, memory):
    """Whether the last turn replaces the turn that it changes, or any if it changes none."""
    records = memory.records(THREAD)
    last = {record.id for record in records if record.turn == len(case.turns)}
    return any(
        last.intersection(record.metadata.get("replaced_by", ()))
        for record in records
        if case.replaced in (None, record.turn)
    )


def requests_of(cases):
    """A bare "thanks" is worth no call, so some cases have no request."""
    return {id_: request for id_, case in cases.items() if (request := play(case)[1])}


def write(folder, cases):
    rows = [{"id": id_, "prompt": build_prompt(each)} for id_, each in requests_of(cases).items()]
    write_lines(folder / "prompts.jsonl", rows)
    print(f"{folder / 'prompts.jsonl'}: {len(rows)} prompts for {len(cases)} turns")


def score(folder, cases, model):
    path, requests = folder / "replies.jsonl", requests_of(cases)
    if model and not path.exists():
        extractor = psi_llm(model)
        write_lines(path, [{"id": i, "reply": reply_of(extractor, r)} for i, r in requests.items()])
    if not path.exists():
        sys.exit(f"{path} is missing. Write it, or pass --model.")
    replies = read_replies(path, cases.keys())
    rows = []
    for name, rules_alone in (("Rules alone", True), ("With the extractor", False)):
        linked, stray = [], []
        for id_, case in cases.items():
            memory, _ = play(case, replies.get(id_) or "", rules_alone)
            (linked if case.replaced else stray).append(replaces(case, memory))
        rows.append([name, share(linked), share(stray)])
    print_table(["", "Linked", "Stray"], rows)
    print(f"Unanswered: {len(requests.keys() - replies.keys())} of {len(requests)} prompts")
    if not model and (written := folder / "prompts.jsonl").exists():
        with written.open(encoding="utf-8") as lines:
            asked = {row["id"]: row["prompt"] for row in map(json.loads, lines)}
        stale = sum(asked.get(id_) != build_prompt(each) for id_, each in requests.items())
        print(f"Prompts that differ from those written: {stale}")


def report(dialogues):
    changes = all_changes(dialogues)
    far = random.Random(0).sample(changes, 3 * CASES)
    rows = [
        ["As said", share(offered(changes))],
        [f"{APART} turns apart", share(offered(far, APART))],
    ]
    print_table(["Changes", "Replaced statement offered"], rows)
    rows = [[kind, len(s), round(mean(s)), max(s)] for kind, s in prompt_tokens().items()]
    print_table(["Recorded talk", "Prompts", "Mean tokens (o200k_base)", "Most"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    actions = parser.add_subparsers(dest="action")
    actions.add_parser("write").add_argument("folder", type=Path)
    scoring = actions.add_parser("score")
    scoring.add_argument("folder", type=Path)
    scoring.add_argument("--model", help="writes the replies if FOLDER does not hold them yet")
    arguments = parser.parse_args()
    tasks = read_jsonl("talk/tasks.jsonl")
    if arguments.action == "write":
        write(arguments.folder, drawn_cases(tasks))
    elif arguments.action == "score":
        score(arguments.folder, drawn_cases(tasks), arguments.model)
    else:
        report(tasks)
