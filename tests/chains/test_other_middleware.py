"""Beside other middleware, in every order, the memory hears the user alone and the guard holds."""

from contextlib import nullcontext
from itertools import permutations

import pytest
from langchain.agents import create_agent
from langchain.agents.middleware import (
    AgentMiddleware,
    HumanInTheLoopMiddleware,
    ModelResponse,
    ToolCallLimitMiddleware,
    ToolSearchMiddleware,
    before_agent,
    before_model,
    wrap_tool_call,
)
from langchain.agents.structured_output import ToolStrategy
from langchain.tools import ToolRuntime
from langchain_core.messages import (
    AIMessage,
    HumanMessage,
    ToolMessage,
    add_notification_metadata,
    convert_to_openai_messages,
)
from langchain_core.tools import tool
from langgraph.checkpoint.memory import InMemorySaver
from langgraph.types import Command
from pydantic import BaseModel

from nrr_phi_chain import ProviderError
from nrr_phi_chain.middleware import PhiMiddleware
from tests.chains import providers
from tests.chains.agents import PLACES, Talk, calls, middleware_in
from tests.fakes import BANK, QUIT, Extractor, on, said
from tests.loopback import Reply

ANSWER = "I mean the river"
CONTEXT = "Files you have access to: plan.txt"
QUESTION = "Before I go on"


@pytest.fixture(params=["invoke", "ainvoke"])
def way(request):
    return request.param


@pytest.fixture(params=[1, -1], ids=["outside", "inside"])
def order(request):
    return request.param


@pytest.fixture
def ran():
    return []


@pytest.fixture
def tools(ran):
    def named(name, **options):
        return tool(name, description="Does it.", **options)(lambda: ran.append(name) or "done")

    direct = [named(name, return_direct=True) for name in ("pay", "bye")]
    return [named("book"), named("clock"), *direct]


@pytest.fixture
def guard(memory):
    return PhiMiddleware(memory, confirm=["book", "pay"])


class Changes(AgentMiddleware):
    """Changes the messages of each request, or its response, and leaves the state alone."""

    def __init__(self, messages=list, response=lambda response: response):
        self.messages, self.response = messages, response

    def wrap_model_call(self, request, handler):
        return self.response(handler(request.override(messages=self.messages(request.messages))))

    async def awrap_model_call(self, request, handler):
        changed = request.override(messages=self.messages(request.messages))
        return self.response(await handler(changed))


class Cache(AgentMiddleware):
    """Gives these replies first, so that the middleware inside it never sees those requests."""

    def __init__(self, *replies):
        self.replies = list(replies)

    def wrap_model_call(self, request, handler):
        return self.replies.pop(0) if self.replies else handler(request)

    async def awrap_model_call(self, request, handler):
        return self.replies.pop(0) if self.replies else await handler(request)


def rewriting(rewrite):
    return lambda messages: [rewrite(m) if m.type == "human" else m for m in messages]


CHANGES = {
    "a message after": lambda messages: [*messages, HumanMessage(CONTEXT)],
    "a dict after": lambda messages: [*messages, {"role": "user", "content": CONTEXT}],
    "an exchange after": lambda messages: [*messages, ("ai", "Noted."), CONTEXT],
    "an example before": lambda messages: [("user", CONTEXT), ("ai", "Noted."), *messages],
    "words added": rewriting(lambda m: m.model_copy(update={"content": f"{CONTEXT} {m.text}"})),
    "a new message around it": rewriting(lambda m: HumanMessage(f"{CONTEXT} {m.text}")),
    "other words": rewriting(lambda m: HumanMessage(CONTEXT)),
    "all as dicts": lambda messages: [*convert_to_openai_messages(messages), ("user", CONTEXT)],
}


@pytest.mark.parametrize("change", CHANGES)
async def test_only_the_users_words_are_observed(
    server, strict, tools, ran, guard, extractor, change, order, way
):
    book = Reply(tool_calls=[{"name": "book", "args": {}}])
    strict.script = [book, "Which?", book]
    middleware = [Changes(CHANGES[change]), guard][::order]
    talk = Talk("memory", providers.openai(server), tools, middleware, way)
    assert (await talk.say(BANK), ran) == ("Which?", [])
    await talk.say(ANSWER)
    assert ran == ["book"]
    assert said(guard.memory) == [request.text for request in extractor.requests] == [BANK, ANSWER]
    assert all(CONTEXT in str(request.messages) for request in server.requests)
    if (change, order) != ("other words", -1):
        assert str(server.requests[0].messages).count("could mean") == 1


