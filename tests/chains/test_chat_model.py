import asyncio
import copy
import json

import pytest
from langchain_core.caches import InMemoryCache
from langchain_core.callbacks import BaseCallbackHandler, get_usage_metadata_callback
from langchain_core.globals import set_llm_cache
from langchain_core.messages import HumanMessage, SystemMessage
from langchain_core.prompts import ChatPromptTemplate
from langchain_core.runnables import RunnableLambda
from pydantic import BaseModel

from nrr_phi_chain import PhiChatModel, PhiError, PhiMemory, psi_llm
from tests.chains import providers
from tests.fakes import BANK, QUIT, Model, on, said
from tests.loopback import SENTENCE, Fault, Reply, in_turn

FIVE = [QUIT, "Maybe I should rest.", "The train was late.", "ok", "I want to quit"]


class Verdict(BaseModel):
    mood: str


@pytest.mark.slow
def test_a_thousand_turns_stay_bounded_and_all_there():
    chat = PhiChatModel(llm=RunnableLambda(lambda _: Model().invoke("")), history_turns=2)
    for i in range(1000):
        reply = chat.invoke(f"I like item{i}, but I fear thing{i}.", on("u"))
        assert reply.response_metadata["phi"]["records"] <= 48
    assert len({record.text for record in chat.memory.records("u")}) == 2000


@pytest.mark.parametrize("provider", providers.ALL)
@pytest.mark.parametrize("way", ["new message", "streamed", "whole conversation", "no thread"])
@pytest.mark.slow
def test_each_request_begins_with_the_last_and_carries_the_note(server, provider, way):
    server.respond = lambda r: Reply(f"Answer {len(server.requests)}.", thinking="Hmm.")
    chat = PhiChatModel(llm=provider(server))
    messages, notes = [SystemMessage("Be kind.")], []
    config = None if way == "no thread" else on("u")
    for text in FIVE:
        messages.append(HumanMessage(text))
        given = (
            messages if way in ("whole conversation", "no thread") else [messages[0], messages[-1]]
        )
        if way == "streamed":
            first, *rest = chat.stream(given, config)
            messages.append(sum(rest, first))
        else:
            messages.append(chat.invoke(given, config))
        notes.append(messages[-1].response_metadata["phi"]["note"])
    bodies = [
        r.body.get("messages") or r.body.get("input") or r.body["contents"] for r in server.requests
    ]
    for earlier, later in zip(bodies, bodies[1:], strict=False):  # noqa: RUF007
        assert later[: len(earlier)] == earlier
        assert len(later) > len(earlier)
    assert [r.prompt for r in server.requests] == [
        f"{t}\n\n{n}" if n else t for t, n in zip(FIVE, notes, strict=True)
    ]
    assert notes[0] and None in notes
    assert {r.messages[0] for r in server.requests} == {("system", "Be kind.")}
    if provider is providers.anthropic:
        assert json.dumps(bodies[-1]).count('"type": "thinking"') == 4
    assert said(chat.memory) == ([] if config is None else FIVE)


async def test_each_token_appears_once_and_the_extractors_never(server):
    llm = providers.openai(server)
    chat = PhiChatModel(llm=llm, memory=PhiMemory(extractor=psi_llm(llm)))
    chain = ChatPromptTemplate([("user", "{text}")]) | chat
    events = [e async for e in chain.astream_events({"text": "One"}, on("u"))]
    tokens = [e["data"]["chunk"].text for e in events if e["event"] == "on_chat_model_stream"]
    assert "".join(tokens) == SENTENCE
    assert "".join([chunk.text async for chunk in chat.astream("Two", on("u"))]) == SENTENCE
    assert chat.stream_events("Three", on("u"), version="v3").output.text == SENTENCE
    assert (
        await (await chat.astream_events("Four", on("u"), version="v3")).output
    ).text == SENTENCE
    assert [e async for e in chat.astream_events("Five", on("u"))]
    assert said(chat.memory) == ["One", "Two", "Three", "Four", "Five"]
    assert server.requests[-1].messages.count(("assistant", SENTENCE)) == 4


