"""Users never mix and erasure is whole, also where calls overlap or a thread is shared."""

import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from nrr_phi_chain import InputError, PhiChatModel, PhiMemory, StoreError
from nrr_phi_chain.chains.request.turn_log import open_thread
from nrr_phi_chain.core.steps import run
from nrr_phi_chain.extraction.types import Extraction
from nrr_phi_chain.memory.stores import START, sqlite
from nrr_phi_chain.memory.stores.transfer import finish_erasing
from tests.fakes import RIVER, Extractor, Model, SameVector
from tests.stores.helpers import event, files_of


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
    question = run(observer.question(opened, message))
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


@pytest.fixture
def reader(path, monkeypatch):
    """Another program, in the middle of reading a file that holds a secret of Ann's."""
    monkeypatch.setattr(sqlite, "PATIENCE_SECONDS", 0)
    with PhiMemory(path) as memory:
        memory.observe("My secret is safe.", "u", user="ann")
    with closing(sqlite3.connect(path)) as reader:
        reader.executescript("BEGIN; SELECT * FROM texts")
        yield reader


def rewrite_if_there(memory):
    if "secret" in (log := memory.events("u"))[0]["text"]:
        return memory.store.rewrite({"u": (START.advanced(log), [event()])})
    return finish_erasing(memory.store)


ERASURES = {
    "thread": lambda memory: memory.forget("u"),
    "thread of a user": lambda memory: memory.forget("u", user="ann"),
    "user": lambda memory: memory.forget(user="ann"),
    "prune": lambda memory: memory.prune(timedelta(0)),
    "rewrite": rewrite_if_there,
}


@pytest.mark.parametrize("erase", ERASURES.values(), ids=ERASURES)
def test_another_try_finishes_an_erasure_that_a_reader_held_up(path, reader, erase):
    for _ in range(2):
        with pytest.raises(StoreError, match="forget again"):
            erase(PhiMemory(path))
    reader.rollback()
    assert b"My secret" in files_of(path)
    assert not erase(PhiMemory(path))
    assert b"My secret" not in files_of(path)


@pytest.mark.parametrize(
    "command",
    [
        "forget --thread u",
        "forget --user ann",
        "forget --user ann --thread u",
        "prune --older-than 0s",
    ],
)
def test_so_does_another_try_of_the_command(path, reader, command, nrr_phi):
    for _ in range(2):
        outcome = nrr_phi(*command.split(), "--store", path)
        assert (outcome.status, "forget again" in outcome.words) == (1, True)
    reader.rollback()
    assert "forget again" not in nrr_phi(*command.split(), "--store", path).words
    assert b"My secret" not in files_of(path)


def test_a_prune_that_is_held_up_still_empties_this_process(path, reader):
    extractor = Extractor()
    extractor.clear_cache = extractor.requests.clear
    memory = PhiMemory(path, extractor)
    memory.observe("My other secret is safe too.", "u")
    with pytest.raises(StoreError, match="forget again"):
        memory.prune(timedelta(0))
    assert (extractor.requests, memory._threads._open) == ([], {})
