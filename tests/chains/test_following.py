"""Answers, speakers and recall on each LangChain surface, judged by the model's requests."""

import json
from dataclasses import dataclass
from itertools import pairwise

import pytest
from langchain.agents import create_agent
from langchain.agents.middleware import SummarizationMiddleware
from langchain_core.messages import AIMessage, HumanMessage
from langchain_core.prompts import ChatPromptTemplate
from langgraph.checkpoint.memory import InMemorySaver

from nrr_phi_chain import InputError, PhiChatModel, PhiMemory, PhiStep
from nrr_phi_chain.middleware import PhiMiddleware
from tests.chains.agents import THREADED, Talk, calls, middleware_in
from tests.fakes import BANK, MONEY, RIVER, Extractor, Model, on, said

SISTER, WHERE = "My sister lives in Lisbon.", "Where does my sister live?"
QUOTE = f'user: "{SISTER}"'
OFFER = "Do you mean the bank of the river, or the bank branch?"
FILLERS = [f"Filler{i} topic{i} remark{i}." for i in range(8)]
WHOLE_REQUEST = ["new message", "whole conversation", "middleware"]
SURFACES = [*WHOLE_REQUEST, "step with text", "step with messages"]


class App:
    """A program on one surface. `keep` is how many earlier turns it sends."""

    def __init__(self, surface, memory, keep=None):
        self.surface, self.memory, self.keep = surface, memory, keep
        self.model, self.threads = Model(), {}

    def say(self, text, thread="u", user=None, reply=None, name=None):
        self.model.script = [reply] if reply else []
        history = self.threads.setdefault(thread, [])
        message = HumanMessage(text, name=name)
        earlier = history[-2 * self.keep :] if self.keep else history
        config = {"configurable": {"thread_id": thread, "user_id": user}}
        history += [message, self._call(earlier, message, config)]
        return self.model.seen[-1][-1].text

    def _call(self, earlier, message, config):
        messages = [*earlier, message]
        if self.surface == "middleware":
            agent = create_agent(self.model, middleware=[PhiMiddleware(self.memory)])
            return agent.invoke({"messages": messages}, config)["messages"][-1]
        if self.surface.startswith("step"):
            given = message.text if "text" in self.surface else messages
            note = PhiStep(self.memory).invoke({"input": given, "history": earlier}, config)["note"]
            prompt = ChatPromptTemplate([*earlier, ("user", "{text}\n{note}")])
            return (prompt | self.model).invoke({"text": message.text, "note": note})
        chat = PhiChatModel(llm=self.model, memory=self.memory, history_turns=self.keep)
        return chat.invoke([message] if self.surface == "new message" else messages, config)

    @property
    def request(self):
        return [message.text for message in self.model.seen[-1]]


def leader(memory):
    found = memory.state("u").groups[0].leader
    return found and found.text


@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize(
    ("asked", "answer", "meant"),
    [
        (OFFER, "The second one.", MONEY.text),
        (OFFER, "The former", RIVER.text),
        ("Do you mean the bank of the river?", "Yes", RIVER.text),
        ("Shall I bring sandwiches?", "Yes", None),
    ],
)
def test_a_message_answers_what_the_assistant_said(surface, memory, asked, answer, meant):
    app = App(surface, memory)
    assert "could mean" in app.say(BANK, reply=asked)
    sent = app.say(answer)
    assert (leader(memory), "could mean" in sent) == (meant, False)
    assert asked not in [record.text for record in memory.records("u")]


@pytest.mark.parametrize("place", THREADED)
async def test_an_agent_reads_the_answer_wherever_its_log_is(model, place):
    model.script = [OFFER]
    talk = Talk(place, model, [], [middleware_in(place, Extractor())])
    await talk.say(BANK)
    await talk.say("The second one.")
    assert talk.messages[-1].response_metadata["phi"]["advice"] == "answer"


@pytest.mark.parametrize("surface", [*WHOLE_REQUEST, "step with messages"])
@pytest.mark.parametrize("second", ["ann", "bob"])
def test_only_one_speaker_can_contradict_themselves(surface, second):
    app = App(surface, PhiMemory())
    app.say("I love sushi.", name="ann")
    sent = app.say("I do not love sushi.", name=second)
    assert ('The speaker "ann" said earlier' in sent) == (second == "ann")
    assert [m["speaker"] for m in app.memory.messages("u") if m["role"] == "user"] == [
        "ann",
        second,
    ]


