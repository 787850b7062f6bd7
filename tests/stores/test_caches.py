"""What a `CachingStore` promises."""

import random
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from nrr_phi_chain.memory.stores import START, CacheId, CachingStore, Cursor, open_store
from tests.postgres import run_sql
from tests.stores.helpers import add, event, files_of, key, run_sqlite, user_end

OF_THREAD, OF_USER = CacheId("thread", "x", "fold"), CacheId("user", "x", "fold")
A, B, C = map(key, "abc")


@pytest.fixture(params=[OF_THREAD, OF_USER], ids=["thread", "user"])
def cache(request):
    return request.param


def begin(store, cache):
    """Add to the thread x of the user x, and return where the cache's events end."""
    end = add(store, "x", event(user="x"))
    return end if cache.kind == "thread" else user_end(store, "x")


def test_the_in_process_store_has_no_caches():
    assert not isinstance(open_store(None), CachingStore)


def test_read_some_is_a_bounded_read(durable):
    assert isinstance(durable, CachingStore)
    assert durable.read_some("t", START, 3) == []
    events = [event(number) for number in range(5)]
    add(durable, "t", *events)
    for seen in range(6):
        for limit in (0, 1, 2, 5, 2**70):
            after = START.advanced(events[:seen])
            assert durable.read_some("t", after, limit) == events[seen : seen + limit]
            assert durable.read_some("t", Cursor(seen, "stranger"), limit) is None


def test_a_put_moves_from_one_version_to_the_next(durable, cache):
    at = begin(durable, cache)
    assert durable.cache_version(cache) is None
    assert durable.cache_get(cache, "1", [A]) is None
    assert not durable.cache_put(cache, "0", "1", {C: b"no"}, at)
    assert durable.cache_put(cache, None, "1", {A: b"a", B: b""}, at)
    for stale in (None, "0"):
        assert not durable.cache_put(cache, stale, "2", {C: b"no"}, at)
    begin(durable, cache)
    assert durable.cache_put(cache, "1", "1", {A: b"\0" * 9000}, at)
    assert durable.cache_put(cache, "1", "\0会\ud800", {}, at)
    assert durable.cache_version(cache) == "\0会\ud800"
    assert durable.cache_get(cache, "1", [A]) is None
    assert durable.cache_get(cache, "\0会\ud800", []) == {}
    assert durable.cache_get(cache, "\0会\ud800", [A, B, C, A]) == {A: b"\0" * 9000, B: b""}


def test_caches_are_apart_and_one_can_be_dropped(durable):
    caches = [OF_THREAD, OF_USER, OF_THREAD._replace(name="n" * 9000)]
    for number, cache in enumerate(caches):
        assert durable.cache_put(cache, None, "1", {A: b"%d" % number}, begin(durable, cache))
    for _ in range(2):
        durable.cache_drop(OF_THREAD)
    durable.cache_drop(CacheId("user", "nobody", "fold"))
    assert [durable.cache_get(c, "1", [A]) for c in caches] == [None, {A: b"1"}, {A: b"2"}]
    assert durable.cache_put(OF_THREAD, None, "1", {}, START)
    assert durable.cache_get(OF_THREAD, "1", [A]) == {}


def test_values_of_changing_sizes_come_back(durable, cache):
    chance, at, expected = random.Random(0), begin(durable, cache), {}
    for turn in range(6):
        rows = {
            key(number): chance.randbytes(int(2 ** chance.uniform(0, 13)))
            for number in chance.sample(range(900), 600)
        }
        assert durable.cache_put(cache, str(turn) if turn else None, str(turn + 1), rows, at)
        expected |= rows
        assert durable.cache_get(cache, str(turn + 1), list(map(key, range(900)))) == expected


def test_forget_erases_the_caches_and_nothing_is_put_afterwards(durable, cache):
    add(durable, "other", event(user="x"))
    spared = CacheId("thread", "other", "fold")
    assert durable.cache_put(spared, None, "1", {A: b"spared"}, START)
    at = begin(durable, cache)
    assert durable.cache_put(cache, None, "1", {A: b"a"}, at)
    durable.forget("x")
    for _ in range(2):
        assert durable.cache_version(cache) is None
        assert not durable.cache_put(cache, None, "1", {A: b"a"}, at)
        assert not durable.cache_put(cache, "1", "2", {A: b"a"}, at)
        begin(durable, cache)
    assert durable.cache_get(spared, "1", [A]) == {A: b"spared"}
    assert not durable.cache_put(cache._replace(owner="nobody"), None, "1", {A: b"a"}, START)


def test_one_of_many_puts_wins_and_a_get_sees_one_version(durable, cache):
    at, keys = begin(durable, cache), list(map(key, range(50)))

    def put(old, new):
        won = durable.cache_put(cache, old, new, dict.fromkeys(keys, new.encode()), at)
        version = old or new
        assert durable.cache_get(cache, version, keys) in (
            None,
            dict.fromkeys(keys, version.encode()),
        )
        return won

    with ThreadPoolExecutor(4) as pool:
        for turn in range(8):
            old = durable.cache_version(cache)
            assert sum(pool.map(put, [old] * 4, [f"{turn}.{n}" for n in range(4)])) == 1


