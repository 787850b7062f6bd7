"""Users never mix and erasure is whole, also where calls overlap or a thread is shared."""

import pytest

from nrr_phi_chain import InputError, PhiChatModel, PhiMemory
from nrr_phi_chain.chains.log import open_thread
from nrr_phi_chain.core.steps import run
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import RIVER, Extractor, Model, SameVector


def share(store, *messages):
    """Under the default scope, a config's `user_id` does not keep others out of a thread."""
    chat = PhiChatModel(llm=Model(), memory=PhiMemory(store))
    for user, text in messages:
        chat.invoke(text, {"configurable": {"thread_id": "shared", "user_id": user}})


def heard_by_ann(store, query):
    memory = PhiMemory(store, scope="user", recall_gate=False)
    found = [record.text for record in memory.recall(query, user="ann")]
    return f"{found} {memory.observe(query, 'own', user='ann').note}"


@pytest.mark.parametrize(
    ("anns", "bobs"),
    [("I live in Paris.", "I live in Berlin now."), ("I love Paris.", "I don't love Paris.")],
)
def test_a_guests_revision_stays_in_its_thread(store, anns, bobs):
    share(store, ("ann", anns), ("bob", bobs))
    heard = heard_by_ann(store, "What is there to see in Paris?")
    assert (anns in heard, bobs in heard) == (True, False)


def test_an_owner_who_repeats_a_guest_is_quoted_in_their_own_words(store):
    share(store, ("ann", "Hello."), ("bob", "I LOVE PARIS."), ("ann", "I love Paris."))
    heard = heard_by_ann(store, "What is there to see in Paris?")
    assert ("I love Paris." in heard, "PARIS" in heard) == (True, False)


def test_a_guests_late_readings_stay_in_their_thread(store):
    share(store, ("ann", "Hello."))
    memory = PhiMemory(store, Extractor(lambda request: Extraction((RIVER,))))
    observer, opened = open_thread(memory, "shared")
    message = observer.read("Meet me there.")
    message.user, message.shared = "bob", True
    question = run(observer.prepare(opened, message))
    plan = observer.store(opened, message, observer.unaided(message))
    share(store, ("ann", "Good morning."))
    observer.add_readings(opened, message, question, plan.event)
    assert RIVER.text in [record.text for record in memory.recall("river", "shared")]
    assert "river" not in heard_by_ann(store, "river")


@pytest.mark.parametrize("thread", [None, "chat"])
def test_forgetting_a_user_spares_an_id_that_another_has_just_taken(store, thread, monkeypatch):
    memory, forget = PhiMemory(store), store.forget
    memory.observe("I am Ann.", "chat", user="ann")

    def overtaken(*arguments):
        monkeypatch.setattr(store, "forget", forget)
        forget("chat")
        PhiMemory(store).observe("I am Bob.", "chat", user="bob")
        return forget(*arguments)

    monkeypatch.setattr(store, "forget", overtaken)
    if thread:
        with pytest.raises(InputError, match="belongs to another user"):
            memory.forget(thread, user="ann")
    else:
        memory.forget(user="ann")
    assert [message["content"] for message in memory.messages("chat")] == ["I am Bob."]


def is_embedded_anew(target, text):
    embedder = SameVector()
    with PhiMemory(target, embeddings=embedder) as memory:
        memory.observe(text, "u")
    return any(text in call for call in embedder.calls)


def test_a_turn_that_overlaps_forgetting_stores_no_vector_of_what_was_forgotten(target):
    def forget_meanwhile(texts):
        other.forget("u")
        return SameVector().embed_documents(texts)

    embedder = SameVector()
    embedder.embed_documents = forget_meanwhile
    with PhiMemory(target) as other, PhiMemory(target, embeddings=embedder) as memory:
        other.observe("My secret is safe.", "u")
        assert memory.observe("Nice weather today.", "u").number == 1
    assert is_embedded_anew(target, "My secret is safe.")


def test_an_old_turns_state_stores_no_vector_in_a_thread_of_the_same_id(target):
    with PhiMemory(target) as other, PhiMemory(target, embeddings=SameVector()) as memory:
        other.observe("My secret is safe.", "u")
        (turn,) = memory.history("u")
        other.forget("u")
        memory.observe("Nice weather today.", "u")
        assert turn.state.records[0].vector
        memory.observe("Rain is due tomorrow.", "u")
    assert is_embedded_anew(target, "My secret is safe.")


def test_a_recall_that_overlaps_forgetting_finds_nothing(store):
    embedder = SameVector()
    memory = PhiMemory(store, embeddings=embedder)
    memory.observe("My secret is safe.", "u")

    def forget_meanwhile(texts):
        PhiMemory(store).forget("u")
        return SameVector().embed_documents(texts)

    embedder.embed_documents = forget_meanwhile
    assert memory.recall("secret", "u") == []


def test_forgetting_a_user_empties_this_process_though_another_came_first(store):
    extractor = Extractor()
    extractor.clear_cache = extractor.requests.clear
    memory = PhiMemory(store, extractor, scope="user")
    memory.observe("My secret is safe.", "u", user="ann")
    assert PhiMemory(store).forget(user="ann")
    assert not memory.forget(user="ann")
    assert (extractor.requests, memory._threads._open, memory._threads._users) == ([], {}, {})