def test_a_step_keeps_the_speaker_of_a_single_message():
    step = PhiStep(PhiMemory())
    step.invoke(HumanMessage("I love sushi.", name="ann"), on("u"))
    assert step.memory.messages("u")[0]["speaker"] == "ann"


@pytest.mark.parametrize("surface", SURFACES)
def test_words_that_were_cut_reach_the_model_once(surface):
    app = App(surface, PhiMemory(window=4 if "step" in surface else 40), keep=4)
    app.say(SISTER)
    assert "phi-note" not in app.say("Does my sister like Lisbon?")
    for text in FILLERS:
        assert "phi-note" not in app.say(text)
    assert QUOTE in app.say(WHERE)
    app.say("Which city does my sister live in?")
    assert "\n".join(app.request).count(SISTER) == 1
    for text in FILLERS:
        app.say(text.replace("i", "o"))
    assert QUOTE in app.say("Tell me again where my sister lives?")


def test_a_window_cut_by_size(model):
    chat = PhiChatModel(llm=model, history_tokens=60)
    for text in (SISTER, *FILLERS, WHERE):
        chat.invoke(text, {"configurable": {"thread_id": "u"}})
    assert [SISTER in message.text for message in model.seen[-1]][-2:] == [False, True]
    assert str(model.seen[-1]).count(SISTER) == 1


@pytest.mark.parametrize("surface", SURFACES)
def test_the_assistants_words_are_recalled_where_they_are_stored(surface):
    app = App(surface, PhiMemory(window=2), keep=2)
    app.say("Any idea for dinner?", reply="I suggest the Olive Tree restaurant.")
    for text in FILLERS[:4]:
        app.say(text)
    sent = app.say("Which restaurant did you suggest?")
    assert ('you: "I suggest the Olive Tree restaurant."' in sent) == (surface != "middleware")


@pytest.mark.parametrize("store_replies", [True, False])
@pytest.mark.parametrize("place", THREADED)
async def test_what_the_summariser_removed_is_recalled(model, place, store_replies):
    summarise = SummarizationMiddleware(Model(), trigger=("messages", 7), keep=("messages", 3))
    talk = Talk(place, model, [], [summarise, middleware_in(place, store_replies=store_replies)])
    model.script = ["I suggest the Olive Tree restaurant."]
    for text in (SISTER, *FILLERS[:4], WHERE):
        await talk.say(text)
    assert QUOTE in model.seen[-1][-1].text
    await talk.say("Which restaurant did you suggest?")
    assert ('you: "I suggest the Olive' in model.seen[-1][-1].text) == store_replies


def test_the_wrapper_recalls_what_an_agents_summariser_removed(chat, model):
    summarise = SummarizationMiddleware(Model(), trigger=("messages", 7), keep=("messages", 3))
    agent = create_agent(chat, middleware=[summarise], checkpointer=InMemorySaver())
    for text in (SISTER, *FILLERS[:4], WHERE):
        agent.invoke({"messages": [text]}, {"configurable": {"thread_id": "u"}})
    assert QUOTE in model.seen[-1][-1].text


@pytest.mark.parametrize("surface", SURFACES)
def test_recall_and_changes_span_one_users_threads(surface):
    app = App(surface, PhiMemory(scope="user"))
    app.say(SISTER, "a", "ann")
    app.say("I live in Paris.", "a", "ann")
    assert QUOTE in app.say(WHERE, "b", "ann")
    assert '"I live in Paris' in app.say("I live in Berlin now.", "c", "ann")
    app.say(SISTER, "anonymous", "")
    for thread, user in (("d", "bob"), ("e", None), ("f", "")):
        assert "phi-note" not in app.say(WHERE, thread, user)


