"""Memory across a user's threads, on every store."""

import io
import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from nrr_phi_chain import InputError, PhiMemory
from nrr_phi_chain.extraction.types import Extraction
from nrr_phi_chain.memory.stores import START, open_store
from tests.fakes import Extractor, chatter
from tests.stores.helpers import files_of

DOG, NAME = "My dog is called Rex.", "What is my dog called?"


@pytest.fixture
def memory(store):
    memory = PhiMemory(store, scope="user")
    memory.observe(DOG, "first-chat", user="ann")
    return memory


def test_a_new_thread_hears_of_the_users_others_and_nobody_elses(memory):
    assert DOG in memory.observe(NAME, "a", user="ann").note
    assert memory.observe(NAME, "b", user="bob").note is None
    assert memory.observe(NAME, "c").note is None
    assert memory.observe("Remind me: what is my dog called?", "a").note is None
    assert PhiMemory(memory.store).observe(NAME, "d", user="ann").note is None
    found = memory.recall("Rex", user="ann")[0]
    assert (found.text, found.metadata["thread"]) == (DOG, "first-chat")
    assert memory.recall("Rex", user="bob") == memory.recall("Rex", "a") == []


@pytest.mark.parametrize("scope", ["thread", "user"])
def test_a_thread_is_refused_to_another_user_before_any_call(memory, scope):
    extractor = Extractor()
    other = PhiMemory(memory.store, extractor, scope=scope)
    for call in (
        lambda: other.observe("Hello", "first-chat", user="bob"),
        lambda: other.recall("dog", "first-chat", user="bob"),
        lambda: other.messages("first-chat", user="bob"),
        lambda: other.export(io.StringIO(), "first-chat", user="bob"),
        lambda: other.forget("first-chat", user="bob"),
    ):
        with pytest.raises(InputError, match="belongs to another user") as refusal:
            call()
        assert "ann" not in str(refusal.value)
    assert (len(memory.events("first-chat")), extractor.requests) == (1, [])


def test_a_replacement_spans_threads_and_goes_with_its_thread(memory):
    memory.observe("I live in Paris.", "may", user="ann")
    note = memory.observe("I live in Berlin now.", "june", user="ann").note
    assert '"I live in Paris."; this message changes "Paris" to "Berlin"' in note
    assert "Paris" not in json.dumps(memory.events("june"))
    (paris,) = PhiMemory(memory.store, scope="user").records("may")
    assert (paris.metadata["replaced_by"], paris.weight) == (("june/t1.1",), 0.4)
    assert [r.text for r in memory.recall("Paris", user="ann")] == [
        paris.text,
        "I live in Berlin now.",
    ]
    note = memory.observe("What should I see in Paris?", "july", user="ann").note
    assert ': "I live in Berlin now.")' in note

    memory.forget("june")
    assert "replaced_by" not in memory.records("may")[0].metadata
    assert "Berlin" not in (next(memory.history("july")).note or "")


def test_a_conflict_spans_threads(memory):
    memory.observe("I eat oysters.", "a", user="ann")
    turn = memory.observe("I don't eat oysters.", "b", user="ann")
    assert (turn.state.advice.action, turn.trace.revisions[0].elsewhere) == ("hedge", True)
    assert memory.records("a")[0].metadata["conflicts_with"] == ("b/t1.1",)
    assert memory.records("b")[0].metadata["conflicts_with"] == ("a/t1.1",)


def test_the_extractor_is_offered_statements_of_other_threads(memory):
    extractor = Extractor(lambda r: Extraction(replaced=tuple(id_ for id_, _ in r.statements)))
    other = PhiMemory(memory.store, extractor, scope="user")
    other.observe("We renamed the dog Max.", "a", user="ann")
    other.observe("We renamed the dog Max.", "b", user="bob")
    assert [request.statements for request in extractor.requests] == [(("e1", DOG),), ()]
    assert memory.records("first-chat")[0].metadata["replaced_by"] == ("a/t1.1",)


def test_a_note_is_replayed_as_sent_until_its_source_is_forgotten(memory):
    memory.observe("My dog likes carrots.", "second", user="ann", speaker="Annika")
    sent = memory.observe("What did I say about my dog?", "a", user="ann").note
    other = PhiMemory(memory.store)
    assert "Rex" in sent and "Annika" in sent
    assert next(other.history("a")).note == sent
    assert "Rex" not in json.dumps(memory.events("a"))

    memory.forget("first-chat")
    kept = [line for line in sent.splitlines() if "Rex" not in line]
    assert next(other.history("a")).note.splitlines() == kept
    memory.forget("second")
    assert next(other.history("a")).note is None
    assert other.recall("Rex carrots", user="ann") == []