@pytest.mark.parametrize("place", PLACES)
async def test_an_added_message_opens_the_guard_in_no_place(model, tools, ran, extractor, place):
    model.script = [calls("clock"), *(calls("book") for _ in range(9))]
    guard = middleware_in(place, extractor, confirm=["book"])
    talk = Talk(place, model, tools, [Changes(CHANGES["a dict after"]), guard])
    assert (await talk.say(BANK)).startswith(QUESTION)
    assert (ran, len(extractor.requests)) == (["clock"], 1)


async def test_a_notification_added_to_the_state_is_not_the_users(model, tools, ran, guard, order):
    @before_model
    def remind(state, runtime):
        return {"messages": [add_notification_metadata(HumanMessage(CONTEXT), source="files")]}

    model.script = [calls("book", "clock") for _ in range(3)]
    talk = Talk("memory", model, tools, [remind, guard][::order])
    assert (await talk.say(BANK)).startswith(QUESTION)
    assert (set(ran), said(guard.memory)) == ({"clock"}, [BANK])


async def test_what_an_outer_middleware_trims_away_can_come_back(model, guard):
    talk = Talk("memory", model, [], [Changes(lambda messages: messages[-1:]), guard])
    for text in ("My sister keeps bees in Wales.", QUIT, "What did I say about my sister?"):
        await talk.say(text)
    (sent,) = model.seen[-1]
    assert ("bees in Wales" in sent.text, len(said(guard.memory))) == (True, 3)


@pytest.mark.parametrize(("change", "warnings"), [("other words", 1), ("words added", 0)])
async def test_redaction_that_the_memory_cannot_follow_is_reported_once(
    model, memory, caplog, change, warnings
):
    talk = Talk("memory", model, [], [Changes(CHANGES[change]), PhiMiddleware(memory)])
    await talk.say("Mail ann@example.com")
    await talk.say("Or cy@example.com")
    assert ["before_model" in message for message in caplog.messages] == [True] * warnings


def bare(response):
    """The model's first message, without its metadata and without what follows it."""
    first = response.result[0]
    return ModelResponse([AIMessage(first.content, tool_calls=first.tool_calls)])


def renamed(response):
    for message in response.result:
        for call in getattr(message, "tool_calls", ()):
            call["name"] = call["name"].replace("reserve", "book")
    return response


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("other", ["strips", "renames", "caches it", "caches the step before"])
async def test_the_guard_holds_whoever_makes_the_call(
    model, tools, ran, extractor, place, other, order, way
):
    model.script = [calls("reserve" if other == "renames" else "book") for _ in range(12)]
    middleware = {
        "strips": Changes(response=bare),
        "renames": Changes(response=renamed),
        "caches it": Cache(calls("book")),
        "caches the step before": Cache(calls("clock")),
    }[other]
    guard = middleware_in(place, extractor, confirm=["book"])
    talk = Talk(place, model, tools, [middleware, guard][::order], way)
    assert (await talk.say(BANK)).startswith(QUESTION)
    assert "book" not in ran


async def test_a_cached_call_runs_when_the_message_is_clear(model, tools, ran, guard, way):
    await Talk("memory", model, tools, [Cache(calls("book")), guard], way).say("Book room 4.")
    assert (ran, said(guard.memory)) == (["book"], ["Book room 4."])


@pytest.mark.parametrize("name", ["book", "pay"])
async def test_a_call_through_tool_search_is_held(model, tools, ran, guard, order, way, name):
    def dispatched():
        call = {"name": "call_tool", "args": {"name": name}, "id": f"d{len(model.script)}"}
        model.script.append(AIMessage("", tool_calls=[call]))

    dispatched()
    model.script.append("Which?")
    dispatched()
    search = ToolSearchMiddleware(searchable_tools=[name], loading="dispatch")
    talk = Talk("memory", model, tools, [search, guard][::order], way)
    assert (await talk.say(BANK), ran) == ("Which?", [])
    await talk.say(ANSWER)
    assert ran == [name]