@pytest.mark.parametrize("surface", WHOLE_REQUEST)
def test_borrowed_lines_are_replayed_after_a_restart_until_forgotten(surface, tmp_path):
    def say(text, thread):
        with PhiMemory(tmp_path / "chat.db", scope="user") as app.memory:
            app.say(text, thread, "ann")
        return app.request

    app = App(surface, None)
    say(SISTER, "a")
    requests = [say(text, "b") for text in (WHERE, FILLERS[0], "Which city is my sister in?")]
    for earlier, later in pairwise(requests):
        assert later[: len(earlier)] == earlier
    assert "\n".join(requests[-1]).count(SISTER) == 1
    with PhiMemory(tmp_path / "chat.db", scope="user") as other_worker:
        assert "Lisbon" not in json.dumps(other_worker.events("b"))
        other_worker.forget("a")
    assert say(FILLERS[1], "b")[0] == WHERE
    assert b"Lisbon" not in b"".join(path.read_bytes() for path in tmp_path.iterdir())


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_tool_loop_copies_no_borrowed_words_into_the_log(model, wrapped):
    def clock() -> str:
        """Tell the time."""
        return "noon"

    memory, model.script = PhiMemory(scope="user"), [calls("clock")]
    memory.observe(SISTER, "a", user="ann")
    llm = PhiChatModel(llm=model, memory=memory) if wrapped else model
    middleware = [] if wrapped else [PhiMiddleware(memory, store_replies=True)]
    agent = create_agent(llm, [clock], middleware=middleware)
    agent.invoke({"messages": [WHERE]}, {"configurable": {"thread_id": "b", "user_id": "ann"}})
    assert [QUOTE in request[0].text for request in model.seen] == [True, True]
    assert "Lisbon" not in json.dumps(memory.events("b"))


@pytest.mark.parametrize("surface", WHOLE_REQUEST)
def test_another_workers_forget_reaches_an_open_thread(surface):
    app = App(surface, PhiMemory(scope="user"))
    for text, thread in ((SISTER, "a"), (WHERE, "b"), (FILLERS[0], "b")):
        app.say(text, thread, "ann")
    PhiMemory(app.memory.store).forget("a")
    app.say(FILLERS[1], "b", "ann")
    assert "Lisbon" not in str(app.model.seen[-1][0].content)


@pytest.mark.parametrize("surface", SURFACES)
def test_a_stranger_is_refused_before_anything_happens(surface, extractor):
    app = App(surface, PhiMemory(extractor=extractor, scope="user"))
    for text in (SISTER, FILLERS[0]):
        app.say(text, user="ann")
    before = app.memory.events("u")
    del app.threads["u"][2:]  # To the log, this is an edit of the second message.
    with pytest.raises(InputError, match="belongs to another user"):
        app.say(WHERE, user="bob")
    assert (app.memory.events("u"), len(app.model.seen), len(extractor.requests)) == (before, 2, 2)


@pytest.mark.parametrize("surface", SURFACES)
def test_by_default_users_may_share_a_thread_and_nothing_crosses(surface):
    app = App(surface, PhiMemory())
    app.say(SISTER, user="ann")
    app.say(FILLERS[0], user=7)
    assert said(app.memory) == [SISTER, FILLERS[0]]
    assert "phi-note" not in app.say(WHERE, "other", "ann")


@dataclass
class Context:
    user_id: str


@pytest.mark.parametrize("kind", [Context, dict])
@pytest.mark.parametrize("wrapped", [False, True])
def test_a_runtime_context_names_the_user_unless_the_config_does(model, kind, wrapped):
    memory = PhiMemory(scope="user")
    llm = PhiChatModel(llm=model, memory=memory) if wrapped else model
    agent = create_agent(llm, middleware=[] if wrapped else [PhiMiddleware(memory)])

    def say(text, **configurable):
        config, context = {"configurable": configurable}, kind(user_id="ann")
        agent.invoke({"messages": [text]}, config, context=context)
        return model.seen[-1][-1].text

    say(SISTER, thread_id="a")
    assert QUOTE in say(WHERE, thread_id="b")
    assert QUOTE not in say(WHERE, thread_id="c", user_id="bob")


def test_without_a_thread_a_note_is_replayed_whatever_the_scope(model, extractor):
    chat = PhiChatModel(llm=model, memory=PhiMemory(extractor=extractor, scope="user"))
    chat.invoke([BANK, chat.invoke(BANK), "Go on then"])
    assert model.seen[1][0] == model.seen[0][0]


def test_a_whole_conversation_that_is_new_to_the_log_is_not_quoted_back(chat, model):
    chat.invoke([SISTER, AIMessage("Nice."), WHERE], {"configurable": {"thread_id": "u"}})
    assert model.seen[0][-1].text == WHERE
