"""Checkpoints, the stored index and stored vectors are caches: the log stays the truth."""

import io
import json
import random
import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nrr_phi_chain import PhiError, PhiMemory, StoreError
from nrr_phi_chain.memory.log import checkpoint, journal
from nrr_phi_chain.memory.log.events import header
from nrr_phi_chain.memory.recall import index
from nrr_phi_chain.memory.stores import START, CacheId, open_store
from tests.fakes import BANK, MONEY, QUIT, RIVER, SameVector, chatter
from tests.postgres import run_sql
from tests.stores.helpers import add, event, run_sqlite
from tests.stores.random_use import play

DOG, NAME = "My dog is called Rex.", "What is my dog called?"


@pytest.fixture(scope="module", autouse=True)
def frequent_checkpoints():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal, "UNSAVED_TURNS", 3)
        patch.setattr(journal, "SAVE_EVERY", 2)
        patch.setattr(journal, "EVENTS_AT_ONCE", 7)
        patch.setattr(journal, "ROWS_KEPT", 40)
        patch.setattr(index, "ROWS_KEPT", 12)
        patch.setattr(index, "SAVE_EVERY", 3)
        patch.setattr(checkpoint, "_ENTRIES_IN_HEAD", 10)
        patch.setattr(checkpoint, "_ENTRIES_PER_PAGE", 4)
        patch.setattr(checkpoint, "_PAGES_KEPT", 5)
        yield


def unsaved_copy(memory, **settings):
    """The same log in a store that keeps no caches."""
    file, copy = io.StringIO(), PhiMemory(**settings)
    memory.export(file)
    copy.import_(io.StringIO(file.getvalue()))
    return copy


def everything(memory):
    turns = [(t.text, t.note, t.state.weights, t.trace) for t in memory.history("u", last=2)]
    found = [memory.recall(query, "u") for query in ("river", "quit tea", "live 7pm")]
    return memory.state("u"), memory.records("u"), memory.messages("u"), turns, found


TEXTS = [
    BANK, QUIT, "I mean the river", "I've decided: I'm quitting", "ok", "I love tea",
    "I don't love tea", "Book it for 7pm", "Actually make it 8pm", "no, 7pm after all",
    "I live in Paris", "I live in Berlin now", "Where do I live?",
]  # fmt: skip
ACTIONS = st.one_of(
    *[st.tuples(st.just("say"), st.sampled_from(TEXTS))] * 5,
    st.tuples(st.sampled_from(["reply", "withdraw", "settle", "reopen"]), st.integers(0, 8)),
)


def act(memory, action, argument):
    latest = len(list(memory.history("u")))
    if action == "say":
        return memory.observe(argument, "u", [MONEY, RIVER] if argument == BANK else None).note
    choices = [r for group in memory.state("u").groups for r in (*group.rivals, *group.held)]
    if action == "reply" and latest:
        memory.add_reply("Do you mean the river?", "u")
    elif action == "withdraw" and latest:
        event = {**header(max(1, latest - argument)), "type": "withdraw"}
        assert memory.store.append("u", [event], START.advanced(memory.store.read("u")))
    elif action in ("settle", "reopen") and choices:
        getattr(memory, action)(choices[argument % len(choices)], "u")
    return None


@settings(max_examples=25)
@given(st.lists(st.tuples(st.booleans(), ACTIONS), min_size=15, max_size=40))
@pytest.mark.slow
def test_a_checkpoint_and_its_tail_equal_the_full_fold(actions):
    options = {"max_active": 6, "window": 1}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chat.db")
        with PhiMemory(path, **options) as one, PhiMemory(path, **options) as other:
            plain = PhiMemory(**options)
            for first, action in actions:
                assert act(one if first else other, *action) == act(plain, *action)
            with PhiMemory(path) as fresh:
                expected = everything(unsaved_copy(one))
                assert everything(one) == everything(other) == everything(fresh) == expected


@pytest.fixture
def long(target):
    with PhiMemory(target) as memory:
        memory.observe(DOG, "u")
        chatter(memory, 60)
        yield memory


def test_a_new_worker_reads_only_the_tail_and_ranks_as_any_store_does(long, target, monkeypatch):
    worker, read = PhiMemory(target), []
    read_some = worker.store.read_some
    monkeypatch.setattr(worker.store, "read", None)
    monkeypatch.setattr(
        worker.store, "read_some", lambda *a: read.extend(events := read_some(*a)) or events
    )
    assert DOG in worker.observe(NAME, "u").note
    assert [turn.number for turn in worker.history("u", last=2)] == [61, 62]
    assert 0 < len(read) <= 10
    query = "dog topic7 remark30"
    assert worker.recall(query, "u") == unsaved_copy(long).recall(query, "u") != []


