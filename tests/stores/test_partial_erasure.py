"""Erasing one fact or one message, on every store."""

import io
import json
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st
from langchain.agents import create_agent
from langchain_core.messages import AIMessage, HumanMessage
from langchain_core.tools import tool
from langgraph.checkpoint.memory import InMemorySaver

from nrr_phi_chain import InputError, PhiChatModel, PhiMemory, Reading, StoreError
from nrr_phi_chain.extraction.types import Extraction
from nrr_phi_chain.memory.stores import open_store
from nrr_phi_chain.middleware import PhiMiddleware
from tests.chains.agents import calls
from tests.fakes import Extractor, Model, SameVector, chatter, keeping, note_for, of

NUTS, BEES, LEEDS = "I'm allergic to peanuts.", "I keep bees.", "I live in Leeds."
YORK = "I moved to York."
KEPT = {NUTS: "snacks, xylitol", BEES: "snacks, gifts", LEEDS: "weather", YORK: "weather"}
MESSAGE = f"{LEEDS} {NUTS} {BEES}"


def worker(store, **settings):
    return PhiMemory(store, keeping(KEPT, replaced={YORK: LEEDS}), scope="user", **settings)


def send(memory, said, thread, reply="Fine."):
    """The text of the request that the chat model gets."""
    model = Model(script=[reply])
    PhiChatModel(llm=model, memory=memory, history_turns=2).invoke(said, of("ann", thread))
    return "\n".join(message.text for message in model.seen[-1])


def fact_id(memory, text=NUTS):
    return next(fact.id for fact in memory.facts(user="ann") if fact.text == text)


def everything(memory):
    return json.dumps([memory.events(info.thread) for info in memory.store.threads()])


def play(memory):
    send(memory, MESSAGE, "a", f"You said: {NUTS} Noted.")
    for text in ("Explain tides.", "Explain comets.", "Explain magnets."):
        send(memory, text, "a")
    assert NUTS in send(memory, "Suggest a snack.", "a", "Try figs.")
    assert NUTS in send(memory, "Recommend some snacks.", "b", "Try dates.")
    send(memory, YORK, "c")
    return memory


def test_a_fact_goes_from_every_copy_and_all_else_stays(store):
    memory, other = play(worker(store)), worker(store)
    assert NUTS in note_for(other, "Suggest a snack.")
    bees, id_ = fact_id(memory, BEES), fact_id(memory)
    assert not memory.forget(fact=id_, user="bob")
    assert memory.forget(fact=id_, user="ann")
    assert not memory.forget(fact=id_, user="ann")
    assert not any(word in everything(memory) for word in ("peanut", "allerg", "xylitol"))
    for each in (memory, other):
        assert [fact.text for fact in each.facts(user="ann")] == [YORK, BEES]
        assert fact_id(each, BEES) == bees
        said = [message["content"] for message in each.messages("a")]
        assert (said[0], len(said), said[-1]) == (f"{LEEDS} [erased] {BEES}", 10, "Try figs.")
        assert "changed " in note_for(each, "Where do I live?")
        assert "peanut" not in send(each, "What else could I eat?", "b") + str(each.records("a"))
    file, copy = io.StringIO(), PhiMemory(scope="user")
    memory.export(file)
    copy.import_(io.StringIO(file.getvalue()))
    assert copy.facts(user="ann") == memory.facts(user="ann")


def test_a_quote_of_the_other_sentences_is_replayed_as_it_was(store):
    memory = PhiMemory(store, scope="user")
    send(memory, f"{BEES} {'Please take note of that. ' * 20}{NUTS}", "a")
    send(memory, "What did I say about bees?", "b")
    before = next(memory.history("b")).note
    assert BEES in before and "peanut" not in before
    memory.forget(fact=fact_id(memory), user="ann")
    assert next(memory.history("b")).note == before


