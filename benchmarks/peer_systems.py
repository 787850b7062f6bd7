"""The real mem0 and LangMem behind the same four methods, with a fake model for extraction.

`extraction` is the reply with which a model would keep some sentences. `add` takes in a message,
`search` gives the best five memories, and `count` says how many there are.
"""

import json
import logging
import os
import sys
from functools import partialmethod

from langchain_core.embeddings import Embeddings
from langchain_core.language_models import BaseChatModel
from langchain_core.messages import AIMessage
from langchain_core.outputs import ChatGeneration, ChatResult
from langchain_core.utils.function_calling import convert_to_openai_tool

TOP = 5
RERANKER, RERANKED = "cross-encoder/ms-marco-MiniLM-L6-v2", 20
USER = {"user_id": "u"}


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


class Vectors(Embeddings):
    """One of our functions from text to vector, in the form that the peers take."""

    def __init__(self, vector_of):
        self.vector_of, self.dimensions = vector_of, len(vector_of("text"))

    def embed_documents(self, texts):
        return [self.vector_of(text) for text in texts]

    def embed_query(self, text):
        return self.vector_of(text)


def set_up_mem0(folder, extras):
    """Call this once, first. With `extras`, mem0 also searches by keywords and by entities."""
    os.environ.update(MEM0_TELEMETRY="False", MEM0_DIR=str(folder), ORT_DISABLE_TELEMETRY="1")
    if not extras:
        # mem0 has no setting for this. It uses these packages whenever they can be imported.
        sys.modules.update(spacy=None, fastembed=None)
        logging.getLogger("mem0").setLevel(logging.ERROR)
        return
    try:
        import en_core_web_sm  # noqa: F401
        from fastembed import SparseTextEmbedding
        from spacy.lang.en import STOP_WORDS
    except ImportError as error:
        sys.exit(f"{error}. Install what benchmarks/requirements.txt says, or pass --no-extras.")
    # All that BM25 would download is a list of stop words. mem0 removes spaCy's in any case.
    SparseTextEmbedding.__init__ = partialmethod(
        SparseTextEmbedding.__init__, specific_model_path=str(folder), stopwords=STOP_WORDS
    )


class Mem0:
    def __init__(self, model, vectors, folder, rerank=False):
        from mem0 import Memory

        store = {"path": str(folder / "qdrant"), "embedding_model_dims": vectors.dimensions}
        config = {
            "llm": {"provider": "langchain", "config": {"model": model}},
            "embedder": {"provider": "langchain", "config": {"model": vectors}},
            "vector_store": {"provider": "qdrant", "config": store},
            "history_db_path": str(folder / "history.db"),
        }
        if rerank:
            config["reranker"] = {"provider": "sentence_transformer", "config": {"model": RERANKER}}
        self.memory, self.rerank = Memory.from_config(config), rerank

    def extraction(self, sentences):
        found = [{"id": str(number), "text": text} for number, text in enumerate(sentences)]
        return AIMessage(json.dumps({"memory": found}))

    def add(self, text):
        self.memory.add(text, **USER)

    def search(self, text):
        most = RERANKED if self.rerank else TOP
        found = self.memory.search(text, filters=USER, top_k=most, rerank=self.rerank)
        return [each["memory"] for each in found["results"][:TOP]]

    def count(self):
        return len(self.memory.get_all(filters=USER, top_k=10_000)["results"])


class LangMem:
    def __init__(self, model, vectors, folder):
        from langgraph.store.memory import InMemoryStore
        from langmem import create_memory_store_manager

        # By default the store would embed each memory's JSON, keys and all.
        index = {"dims": vectors.dimensions, "embed": vectors, "fields": ["content.content"]}
        self.store = InMemoryStore(index=index)
        self.manager = create_memory_store_manager(model, namespace=("memories",), store=self.store)

    def extraction(self, sentences):
        calls = [
            {"name": "Memory", "args": {"content": text}, "id": str(number)}
            for number, text in enumerate(sentences)
        ]
        return AIMessage("", tool_calls=calls)

    def add(self, text):
        self.manager.invoke({"messages": [{"role": "user", "content": text}]})

    def search(self, text):
        found = self.store.search(("memories",), query=text, limit=TOP)
        return [each.value["content"]["content"] for each in found]

    def count(self):
        return len(self.store.search(("memories",), limit=10_000))
