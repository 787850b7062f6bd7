"""Stores and exports that earlier releases wrote stay readable, and are upgraded safely."""

import io
import json
import sqlite3
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.core.errors import StoreError
from nrr_phi_chain.memory.stores import START, CacheId, open_store, sqlite_file
from tests.postgres import run_sql
from tests.stores.fixtures import make_version_1, make_version_2
from tests.stores.helpers import add, event, files_of, key, restore, user_end

MAKERS = {1: make_version_1, 2: make_version_2}
CACHE = CacheId("thread", "chat", "fold")
MIGRATIONS = [(1, "create_turn_log"), (2, "add_users_and_caches"), (3, "add_facts_and_erasure")]
GRANT = (
    "CREATE ROLE {0}; GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO {0}"
)


@pytest.fixture(params=MAKERS, ids="version {}".format)
def version(request):
    return request.param


@pytest.fixture
def old(target, version):
    """The name of a store at that version."""
    restore(target, version)
    return target


@pytest.fixture(params=["upgraded", "imported"])
def memory(request, target, version):
    imported = request.param == "imported"
    store = target if imported else request.getfixturevalue("old")
    with PhiMemory(store, scope="thread" if version == 1 else "user") as memory:
        if imported:
            assert memory.import_(io.StringIO(export(version))) == len(expected(version))
        yield memory


def export(version):
    return MAKERS[version].DATABASE.with_suffix(".jsonl").read_text(encoding="utf-8")


def expected(version):
    return json.loads(MAKERS[version].DATABASE.with_suffix(".json").read_text())


def select(target, statement):
    if "://" in target:
        return run_sql(target, statement.replace("FROM ", "FROM nrr_phi_"))
    with closing(sqlite3.connect(target)) as db:
        return db.execute(statement).fetchall()


def renewed(store, thread):
    log = store.read(thread)
    return {thread: (START.advanced(log), [{**old, "id": old["id"][::-1]} for old in log])}


def assert_whole(store, version):
    assert [json.loads(line)["event"] for line in export(version).splitlines()] == [
        item for info in sorted(store.threads()) for item in store.read_some(info.thread, START, 99)
    ]
    assert {info.thread: info.user for info in store.threads()} == {
        thread: found.get("user") for thread, found in expected(version).items()
    }
    anns = [len(store.read(info.thread)) for info in store.threads_of("ann")]
    assert len(store.read_user("ann")) == sum(anns) == {1: 0, 2: 14}[version]


def assert_takes_no_cache(store):
    assert not store.cache_put(CACHE, None, "1", {key(1): b"x"}, START)
    assert (store.cache_version(CACHE), store.cache_get(CACHE, "1", [key(1)])) == (None, None)
    store.cache_drop(CACHE)


def assert_takes_users_and_caches(store):
    add(store, "chat", event(user="cy"))
    assert store.rewrite(renewed(store, "chat"))
    assert [item.event for item in store.read_user("cy")] == store.read("chat")
    assert store.cache_put(CACHE, None, "1", {key(1): b"x"}, START.advanced(store.read("chat")))
    assert store.forget("chat")
    assert (store.read_user("cy"), store.cache_version(CACHE)) == ([], None)


def test_it_gives_the_turns_notes_and_records_that_it_was_written_with(memory, version):
    assert MAKERS[version].summary(memory) == expected(version)


def test_it_holds_every_type_of_event(memory):
    types = {event["type"] for info in memory.threads() for event in memory.events(info.thread)}
    assert types == {"turn", "readings", "reply", "settle", "reopen", "withdraw"}


def test_its_threads_can_go_on_and_be_erased(memory, version):
    for thread, found in expected(version).items():
        assert memory.observe("One more thing.", thread).number == len(found["turns"]) + 1
        assert memory.forget(thread)
    assert memory.threads() == []


def test_it_is_exported_again_as_version_3(memory, version):
    memory.export(again := io.StringIO())
    assert again.getvalue() == export(version).replace(f'{{"version":{version},', '{"version":3,')


def test_a_user_of_version_2_is_recalled_and_then_erased_with_their_old_caches(target):
    restore(target, 2)
    with PhiMemory(target, scope="user") as memory:
        assert "My dog is called Rex." in memory.observe("What is my dog?", "new", user="ann").note
        assert memory.forget(user="ann")
    if "://" in target:
        values = b"".join(value for (value,) in select(target, "SELECT value FROM caches"))
    else:
        values = files_of(target)
    assert (b"Rex" in values, b"river" in values) == (False, True)