def test_a_message_goes_with_its_reply_and_later_turns_stay(store):
    memory = play(worker(store))
    with pytest.raises(InputError, match="another user"):
        memory.forget("a", turn=1, user="bob")
    assert memory.forget("a", turn=1)
    assert not memory.forget("a", turn=1) and not memory.forget("a", turn=99)
    assert not any(word in everything(memory) for word in ("peanut", "bees", "Leeds", "You said"))
    assert [message["turn"] for message in memory.messages("a")] == [2, 2, 3, 3, 4, 4, 5, 5]
    assert [fact.text for fact in memory.facts(user="ann")] == [YORK]
    assert 1 not in {record.turn for record in (*memory.records("a"), *memory.state("a").records)}
    assert memory.observe("And planets?", "a", user="ann").number == 6


@pytest.mark.slow
@pytest.mark.parametrize("whole", [False, True])
def test_nothing_is_left_in_the_file_of_a_long_thread(path, whole, minilm):
    memory = play(worker(path, embeddings=minilm))
    chatter(memory, 130, "a")
    vector = bytes(round(x * 256) % 256 for x in memory._threads.embedder.embed_query(MESSAGE))

    def on_disk():
        return b"".join(each.read_bytes() for each in path.parent.iterdir())

    assert vector in on_disk()
    assert memory.forget("a", turn=1) if whole else memory.forget(fact=fact_id(memory), user="ann")
    assert not any(each in on_disk() for each in (b"peanut", b"allerg", b"xylitol", vector))
    assert len(memory.records("a")) > 130


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("regenerate", [False, True])
def test_a_caller_who_sends_it_all_again_does_not_bring_it_back(store, whole, regenerate):
    memory = worker(store)
    history = [HumanMessage("Hello there."), AIMessage("Hi."), HumanMessage(MESSAGE)]
    send(memory, history[:1], "a", "Hi.")
    send(memory, history, "a", f"So: {NUTS}")
    assert memory.forget("a", turn=2) if whole else memory.forget(fact=fact_id(memory), user="ann")
    history += [] if regenerate else [AIMessage(f"So: {NUTS}"), HumanMessage("Explain tides.")]
    assert "peanut" not in send(memory, history, "a") + everything(memory)
    assert "withdraw" not in everything(memory)
    send(memory, NUTS, "a")
    assert NUTS in [fact.text for fact in memory.facts(user="ann")]


def test_an_erasure_beside_other_turns_loses_none_of_them(target):
    memory, other = play(worker(target)), worker(target)
    talking = threading.Thread(target=chatter, args=(other, 20, "a"))
    talking.start()
    assert memory.forget(fact=fact_id(memory), user="ann")
    talking.join()
    assert "peanut" not in everything(memory)
    assert sum(message["role"] == "user" for message in memory.messages("a")) == 25


@pytest.mark.parametrize("extraction", ["inline", "speculative"])
@pytest.mark.parametrize("what", ["user", "fact"])
def test_a_turn_that_waits_for_the_extractor_sends_and_stores_nothing_erased(
    store, what, extraction
):
    memory, model = worker(store), Model()
    send(memory, MESSAGE, "a")
    named = {"fact": fact_id(memory)} if what == "fact" else {}

    def erase_meanwhile(request):
        assert memory.forget(user="ann", **named)
        return Extraction((Reading(text="Sum up the allergy to peanuts"),))

    slow = PhiMemory(store, Extractor(erase_meanwhile), scope="user")
    reply = PhiChatModel(llm=model, memory=slow, extraction=extraction).invoke(
        "Sum it up.", of("ann", "a")
    )
    request = next(seen for n, seen in enumerate(model.seen, 1) if reply.text == f"reply {n}")
    assert "peanut" not in str(request) + everything(memory)
    assert len(memory.messages("a")) == (4 if what == "fact" else 0)


def agent_of(memory, model, wrapped):
    """An agent whose checkpointer sends the whole conversation again at each step."""
    clock = tool("clock", description="Tells the time.")(lambda why: f"Noon. {why}")
    if wrapped:
        return create_agent(
            PhiChatModel(llm=model, memory=memory), [clock], checkpointer=InMemorySaver()
        )
    middleware = [PhiMiddleware(memory, store_replies=True)]
    return create_agent(model, [clock], middleware=middleware, checkpointer=InMemorySaver())


