"""A turn here, in mem0 and in LangMem: one write and one search, with instant fake models.

Needs `pip install -r benchmarks/requirements.txt`. Nothing uses the network.
"""

import json
import logging
import os
import tempfile
from importlib.metadata import version
from pathlib import Path
from statistics import mean, median

import bpe_openai
from common import conversation, print_table, seconds, two_readings, yardstick
from langchain_core.embeddings import Embeddings
from langchain_core.language_models import BaseChatModel
from langchain_core.messages import AIMessage
from langchain_core.outputs import ChatGeneration, ChatResult
from langchain_core.utils.function_calling import convert_to_openai_tool

from nrr_phi_chain import PhiMemory, psi_llm
from nrr_phi_chain.mapping.embeddings import DIMENSIONS, lexical_vector

SIZES = (100, 1000)
TIMED = 64
"""As many turns as lie between two checkpoints."""
VERDICTS = "SUPPORTED: none\nCONTRADICTED: none\nREPLACED: none\nUNCLEAR: no"


class Instant(BaseChatModel):
    """Gives the reply that was set last, and keeps each request, tool schemas included."""

    reply: AIMessage | None = None
    requests: list = []  # noqa: RUF012

    @property
    def _llm_type(self):
        return "instant"

    def bind_tools(self, tools, **options):
        return self.bind(tools=tools)

    def _generate(self, messages, stop=None, run_manager=None, tools=(), **options):
        self.requests.append((messages, tools))
        return ChatResult(generations=[ChatGeneration(message=self.reply.model_copy())])

    def take_prompts(self):
        requests, self.requests[:] = list(self.requests), []
        return [
            "\n".join(
                [
                    *(m.text for m in messages),
                    *(json.dumps(convert_to_openai_tool(t)) for t in tools),
                ]
            )
            for messages, tools in requests
        ]


class Lexical(Embeddings):
    """Our default vectors for the peers too, so that no system waits for an embedder."""

    def embed_documents(self, texts):
        return [lexical_vector(text) for text in texts]

    def embed_query(self, text):
        return lexical_vector(text)


# Each system gives three functions: the fake model's reply to a message, the timed turn, which
# returns what it would add to the chat prompt, and the count of what it has stored.
def ours(model, folder, supplied=False):
    memory = PhiMemory(folder / "phi.db", None if supplied else psi_llm(model))

    def reply(text):
        blocks = (f"INTERP: {r}\nCONTEXT: chat\nCONFIDENCE: 0.5\n---\n" for r in two_readings(text))
        return AIMessage("".join(blocks) + VERDICTS)

    def turn(text):
        # The search is the one that recalls earlier words into the note.
        return memory.observe(text, "u", two_readings(text) if supplied else None).note or ""

    return reply, turn, lambda: len(memory.records("u"))


def mem0(model, folder):
    os.environ.update(MEM0_TELEMETRY="False", MEM0_DIR=str(folder))
    from mem0 import Memory

    logging.getLogger("mem0").setLevel(logging.ERROR)
    store = {"path": str(folder / "qdrant"), "embedding_model_dims": DIMENSIONS}
    memory = Memory.from_config(
        {
            "llm": {"provider": "langchain", "config": {"model": model}},
            "embedder": {"provider": "langchain", "config": {"model": Lexical()}},
            "vector_store": {"provider": "qdrant", "config": store},
            "history_db_path": str(folder / "history.db"),
        }
    )

    def reply(text):
        return AIMessage(json.dumps({"memory": [{"id": "0", "text": text}]}))

    def turn(text):
        memory.add(text, user_id="u")
        found = memory.search(text, filters={"user_id": "u"}, top_k=5)["results"]
        return "\n".join(each["memory"] for each in found)

    return (
        reply,
        turn,
        lambda: len(memory.get_all(filters={"user_id": "u"}, top_k=10_000)["results"]),
    )


def langmem(model, folder):
    from langgraph.store.memory import InMemoryStore
    from langmem import create_memory_store_manager

    store = InMemoryStore(index={"dims": DIMENSIONS, "embed": Lexical()})
    manager = create_memory_store_manager(model, namespace=("memories",), store=store)

    def reply(text):
        return AIMessage("", tool_calls=[{"name": "Memory", "args": {"content": text}, "id": "c"}])

    def turn(text):
        manager.invoke({"messages": [{"role": "user", "content": text}]})
        found = store.search(("memories",), query=text, limit=5)
        return "\n".join(each.value["content"]["content"] for each in found)

    return reply, turn, lambda: len(store.search(("memories",), limit=10_000))


class Contender:
    def __init__(self, build, folder):
        folder.mkdir()
        self.model = Instant()
        self._reply, self._turn, self.stored = build(self.model, folder)
        self.times, self.prompts, self.added = [], [], []

    def take(self, text):
        self.model.reply = self._reply(text)
        self.times.append(seconds(lambda: self.added.append(self._turn(text))))
        self.prompts.append(self.model.take_prompts())

    def milliseconds(self, size, average=median):
        return average(self.times[size : size + TIMED]) * 1e3


def main(folder):
    builders = {
        "nrr-phi-chain": ours,
        "nrr-phi-chain, readings supplied": lambda *given: ours(*given, supplied=True),
        f"mem0 {version('mem0ai')}": mem0,
        f"LangMem {version('langmem')}": langmem,
    }
    systems = {name: Contender(b, folder / str(i)) for i, (name, b) in enumerate(builders.items())}
    texts, chain, chain_times = conversation(SIZES[-1] + TIMED), yardstick(), []
    # Turns are taken in batches, so that all systems meet the same load on the machine.
    for start in range(0, len(texts), 20):
        for system in systems.values():
            for text in texts[start : start + 20]:
                system.take(text)
        chain_times += [seconds(chain, text) for text in texts[start : start + 20]]

    peers = list(systems.values())[2:]
    fastest = {size: min(peer.milliseconds(size) for peer in peers) for size in SIZES}
    encode = bpe_openai.get_encoding("o200k_base").encode
    rows = []
    for name, system in systems.items():
        times = [(system.milliseconds(size), fastest[size]) for size in SIZES]
        rows.append(
            [
                name,
                *(f"{own:.2f} ms ({best / own:.1f}×)" for own, best in times),
                f"{system.milliseconds(SIZES[-1], mean):.2f} ms",
                system.stored(),
                f"{mean(map(len, system.prompts)):.2f}",
                round(mean(sum(len(encode(p)) for p in prompts) for prompts in system.prompts)),
                round(mean(len(encode(text)) for text in system.added)),
            ]
        )
    header = ["System", *(f"At {size:,} turns" for size in SIZES), "Mean", "Stored", "Calls a turn"]
    print_table([*header, "Extraction prompt, tokens", "Added to the chat, tokens"], rows)
    print(f"Yardstick: {median(chain_times) * 1e3:.2f} ms. × is speed against the faster peer.")
    alone = PhiMemory()
    notes = [alone.observe(text, "u").note or "" for text in texts]
    print(f"With rules alone, the note averages {mean(len(encode(n)) for n in notes):.0f} tokens.")
    print(f"The longest note has {max(len(encode(n)) for n in systems['nrr-phi-chain'].added)}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        main(Path(name))
