import json

import pytest
from langchain.agents import create_agent
from langchain.agents.middleware import (
    HumanInTheLoopMiddleware,
    PIIMiddleware,
    SummarizationMiddleware,
)
from langchain_core.messages import AIMessage
from langchain_core.tools import tool
from langgraph.checkpoint.memory import InMemorySaver
from langgraph.checkpoint.sqlite import SqliteSaver
from langgraph.types import Command

from nrr_phi_chain import PhiChatModel, PhiError, PhiMemory, psi_llm
from nrr_phi_chain.middleware import PhiMiddleware
from tests.chains import providers
from tests.fakes import BANK, QUIT, RIVER, Model, on, said
from tests.loopback import SENTENCE


@tool
def clock() -> str:
    """Tell the time."""
    return "It is noon, but the clock may be wrong."


def call():
    return AIMessage("", tool_calls=[{"name": "clock", "args": {}, "id": "c1"}])


def user(text):
    return {"messages": [("user", text)]}


@pytest.fixture(params=["graph state", "memory"])
def middleware(request, memory, extractor):
    return (
        PhiMiddleware(memory) if request.param == "memory" else PhiMiddleware(extractor=extractor)
    )


def agent_of(model, *middleware, checkpointer=None):
    return create_agent(
        model, [clock], middleware=middleware, checkpointer=checkpointer or InMemorySaver()
    )


def log_of(agent, middleware):
    if middleware.memory:
        return middleware.memory.events("u")
    return agent.get_state(on("u")).values["phi_log"]


def turns_of(agent, middleware):
    return [event["text"] for event in log_of(agent, middleware) if event["type"] == "turn"]


async def test_tools_count_once_and_notes_stay_out_of_the_messages(model, middleware, extractor):
    model.script = [call()]
    agent = agent_of(model, middleware)
    agent.invoke(user(BANK), on("u"))
    result = await agent.ainvoke(user("I mean the river"), on("u"))
    assert (
        turns_of(agent, middleware)
        == [r.text for r in extractor.requests]
        == [BANK, "I mean the river"]
    )
    assert list(result) == ["messages"]
    assert not any("phi-note" in str(message.content) for message in result["messages"])
    assert ["could mean" in m.content for m in model.seen[2] if m.type == "human"] == [True, False]
    for earlier, later in zip(model.seen, model.seen[1:], strict=False):
        assert later[: len(earlier)] == earlier


def test_an_interrupt_counts_once(model, middleware):
    model.script = [call()]
    agent = agent_of(model, middleware, HumanInTheLoopMiddleware({"clock": True}))
    assert "__interrupt__" in agent.invoke(user(QUIT), on("u"))
    agent.invoke(Command(resume={"decisions": [{"type": "approve"}]}), on("u"))
    assert turns_of(agent, middleware) == [QUIT]
    assert model.seen[1][0] == model.seen[0][0]


@pytest.mark.parametrize("again", [None, user(QUIT)])
def test_trying_again_after_a_failure_counts_once(model, middleware, again):
    model.script = ["Hello.", RuntimeError("down")]
    agent = agent_of(model, middleware)
    agent.invoke(user("yes"), on("u"))
    with pytest.raises(RuntimeError):
        agent.invoke(user(QUIT), on("u"))
    agent.invoke(again, on("u"))
    for _ in range(2):
        agent.invoke(user("yes"), on("u"))
    assert turns_of(agent, middleware) == ["yes", QUIT, "yes", "yes"]


def test_a_checkpointer_alone_carries_it_over_a_restart(tmp_path, model, extractor, caplog):
    for text in (BANK, "I mean the river"):
        with SqliteSaver.from_conn_string(str(tmp_path / "graph.db")) as saver:
            middleware = PhiMiddleware(extractor=extractor)
            agent = agent_of(model, middleware, checkpointer=saver)
            agent.invoke(user(text), on("u"))
            values = agent.get_state(on("u")).values
    assert middleware.state(values).groups[0].leader.text == RIVER.text
    assert json.loads(json.dumps(values["phi_log"])) == values["phi_log"]
    assert not caplog.records