def test_a_template_that_rewrites_lines_stores_no_borrowed_word(memory):
    shouting = PhiMemory(memory.store, scope="user", note_template=lambda x: " ".join(x).upper())
    assert "REX" in shouting.observe(NAME, "a", user="ann").note
    assert "REX" not in json.dumps(memory.events("a")).upper()


def test_a_users_threads_are_listed_exported_and_forgotten_together(memory):
    sent = memory.observe(NAME, "a", user="ann").note
    memory.observe("Hello there.", "b", user="bob")
    assert {info.thread for info in memory.threads(user="ann")} == {"first-chat", "a"}
    file, copy = io.StringIO(), PhiMemory(scope="user")
    assert memory.export(file, user="ann") == 2
    copy.import_(io.StringIO(file.getvalue()))
    assert next(copy.history("a")).note == sent
    assert (memory.forget(user="ann"), memory.forget(user="ann")) == (True, False)
    assert [info.thread for info in memory.threads()] == ["b"]


def test_forgetting_leaves_no_byte_in_a_file_with_caches_and_quotes(path):
    memory = PhiMemory(path, scope="user")
    memory.observe("My ferret is called Zanzibar.", "ward-4711", user="ann")
    for thread in ("ward-4711", "other"):
        for i in range(130):
            memory.observe(f"Filler{i} topic{i}.", thread, user="ann")
    assert "Zanzibar" in memory.observe("What is my ferret called?", "other", user="ann").note
    memory.forget("ward-4711")
    assert not any(word in files_of(path).lower() for word in (b"zanzibar", b"ward-4711"))


@pytest.mark.parametrize("id_", [42, uuid.UUID(int=7)])
def test_integers_and_uuids_are_ids(store, id_):
    memory = PhiMemory(store, scope="user")
    memory.observe(DOG, id_, user=id_)
    assert memory.records(str(id_))[0].text == memory.recall("Rex", user=id_)[0].text == DOG
    assert memory.export(io.StringIO(), [id_]) == memory.export(io.StringIO(), id_) == 1
    assert memory.forget(id_)


@pytest.mark.slow
def test_workers_that_write_and_forget_at_once_never_mix_or_keep_a_word(target):
    def work(worker):
        with PhiMemory(target, scope="user") as memory:
            user, notes = ("ann", "bob")[worker % 2], []
            for n in range(25):
                secret = f"secret-{worker}-{n}"
                memory.observe(f"The vault code is {user}{worker}x{n}.", secret, user=user)
                notes.append(
                    memory.observe("What is the vault code?", f"ask{worker}", user=user).note
                )
                chatter(memory, 2, f"ask{worker}")
                memory.forget(secret)
            return user, notes

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(work, range(4)))
    for user, notes in results:
        text = "".join(filter(None, notes))
        assert f"is {user}" in text
        assert f"is {'bob' if user == 'ann' else 'ann'}" not in text
    with PhiMemory(target, scope="user") as memory:
        left = [turn.note or "" for worker in range(4) for turn in memory.history(f"ask{worker}")]
        left += [r.text for user in ("ann", "bob") for r in memory.recall("vault code", user=user)]
    assert [text for text in left if "code is" in text] == []


class FiveMethods:
    def __init__(self):
        self.inner = open_store(None)

    def read(self, thread, after=START):
        return self.inner.read(thread, after)

    def append(self, thread, events, after):
        return self.inner.append(thread, events, after)

    def threads(self):
        return self.inner.threads()

    def forget(self, thread, end=None):
        return self.inner.forget(thread, end)

    def close(self):
        self.inner.close()


def test_a_store_with_five_methods_works_and_says_what_user_scope_needs():
    memory = PhiMemory(FiveMethods())
    memory.observe(DOG, "u", user="ann")
    chatter(memory, 150)
    assert DOG in memory.observe(NAME, "u").note
    with pytest.raises(InputError, match=r'scope="user" needs.*read_user'):
        PhiMemory(memory.store, scope="user")
    assert (memory.forget(user="bob"), memory.forget(user="ann")) == (False, True)


def test_a_subclass_that_changes_how_events_are_kept_is_not_gone_around(path):
    class Prefixed(type(open_store(path))):
        def read(self, thread, after=START):
            return super().read(f"tenant/{thread}", after)

        def append(self, thread, events, after):
            return super().append(f"tenant/{thread}", events, after)

    memory = PhiMemory(Prefixed(path))
    assert [memory.observe(DOG, "u").number for _ in range(2)] == [1, 2]
