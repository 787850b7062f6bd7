"""*Lives* and *People* for mem0 and LangMem beside us, all with the same MiniLM.

    python benchmarks/peer_lives.py [ours] [mem0] [langmem] [--save FOLDER]

A peer's extraction is the recorded kept sentences. Additions, as in `mem0+keys`, give it more:

    +keys       each sentence is stored with its FOR keys, as ours is
    +messages   each of the user's messages is stored whole, in place of the kept sentences
    +rerank     mem0's cross-encoder picks the five from twenty

Needs `pip install -r benchmarks/requirements.txt`.
"""

import argparse
import json
import tempfile
from functools import cache, partial
from pathlib import Path
from statistics import mean

import bpe_openai
from common import print_table
from lives import HEADER, Ours, kept_sentences, measure, row
from peer_systems import Instant, LangMem, Mem0, Vectors, set_up_mem0

from nrr_phi_chain.mapping.minilm import MiniLM

PEERS = {"mem0": Mem0, "langmem": LangMem, "mem0+rerank": partial(Mem0, rerank=True)}


def kept(text):
    """Pairs of what a peer stores of a message, and what is shown when that is found."""
    return [(each["words"], each["words"]) for each in kept_sentences().get(text, ())]


def kept_with_keys(text):
    found = kept_sentences().get(text, ())
    return [(f"{each['words']} For: {each['for']}", each["words"]) for each in found]


def whole(text):
    return [(text, " ".join(text.split()))]


GIVEN = {"": kept, "+keys": kept_with_keys, "+messages": whole}
SETUPS = {peer + given: (PEERS[peer], GIVEN[given]) for peer in PEERS for given in GIVEN}


class Peer:
    """A system for lives.py. It adds its best five memories, each with the day when it was said."""

    def __init__(self, setup, vectors, folder):
        build, self.extract = SETUPS[setup]
        self.model, self.lines = Instant(), {}
        self.system = build(self.model, vectors, Path(tempfile.mkdtemp(dir=folder)))

    def tell(self, thread, turns, at):
        for turn in turns:
            if found := dict(self.extract(turn["user"])):
                self.model.reply = self.system.extraction(found)
                self.system.add(turn["user"])
                self.lines |= {stored: f"- {at.date()}: {shown}" for stored, shown in found.items()}

    def ask(self, thread, text, at, remember):
        note = "\n".join(self.lines[each] for each in self.system.search(text))
        if remember:
            self.tell(thread, [{"user": text}], at)
        return note


def main(arguments, folder):
    set_up_mem0(folder, extras=not arguments.no_extras)
    vectors = Vectors(cache(MiniLM().embed_query))
    encode = bpe_openai.get_encoding("o200k_base").encode
    rows = []
    for setup in arguments.setups or ["ours", "mem0", "langmem"]:
        if setup == "ours":
            outcomes = measure(partial(Ours, "extractor+minilm"))
        else:
            outcomes = measure(partial(Peer, setup, vectors, folder))
        personal, impersonal = outcomes["stray"], outcomes["impersonal"]
        tokens = [mean(len(encode(each.note)) for each in asks) for asks in (personal, impersonal)]
        rows.append([*row(setup, outcomes), *map(round, tokens)])
        if arguments.save:
            arguments.save.mkdir(parents=True, exist_ok=True)
            (arguments.save / f"{setup}.json").write_text(json.dumps(outcomes), "utf-8")
    print_table([*HEADER, "Tokens, personal", "Tokens, impersonal"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("setups", nargs="*", metavar="SETUP")
    parser.add_argument("--no-extras", action="store_true", help="mem0 searches by vector alone")
    parser.add_argument("--save", type=Path, metavar="FOLDER", help="keep each ask's note")
    arguments = parser.parse_args()
    if unknown := set(arguments.setups) - {"ours", *SETUPS}:
        parser.error(f"{unknown.pop()} is no set-up. Choose from ours, {', '.join(SETUPS)}.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        main(arguments, Path(name))