def test_a_model_set_to_stream_still_reports_tokens_on_invoke(server):
    class Tokens(BaseCallbackHandler):
        text = ""

        def on_llm_new_token(self, token, **kwargs):
            self.text += token

    tokens = Tokens()
    PhiChatModel(llm=providers.openai(server, streaming=True)).invoke("Hi", {"callbacks": [tokens]})
    assert tokens.text == SENTENCE


def test_a_model_that_cannot_stream_is_streamed_whole(chat):
    assert "".join(chunk.text for chunk in chat.stream(QUIT, on("u"))) == "reply 1"


def test_usage_is_counted_once_and_the_extractors_is_apart(server, memory):
    chat = PhiChatModel(llm=providers.openai(server), memory=memory)
    with get_usage_metadata_callback() as usage:
        summary = chat.invoke(BANK, on("u")).response_metadata["phi"]
        list(chat.stream("Go on.", on("u")))
    assert [each["input_tokens"] for each in usage.usage_metadata.values()] == [2 * 11]
    assert (summary["extraction"]["input_tokens"], summary["advice"]) == (5, "ask")
    assert (summary["turn"], summary["records"], len(summary["about"])) == (1, 3, 2)


def test_images_are_passed_on_and_replayed_and_nothing_is_mutated(chat, model):
    image = {"type": "image_url", "image_url": {"url": "data:image/png;base64,AAAA"}}
    messages = [HumanMessage([QUIT, image], name="ann")]
    untouched = copy.deepcopy(messages)
    chat.invoke(messages, on("u"))
    chat.invoke("And now?", on("u"))
    assert messages == untouched
    assert model.seen[0][0].content[1] == image
    assert model.seen[1][0] == model.seen[0][0]
    assert said(chat.memory) == [QUIT, "And now?"]


def test_a_long_message_reaches_the_model_whole(chat, model):
    text = "Some words. " * 100_000
    chat.invoke(text, on("u"))
    assert model.seen[0][0].content == text


@pytest.mark.parametrize("method", ["json_schema", "function_calling"])
@pytest.mark.parametrize("include_raw", [False, True])
def test_structured_output_is_the_wrapped_models_own(server, method, include_raw):
    call = Reply(tool_calls=[{"name": "Verdict", "args": {"mood": "torn"}}])
    server.respond = lambda r: call if r.body.get("tools") else '{"mood": "torn"}'
    llm = providers.openai(server)
    chat = PhiChatModel(llm=llm)
    options = {"method": method, "include_raw": include_raw}
    llm.with_structured_output(Verdict, **options).invoke(QUIT)
    result = chat.with_structured_output(Verdict, **options).invoke(QUIT, on("u"))
    assert (result["parsed"] if include_raw else result) == Verdict(mood="torn")
    bare, wrapped = server.requests
    assert {**bare.body, "messages": 0} == {**wrapped.body, "messages": 0}
    assert "<phi-note>" in wrapped.prompt
    chat.invoke("Go on.", on("u"))
    answer = server.requests[-1].body["messages"][1]
    assert "torn" in answer["content"]
    assert not answer.get("tool_calls")


def test_structured_output_of_an_unusual_shape(model):
    class Unusual(Model):
        def with_structured_output(self, schema, **kwargs):
            return RunnableLambda(lambda messages: schema(mood=str(messages[-1].content)))

    chat = PhiChatModel(llm=Unusual())
    assert "phi-note" in chat.with_structured_output(Verdict).invoke(QUIT, on("u")).mood
    assert said(chat.memory) == [QUIT]


@pytest.mark.parametrize("where", ["inside", "outside"])
def test_fallbacks_count_once_and_keep_tools_and_structure(server, memory, where):
    call = Reply(tool_calls=[{"name": "Verdict", "args": {"mood": "calm"}}])
    server.respond = lambda r: Fault(500) if r.api == "anthropic" else call
    first, second = providers.anthropic(server), providers.openai(server)
    if where == "inside":
        chat = PhiChatModel(llm=first.with_fallbacks([second]), memory=memory)
    else:
        first, second = (PhiChatModel(llm=llm, memory=memory) for llm in (first, second))
        chat = first.with_fallbacks([second])
    assert chat.bind_tools([Verdict]).invoke("One", on("u")).tool_calls[0]["name"] == "Verdict"
    structured = chat.with_structured_output(Verdict, method="function_calling")
    assert structured.invoke("Two", on("u")).mood == "calm"
    assert said(memory) == ["One", "Two"]


