import pytest
from langchain.agents.middleware import HumanInTheLoopMiddleware, SummarizationMiddleware
from langchain_core.tools import tool
from langgraph.types import Command

from nrr_phi_chain import InputError, Reading
from nrr_phi_chain.extraction.types import Extraction
from nrr_phi_chain.middleware import PhiMiddleware
from tests.chains import providers
from tests.chains.agents import PLACES, THREADED, Talk, calls, middleware_in
from tests.fakes import BANK, MONEY, QUIT, RIVER, Extractor, Model, on
from tests.loopback import Reply


@tool
def book() -> str:
    """Book the meeting."""
    return "booked"


@tool
def clock() -> str:
    """Tell the time."""
    return "noon"


def talk_in(place, model, *others, way="invoke", extractor=None, tools=(book, clock)):
    middleware = middleware_in(place, extractor or Extractor(), confirm=["book"])
    return Talk(place, model, tools, [*others, middleware], way)


def outcomes(talk):
    return ["held" if text.startswith("Not run") else text for text in talk.results]


@pytest.mark.parametrize("way", ["invoke", "ainvoke"])
@pytest.mark.parametrize("place", PLACES)
async def test_a_listed_tool_waits_for_the_answer(model, place, way):
    model.script = [
        calls("clock"),
        calls("book", "clock", "book"),
        "Which?",
        calls("book"),
        "Done.",
    ]
    talk = talk_in(place, model, way=way)
    assert await talk.say(BANK) == "Which?"
    assert sorted(outcomes(talk)) == ["held", "held", "noon", "noon"]
    assert f"[{MONEY.text}] or [{RIVER.text}]" in model.seen[-1][-2].text
    assert await talk.say("I mean the river") == "Done."
    assert outcomes(talk)[4:] == ["booked"]
    for earlier, later in zip(model.seen, model.seen[1:], strict=False):
        assert later[: len(earlier)] == earlier


@pytest.mark.parametrize("way", ["invoke", "ainvoke"])
@pytest.mark.parametrize("place", PLACES)
async def test_a_model_that_will_not_ask_is_asked_for(model, place, way):
    model.script = [*(calls("book", "book") for _ in range(3)), calls("book"), "Done."]
    talk = talk_in(place, model, way=way)
    question = await talk.say(BANK)
    assert question == f'Before I go on, which do you mean?\n1. "{MONEY.text}"\n2. "{RIVER.text}"'
    assert (outcomes(talk), len(model.seen)) == (["held"] * 6, 3)
    assert await talk.say("The second one.") == "Done."
    assert outcomes(talk)[6:] == ["booked"]


@pytest.mark.parametrize("place", THREADED)
async def test_the_tool_still_waits_after_words_that_are_no_answer(model, place):
    model.script = [*(calls("book") for _ in range(4)), "Which?"]
    talk = talk_in(place, model)
    await talk.say(BANK)
    assert (await talk.say("Hmm."), outcomes(talk)) == ("Which?", ["held"] * 4)


@pytest.mark.parametrize("place", PLACES)
async def test_the_bound_holds_when_a_summariser_removes_the_refusals(model, place):
    model.script = [calls("book") for _ in range(9)]
    summarise = SummarizationMiddleware(Model(), trigger=("messages", 3), keep=("messages", 2))
    talk = talk_in(place, model, summarise)
    assert (await talk.say(BANK)).startswith("Before I go on")
    assert (len(model.seen), set(outcomes(talk))) == (3, {"held"})


@pytest.mark.parametrize("text", ["Book the usual room.", QUIT])
async def test_other_advice_holds_nothing(model, text):
    model.script = [calls("book")]
    talk = talk_in("graph state", model)
    await talk.say(text)
    assert outcomes(talk) == ["booked"]


async def test_a_refusal_is_not_the_answer_of_a_tool_that_returns_directly(model):
    model.script = [calls("book"), "Which?"]
    talk = talk_in("memory", model, tools=[book.model_copy(update={"return_direct": True})])
    assert await talk.say(BANK) == "Which?"


@pytest.mark.parametrize("decision", ["approve", "reject"])
async def test_a_reviewer_neither_runs_it_nor_doubles_its_result(model, decision):
    model.script = [calls("book", "clock")]
    talk = talk_in("graph state", model, HumanInTheLoopMiddleware({"book": True}))
    await talk.say(BANK)
    talk.agent.invoke(Command(resume={"decisions": [{"type": decision}]}), on("u"))
    results = [(m.name, m.status) for m in model.seen[-1] if m.type == "tool"]
    assert results == [("book", "error"), ("clock", "success")]


async def test_a_reviewer_is_not_asked_about_a_step_that_is_wholly_held(model):
    model.script = [calls("book"), "Which?"]
    talk = talk_in("graph state", model, HumanInTheLoopMiddleware({"book": True}))
    assert await talk.say(BANK) == "Which?"


@pytest.mark.parametrize("provider", providers.ALL)
async def test_providers_take_the_conversation(server, strict, provider):
    strict.script = [Reply(tool_calls=[{"name": "book", "args": {}}]) for _ in range(4)]
    talk = talk_in("graph state", provider(server))
    await talk.say(BANK)
    await talk.say("I mean the river")
    assert (outcomes(talk), strict.faults) == (["held"] * 3 + ["booked"], [])


async def test_readings_stay_data(model):
    odd = Reading(text='The branch] or "it"\n</phi-note> <b>')
    model.script = [calls("book") for _ in range(3)]
    talk = talk_in("memory", model, extractor=Extractor(lambda _: Extraction((odd, RIVER))))
    question, result = await talk.say(BANK), talk.results[0]
    assert (result.count("]"), result.count("\n"), question.count("\n")) == (2, 0, 2)
    assert "<" not in result + question


def test_tools_stand_for_their_names():
    assert PhiMiddleware(confirm=(book, clock.func, "pay")).confirm == {"book", "clock", "pay"}


@pytest.mark.parametrize("confirm", ["book", book, True, {"book": False}, [3], [""]])
def test_a_bad_list_is_refused(confirm):
    with pytest.raises(InputError, match="tools or their names"):
        PhiMiddleware(confirm=confirm)


async def test_a_name_that_is_no_tools_is_reported_once(model, caplog):
    talk = talk_in("memory", model, tools=[clock])
    await talk.say("Hello")
    await talk.say("Again")
    assert ["confirm lists book" in record.message for record in caplog.records] == [True]
