"""Agents inside graphs and tools."""

import json
from dataclasses import fields

import numpy as np
import pytest
from langchain.agents import create_agent
from langchain_core.runnables import RunnableConfig
from langchain_core.tools import tool
from langgraph.checkpoint.memory import InMemorySaver
from langgraph.checkpoint.sqlite import SqliteSaver
from langgraph.graph import START, MessagesState, StateGraph

from nrr_phi_chain import PhiChatModel, PhiMemory, Reading
from nrr_phi_chain.extraction.types import Extraction
from nrr_phi_chain.memory.settings import MemorySettings
from nrr_phi_chain.middleware import PhiMiddleware
from tests.chains import providers
from tests.fakes import BANK, MONEY, QUIT, RIVER, Extractor, on, said
from tests.loopback import Reply

TASK = "Find a table, but not outside."


def graph_of(llm, extractor, saver, **options):
    agent = create_agent(llm, middleware=[PhiMiddleware(extractor=extractor)], **options)
    graph = StateGraph(MessagesState).add_node("agent", agent).add_edge(START, "agent")
    return graph.compile(checkpointer=saver)


def advice(result):
    return result["messages"][-1].response_metadata["phi"]["advice"]


def records(result):
    return result["messages"][-1].response_metadata["phi"]["records"]


@pytest.mark.parametrize("own_state", [None, True])
def test_an_agent_as_a_node_remembers_over_restarts(server, strict, extractor, tmp_path, own_state):
    strict.thinks = True
    llm, memory = providers.anthropic(server), PhiMemory(extractor=Extractor())
    for text in (BANK, "Let me think.", "I mean the river"):
        with SqliteSaver.from_conn_string(str(tmp_path / "graph.db")) as saver:
            graph = graph_of(llm, extractor, saver, checkpointer=own_state)
            result = graph.invoke({"messages": [text]}, on("u"))
            history = list(graph.get_state_history(on("u")))
        state = memory.observe(text, "u").state
        assert (records(result), advice(result)) == (len(state.records), state.advice.action)
    assert (strict.faults, len(extractor.requests), len(history)) == ([], 3, 9)
    assert list(result) == ["messages"]


async def test_a_nodes_log_follows_threads_time_travel_and_deletion(model, extractor):
    saver = InMemorySaver()
    graph = graph_of(model, extractor, saver)
    await graph.ainvoke({"messages": [BANK]}, on("u"))
    then = await graph.aget_state(on("u"))
    await graph.ainvoke({"messages": ["I mean the river"]}, on("u"))
    fork = await graph.ainvoke({"messages": ["Nice day."]}, then.config)
    assert (records(fork), fork["messages"][-1].response_metadata["phi"]["withdrawn"]) == (4, 1)
    assert records(await graph.ainvoke({"messages": ["Nice day."]}, on("other"))) == 1
    await saver.adelete_thread("u")
    assert records(await graph.ainvoke({"messages": ["Nice day."]}, on("u"))) == 1


@pytest.mark.parametrize("helper", ["agent", "chat model"])
@pytest.mark.parametrize("passes", ["nothing", "its config", "a thread of its own"])
def test_a_delegated_task_is_not_the_users_turn(server, strict, memory, helper, passes):
    llm = providers.openai(server)
    strict.script = [Reply(tool_calls=[{"name": "delegate", "args": {}}])]

    @tool
    def delegate(config: RunnableConfig) -> str:
        """Hand the task on."""
        given = {"nothing": None, "its config": config}.get(passes, on("task"))
        if helper == "chat model":
            return PhiChatModel(llm=llm, memory=memory).invoke(TASK, given).text
        agent = create_agent(llm, middleware=[PhiMiddleware(memory)])
        return agent.invoke({"messages": [TASK]}, given)["messages"][-1].text

    agent = create_agent(
        llm, [delegate], middleware=[PhiMiddleware(memory)], checkpointer=InMemorySaver()
    )
    agent.invoke({"messages": [QUIT]}, on("u"))
    assert [e["text"] for e in memory.events("u") if e["type"] == "turn"] == [QUIT]
    assert said(memory, "task") == ([TASK] if "own" in passes else [])
    assert QUIT not in str(server.requests[1].messages)


FRACTIONS = [f.name for f in fields(MemorySettings) if f.type in (float, "float")]


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_numpy_numbers_reach_a_checkpoint_as_plain_ones(model, kind):
    assert "gamma" in FRACTIONS
    readings = tuple(Reading(text=r.text, confidence=kind(0.5)) for r in (MONEY, RIVER))
    settings = dict.fromkeys(FRACTIONS, kind(0.25))
    middleware = PhiMiddleware(extractor=Extractor(lambda _: Extraction(readings)), **settings)
    agent = create_agent(model, middleware=[middleware], checkpointer=InMemorySaver())
    for text in (BANK, QUIT, "I mean the river", QUIT):
        agent.invoke({"messages": [text]}, on("u"))
    log = agent.get_state(on("u")).values["phi_log"]
    assert repr(json.loads(json.dumps(log))) == repr(log)