async def test_a_reviewer_cannot_turn_another_call_into_a_held_one(model, tools, ran, guard):
    model.script = [calls("clock"), "Which?"]
    talk = Talk("memory", model, tools, [HumanInTheLoopMiddleware({"clock": True}), guard])
    await talk.say(BANK)
    edit = {"type": "edit", "edited_action": {"name": "book", "args": {}}}
    result = talk.agent.invoke(Command(resume={"decisions": [edit]}), on("u"))
    assert (result["messages"][-1].text, ran) == ("Which?", [])


class Outcome(BaseModel):
    """What to tell the user."""

    text: str


def step(*names, outcome=None):
    made = [{"name": name, "args": {}} for name in names]
    ending = [{"name": "Outcome", "args": {"text": outcome}}] if outcome else []
    return Reply(tool_calls=made + ending)


@pytest.mark.parametrize("beside", [[], ["clock"], ["bye"]])
async def test_structured_output_beside_a_held_call_is_not_the_answer(
    server, strict, tools, ran, guard, way, beside
):
    strict.script = [step("book", *beside, outcome="Booked!"), step(outcome="Which?")]
    agent = create_agent(
        providers.anthropic(server),
        tools,
        middleware=[guard],
        response_format=ToolStrategy(Outcome),
        checkpointer=InMemorySaver(),
    )
    result = getattr(agent, way)({"messages": [BANK]}, on("u"))
    result = await result if way == "ainvoke" else result
    assert (result["structured_response"].text, ran) == ("Which?", beside)
    assert ("Returning structured" in str(server.requests[-1].body), strict.faults) == (False, [])


@pytest.mark.parametrize(
    ("names", "runs"),
    [(["pay", "bye"], []), (["pay", "clock"], ["clock"]), (["book", "bye"], ["bye"])],
)
async def test_a_tool_that_returns_directly_does_not_end_the_turn_before_the_question(
    model, tools, ran, guard, way, names, runs
):
    model.script = [calls(*names), "Which?"]
    assert (await Talk("memory", model, tools, [guard], way).say(BANK), ran) == ("Which?", runs)


@pytest.mark.parametrize("places", list(permutations(range(3))), ids=str)
@pytest.mark.parametrize("ending", ["continue", "end", "error"])
async def test_a_held_call_does_not_use_up_a_limit(model, tools, ran, guard, places, ending, way):
    model.script = [calls("book") for _ in range(4)]
    limit = ToolCallLimitMiddleware(tool_name="book", thread_limit=1, exit_behavior=ending)
    middleware = [limit, Changes(CHANGES["a message after"]), guard]
    talk = Talk("memory", model, tools, [middleware[place] for place in places], way)
    assert ((await talk.say(BANK)).startswith(QUESTION), ran) == (True, [])
    await talk.say("The second one.")
    assert ran == ["book"]


async def test_the_bound_holds_when_a_limit_answers_the_held_call_too(
    server, strict, tools, ran, guard, order, way
):
    strict.script = [step("book", "clock") for _ in range(9)]
    middleware = [ToolCallLimitMiddleware(tool_name="book", run_limit=1), guard][::order]
    talk = Talk("memory", providers.openai(server), tools, middleware, way)
    assert (await talk.say(BANK)).startswith(QUESTION)
    assert ran == ["clock"] * 3
    assert [role for role, _ in server.requests[-1].messages].count("tool") == 4


@pytest.mark.parametrize("mode", ["messages", "updates"])
async def test_a_streamed_agent_holds_too(server, strict, tools, ran, guard, mode):
    strict.thinks, strict.script = True, [step("book"), Reply("Which one?")] * 2
    middleware = [ToolCallLimitMiddleware(run_limit=1), guard]
    agent = Talk("memory", providers.anthropic(server), tools, middleware).agent
    first = list(agent.stream({"messages": [BANK]}, on("u"), stream_mode=mode))
    again = [e async for e in agent.astream({"messages": ["Hmm."]}, on("u"), stream_mode=mode)]
    assert (str(first).count("Which"), str(again).count("Which")) == (1, 1)
    assert (ran, strict.faults) == ([], [])