def test_many_workers_can_upgrade_it_at_once(old, version):
    together = threading.Barrier(6)

    def open_(_):
        together.wait()
        return open_store(old, create=False)

    with ThreadPoolExecutor(6) as pool:
        stores = list(pool.map(open_, range(6)))
    assert select(old, "SELECT * FROM migrations ORDER BY 1") == MIGRATIONS
    for store in stores:
        assert_whole(store, version)
    assert_takes_users_and_caches(stores[0])


@pytest.mark.parametrize("upgraded", [False, True], ids=["as it was", "upgraded"])
def test_a_read_only_store_reads_and_takes_no_cache(old, version, upgraded, monkeypatch):
    if upgraded:
        open_store(old).close()
    # Root ignores file modes, so the store is told that the file is read-only.
    monkeypatch.setattr(sqlite_file, "is_read_only", lambda path: True)
    options = "?options=-cdefault_transaction_read_only%3Don" if "://" in old else ""
    store = open_store(old + options)
    assert_whole(store, version)
    assert_takes_no_cache(store)
    assert MAKERS[version].summary(PhiMemory(store, scope="user")) == expected(version)
    for write in (
        lambda: add(store, "chat", event()),
        lambda: store.rewrite(renewed(store, "chat")),
    ):
        with pytest.raises(StoreError, match=r"read-only|could not upgrade"):
            write()


def test_a_connected_worker_of_release_0_2_can_read_no_new_event(old):
    def readable():
        """The ids of the events that pass that release's check."""
        if "://" in old:
            rows = select(old, "SELECT id, checksum, position, body FROM events")
        else:
            rows = select(
                old, "SELECT id, checksum, position, body FROM events JOIN texts ON number = text"
            )
        return {
            id_.decode() for id_, checksum, at, body in rows if zlib.crc32(body, at) == checksum
        }

    before, store = readable(), open_store(old)
    rewritten = {item["id"] for item in store.read("chat")}
    add(store, "direct", event())
    assert store.rewrite(renewed(store, "chat"))
    assert readable() == before - rewritten != set()


@pytest.mark.parametrize("may_record", [True, False])
def test_a_role_that_owns_no_table_can_go_on_from_version_2(postgres_url, may_record, caplog):
    restore(postgres_url, 2)
    run_sql(postgres_url, GRANT.format(role := f"worker_{may_record:d}"))
    if not may_record:
        run_sql(postgres_url, f"REVOKE INSERT ON nrr_phi_migrations FROM {role}")
    worker = open_store(f"{postgres_url}?options=-crole%3D{role}")
    assert select(postgres_url, "SELECT max(version) FROM migrations") == [(2 + may_record,)]
    assert ("stays at format version 2" in caplog.text) is not may_record
    assert_whole(worker, 2)
    assert_takes_users_and_caches(worker)


def test_a_role_that_cannot_upgrade_version_1_goes_on_until_the_owner_does(postgres_url, caplog):
    restore(postgres_url)
    run_sql(postgres_url, GRANT.format("old_worker"))
    worker = open_store(f"{postgres_url}?options=-crole%3Dold_worker")
    assert "stays at format version 1" in caplog.text
    add(worker, "new", event())
    assert worker.forget("new")
    with pytest.raises(StoreError, match="as the owner of its tables"):
        add(worker, "chat", event(user="ann"))
    with pytest.raises(StoreError, match="as the owner of its tables"):
        worker.rewrite(renewed(worker, "chat"))
    assert_whole(worker, 1)
    assert_takes_no_cache(worker)
    open_store(postgres_url)
    assert_takes_users_and_caches(worker)
    run_sql(postgres_url, "DROP TABLE nrr_phi_caches")
    assert not worker.cache_put(CACHE._replace(owner="direct"), None, "1", {}, START)
    assert worker.forget("direct")


def test_the_statements_of_a_connected_old_worker_keep_postgres_right(postgres_url):
    restore(postgres_url)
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
    restore(path)
    move = "UPDATE threads SET length = length + 1 WHERE number = (SELECT {}(number) FROM threads)"
    with closing(sqlite3.connect(path)) as old_worker:
        old_worker.execute("SELECT * FROM threads").fetchall()
        add(open_store(path), "newest", event(user="ann"))
        old_worker.execute(move.format("min"))
        # The first statement of its forget, and its append to a thread that has a user.
        for statement in ("UPDATE erased SET bytes = bytes + 1", move.format("max")):
            with pytest.raises(sqlite3.IntegrityError, match="Upgrade nrr-phi-chain"):
                old_worker.execute(statement)