def test_time_travel_sees_the_state_as_it_was(model, middleware):
    agent = agent_of(model, middleware)
    agent.invoke(user(BANK), on("u"))
    then = agent.get_state(on("u"))
    agent.invoke(user("I mean the river"), on("u"))
    agent.invoke(user("Nice day."), then.config)
    assert not any("river" in m.content for m in model.seen[-1][1:])
    if not middleware.memory:
        assert middleware.state(then.values).advice.action == "ask"


def test_a_summary_loses_nothing_and_is_not_observed(model, middleware):
    summariser = Model(script=["They talked, but I forget what of."] * 9)
    summarise = SummarizationMiddleware(summariser, trigger=("messages", 5), keep=("messages", 2))
    agent = agent_of(model, summarise, middleware)
    texts = [BANK, "One", "Two", "Three", "Four", "I mean the river"]
    for text in texts:
        agent.invoke(user(text), on("u"))
    assert summariser.seen
    assert turns_of(agent, middleware) == texts
    assert f'"{BANK}" meant [{RIVER.text}]' in model.seen[-1][-1].content


@pytest.mark.parametrize("order", [1, -1])
def test_redacted_text_reaches_neither_the_extractor_nor_the_store(
    model, middleware, extractor, order
):
    model.script = ["Write to bob@example.com."]
    agent = agent_of(model, *[middleware, PIIMiddleware("email", apply_to_output=True)][::order])
    agent.invoke(user("Mail ann@example.com, but not today."), on("u"))
    agent.invoke(user("Or try cy@example.com"), on("u"))
    seen = repr(extractor.requests) + json.dumps(log_of(agent, middleware))
    assert "REDACTED" in seen
    assert "@example.com" not in seen


def test_without_a_thread_nothing_is_stored(model, memory):
    create_agent(model, middleware=[PhiMiddleware(memory)]).invoke(user(QUIT))
    assert "phi-note" in str(model.seen[0])
    assert memory.threads() == []


@pytest.mark.parametrize("as_model", [False, True])
def test_an_agents_stream_has_each_token_once(server, as_model):
    llm = providers.openai(server)
    memory = PhiMemory(extractor=psi_llm(llm))
    parts = [PhiChatModel(llm=llm, memory=memory)] if as_model else [llm, PhiMiddleware(memory)]
    stream = agent_of(*parts).stream(user(BANK), on("u"), stream_mode="messages")
    assert "".join(chunk.text for chunk, _ in stream) == SENTENCE
    assert said(memory) == [BANK]


def test_settings_beside_a_memory_are_refused(memory):
    with pytest.raises(PhiError, match="Give gamma to the PhiMemory"):
        PhiMiddleware(memory, gamma=0.5)


def test_redacted_text_that_a_client_sends_again_is_not_taken_in(model, memory, extractor):
    agent = create_agent(model, middleware=[PIIMiddleware("email"), PhiMiddleware(memory)])
    messages = []
    for text in ("Hello there", "Mail ann@example.com, but later", "Go on then"):
        messages.append(("user", text))
        messages.append(("ai", agent.invoke({"messages": messages}, on("u"))["messages"][-1].text))
    assert len(said(memory)) == 3
    assert "@example.com" not in repr(extractor.requests) + json.dumps(memory.events("u"))


def test_notes_are_replayed_without_a_checkpointer(model):
    agent = create_agent(model, middleware=[PhiMiddleware()])
    agent.invoke(user(QUIT), on("u"))
    agent.invoke({"messages": [QUIT, ("ai", "reply 1"), "Go on then"]}, on("u"))
    assert model.seen[1][0].content == model.seen[0][0].content


def test_the_wrapper_as_an_agents_model_and_summariser(chat, model):
    model.script = ["Hello.", RuntimeError("down")]
    agent = agent_of(
        chat, SummarizationMiddleware(chat, trigger=("messages", 6), keep=("messages", 1))
    )
    agent.invoke(user("One"), on("u"))
    with pytest.raises(RuntimeError):
        agent.invoke(user("Two"), on("u"))
    for text in ("Two", "Three"):
        agent.invoke(user(text), on("u"))
    assert said(chat.memory) == ["One", "Two", "Three"]
    assert len(model.seen[-1]) == 2