@pytest.mark.parametrize("damage", ["flip", "lose", "garble head"])
@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(long, target, damage, monkeypatch):
    worker = PhiMemory(target)
    store, put = worker.store, worker.store.cache_put
    get, rebuilt = store.cache_get, set()

    def damaged(cache, version, keys):
        rows = get(cache, version, keys)
        if cache in rebuilt or (keys == [bytes(16)]) != (damage == "garble head"):
            return rows
        if damage == "lose":
            return {}
        return {key: value[:-1] + b"\xff" for key, value in rows.items()}

    monkeypatch.setattr(store, "cache_get", damaged)
    monkeypatch.setattr(store, "cache_put", lambda cache, *a: rebuilt.add(cache) or put(cache, *a))
    assert DOG in worker.observe(NAME, "u").note
    assert everything(worker) == everything(unsaved_copy(long))
    assert any(cache.name.startswith("fold") for cache in rebuilt)


def row_key(number):
    """Rows with numbers as keys are found in another way than the rest."""
    return number if number % 2 else str(number)


def saved_table(store, batches):
    """A checkpoint with one table, to which each batch adds some rows. Gives its id and rows."""
    chance, id_, rows = random.Random(0), CacheId("thread", "t", "numbers"), {}
    end = add(store, "t", event())
    for batch in range(batches):
        saved, table = loaded(store, id_)
        for key in map(row_key, chance.sample(range(9 * batches), 7)):
            table[key] = rows[key] = batch
        assert saved.save(end, "head", [table])
    return id_, rows


def loaded(store, id_):
    saved = checkpoint.Checkpoint(store, id_)
    saved.load()
    return saved, checkpoint.Table(saved, "numbers")


@pytest.mark.slow
def test_any_row_that_is_lost_is_noticed_and_no_other_key_is_taken_for_one(durable, target):
    def read_all():
        table = loaded(durable, id_)[1]
        table.fetch(map(row_key, range(99)))
        return dict(table)

    name, run = ("nrr_phi_caches", run_sql) if "://" in target else ("caches", run_sqlite)
    id_, rows = saved_table(durable, 6)
    assert read_all() == rows
    # The version, the head and the directory's pages are rows too. Free slots are not.
    column, used = (
        ("key", "true") if "://" in target else ("address", "address > x'0000000000000001'")
    )
    run(target, f"CREATE TABLE whole AS SELECT * FROM {name} WHERE {used}")
    for lost in range(len(rows) + 2 + 6):
        one = f"SELECT {column} FROM whole ORDER BY 1 LIMIT 1 OFFSET {lost}"
        rest = f"SELECT * FROM whole WHERE {column} <> ({one})"
        run(target, f"DELETE FROM {name}; INSERT INTO {name} {rest}")
        with suppress(checkpoint.StaleCheckpoint):
            read_all()
        assert loaded(durable, id_)[0].head is None


def test_a_lookup_reads_as_little_from_a_large_checkpoint(path, monkeypatch):
    store, read = open_store(path), []
    id_, rows = saved_table(store, 150)
    for key in map(row_key, range(0, 1350, 7)):
        assert loaded(store, id_)[1].get(key) == rows.get(key)
    get = store.cache_get
    monkeypatch.setattr(store, "cache_get", lambda *a: read.append(get(*a)) or read[-1])
    table = loaded(store, id_)[1]
    first = next(iter(rows))
    assert (table.get(first), table.get(-1)) == (rows[first], None)
    values = [value for found in read for value in found.values()]
    assert (len(values) <= 4, sum(map(len, values)) < 1000) == (True, True)


@pytest.mark.slow
@pytest.mark.parametrize("scope", ["thread", "user"])
def test_no_lost_row_changes_what_is_remembered(path, scope):
    def seen(memory):
        return memory.messages("u"), [memory.recall(text, "u", user="ann") for text in said]

    said = [DOG, "I live in Paris", "I live in Berlin now", QUIT, "I love tea", "Book it for 7pm"]
    with PhiMemory(path, scope=scope) as memory:
        for text in said:
            memory.observe(text, "u", user="ann")
            memory.add_reply(f"Noted, {len(text)}.", "u")
        expected = seen(memory)
    with closing(sqlite3.connect(path)) as db:
        slots = db.execute("SELECT slot FROM caches").fetchall()
    assert len(slots) > 50
    for (slot,) in slots:
        copy = shutil.copy(path, path.with_name("copy.db"))
        run_sqlite(copy, f"DELETE FROM caches WHERE slot = {slot}")
        with PhiMemory(copy, scope=scope) as memory:
            assert seen(memory) == expected


def test_a_checkpoint_that_cannot_be_saved_costs_no_turn(path, monkeypatch, caplog):
    def full(*arguments):
        raise StoreError("The disk is full.")

    memory = PhiMemory(path)
    monkeypatch.setattr(memory.store, "cache_put", full)
    chatter(memory, 20)
    assert len(memory.records("u")) == 20
    assert "checkpoint was not saved" in caplog.text


def test_a_worker_notices_that_a_checkpointed_thread_was_forgotten(long, target):
    other = PhiMemory(target)
    other.forget("u")
    chatter(other, 10)
    assert long.recall("Rex", "u") == []
    assert long.observe(NAME, "u").number == 11


