"""Stand-ins for a user's own extractor, embedder and chat model."""

import asyncio
import time
from dataclasses import replace
from itertools import zip_longest

from langchain_core.embeddings import Embeddings
from langchain_core.language_models import BaseChatModel
from langchain_core.messages import AIMessage
from langchain_core.outputs import ChatGeneration, ChatResult

from nrr_phi_chain import Reading
from nrr_phi_chain.extraction.extractor import read_reply
from nrr_phi_chain.extraction.types import Extraction

BANK = "Let's meet at the bank."
MONEY = Reading(text="Meet at the bank branch that keeps money", context="finance")
RIVER = Reading(text="Meet on the bank of the river", context="nature")
QUIT = "I want to quit, but I don't want to quit."


class Extractor:
    """Answers by a function of the request; by default, with two readings of `BANK` alone."""

    def __init__(self, answer=None, delay=0.0):
        self.answer = answer or (lambda r: Extraction((MONEY, RIVER) if r.text == BANK else ()))
        self.delay = delay
        self.requests = []

    def extract(self, request):
        self.requests.append(request)
        time.sleep(self.delay)
        return replace(self.answer(request), input_tokens=5, output_tokens=3)

    async def aextract(self, request):
        return await asyncio.to_thread(self.extract, request)


class SameVector(Embeddings):
    """The worst embedder: everything is identical to everything else."""

    def __init__(self):
        self.calls = []

    def embed_documents(self, texts):
        self.calls.append(texts)
        return [[1.0, 0.0] for _ in texts]

    def embed_query(self, text):
        raise AssertionError("Only the batched call should be used.")


class Model(BaseChatModel):
    """Keeps what it is sent. It gives the scripted replies or errors, then numbered replies."""

    script: list = []  # noqa: RUF012
    seen: list = []  # noqa: RUF012

    @property
    def _llm_type(self):
        return "scripted"

    def bind_tools(self, tools, **kwargs):
        return self.bind(tools=[getattr(tool, "name", tool) for tool in tools])

    def _generate(self, messages, stop=None, run_manager=None, **kwargs):
        self.seen.append(messages)
        reply = self.script.pop(0) if self.script else f"reply {len(self.seen)}"
        if isinstance(reply, BaseException):
            raise reply
        message = AIMessage(reply) if isinstance(reply, str) else reply
        return ChatResult(generations=[ChatGeneration(message=message)])


def on(thread):
    return {"configurable": {"thread_id": thread}}


def said(memory, thread="u"):
    return [turn.text for turn in memory.history(thread)]


def chatter(memory, turns, thread="u"):
    for i in range(turns):
        memory.observe(f"Filler{i} topic{i} remark{i}.", thread)


def lines(turn):
    """The lines of a turn's note, without its frame."""
    return turn.note.splitlines()[2:-1] if turn.note else []


def keeping(facts, replaced=None, forget=None):
    """An extractor that keeps the sentences of `facts`, each with its FOR line.

    `replaced` and `forget` map a message to some words of the statement that it is to name.
    """

    def answer(request):
        reply = [f"INTERP: The user says: {request.text}\nCONTEXT: plain\nCONFIDENCE: 0.9"]
        for label, named in (("REPLACED", replaced), ("FORGET", forget)):
            words = (named or {}).get(request.text)
            ids = [id_ for id_, text in request.statements if words and words in text]
            reply.append(f"{label}: {', '.join(ids) or 'none'}")
        kept = [f'KEEP: "{each}"\nFOR: {facts[each]}' for each in facts if each in request.text]
        return read_reply("\n".join([*reply, "UNCLEAR: no", *(kept or ["KEEP: none"])]), request)

    return Extractor(answer)


def of(user, thread=None, **more):
    return {"configurable": {"user_id": user, "thread_id": thread, **more}}


def tell(memory, *chats, user="ann"):
    """Play each chat in a thread of its own. A chat is a message, or messages and their replies."""
    for chat in chats:
        thread, chat = f"{user} {len(memory.threads())}", [chat] if isinstance(chat, str) else chat
        for text, reply in zip_longest(chat[::2], chat[1::2], fillvalue="Noted."):
            memory.observe(text, thread, user=user)
            memory.add_reply(reply, thread)
    return memory


def note_for(memory, text, user="ann", **options):
    """The note for a message in a new thread, which is not stored."""
    return memory.observe(text, "new", user=user, remember=False, **options).note or ""