def test_a_put_that_races_with_forget_leaves_nothing(durable, cache, target):
    add(durable, "other", event(user="x"))
    rows = dict.fromkeys(map(key, range(50)), b"my secret")
    with ThreadPoolExecutor(2) as pool:
        for _ in range(15):
            put = pool.submit(durable.cache_put, cache, None, "1", rows, begin(durable, cache))
            assert pool.submit(durable.forget, "x").result()
            put.result()
            assert durable.cache_version(cache) is None
    if "://" in target:
        assert run_sql(target, "SELECT count(*) FROM nrr_phi_caches") == [(0,)]
    else:
        assert b"my secret" not in files_of(target)


DAMAGE = [
    ("sqlite", "DROP TABLE caches"),
    ("sqlite", "DELETE FROM caches"),
    ("sqlite", "DROP TABLE caches; CREATE TABLE caches (x)"),
    ("sqlite", "UPDATE caches SET body = 7"),
    ("sqlite", "UPDATE caches SET body = x'ff'"),
    ("sqlite", "UPDATE caches SET body = CAST(x'ff' AS TEXT) WHERE length(body) > 50"),
    ("sqlite", "UPDATE caches SET address = 'text' WHERE length(body) > 50"),
    ("postgres", "DROP TABLE nrr_phi_caches"),
    ("postgres", "TRUNCATE nrr_phi_caches"),
    ("postgres", "ALTER TABLE nrr_phi_caches DROP COLUMN value"),
    ("postgres", "ALTER TABLE nrr_phi_caches ALTER value TYPE text"),
    ("postgres", "ALTER TABLE nrr_phi_caches ALTER holder TYPE text"),
    ("postgres", r"UPDATE nrr_phi_caches SET value = '\xff'"),
]


@pytest.mark.parametrize("first", ["get", "forget", "rewrite"])
@pytest.mark.parametrize(("kind", "damage"), DAMAGE)
@pytest.mark.slow
def test_a_damaged_table_costs_only_a_rebuild(request, kind, damage, first):
    target = request.getfixturevalue("path" if kind == "sqlite" else "postgres_url")
    store, rows = open_store(target), {A: b"my secret" * 9}
    assert store.cache_put(OF_USER, None, "1", rows, begin(store, OF_USER))
    if kind == "sqlite":
        run_sqlite(target, f"PRAGMA secure_delete = ON; {damage}")
    else:
        run_sql(target, damage)
    if first == "forget":
        assert store.forget("x")
    if first == "rewrite":
        assert store.rewrite({"x": (START.advanced(store.read("x")), [event()])})
    if first != "get" and kind == "sqlite":
        assert b"my secret" not in files_of(target)
    assert store.cache_get(OF_USER, "1", [A]) is None
    assert store.cache_version(OF_USER) is None
    assert store.cache_put(OF_USER, None, "2", {B: b"b"}, begin(store, OF_USER))
    assert store.cache_get(OF_USER, "2", [A, B]) == {B: b"b"}


@pytest.mark.slow
def test_sqlite_keeps_no_trace_of_a_forgotten_users_id_or_values(path):
    chance = random.Random(2)
    store, other_worker = open_store(path), open_store(path)
    ends = {n: add(store, f"t{n}", event("x" * 9000, user=f"<user {n}>")) for n in range(30)}
    for round_ in range(4):
        for number in chance.choices(list(ends), k=150):
            kind, owner = chance.choice([("thread", f"t{number}"), ("user", f"<user {number}>")])
            cache = CacheId(kind, owner, "index")
            rows = {
                key(chance.randrange(40)): b"<value %d>" % number * chance.choice([2, 5, 30, 700])
                for _ in range(15)
            }
            version = other_worker.cache_version(cache)
            assert other_worker.cache_put(cache, version, f"<value {number}>", rows, START)
            if chance.random() < 0.1:
                other_worker.cache_drop(cache._replace(name=chance.choice(["index", "none"])))
                assert other_worker.cache_put(cache._replace(name=str(rows)), None, "", rows, START)
        for number in chance.sample(list(ends), 7):
            assert store.forget(f"t{number}", ends.pop(number))
        data = files_of(path)
        for kind in (b"user", b"value"):
            assert set(map(int, re.findall(b"<%b (\\d+)>" % kind, data))) == set(ends), round_


def test_sqlite_keeps_its_users_when_it_reclaims_space(path):
    store = open_store(path)
    add(store, "kept", event(user="ann"))
    for _ in range(2):
        add(store, "t", event("x" * 500_000, user="bob"))
        store.forget("t")
    assert path.stat().st_size < 1_000_000
    assert [info.user for info in store.threads_of("ann")] == ["ann"]


def test_sqlite_uses_the_space_of_overwritten_values_again(path):
    chance, store, sizes = random.Random(0), open_store(path), []
    at = begin(store, OF_THREAD)
    for turn in range(30):
        rows = {key(number): bytes(chance.randrange(2000)) for number in range(300)}
        assert store.cache_put(OF_THREAD, "1" if turn else None, "1", rows, at)
        store.close()
        sizes.append(path.stat().st_size)
    assert sizes[-1] < 1.5 * sizes[0]
