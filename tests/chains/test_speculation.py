import asyncio
import contextvars
import gc
import json
import threading
import time

import pytest
from langchain_core.callbacks import BaseCallbackHandler, get_usage_metadata_callback
from langchain_core.messages import AIMessage, AIMessageChunk, ToolMessage
from langchain_core.outputs import ChatGeneration, ChatGenerationChunk, ChatResult

from nrr_phi_chain import PhiChatModel, PhiMemory, ProviderError
from tests.chains import providers
from tests.fakes import BANK, QUIT, Extractor, Model, SameVector, on, said
from tests.loopback import SENTENCE, Fault, in_turn

WAYS = ["invoke", "ainvoke", "stream", "astream"]
USAGE = {"input_tokens": 11, "output_tokens": 7, "total_tokens": 18}
REQUEST = contextvars.ContextVar("request", default=None)


class Talker(Model):
    """Says whether it was told to ask. `done` is set when it has said so, or has failed."""

    done: threading.Event
    contexts: list = []  # noqa: RUF012
    endless: bool = False
    """Whether a first call goes on until it is stopped."""
    closed: list = []  # noqa: RUF012

    def _begin(self, messages):
        self.seen.append(messages)
        self.contexts.append(REQUEST.get())
        if self.script:
            self.done.set()
            raise self.script.pop(0)
        return "Which one?" if "could mean" in messages[-1].text else "Guessed."

    def _generate(self, messages, stop=None, run_manager=None, **kwargs):
        reply = AIMessage(self._begin(messages), usage_metadata=USAGE)
        reply.response_metadata = {"model_name": "m"}
        self.done.set()
        return ChatResult(generations=[ChatGeneration(message=reply)])

    async def _agenerate(self, messages, stop=None, run_manager=None, **kwargs):
        result = self._generate(messages)
        if self.endless and len(self.seen) == 1:
            try:
                await asyncio.Event().wait()
            finally:
                self.closed.append(True)
        return result

    def _chunks(self, messages):
        text, endless = self._begin(messages), self.endless and len(self.seen) == 1
        try:
            yield ChatGenerationChunk(message=AIMessageChunk(text))
            while endless:
                self.done.set()
                yield ChatGenerationChunk(message=AIMessageChunk("."))
            last = AIMessageChunk("", usage_metadata=USAGE, response_metadata={"model_name": "m"})
            yield ChatGenerationChunk(message=last)
            self.done.set()
        finally:
            self.closed.append(endless)

    def _stream(self, messages, stop=None, run_manager=None, **kwargs):
        for chunk in self._chunks(messages):
            yield chunk
            time.sleep(0.001)

    async def _astream(self, messages, stop=None, run_manager=None, **kwargs):
        for chunk in self._chunks(messages):
            yield chunk
            await asyncio.sleep(0.001)


class Listener(BaseCallbackHandler):
    def __init__(self):
        self.heard = []

    def on_llm_new_token(self, token, **kwargs):
        self.heard.append(token)

    def on_llm_end(self, response, **kwargs):
        self.heard.append(response.generations[0][0].text)


@pytest.fixture
def model():
    return Talker(done=threading.Event())


def after_the_model(model, error=None):
    """An extractor that can only answer if the chat call runs beside it."""

    def answer(request):
        assert model.done.wait(5), "The chat call did not start."
        time.sleep(0.03)
        if error:
            raise error
        return Extractor().answer(request)

    return Extractor(answer)


def speculative(model, extractor=None, **settings):
    memory = PhiMemory(extractor=extractor or after_the_model(model), **settings)
    return PhiChatModel(llm=model, memory=memory, extraction="speculative")


async def ask(chat, way, text, config=None):
    result = getattr(chat, way)(text, config)
    if way.endswith("invoke"):
        return await result if way == "ainvoke" else result
    first, *rest = [chunk async for chunk in result] if way == "astream" else result
    return sum(rest, first)


def running():
    names = [t.name for t in threading.enumerate()] + [t.get_name() for t in asyncio.all_tasks()]
    return names.count("nrr-phi-speculation")


def report(reply):
    return reply.response_metadata["phi"]["speculation"]