async def test_threads_never_mix_with_a_global_cache_on(chat, model):
    chain = ChatPromptTemplate([("user", "{text}")]) | chat
    threads = ["a", "b", "c"]
    configs = [on(thread) for thread in threads]
    set_llm_cache(InMemoryCache())
    try:
        chat.batch([f"I am {thread}." for thread in threads], configs)
        replies = chain.batch([{"text": "Who am I?"}] * 3, configs)
        await chain.abatch([{"text": "Again?"}] * 3, configs)
        await asyncio.gather(*(chat.ainvoke("Sure?", config) for config in configs))
        chat.invoke("I am a.", on("copy"))
    finally:
        set_llm_cache(None)
    assert len({reply.text for reply in replies}) == 3
    for thread in threads:
        assert said(chat.memory, thread) == [f"I am {thread}.", "Who am I?", "Again?", "Sure?"]
    assert said(chat.memory, "copy") == ["I am a."]


def test_session_id_and_ids_that_are_not_strings(chat):
    chat.invoke("One", {"configurable": {"session_id": 7}})
    chat.with_config(on("7")).invoke("Two")
    assert said(chat.memory, "7") == ["One", "Two"]


def test_no_thread_id_no_memory(chat, model):
    chat.invoke(QUIT)
    chat.invoke("Hello")
    assert "phi-note" in str(model.seen[0])
    assert [message.content for message in model.seen[1]] == ["Hello"]
    assert chat.memory.threads() == []


async def test_a_broken_or_cancelled_stream_is_retried_as_the_same_turn(server, memory, extractor):
    server.respond = in_turn(
        Reply("a b c", drop_after=2), Reply("d e f", chunk_delay=0.2), "Whole."
    )
    chat = PhiChatModel(llm=providers.openai(server), memory=memory)
    with pytest.raises(Exception, match=r"(?i)incomplete|closed|connection"):
        list(chat.stream(BANK, on("u")))
    stream = chat.astream(BANK, on("u"))
    await anext(stream)
    await stream.aclose()
    chat.invoke(BANK, on("u"))
    assert (said(memory), len(extractor.requests)) == ([BANK], 1)
    assert len({json.dumps(r.body["messages"]) for r in server.requests}) == 1


def test_misuse_is_named_without_showing_values(model):
    with pytest.raises(PhiError, match="memory") as caught:
        PhiChatModel(llm=model, memory="postgresql://u:secret@h/db")
    assert "secret" not in str(caught.value)
    with pytest.warns(UserWarning, match="ignores temperature"):
        PhiChatModel(llm=model, temperature=0)
    with pytest.raises(PhiError, match="not an AIMessage"):
        PhiChatModel(llm=model | (lambda message: message.text)).invoke("Hi")


@pytest.mark.parametrize("where", ["inside", "outside"])
async def test_a_reply_that_does_not_parse_is_retried_as_the_same_turn(server, where):
    def retried(runnable, place):
        return runnable.with_retry(wait_exponential_jitter=False) if where == place else runnable

    server.respond = in_turn('{"other": 1}', '{"mood": "calm"}')
    chat = PhiChatModel(llm=retried(providers.openai(server), "inside"))
    chain = retried(chat.with_structured_output(Verdict, method="json_mode"), "outside")
    assert (await chain.ainvoke(QUIT, on("u"))).mood == "calm"
    assert said(PhiMemory(chat.memory.store)) == [QUIT]
    assert server.requests[0].body == server.requests[1].body


def test_the_wrapped_models_retries_outlive_bind_tools(model):
    model.script = [ValueError("down"), "Fine."]
    chat = PhiChatModel(llm=model.with_retry(wait_exponential_jitter=False))
    assert chat.bind_tools(["clock"]).invoke("Hi").text == "Fine."


def test_a_thread_set_by_with_config_outlives_bind_tools_and_structure(server):
    server.respond = lambda request: '{"mood": "calm"}'
    chat = PhiChatModel(llm=providers.openai(server))
    chat.with_config(on("u")).bind_tools([Verdict]).invoke("One")
    chat.with_config(on("u")).with_structured_output(Verdict).invoke("Two")
    assert said(chat.memory) == ["One", "Two"]
