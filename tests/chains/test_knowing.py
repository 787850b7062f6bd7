"""Facts, private turns and users, on the LangChain surfaces."""

import io
from dataclasses import dataclass

import numpy as np
import pytest
from langchain.agents import create_agent
from langchain_core.messages import HumanMessage
from langgraph.checkpoint.memory import InMemorySaver
from pydantic import BaseModel

from nrr_phi_chain import InputError, PhiChatModel, PhiMemory, PhiStep
from nrr_phi_chain.middleware import PhiMiddleware
from nrr_phi_chain.tools import forget_tool, recall_tool, remember_tool
from tests.chains.agents import calls
from tests.fakes import Model, keeping, note_for, of, tell

NUTS, METRIC = "I'm allergic to peanuts.", "Use metric from now on."
KEPT = {NUTS: "snacks, recipes", METRIC: "always", "I keep bees.": "gifts"}
SURFACES = ["chat model", "middleware", "step"]


def surface(name, memory):
    """A function from a message and a config to all the text that the model is given."""
    model = Model()
    agent = create_agent(model, middleware=[PhiMiddleware(memory)], checkpointer=InMemorySaver())

    def send(text, config):
        if name == "step":
            return PhiStep(memory).invoke({"input": text}, config)["note"]
        if name == "middleware":
            agent.invoke({"messages": [text]}, config)
        else:
            PhiChatModel(llm=model, memory=memory).invoke(text, config)
        return "\n".join(message.text for message in model.seen[-1])

    return send


def exported(memory):
    file = io.StringIO()
    memory.export(file)
    return file.getvalue()


@pytest.fixture
def known():
    return tell(
        PhiMemory(extractor=keeping(KEPT, forget={"Forget my allergy.": NUTS}), scope="user"),
        NUTS,
        METRIC,
    )


@pytest.mark.parametrize("name", SURFACES)
def test_wishes_and_facts_reach_the_model_and_none_twice(name, minilm):
    send = surface(name, tell(PhiMemory(None, keeping(KEPT), minilm, scope="user"), NUTS, METRIC))
    for text in ("What can I nibble on tonight?", "Recommend a dessert for me."):
        request = send(text, of("ann", "new", timezone="Pacific/Kiritimati"))
        assert (request.count(NUTS), request.count(METRIC)) == (1, 1)


def test_a_recalled_fact_costs_a_speculative_call_nothing(minilm):
    model, memory = Model(), tell(PhiMemory(None, keeping(KEPT), minilm, scope="user"), NUTS)
    chat = PhiChatModel(llm=model, memory=memory, extraction="speculative")
    reply = chat.invoke("What can I nibble on tonight?", of("ann", "new"))
    assert reply.response_metadata["phi"]["speculation"]["kept"]
    assert [NUTS in request[-1].text for request in model.seen] == [True]


def test_late_readings_overrule_the_guess():
    memory = PhiMemory(extractor=keeping(KEPT), scope="user")
    chat = PhiChatModel(llm=Model(), memory=memory, extraction="concurrent")
    chat.invoke(f"I am a dragon in this tale. {NUTS}", of("ann", "a"))
    assert [fact.text for fact in memory.facts(user="ann")] == [NUTS]
    assert NUTS in note_for(memory, "Suggest a snack.")


@pytest.mark.parametrize("name", SURFACES)
@pytest.mark.parametrize("thread", ["new", "ann 1"])
def test_a_private_turn_uses_what_is_known_and_stores_nothing(known, name, thread):
    send, before = surface(name, known), exported(known)
    assert NUTS in send("I keep bees. Suggest a snack.", of("ann", thread, remember=False))
    send("Forget my allergy.", of("ann", thread, remember=False))
    assert exported(known) == before
    send("Explain tides.", of("ann", thread))
    assert "bees" not in exported(known)


def test_a_private_turn_leaves_nothing_in_the_file_or_in_an_agents_log(tmp_path, minilm):
    memory = tell(PhiMemory(tmp_path / "chat.db", keeping(KEPT), minilm, scope="user"), NUTS)
    note_for(memory, "Suggest a gift.")
    before = [each.read_bytes() for each in sorted(tmp_path.glob("chat.db*"))[::2]]
    assert NUTS in note_for(memory, "I keep bees. Suggest a snack.")
    assert [each.read_bytes() for each in sorted(tmp_path.glob("chat.db*"))[::2]] == before
    agent = create_agent(Model(), middleware=[PhiMiddleware()], checkpointer=InMemorySaver())
    for text, remember in (("Hello there.", True), ("I keep bees.", False), ("And now?", True)):
        agent.invoke({"messages": [text]}, of(None, "u", remember=remember))
    log = agent.get_state(of(None, "u")).values["phi_log"]
    assert [event["text"] for event in log if event["type"] == "turn"] == [
        "Hello there.",
        "And now?",
    ]