@pytest.mark.parametrize("config", [on("u"), None])
@pytest.mark.parametrize("way", WAYS)
async def test_an_unchanged_request_is_sent_once(model, way, config):
    chat = speculative(model)
    REQUEST.set("r1")
    reply = await ask(chat, way, QUIT, config)
    assert (reply.text, reply.usage_metadata, model.contexts) == ("Guessed.", USAGE, ["r1"])
    assert "pulled two ways" in model.seen[0][0].text
    assert (report(reply)["kept"], report(reply)["input_tokens"], running()) == (True, 0, 0)
    assert reply.response_metadata["phi"]["extraction"]["input_tokens"] == 5
    stored = [message["content"] for message in chat.memory.messages("u")]
    assert stored == ([QUIT, "Guessed."] if config else [])


@pytest.mark.parametrize("config", [on("u"), {}])
@pytest.mark.parametrize("way", WAYS)
async def test_a_dropped_reply_leaves_only_its_usage(model, way, config):
    chat, listener = speculative(model), Listener()
    with get_usage_metadata_callback() as usage:
        reply = await ask(chat, way, BANK, {**config, "callbacks": [listener]})
    assert (reply.text, reply.usage_metadata, len(model.seen)) == ("Which one?", USAGE, 2)
    spent = {"input_tokens": 11, "output_tokens": 7, "estimated": False}
    assert (report(reply), running()) == ({"kept": False, **spent}, 0)
    assert (set(listener.heard) - {""}, usage.usage_metadata["m"]) == ({"Which one?"}, USAGE)
    assert "Guessed" not in json.dumps(chat.memory.events("u")) + repr(reply)


@pytest.mark.parametrize("way", WAYS[1:])
async def test_an_unfinished_call_is_stopped_and_its_usage_estimated(model, way):
    model.endless = True
    reply = await ask(speculative(model), way, BANK, on("u"))
    assert (reply.text, True in model.closed, running()) == ("Which one?", True, 0)
    assert report(reply)["estimated"]
    assert report(reply)["input_tokens"] > 0


def test_a_blocking_call_that_hangs_does_not_hold_the_reply_up(model):
    release = threading.Event()

    class Hanging(Talker):
        def _generate(self, messages, *arguments, **options):
            result = super()._generate(messages)
            if len(self.seen) == 1:
                release.wait(30)
            return result

    reply = speculative(Hanging(done=model.done)).invoke(BANK, on("u"))
    (worker,) = [t for t in threading.enumerate() if t.name == "nrr-phi-speculation"]
    release.set()
    worker.join(5)
    assert (reply.text, report(reply)["estimated"], worker.is_alive()) == (
        "Which one?",
        True,
        False,
    )


@pytest.mark.parametrize("way", WAYS)
async def test_an_early_failure_counts_only_if_the_request_stands(model, way):
    chat = speculative(model)
    model.script = [RuntimeError("down")]
    assert (await ask(chat, way, BANK, on("a"))).text == "Which one?"
    model.script = [RuntimeError("down")]
    with pytest.raises(RuntimeError, match="down"):
        await ask(chat, way, QUIT, on("u"))
    retried = await ask(chat, way, QUIT, on("u"))
    assert (report(retried), said(chat.memory), len(model.seen), running()) == (None, [QUIT], 4, 0)


@pytest.mark.parametrize("way", WAYS)
async def test_an_extractor_that_fails(model, way):
    failing = after_the_model(model, ProviderError("no readings"))
    reply = await ask(speculative(model, failing), way, BANK, on("u"))
    assert report(reply)["kept"]
    assert "no readings" in reply.response_metadata["phi"]["error"]

    strict, listener = Talker(done=model.done, endless=True), Listener()
    chat = speculative(strict, failing, on_error="raise")
    with pytest.raises(ProviderError):
        await ask(chat, way, BANK, {**on("u"), "callbacks": [listener]})
    assert (chat.memory.events("u"), listener.heard, running()) == ([], [], 0)


@pytest.mark.parametrize("way", ["ainvoke", "astream"])
@pytest.mark.parametrize("stored", [False, True])
async def test_cancelling_stops_both_calls(model, way, stored):
    class Waiting(Extractor):
        async def aextract(self, request):
            await asyncio.Event().wait()

    model.endless = True
    chat = speculative(model, None if stored else Waiting())
    task = asyncio.create_task(ask(chat, way, QUIT, on("u")))
    while not model.done.is_set() or (stored and not said(chat.memory)):
        await asyncio.sleep(0.01)
    await asyncio.sleep(0.05)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert (model.closed, running(), said(chat.memory)) == ([True], 0, [QUIT] * stored)


