"""Stores and exports that the first release wrote stay readable, and are upgraded safely."""

import io
import json
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.core.errors import StoreError
from nrr_phi_chain.memory.stores import START, CacheId, open_store, sqlite_file
from tests.postgres import run_sql
from tests.stores.fixtures.make_version_1 import DATABASE, EXPECTED, summary
from tests.stores.helpers import add, event, key, restore_version_1, user_end

EXPORT = DATABASE.with_suffix(".jsonl")
CACHE = CacheId("thread", "chat", "fold")
MIGRATIONS = [(1, "create_turn_log"), (2, "add_users_and_caches")]


@pytest.fixture
def old(target):
    """The name of a store at version 1."""
    if "://" in target:
        restore_version_1(target)
    else:
        shutil.copy(DATABASE, target)
    return target


@pytest.fixture(params=["upgraded", "imported"])
def memory(request, target):
    imported = request.param == "imported"
    with PhiMemory(target if imported else request.getfixturevalue("old")) as memory:
        if imported:
            assert memory.import_(EXPORT) == 3
        yield memory


def assert_whole(store):
    lines = [json.loads(line) for line in EXPORT.read_text(encoding="utf-8").splitlines()]
    assert [line["event"] for line in lines] == [
        item for info in sorted(store.threads()) for item in store.read_some(info.thread, START, 99)
    ]


def assert_has_no_users_or_caches(store):
    assert (store.read_user("ann"), store.threads_of("ann")) == ([], [])
    assert not store.cache_put(CACHE, None, "1", {key(1): b"x"}, START)
    assert (store.cache_version(CACHE), store.cache_get(CACHE, "1", [key(1)])) == (None, None)
    store.cache_drop(CACHE)


def assert_takes_users_and_caches(store):
    end = add(store, "chat", event(user="ann"))
    assert [item.event for item in store.read_user("ann")] == store.read("chat")
    assert store.cache_put(CACHE, None, "1", {key(1): b"x"}, end)
    assert store.forget("chat")
    assert (store.read_user("ann"), store.cache_version(CACHE)) == ([], None)


def test_it_gives_the_turns_notes_and_records_that_it_was_written_with(memory):
    assert summary(memory) == json.loads(EXPECTED.read_text())


def test_it_holds_every_type_of_event(memory):
    types = {event["type"] for info in memory.threads() for event in memory.events(info.thread)}
    assert types == {"turn", "readings", "reply", "settle", "reopen", "withdraw"}


def test_its_threads_can_go_on_and_be_erased(memory):
    for thread, expected in json.loads(EXPECTED.read_text()).items():
        assert memory.observe("One more thing.", thread).number == len(expected["turns"]) + 1
        assert memory.forget(thread)
    assert memory.threads() == []


def test_it_is_exported_again_as_version_2(memory):
    memory.export(again := io.StringIO())
    before = EXPORT.read_text(encoding="utf-8")
    assert again.getvalue() == before.replace('{"version":1,', '{"version":2,')


def test_many_workers_can_upgrade_it_at_once(old):
    together = threading.Barrier(6)

    def open_(_):
        together.wait()
        return open_store(old, create=False)

    with ThreadPoolExecutor(6) as pool:
        stores = list(pool.map(open_, range(6)))
    if "://" in old:
        assert run_sql(old, "SELECT * FROM nrr_phi_migrations ORDER BY 1") == MIGRATIONS
    else:
        with closing(sqlite3.connect(old)) as db:
            assert db.execute("SELECT * FROM migrations").fetchall() == MIGRATIONS
    for store in stores:
        assert_whole(store)
    assert_takes_users_and_caches(stores[0])


@pytest.mark.parametrize("upgraded", [False, True], ids=["version 1", "version 2"])
def test_a_read_only_store_reads_and_takes_no_cache(old, upgraded, monkeypatch):
    if upgraded:
        open_store(old).close()
    # Root ignores file modes, so the store is told that the file is read-only.
    monkeypatch.setattr(sqlite_file, "is_read_only", lambda path: True)
    options = "?options=-cdefault_transaction_read_only%3Don" if "://" in old else ""
    store = open_store(old + options)
    assert_whole(store)
    assert_has_no_users_or_caches(store)
    with pytest.raises(StoreError, match="read-only"):
        add(store, "chat", event())


def test_a_role_that_cannot_upgrade_goes_on_until_the_owner_does(postgres_url, caplog):
    restore_version_1(postgres_url)
    run_sql(
        postgres_url,
        "CREATE ROLE old_worker;"
        " GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO old_worker",
    )
    worker = open_store(f"{postgres_url}?options=-crole%3Dold_worker")
    assert "stays at format version 1" in caplog.text
    add(worker, "new", event())
    assert worker.forget("new")
    with pytest.raises(StoreError, match="as the owner of its tables"):
        add(worker, "chat", event(user="ann"))
    assert_whole(worker)
    assert_has_no_users_or_caches(worker)
    open_store(postgres_url)
    assert_takes_users_and_caches(worker)
    run_sql(postgres_url, "DROP TABLE nrr_phi_caches")
    assert not worker.cache_put(CACHE._replace(owner="direct"), None, "1", {}, START)
    assert worker.forget("direct")


def test_the_statements_of_a_connected_old_worker_keep_postgres_right(postgres_url):
    restore_version_1(postgres_url)
    store = open_store(postgres_url)
    add(store, "direct", event(user="ann"))
    end = add(store, "chat", event(user="ann"))
    before = user_end(store, "ann")
    assert store.cache_put(CACHE, None, "1", {key(1): b"x"}, end)
    assert store.cache_put(CacheId("user", "ann", "index"), None, "1", {key(1): b"x"}, before)
    run_sql(postgres_url, "DELETE FROM nrr_phi_threads WHERE name = 'chat'")
    assert store.read_user("ann", before) is None
    assert run_sql(postgres_url, "SELECT * FROM nrr_phi_caches") == []
    assert store.forget("direct")
    for table in ("nrr_phi_users", "nrr_phi_places"):
        assert run_sql(postgres_url, f"SELECT * FROM {table}") == []


def test_sqlite_refuses_a_connected_old_worker_what_it_would_do_wrong(path):
    shutil.copy(DATABASE, path)
    move = "UPDATE threads SET length = length + 1 WHERE number = (SELECT {}(number) FROM threads)"
    with closing(sqlite3.connect(path)) as old_worker:
        old_worker.execute("SELECT * FROM threads").fetchall()
        add(open_store(path), "newest", event(user="ann"))
        old_worker.execute(move.format("min"))
        # The first statement of its forget, and its append to a thread that has a user.
        for statement in ("UPDATE erased SET bytes = bytes + 1", move.format("max")):
            with pytest.raises(sqlite3.IntegrityError, match="Upgrade nrr-phi-chain"):
                old_worker.execute(statement)