def erase(memory, whole):
    assert memory.forget("a", turn=1) if whole else memory.forget(fact=fact_id(memory), user="ann")


def words_in(messages):
    return str([(each.content, getattr(each, "tool_calls", ())) for each in messages])


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("wrapped", [False, True])
def test_an_agents_checkpoint_does_not_send_it_to_the_model_again(store, wrapped, whole):
    memory, model = worker(store), Model(script=[calls("clock", why=NUTS), f"So: {NUTS}"])
    agent = agent_of(memory, model, wrapped)
    agent.invoke({"messages": [MESSAGE]}, of("ann", "a"))
    erase(memory, whole)
    agent.invoke({"messages": ["Explain tides."]}, of("ann", "a"))
    sent = words_in(model.seen[-1])
    assert ("peanut" in sent + everything(memory), BEES in sent) == (False, not whole)
    assert [each.type for each in model.seen[-1]] == ["human", "ai", "tool", "ai", "human"]


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize("step", [1, 2])
def test_a_reply_under_way_does_not_store_what_its_message_lost(store, wrapped, whole, step):
    class Slow(Model):
        def _generate(self, *arguments, **options):
            if len(self.seen) + 1 == step:
                erase(worker(store), whole)
            return super()._generate(*arguments, **options)

    memory, model = worker(store), Slow(script=[calls("clock", why=NUTS), f"So: {NUTS}"])
    if step == 1:
        model.script[1] = "So: [erased]."
    agent_of(memory, model, wrapped).invoke({"messages": [MESSAGE]}, of("ann", "a"))
    assert "peanut" not in everything(memory)
    replies = [each["content"] for each in memory.messages("a") if each["role"] == "assistant"]
    assert replies == ([] if whole else ["So: [erased]."])


def test_erasing_a_successor_does_not_make_the_old_fact_true_again(store):
    memory = worker(store)
    send(memory, LEEDS, "a")
    send(memory, YORK, "b")
    assert memory.forget(fact=fact_id(memory, YORK), user="ann")
    assert memory.facts(user="ann") == []
    assert f'"{LEEDS}" (changed later)' in note_for(memory, "Where do I live?")
    send(memory, LEEDS, "a")
    assert [fact.text for fact in memory.facts(user="ann")] == [LEEDS]


def test_a_store_that_cannot_rewrite_says_so():
    class Plain:
        def __init__(self, inner):
            for name in ("read", "append", "threads", "forget", "close"):
                setattr(self, name, getattr(inner, name))

    memory = PhiMemory(Plain(open_store(None)), embeddings=SameVector())
    memory.observe(NUTS, "a")
    with pytest.raises(StoreError, match="cannot erase less than a thread"):
        memory.forget("a", turn=1)
    assert memory.messages("a")[0]["content"] == NUTS


SENTENCES = [
    NUTS,
    BEES,
    LEEDS,
    "I like tea but I hate milk.",
    "Maybe I am wrong.",
    "I live in Hull now.",
]
MESSAGES = st.lists(st.sampled_from(SENTENCES), min_size=1, max_size=3, unique=True).map(" ".join)


@pytest.mark.slow
@given(st.lists(st.tuples(MESSAGES, st.sampled_from("ab")), min_size=1, max_size=5), st.randoms())
def test_any_order_of_erasures_leaves_a_sound_log(talk, random):
    memory = PhiMemory(scope="user", window=0)
    for text, thread in talk:
        memory.observe(text, thread, user="ann")
    while facts := memory.facts(user="ann"):
        fact = random.choice(facts)
        assert memory.forget(fact=fact.id, user="ann")
        assert fact.text.rstrip(".") not in everything(memory)
        assert {f.id for f in facts} - {fact.id} <= {f.id for f in memory.facts(user="ann")}
        file = io.StringIO()
        memory.export(file)
        PhiMemory().import_(io.StringIO(file.getvalue()))
        assert all(turn.state for _, thread in talk for turn in memory.history(thread))