@pytest.mark.parametrize("way", ["stream", "astream"])
@pytest.mark.slow
async def test_a_stream_that_is_closed_keeps_only_what_was_sent(model, way):
    model.endless = True
    chat = speculative(model)
    stream = getattr(chat, way)(QUIT, on("u"))
    if way == "stream":
        next(stream)
        stream.close()
    else:
        await anext(stream)
        await stream.aclose()
    gc.collect()
    async with asyncio.timeout(5):
        while running() or len(chat.memory.messages("u")) < 2:
            await asyncio.sleep(0.01)
    assert (model.closed, chat.memory.messages("u")[1]["content"]) == ([True], "Guessed.")


@pytest.mark.parametrize("way", WAYS)
async def test_a_rejected_early_call_is_tried_again_with_less(server, way):
    chat = speculative(providers.openai(server), Extractor())
    await ask(chat, way, "I have a dog.", on("u"))
    server.respond = in_turn(Fault(400, "maximum context length exceeded"), SENTENCE)
    reply = await ask(chat, way, "I have a cat too.", on("u"))
    assert (reply.text, report(reply)["kept"]) == (SENTENCE, True)
    assert [len(request.messages) for request in server.requests] == [1, 3, 1]


def test_nothing_is_guessed_where_nothing_is_waited_for():
    model = Model(script=[AIMessage("", tool_calls=[{"name": "f", "args": {}, "id": "c"}])])
    chat = speculative(model, Extractor())
    assert report(chat.invoke(QUIT, on("u")))["kept"]
    looped = chat.invoke([ToolMessage("noon", tool_call_id="c")], on("u"))
    assert [report(looped), report(chat.invoke("Thanks!", on("u"))), len(model.seen)] == [
        None,
        None,
        3,
    ]


@pytest.mark.parametrize("bound", [False, True])
def test_a_model_with_callbacks_of_its_own_waits(model, bound):
    listener = Listener()
    llm = model.with_config(callbacks=[listener]) if bound else model
    model.callbacks = None if bound else [listener]
    reply = speculative(llm, Extractor()).invoke(BANK, on("u"))
    assert (report(reply), len(model.seen), "Guessed." in listener.heard) == (None, 1, False)


@pytest.mark.parametrize("extracts", [False, True])
def test_the_embedder_is_not_waited_for_either(model, extracts):
    class Late(SameVector):
        def embed_documents(self, texts):
            assert model.done.wait(5), "The chat call did not start."
            return super().embed_documents(texts)

    memory = PhiMemory(extractor=Extractor() if extracts else None, embeddings=Late())
    chat = PhiChatModel(llm=model, memory=memory, extraction="speculative")
    for text in ("I have a dog.", QUIT):
        model.done.clear()
        assert report(chat.invoke(text, on("u")))["kept"]


def test_the_requests_that_count_are_those_of_inline_extraction():
    def requests(extraction):
        model = Talker(done=threading.Event())
        memory = PhiMemory(extractor=Extractor(delay=0.02), scope="user")
        chat = PhiChatModel(llm=model, memory=memory, extraction=extraction, history_turns=2)
        memory.observe("My sister lives in Lisbon.", "old", user="ann")
        for text in ("Where does my sister live?", BANK, "I mean the river", QUIT, "Go on then"):
            chat.invoke(text, {"configurable": {"thread_id": "u", "user_id": "ann"}})
            yield [message.text for message in model.seen[-1]]

    inline = list(requests("inline"))
    assert list(requests("speculative")) == inline
    assert "Lisbon" in inline[0][0]


@pytest.mark.parametrize("provider", providers.ALL)
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.slow
async def test_real_clients_go_on_after_a_dropped_call(server, provider, way):
    guessed = threading.Event()

    def respond(request):
        guessed.set()
        return "Which one?" if "could mean" in request.prompt else "Guessed."

    server.respond = respond
    chat = speculative(provider(server), after_the_model(Talker(done=guessed)))
    reply = await ask(chat, way, BANK, on("u"))
    assert (reply.text, report(reply)["kept"], len(server.requests)) == ("Which one?", False, 2)
    assert report(reply)["input_tokens"] > 0