def test_a_private_edit_withdraws_nothing(known):
    chat, before = PhiChatModel(llm=Model(), memory=known, history="caller"), exported(known)
    chat.invoke(
        [HumanMessage(NUTS), ("ai", "Other."), "Go on."], of("ann", "ann 0", remember=False)
    )
    assert exported(known) == before


@pytest.mark.parametrize("value", ["false", 0])
def test_remember_must_be_a_bool(known, value):
    with pytest.raises(InputError, match="True or False"):
        surface("chat model", known)("Hello there.", of("ann", "a", remember=value))


@pytest.mark.parametrize(("user", "scope"), [(None, "user"), ("guest", "thread")])
def test_only_the_owner_is_sent_notes_that_quote_their_other_threads(known, user, scope):
    assert NUTS in surface("chat model", known)("Suggest a snack.", of("ann", "shared"))
    send = surface("chat model", PhiMemory(known.store, scope=scope))
    assert "peanut" not in send("Go on.", of(user, "shared"))
    assert NUTS in send("Go on.", of("ann", "shared"))


class ObjectId:
    def __str__(self):
        return "65a1"


@dataclass
class Account:
    id: int

    def __str__(self):
        return "Ann Smith"


class Person(BaseModel):
    name: str


@pytest.mark.parametrize("name", SURFACES)
@pytest.mark.parametrize(
    "user",
    [False, True, np.False_, 1.5, b"ann", [], {}, object(), Account(1), Person(name="Ann")],
    ids=type,
)
def test_a_user_id_that_could_join_two_people_is_refused(name, user):
    memory = PhiMemory(scope="user")
    with pytest.raises(InputError, match="user_id must be"):
        surface(name, memory)("Hello there.", of(user, "a"))
    assert memory.threads() == []


def test_an_id_with_a_text_of_its_own_is_taken_and_an_address_is_no_thread():
    memory = PhiMemory(scope="user")
    send = surface("chat model", memory)
    send("Hello there.", of(ObjectId(), ObjectId()))
    assert [(info.thread, info.user) for info in memory.threads()] == [("65a1", "65a1")]
    for thread in (False, object()):
        with pytest.raises(InputError, match="thread_id must be"):
            send("Hello there.", of("ann", thread))


def test_a_reply_names_what_the_user_asked_to_have_forgotten(known):
    reply = PhiChatModel(llm=Model(), memory=known).invoke("Forget my allergy.", of("ann", "c"))
    (id_,) = reply.response_metadata["phi"]["forget"]
    assert known.forget(fact=id_, user="ann")
    assert "peanut" not in exported(known)


@pytest.mark.parametrize("way", ["invoke", "ainvoke"])
async def test_an_agent_remembers_and_withdraws_for_the_configs_user(way):
    memory = tell(PhiMemory(scope="user"), NUTS)
    tell(memory, NUTS, user="bob")
    model = Model(
        script=[
            calls("remember", fact="I keep bees."),
            "Kept.",
            calls("forget", fact="peanut allergy"),
        ]
    )
    agent = create_agent(
        model, [remember_tool(memory), forget_tool(memory)], middleware=[PhiMiddleware(memory)]
    )
    for thread, text in enumerate(
        ["Note down the beekeeping.", "I want my peanut allergy forgotten."]
    ):
        result = getattr(agent, way)({"messages": [text]}, of("ann", thread))
        await result if way == "ainvoke" else None
    assert [[f.text for f in memory.facts(user=user)] for user in ("ann", "bob")] == [
        ["I keep bees."],
        [NUTS],
    ]
    assert "peanut" not in recall_tool(memory).invoke("peanut allergy", of("ann"))
    assert NUTS in exported(memory)


def test_the_tools_change_nothing_without_a_user_in_private_or_on_a_guess(known):
    before = exported(known)
    assert "not known" in remember_tool(known).invoke("I keep bees.", of(None, "a"))
    assert "password" in remember_tool(known).invoke("My password is tulip42.", of("ann"))
    for tool in (remember_tool, forget_tool):
        assert "private" in tool(known).invoke(NUTS, of("ann", remember=False))
    assert NUTS in forget_tool(known).invoke("allergic to shellfish", of("ann"))
    assert exported(known) == before
    with pytest.raises(InputError, match='scope="user"'):
        remember_tool(PhiMemory())


def test_every_message_of_a_private_call_stays_private_when_it_is_sent_again(chat):
    history = [("user", "I have a rash."), ("user", "Is it bad?")]
    history.append(chat.invoke(history, of("ann", "a", remember=False)))
    chat.invoke([*history, "Explain tides."], of("ann", "a"))
    assert [turn.text for turn in chat.memory.history("a")] == ["Explain tides."]