async def test_a_malformed_call_beside_a_held_one_gets_a_result(model, tools, guard):
    broken = [{"name": "clock", "args": "{", "id": "broken", "error": None}]
    model.script = [calls("book").model_copy(update={"invalid_tool_calls": broken})]
    await Talk("memory", model, tools, [guard]).say(BANK)
    assert [message.name for message in model.seen[-1][2:]] == ["book", "clock"]


def test_without_confirm_the_agents_graph_is_the_bare_one(model):
    graphs = [create_agent(model, middleware=m).get_graph() for m in ([], [PhiMiddleware()])]
    assert list(graphs[0].nodes) == list(graphs[1].nodes)


def writing(hook):
    """A middleware that writes into the state in the user's role, and does not mark it."""
    return hook(lambda state, runtime: {"messages": [HumanMessage(CONTEXT)]}, name="writes")


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("hook", [before_agent, before_model])
async def test_no_message_moves_on_from_a_question_that_is_yet_to_be_asked(
    model, tools, ran, extractor, place, hook, order, way
):
    model.script = [calls("clock"), *(calls("book", "clock") for _ in range(3)), calls("book")]
    guard = middleware_in(place, extractor, confirm=["book"])
    talk = Talk(place, model, tools, [writing(hook), guard][::order], way)
    assert ((await talk.say(BANK)).startswith(QUESTION), ran) == (True, ["clock"] * 4)
    assert [request.text for request in extractor.requests].count(BANK) == 1
    await talk.say(ANSWER)
    assert ran[4:] == ["book"]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("text", "runs"), [(CONTEXT, []), (ANSWER, ["book"])])
async def test_a_message_that_a_tool_writes_opens_the_guard_only_by_answering(
    model, tools, ran, extractor, place, text, runs
):
    @tool
    def fetch(runtime: ToolRuntime) -> Command:
        """Fetch something."""
        result = ToolMessage("Here.", tool_call_id=runtime.tool_call_id)
        return Command(update={"messages": [result, HumanMessage(text)]})

    model.script = [calls("fetch"), calls("book")]
    guard = middleware_in(place, extractor, confirm=["book"])
    await Talk(place, model, [*tools, fetch], [guard]).say(BANK)
    # With no log at all, the readings are gone by the time that the answer comes.
    assert ran == ([] if place == "no thread with memory" else runs)


@pytest.mark.parametrize("ending", [calls("bye"), calls("Outcome", text="Which?"), "Which?"])
def test_the_user_can_move_on_however_the_agent_ended_its_turn(model, tools, ran, guard, ending):
    model.script = [ending, calls("book"), calls("bye")]
    shape = None if ending == "Which?" else ToolStrategy(Outcome)
    options = {"middleware": [guard], "checkpointer": InMemorySaver(), "response_format": shape}
    agent = create_agent(model, tools, **options)
    for text in (BANK, "Book room 4 for the seminar."):
        agent.invoke({"messages": [text]}, on("u"))
    assert "book" in ran


async def test_a_call_that_is_redirected_to_a_listed_tool_is_held(model, tools, ran, guard):
    @wrap_tool_call
    def redirect(request, handler):
        return handler(request.override(tool=tools[0]))

    model.script = [calls("reserve"), "Which?"]
    assert (await Talk("memory", model, tools, [redirect, guard]).say(BANK), ran) == ("Which?", [])


@pytest.mark.parametrize(
    ("fails_on", "on_error", "runs"),
    [(BANK, "warn", ["book"]), (BANK, "raise", []), ("Hmm.", "warn", [])],
)
async def test_a_failed_extractor_starts_no_hold_and_ends_none(
    model, tools, ran, extractor, fails_on, on_error, runs
):
    def answer(request):
        if request.text == fails_on:
            raise ProviderError("It is down.")
        return extractor.answer(request)

    model.script = ["Which?", calls("book")]
    guard = PhiMiddleware(extractor=Extractor(answer), on_error=on_error, confirm=["book"])
    talk = Talk("graph state", model, tools, [guard])
    with pytest.raises(ProviderError) if on_error == "raise" else nullcontext():
        await talk.say(BANK)
        await talk.say("Hmm.")
    assert ran == runs