@pytest.mark.parametrize(
    ("change", "symptom"),
    [({"gamma": "0.9"}, "gamma of a turn event"), ({"touched": [99]}, "names 99")],
)
@pytest.mark.slow
def test_a_damaged_log_is_told_from_a_damaged_cache(long, target, change, symptom):
    log = long.store.read("u")
    event = {**log[-1], **header(62), **change}
    assert long.store.append("u", [event], START.advanced(log))
    with pytest.raises(StoreError, match=f"log of thread 'u' is damaged.*{symptom}"):
        PhiMemory(target).state("u")


def test_a_restart_embeds_nothing_twice_and_another_embedder_starts_anew(target):
    first, second, third = SameVector(), SameVector(), SameVector()
    third.model = "larger"
    chatter(PhiMemory(target, embeddings=first), 20)
    assert PhiMemory(target, embeddings=second).recall("topic3", "u")[0].vector == (1.0, 0.0)
    assert not any("Filler" in text for call in second.calls for text in call)
    PhiMemory(target, embeddings=third).records("u")
    assert len(third.calls[0]) == 20


def test_emptied_cache_tables_are_filled_again(path):
    with PhiMemory(path) as memory:
        memory.observe(DOG, "u")
        chatter(memory, 60)
    with closing(sqlite3.connect(path)) as db, db:
        tables = db.execute(
            "SELECT name FROM sqlite_schema WHERE type = 'table' AND name LIKE '%cache%'"
        ).fetchall()
        assert sum(db.execute(f"DELETE FROM {name}").rowcount for (name,) in tables) > 60
    with PhiMemory(path) as memory:
        assert DOG in memory.observe(NAME, "u").note


def test_a_checkpoint_that_an_edit_outdated_does_not_jam_a_read_only_worker(
    long, target, monkeypatch
):
    edit = {**header(30), "type": "withdraw"}
    assert long.store.append("u", [edit], START.advanced(long.store.read("u")))
    with PhiMemory(target) as worker:
        monkeypatch.setattr(worker.store, "cache_put", lambda *arguments: False)
        monkeypatch.setattr(worker.store, "cache_drop", lambda cache: None)
        assert len(worker.records("u")) == 29


def test_a_read_only_worker_folds_a_long_log_only_a_few_times_over(monkeypatch, tmp_path):
    def counting(thread, events):
        folded.extend(events)
        fold_all(thread, events)

    source, folded, fold_all = PhiMemory(), [], journal.Thread.fold_all
    for number in range(200):
        source.observe(f"Remark {number}", "u")
    with PhiMemory(tmp_path / "chat.db") as worker:
        assert worker.store.append("u", source.events("u"), START)
        monkeypatch.setattr(worker.store, "cache_put", lambda *arguments: False)
        monkeypatch.setattr(journal.Thread, "fold_all", counting)
        assert worker.records("u") == source.records("u")
    assert 200 < len(folded) < 3 * 200


def test_a_stored_turn_is_not_reported_as_failed(long, monkeypatch):
    def failing(*arguments):
        monkeypatch.undo()
        raise StoreError("The connection was lost.")

    def append_then_fail(*arguments):
        monkeypatch.setattr(journal.Thread, "fold_all", failing)
        return append(*arguments)

    append = long.store.append
    monkeypatch.setattr(long.store, "append", append_then_fail)
    long.add_reply("Noted.", "u")
    assert long.messages("u")[-1]["content"] == "Noted."


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_no_random_use_jams_a_thread_or_its_export(path, seed):
    with closing(open_store(path)) as store:
        play(seed, store, 60)


def test_only_one_worker_folds_the_whole_log_after_a_deep_edit(long, target, monkeypatch):
    edit = {**header(30), "type": "withdraw"}
    assert long.store.append("u", [edit], START.advanced(long.store.read("u")))
    with PhiMemory(target) as first:
        chatter(first, 8)
        expected = first.records("u")
    monkeypatch.setattr(long.store, "read", None)
    assert long.records("u") == expected


def test_reading_a_whole_thread_does_not_keep_it_in_memory(long, target):
    with PhiMemory(target) as worker:
        assert len(worker.records("u")) == len(worker.messages("u")) == 61
        assert worker._threads["u"].journal.read(lambda t: dict.__len__(t.records)) < 40


def test_a_time_that_no_datetime_has_is_not_imported(long):
    file = io.StringIO()
    long.export(file)
    at = repr(long.events("u")[5]["at"])
    with pytest.raises(PhiError, match=r"\bat\b"):
        PhiMemory().import_(io.StringIO(file.getvalue().replace(at, "-1e11")))


def test_an_index_that_cannot_be_saved_is_offered_ever_more_rarely(tmp_path, monkeypatch):
    memory, offers = PhiMemory(tmp_path / "chat.db"), []
    monkeypatch.setattr(memory.store, "cache_put", lambda cache, *_: offers.append(cache[2]))
    for number in range(100):
        memory.observe(f"My violin number {number} came from Cremona.", "u")
    assert 3 <= sum(name.startswith("index") for name in offers) <= 7


@pytest.mark.parametrize("row", [["a\ud800"], {"a\ud800": 1}, ["\0é", 1e-7, 1.0, 2**70, None]])
def test_a_row_comes_back_as_it_was(row):
    assert repr(json.loads(checkpoint.to_bytes(row))) == repr(row)
