from datetime import UTC, datetime

import pytest
from langchain.agents import create_agent
from langchain_core.utils.function_calling import convert_to_openai_tool

from nrr_phi_chain import InputError, PhiChatModel, PhiMemory
from nrr_phi_chain.memory.note import estimate_tokens
from nrr_phi_chain.middleware import PhiMiddleware
from nrr_phi_chain.tools import recall_tool
from tests.chains.agents import THREADED, Talk, calls, middleware_in
from tests.fakes import of, on

MAY = datetime(2026, 5, 4, tzinfo=UTC)
NOTHING = "Nothing that was said earlier has those words."


@pytest.fixture
def shared():
    memory = PhiMemory(scope="user")
    memory.observe("My sister lives in Lisbon.", "ann 1", user="ann", at=MAY)
    memory.observe("My sister lives in Oslo.", "bob 1", user="bob", at=MAY)
    return memory


@pytest.mark.parametrize("way", ["invoke", "ainvoke"])
@pytest.mark.parametrize("place", THREADED)
async def test_an_agent_searches_its_own_thread(model, place, way):
    middleware = middleware_in(place, store_replies=True)
    talk = Talk(place, model, [middleware.recall_tool()], [middleware], way)
    model.script = [
        "Fine.",
        "Try the Olive Tree restaurant.",
        calls("recall", "recall", query="restaurant"),
    ]
    await talk.say("I own a restaurant in Oslo.", "other")
    await talk.say("Maybe I will go to a restaurant.")
    await talk.say("What was that place?")
    first, second = talk.results
    assert 'user: "Maybe I will go to a restaurant." (tentative)' in first
    assert 'you: "Try the Olive Tree restaurant."' in first
    assert ("Oslo" in first, second) == (False, first)


def test_quotes_are_dated_and_marked():
    memory = PhiMemory()
    memory.observe("Book the table for 7pm.", "u", at=MAY)
    memory.observe("Actually make it 8pm.", "u", at=MAY)
    before = memory.events("u")
    found = recall_tool(memory).invoke({"query": "Book the table for 7pm."}, on("u")).splitlines()
    line = (
        '2026-05-04 user: "Book the table for 7pm." (changed 2026-05-04: "Actually make it 8pm.")'
    )
    assert (found[1], memory.events("u")) == (line, before)


def test_a_result_keeps_to_its_budget():
    memory = PhiMemory()
    for i in range(30):
        memory.observe(f"Tulip bed{i} needs water.", "u")
    small, large = (recall_tool(memory, budget=n).invoke("tulip", on("u")) for n in (40, 600))
    sizes = [estimate_tokens(result.partition("\n")[2]) for result in (small, large)]
    assert 0 < sizes[0] <= 40 < sizes[1] <= 600


@pytest.mark.parametrize("thread", ["ann 2", None])
def test_user_scope_spans_that_users_threads(shared, thread):
    tool = recall_tool(shared)
    assert tool.invoke("sister", of("ann", thread)).splitlines()[1:] == [
        '2026-05-04 user: "My sister lives in Lisbon."'
    ]
    shared.forget("ann 1")
    assert tool.invoke("sister", of("ann", thread)) == NOTHING


@pytest.mark.parametrize("config", [None, on("ann 2"), of("", "ann 2"), of("cy", "cy 1")])
def test_nobody_else_finds_anything(shared, config):
    assert recall_tool(shared).invoke("sister", config) == NOTHING


def test_the_default_scope_is_the_thread_even_with_a_user(shared):
    assert recall_tool(PhiMemory(shared.store)).invoke("sister", of("ann", "ann 2")) == NOTHING


def test_a_stranger_is_refused(shared):
    with pytest.raises(InputError, match="belongs to another user"):
        recall_tool(shared).invoke("sister", of("bob", "ann 1"))


@pytest.mark.parametrize("query", ["", "?", "\ud800 * ( OR"])
def test_odd_queries_find_nothing(shared, query):
    assert recall_tool(shared).func(query, of("ann", "ann 1")) == NOTHING


@pytest.mark.parametrize("memory", [None, PhiMemory()])
def test_the_schema_has_only_the_query(memory):
    schema = convert_to_openai_tool(PhiMiddleware(memory).recall_tool())["function"]
    assert (schema["name"], list(schema["parameters"]["properties"])) == ("recall", ["query"])


def test_further_arguments_change_nothing(shared, model):
    model.script = [calls("recall", query="sister", user_id="bob", config=of("bob", "bob 1"))]
    agent = create_agent(PhiChatModel(llm=model, memory=shared), [recall_tool(shared)])
    result = agent.invoke({"messages": ["Where is she?"]}, of("ann", "ann 2"))["messages"][2].text
    assert ("Lisbon" in result, "Oslo" in result) == (True, False)


def test_a_stored_result_goes_with_the_thread_that_asked(shared, model):
    model.script = [calls("recall", query="sister")]
    agent = create_agent(PhiChatModel(llm=model, memory=shared), [recall_tool(shared)])
    agent.invoke({"messages": ["Where is she?"]}, of("ann", "ann 2"))
    shared.forget("ann 1")
    assert "Lisbon" in str(shared.events("ann 2"))
    assert "Lisbon" not in recall_tool(shared).invoke("sister Lisbon", of("ann", "ann 2"))
    shared.forget(user="ann")
    assert shared.events("ann 2") == []


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="call its recall_tool"):
        recall_tool(PhiMiddleware())
    with pytest.raises(InputError, match="budget"):
        PhiMiddleware().recall_tool(budget=0)
