"""How many turns of real talk get a note.

python benchmarks/noted.py
python benchmarks/noted.py sample FILE --seed 1    # random note lines, to be labelled
"""

import argparse
import random
import re
from pathlib import Path
from typing import NamedTuple

from common import print_table, read_jsonl
from playing import Scripted, share
from unclear import write_lines

from nrr_phi_chain import PhiMemory, psi_llm

RULES_ALONE = ("tasks", "support", "prompts")
_UNCLEAR = re.compile(r"^UNCLEAR: (yes|no)\s*\Z", re.MULTILINE)


class Played(NamedTuple):
    talk: dict
    said: dict
    turn: object


def play(talks, unclear_line=True, **settings):
    """Each turn of some conversations. Where replies are recorded, the extractor gives them."""
    model = Scripted()
    extractor = psi_llm(model, cache_size=0)
    for talk in talks:
        is_recorded = "extractor" in talk["turns"][0]
        memory, reply = PhiMemory(extractor=extractor if is_recorded else None, **settings), None
        for said in talk["turns"]:
            recorded = said.get("extractor") or ""
            model.reply = recorded if unclear_line else _UNCLEAR.sub("", recorded)
            turn = memory.observe(said["user"], "thread", said.get("readings"), reply_to=reply)
            yield Played(talk, said, turn)
            reply = said.get("assistant")


def is_change(played):
    return any(change["to"] == played.turn.number for change in played.talk.get("changes", ()))


def by_rules(name, **settings):
    """Whether each turn of a file in talk/ is noted, with no extractor."""
    turns = play(read_jsonl(f"talk/{name}.jsonl"), **settings)
    return [bool(played.turn.note) for played in turns if not is_change(played)]


def by_extractor(**options):
    """Whether each recorded turn is noted, by kind. Under `unclear`, also advised to ask."""
    outcomes = {}
    for talk, said, turn in play(read_jsonl("talk/recorded.jsonl"), **options):
        outcomes.setdefault(talk["kind"], []).append(bool(turn.note))
        if (verdict := _UNCLEAR.search(said["extractor"] or "")) and verdict[1] == "yes":
            asks = bool(turn.note) and turn.state.advice.action == "ask"
            outcomes.setdefault("unclear", []).append(asks)
    return outcomes


def torn_scenes(**settings):
    """Whether each turn that should be noted in the torn scenes is."""
    scenes = [scene for scene in read_jsonl("talk/scenes.jsonl") if scene["name"] == "torn"]
    turns = play(scenes, **settings)
    return [bool(turn.note) for _, said, turn in turns if said.get("expect", {}).get("note")]


def measures(**settings):
    names = {
        "clear": "clear questions",
        "ambiguous": "ambiguous questions",
        "task": "task talk",
        "support": "support talk",
        "unclear": "turns that it calls unclear, noted and advised to ask",
    }
    found = {}
    for title, line in (("Recorded extractor", True), ("Without its UNCLEAR line", False)):
        outcomes = by_extractor(unclear_line=line, **settings)
        found |= {f"{title}: {name}": outcomes[kind] for kind, name in names.items()}
    found |= {f"Rules alone: {name}": by_rules(name, **settings) for name in RULES_ALONE}
    return found | {"Torn scenes": torn_scenes(**settings)}


def note_lines(name):
    """Every line of every note for a file in talk/, with the turns before it."""
    for talk, said, turn in play(read_jsonl(f"talk/{name}.jsonl")):
        before = [
            {"role": role, "content": earlier[role]}
            for earlier in talk["turns"][: turn.number - 1]
            for role in ("user", "assistant")
            if earlier.get(role)
        ]
        # The first two lines and the last are the note's frame.
        for line in (turn.note or "").splitlines()[2:-1]:
            if not line.startswith("Today is "):
                yield {"conversation": before, "message": said["user"], "line": line}


def sample(size, seed):
    """Lines drawn from each source in turn, so that a large source does not swamp the rest."""
    chance = random.Random(seed)
    ranked = []
    for name in (*RULES_ALONE, "recorded"):
        lines = list(note_lines(name))
        chance.shuffle(lines)
        ranked += [(place, name, line) for place, line in enumerate(lines)]
    drawn = sorted(ranked, key=lambda entry: entry[0])[:size]
    sources = [name for _, name, _ in ranked]
    counts = [
        [name, sources.count(name), sum(source == name for _, source, _ in drawn)]
        for name in dict.fromkeys(sources)
    ]
    print_table(["Source", "Lines", "Drawn"], counts)
    chance.shuffle(drawn)
    return [{"id": number, **line} for number, (_, _, line) in enumerate(drawn, 1)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    sampling = parser.add_subparsers(dest="action").add_parser("sample")
    sampling.add_argument("file", type=Path)
    sampling.add_argument("--seed", type=int, default=1)
    sampling.add_argument("--size", type=int, default=60)
    arguments = parser.parse_args()
    if arguments.action:
        write_lines(arguments.file, sample(arguments.size, arguments.seed))
    else:
        needed, every = measures(), measures(notes="all")
        rows = [[name, share(needed[name]), share(every[name])] for name in needed]
        print_table(["Turns noted", "Default", 'notes="all"'], rows)
