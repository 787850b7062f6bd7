"""A reply that is stopped keeps its question, and what the user got of it."""

import asyncio

import pytest

from nrr_phi_chain import PhiChatModel, PhiMemory
from tests.chains import providers
from tests.chains.test_replay import ask, clock
from tests.fakes import on, said
from tests.loopback import HANG, Reply

PLAN = "Plan a week in Lisbon"
KEPT = [("user", PLAN), ("assistant", "Day one:"), ("user", "Make it shorter")]


@pytest.fixture
def planned(strict):
    strict.script = [Reply("Day one: Alfama and the castle.")]
    return strict


def read_some(stream):
    text = ""
    while text != "Day one:":
        text += next(stream).text


@pytest.mark.parametrize("provider", providers.ALL)
@pytest.mark.parametrize("how", ["closed", "left open"])
def test_a_stopped_stream(server, planned, provider, how):
    planned.thinks = True
    chat = PhiChatModel(llm=provider(server))
    stream = chat.stream(PLAN, on("u"))
    read_some(stream)
    if how == "closed":
        stream.close()
        chat = PhiChatModel(llm=chat.llm, memory=PhiMemory(chat.memory.store))
    ask(chat, "Make it shorter")
    assert (server.requests[-1].messages, planned.faults) == (KEPT, [])


@pytest.mark.parametrize("how", ["break", "cancel"])
@pytest.mark.parametrize("then", ["same loop", "another worker"])
def test_a_stopped_async_stream(server, planned, how, then):
    planned.script[0].chunk_delay = 0.03
    chat = PhiChatModel(llm=providers.openai(server))

    async def read():
        text = ""
        async for chunk in chat.astream(PLAN, on("u")):
            text += chunk.text
            if text == "Day one:" and how == "break":
                break
            if text == "Day one:":
                asyncio.current_task().cancel()

    async def main():
        await asyncio.wait([asyncio.create_task(read())])
        if then == "same loop":
            await chat.ainvoke("Make it shorter", on("u"))

    asyncio.run(main())
    if then == "another worker":
        ask(PhiChatModel(llm=chat.llm, memory=PhiMemory(chat.memory.store)), "Make it shorter")
    assert server.requests[-1].messages == KEPT


def test_a_stream_that_the_server_breaks(server, planned):
    planned.script[0].drop_after = 3
    chat = PhiChatModel(llm=providers.openai(server))
    with pytest.raises(Exception, match=r"(?i)incomplete|closed|connection"):
        ask(chat, PLAN, streamed=True)
    ask(chat, "Make it shorter")
    assert server.requests[-1].messages == KEPT


async def test_a_call_cancelled_before_any_token_keeps_the_question(server, strict):
    strict.script = [HANG]
    chat = PhiChatModel(llm=providers.openai(server))
    task = asyncio.create_task(chat.ainvoke(PLAN, on("u")))
    while strict.script:
        await asyncio.sleep(0.005)
    task.cancel()
    await asyncio.wait([task])
    ask(chat, "Make it shorter")
    assert server.requests[-1].messages == KEPT[::2]


def test_a_late_close_does_not_undo_the_retry(server, planned):
    chat = PhiChatModel(llm=providers.openai(server))
    stream = chat.stream(PLAN, on("u"))
    read_some(stream)
    ask(PhiChatModel(llm=chat.llm, memory=PhiMemory(chat.memory.store)), PLAN)
    stream.close()
    ask(chat, "Thanks")
    assert [text for _, text in server.requests[-1].messages] == [PLAN, "Noted.", "Thanks"]
    assert said(chat.memory) == [PLAN, "Thanks"]


def test_a_stop_in_a_tool_loop_keeps_the_call_and_its_result(server, planned):
    planned.thinks = True
    planned.script.insert(0, Reply(tool_calls=[{"name": "clock", "args": {}, "id": "c1"}]))
    chat = PhiChatModel(llm=providers.anthropic(server)).bind_tools([clock])
    ask(chat, PLAN)
    read_some(chat.stream([{"role": "tool", "content": "noon", "tool_call_id": "c1"}], on("u")))
    ask(chat, "Make it shorter")
    assert server.requests[-1].messages[2:] == [("user", "noon"), *KEPT[1:]]
    assert planned.faults == []
