import operator
from typing import Annotated, Any, TypedDict

import pytest
from langchain_core.prompts import ChatPromptTemplate
from langgraph.checkpoint.memory import InMemorySaver
from langgraph.graph import START, MessagesState, StateGraph

from nrr_phi_chain import PhiError, PhiStep, State, phi
from tests.fakes import BANK, QUIT, on, said


async def test_text_gives_a_state():
    assert PhiStep().invoke(QUIT) == await PhiStep().ainvoke(QUIT, on("u")) == phi(QUIT)


def test_a_dict_gains_the_state_and_the_note(model):
    given = {"input": QUIT, "name": "Ann"}
    result = PhiStep().invoke(given)
    assert given == {"input": QUIT, "name": "Ann"}
    assert (list(result), len(result["state"].records)) == (["input", "name", "state", "note"], 2)
    assert PhiStep(note_key="n").invoke({"words": "Plain."})["n"] == ""
    (PhiStep() | ChatPromptTemplate([("user", "{input}\n{note}")]) | model).invoke(given)
    assert model.seen[0][0].content == f"{QUIT}\n{result['note']}"


def test_with_a_memory_each_thread_is_its_own(memory):
    step = PhiStep(memory)
    step.batch([BANK, QUIT], [on("a"), on("b")])
    assert step.invoke("I mean the river", on("a")).advice.action == "answer"
    assert len(step.invoke(BANK).records) == 3
    assert (said(memory, "b"), len(memory.threads())) == ([QUIT], 2)


def test_schemas():
    step = PhiStep()
    assert {each["type"] for each in step.get_input_jsonschema()["anyOf"]} == {"string", "object"}
    assert "records" in step.get_output_jsonschema()["$defs"]["State"]["properties"]


@pytest.mark.parametrize(("given", "hint"), [({"a": "x", "b": "y"}, "input_key"), (3, "not a int")])
def test_bad_input_names_the_fix(given, hint):
    with pytest.raises(PhiError, match=hint):
        PhiStep().invoke(given)


def graph_of(schema, node, **options):
    return StateGraph(schema).add_node("phi", node).add_edge(START, "phi").compile(**options)


def test_the_step_itself_is_a_node(memory):
    schema = TypedDict("Schema", {"input": str, "state": State, "note": str})  # noqa: UP013
    graph = graph_of(schema, PhiStep(memory), checkpointer=InMemorySaver())
    graph.invoke({"input": BANK}, on("u"))
    assert graph.invoke({"input": "The river."}, on("u"))["state"] == memory.state("u")


def test_as_node_writes_plain_json_and_nothing_else(memory):
    class Schema(MessagesState):
        visits: Annotated[list, operator.add]
        state: dict[str, Any]
        note: str

    graph = graph_of(Schema, PhiStep(memory).as_node(), checkpointer=InMemorySaver())
    for text in ("yes", "yes", BANK):
        result = graph.invoke({"messages": [("user", text)], "visits": [1]}, on("u"))
    assert (said(memory), result["visits"]) == (["yes", "yes", BANK], [1, 1, 1])
    assert State(**graph.get_state(on("u")).values["state"]) == memory.state("u")
