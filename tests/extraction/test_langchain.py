"""A LangChain chat model as the extractor, inside the user's own chains and graphs."""

import asyncio

import pytest
from langchain_core.callbacks import BaseCallbackHandler
from langchain_core.language_models import FakeListChatModel
from langchain_core.runnables import RunnableLambda
from langgraph.graph import START, MessagesState, StateGraph

from nrr_phi_chain import psi_llm
from nrr_phi_chain.core.errors import InputError, ProviderError, SetupError
from nrr_phi_chain.extraction.types import Request
from tests.loopback import READINGS, SENTENCE, Fault, in_turn

from .clients import CHAT_MODELS, both_ways, call, chat_model

REQUEST = Request("The crane is tall.")


def extract_then_answer(server, way):
    """A step that uses one model both for extraction and for its answer."""
    model = chat_model("ChatOpenAI", server.url)
    extractor = psi_llm(model)

    def step(_):
        extractor.extract(REQUEST)
        return {"messages": [model.invoke("Hello")]}

    async def astep(_):
        await extractor.aextract(REQUEST)
        return {"messages": [await model.ainvoke("Hello")]}

    return step if way == "sync" else astep


@both_ways
async def test_no_token_leaks_into_astream_events(server, way):
    chain = RunnableLambda(extract_then_answer(server, way))
    events = [event async for event in chain.astream_events("Hello")]
    chunks = [e["data"]["chunk"].text for e in events if e["event"] == "on_chat_model_stream"]
    assert "".join(chunks) == SENTENCE
    assert "INTERP" not in str(events)
    assert len(server.requests) == 2


@both_ways
async def test_no_token_leaks_into_a_graphs_message_stream(server, way):
    graph = StateGraph(MessagesState).add_node("step", extract_then_answer(server, way))
    stream = (
        graph.add_edge(START, "step").compile().astream({"messages": []}, stream_mode="messages")
    )
    assert "".join([chunk.text async for chunk, _ in stream]) == SENTENCE
    assert len(server.requests) == 2


def test_no_token_reaches_the_models_own_streaming_callback(server):
    tokens = []

    class Printer(BaseCallbackHandler):
        def on_llm_new_token(self, token, **kwargs):
            tokens.append(token)

    model = chat_model("ChatOpenAI", server.url, streaming=True, callbacks=[Printer()])
    psi_llm(model).extract(REQUEST)
    model.invoke("Hello")
    assert "".join(tokens) == SENTENCE


@pytest.mark.parametrize(
    ("wrap", "requests"),
    [
        (lambda model: model.bind(max_tokens=50), 2),
        (lambda model: model.with_retry(), 2),
        (lambda model: model.with_fallbacks([model]), 4),
    ],
)
def test_retries_do_not_multiply_through_wrappers(server, wrap, requests):
    server.respond = in_turn(Fault(500))
    extractor = psi_llm(wrap(chat_model("ChatAnthropic", server.url)), max_attempts=2, max_wait=0)
    with pytest.raises(ProviderError, match="langchain:m: "):
        extractor.extract(REQUEST)
    assert len(server.requests) == requests


@pytest.mark.parametrize("name", ["ChatOpenAI", "ChatAnthropic"])
def test_the_users_model_keeps_its_own_retries(server, name):
    model = chat_model(name, server.url)
    psi_llm(model)
    server.respond = in_turn(Fault(500, headers={"retry-after-ms": 1}), SENTENCE)
    assert model.invoke("Hello").text == SENTENCE


@pytest.mark.parametrize("name", CHAT_MODELS)
def test_a_model_that_was_used_in_an_earlier_loop_still_works(server, name):
    model = chat_model(name, server.url)
    asyncio.run(model.ainvoke("Hello"))
    assert call(psi_llm(model, max_wait=0), REQUEST, "async").readings


@both_ways
def test_a_model_without_an_sdk_works(way):
    extraction = call(psi_llm(FakeListChatModel(responses=[READINGS])), REQUEST, way)
    assert (len(extraction.readings), extraction.model) == (2, "FakeListChatModel")
    assert extraction.input_tokens is None


def test_what_is_not_a_plain_chat_model_is_refused():
    with pytest.raises(SetupError, match="gave a dict"):
        psi_llm(RunnableLambda(lambda prompt: {"answer": READINGS})).extract(REQUEST)
    with pytest.raises(InputError, match="Set them on the model"):
        psi_llm(FakeListChatModel(responses=[]), api_key="unused")
