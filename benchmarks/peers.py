"""The time of a turn here, in mem0 and in LangMem: one write and one search, with a fake model.

    python benchmarks/peers.py [instant] [minilm]    # the embedder that all of them use

Needs `pip install -r benchmarks/requirements.txt`. mem0 runs without its extras, which slow it.
"""

import argparse
import tempfile
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import mean, median

import bpe_openai
from common import conversation, print_table, seconds, two_readings, yardstick
from langchain_core.messages import AIMessage
from peer_systems import Instant, LangMem, Mem0, Vectors, set_up_mem0

from nrr_phi_chain import PhiMemory, psi_llm
from nrr_phi_chain.mapping.embeddings import lexical_vector
from nrr_phi_chain.mapping.minilm import MiniLM

SIZES = (100, 1000)
TIMED = 64
"""As many turns as lie between two checkpoints."""
VERDICTS = "SUPPORTED: none\nCONTRADICTED: none\nREPLACED: none\nUNCLEAR: no"
KEYS = "weekend plans, gifts, hobbies, travel, conversation topics, advice"
EMBEDDERS = ("instant", "minilm")


class Ours:
    """Our memory with the peers' methods. One call of `observe` both writes and searches."""

    def __init__(self, model, vectors, folder, embeddings=None):
        self.memory = PhiMemory(folder / "phi.db", psi_llm(model), embeddings or vectors)

    def extraction(self, sentences):
        (text,) = sentences
        blocks = (f"INTERP: {r}\nCONTEXT: chat\nCONFIDENCE: 0.5\n---\n" for r in two_readings(text))
        return AIMessage(f'{"".join(blocks)}{VERDICTS}\nKEEP: "{text}"\nFOR: {KEYS}')

    def add(self, text):
        self.note = self.memory.observe(text, "u").note

    def search(self, text):
        return [self.note or ""]

    def count(self):
        return len(self.memory.facts("u"))


class Contender:
    def __init__(self, build, vectors, folder):
        self.model = Instant()
        self.system = build(self.model, vectors, Path(tempfile.mkdtemp(dir=folder)))
        self.times, self.prompts, self.added = [], [], []

    def take(self, text):
        """Time a turn whose extraction keeps the whole message."""
        self.model.reply = self.system.extraction([text])
        self.times.append(seconds(self._turn, text))
        self.prompts.append(self.model.take_prompts())

    def _turn(self, text):
        self.system.add(text)
        self.added.append("\n".join(self.system.search(text)))

    def milliseconds(self, size, average=median):
        return average(self.times[size : size + TIMED]) * 1e3


def race(embedder, folder):
    is_real, mem0 = embedder == "minilm", f"mem0 {version('mem0ai')}"
    vectors = Vectors(MiniLM().embed_query if is_real else lexical_vector)
    builders = {
        "nrr-phi-chain": partial(Ours, embeddings="minilm" if is_real else None),
        mem0: Mem0,
        f"LangMem {version('langmem')}": LangMem,
    }
    systems = {name: Contender(build, vectors, folder) for name, build in builders.items()}
    texts, chain, chain_times = conversation(SIZES[-1] + TIMED), yardstick(), []
    # Turns are taken in batches, so that all systems meet the same load on the machine.
    for start in range(0, len(texts), 20):
        for system in systems.values():
            for text in texts[start : start + 20]:
                system.take(text)
        chain_times += [seconds(chain, text) for text in texts[start : start + 20]]

    encode = bpe_openai.get_encoding("o200k_base").encode
    rows = []
    for name, each in systems.items():
        times = [(each.milliseconds(size), systems[mem0].milliseconds(size)) for size in SIZES]
        rows.append(
            [
                name,
                *(f"{own:.2f} ms ({theirs / own:.1f}×)" for own, theirs in times),
                f"{each.milliseconds(SIZES[-1], mean):.2f} ms",
                each.system.count(),
                f"{mean(map(len, each.prompts)):.2f}",
                round(mean(sum(len(encode(p)) for p in prompts) for prompts in each.prompts)),
                round(mean(len(encode(text)) for text in each.added)),
            ]
        )
    print(f"Embedder: {embedder}. Yardstick: {median(chain_times) * 1e3:.2f} ms.", end=" ")
    print("× is speed against mem0.\n")
    header = ["System", *(f"At {size:,} turns" for size in SIZES), "Mean", "Facts", "Calls a turn"]
    print_table([*header, "Extraction prompt, tokens", "Added to the chat, tokens"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("embedders", nargs="*", metavar="EMBEDDER")
    embedders = parser.parse_args().embedders or EMBEDDERS
    if not set(embedders) <= set(EMBEDDERS):
        parser.error(f"An embedder is {' or '.join(EMBEDDERS)}.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        set_up_mem0(Path(name), extras=False)
        for embedder in embedders:
            race(embedder, Path(name))
