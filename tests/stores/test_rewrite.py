"""What a `RewritingStore` promises."""

import random
import re
import time
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from nrr_phi_chain import InputError, PhiMemory, StoreError
from nrr_phi_chain.memory.stores import START, CacheId, Cursor, RewritingStore, open_store
from tests.fakes import chatter
from tests.postgres import run_sql
from tests.stores.helpers import (
    ODD_THREADS,
    add,
    event,
    files_of,
    key,
    start_python,
    texts,
    user_end,
    user_texts,
)
from tests.stores.relay import relayed

OF_THREAD, OF_USER = CacheId("thread", "a", "fold"), CacheId("user", "ann", "index")
ROWS = {key(1): b"my secret"}


def edited(store, *threads, edit=str.upper):
    """The argument of `rewrite` that changes each text of some threads."""
    logs = {thread: store.read(thread) for thread in threads}
    return {
        thread: (
            START.advanced(log),
            [{**old, "id": uuid.uuid4().hex, "text": edit(old["text"])} for old in log],
        )
        for thread, log in logs.items()
    }


def fill(store):
    add(store, "a", event("a1"))
    add(store, "b", event("b1", user="ann"))
    add(store, "a", event("a2", user="ann"), event("a3", type="reply"))
    add(store, "c", event("c1", user="ann"))
    add(store, "b", event("b2"))
    add(store, "d", event("d1", user="bob"))
    add(store, "e", event("e1"))


def test_events_are_replaced_and_owners_and_places_stay(store):
    assert isinstance(store, RewritingStore)
    fill(store)
    places = [item.end.length for item in store.read_user("ann")]
    listed, logs = store.threads(), edited(store, "a", "b", "e")
    del logs["b"][1][0]["user"]
    assert store.rewrite(logs)
    assert [store.read(thread) for thread in logs] == [events for _, events in logs.values()]
    assert user_texts(store, "ann") == ["B1", "A1", "A2", "A3", "c1", "B2"]
    assert [item.end.length for item in store.read_user("ann")] == places
    now = [info._replace(end=START.advanced(store.read(info.thread))) for info in listed]
    assert [info._asdict() for info in store.threads()] == [info._asdict() for info in now]
    add(store, "b", event("b3"))
    assert user_texts(store, "ann")[-2:] == ["B2", "b3"]


def test_no_old_cursor_is_a_place_any_more(store):
    fill(store)
    old, anns, bobs = store.read("a"), user_end(store, "ann"), user_end(store, "bob")
    assert store.rewrite(edited(store, "a"))
    for seen in (1, 2, 3):
        assert store.read("a", START.advanced(old[:seen])) is None
    assert not store.append("a", [event()], START.advanced(old))
    assert not store.forget("a", START.advanced(old))
    assert (store.read_user("ann", anns), store.read_user("bob", bobs)) == (None, [])


@pytest.mark.parametrize("moved", ["grown", "forgotten", "rewritten", "begun"])
def test_one_log_that_has_moved_stops_all_of_it(store, moved):
    fill(store)
    logs, anns = edited(store, "a", "e", "b", "new"), user_end(store, "ann")
    {
        "grown": lambda: add(store, "e", event()),
        "forgotten": lambda: store.forget("e"),
        "rewritten": lambda: store.rewrite(edited(store, "e")),
        "begun": lambda: add(store, "new", event()),
    }[moved]()
    assert not store.rewrite(logs)
    assert user_texts(store, "ann") == ["b1", "a1", "a2", "a3", "c1", "b2"]
    assert store.read_user("ann", anns) == []


def test_empty_logs_only_test_their_cursors(store):
    assert store.rewrite({})
    assert store.rewrite({"absent": (START, [])})
    assert not store.rewrite({"absent": (Cursor(1, "x"), [event()])})
    assert store.threads() == []


def test_another_number_of_events_or_an_old_id_is_refused(store):
    fill(store)
    end, events = edited(store, "b")["b"]
    for wrong, advice in [
        ([], "one new event for each"),
        (events[:1], "one new event for each"),
        ([*events, event()], "one new event for each"),
        (store.read("b"), "a new id"),
    ]:
        with pytest.raises(InputError, match=advice):
            store.rewrite(edited(store, "a") | {"b": (end, wrong)})
    assert texts(store, "a") == ["a1", "a2", "a3"]


def test_an_event_that_is_not_json_changes_nothing(durable):
    fill(durable)
    with pytest.raises(InputError, match="plain JSON"):
        durable.rewrite(edited(durable, "a") | edited(durable, "b", edit=str.encode))
    assert texts(durable, "a") == ["a1", "a2", "a3"]


def test_any_thread_id_and_text_will_do(store):
    for thread in ODD_THREADS:
        add(store, thread, event("a\0\ud800", user=thread))
    assert store.rewrite(edited(store, *ODD_THREADS))
    assert {text for user in ODD_THREADS for text in user_texts(store, user)} == {"A\0\ud800"}


def test_the_caches_of_its_threads_and_users_go_and_no_others(durable):
    fill(durable)
    ends = {OF_THREAD: START.advanced(durable.read("a")), OF_USER: user_end(durable, "ann")}
    spared = [CacheId("thread", "b", "fold"), CacheId("user", "bob", "index")]
    for cache in (*ends, *spared):
        assert durable.cache_put(cache, None, "1", ROWS, START)
    assert durable.rewrite(edited(durable, "a"))
    for cache, end in ends.items():
        assert durable.cache_version(cache) is None
        assert not durable.cache_put(cache, None, "1", ROWS, end)
    assert [durable.cache_get(cache, "1", list(ROWS)) for cache in spared] == [ROWS, ROWS]


@pytest.mark.slow
def test_another_worker_reloads_a_long_thread(target):
    with PhiMemory(target, scope="user") as worker:
        worker.observe("My dog is called Rex.", "u", user="ann")
        chatter(worker, 130)
        assert worker.recall("Rex", user="ann")
        other = PhiMemory()
        other.observe("My dog is called Max.", "u", user="ann")
        chatter(other, 130)
        end = START.advanced(worker.events("u"))
        assert open_store(target).rewrite({"u": (end, other.events("u"))})
        assert worker.recall("Rex", user="ann") == []
        assert worker.messages("u")[0]["content"] == "My dog is called Max."


@pytest.mark.slow
def test_appends_and_rewrites_side_by_side_lose_nothing(store):
    def write(thread):
        for number in range(25):
            add(store, thread, event(f"{thread}{number}", user=thread))

    def rewrite(threads):
        for _ in range(10):
            while not store.rewrite(edited(store, *threads, edit=lambda text: text + "!")):
                pass

    for thread in "ab":
        add(store, thread, event("", user=thread))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda f, x: f(x), [write, write, rewrite, rewrite], ["a", "b", "ab", "ba"]))
    for thread in "ab":
        first, *rest = texts(store, thread)
        assert first == "!" * 20
        assert [text.rstrip("!") for text in rest] == [f"{thread}{n}" for n in range(25)]
        assert user_texts(store, thread) == [first, *rest]


@pytest.mark.slow
def test_a_forget_and_a_put_that_race_with_it_leave_nothing(durable):
    add(durable, "other", event("other", user="ann"))
    with ThreadPoolExecutor(4) as pool:
        for round_ in range(20):
            end, logs = add(durable, "a", event(user="ann")), edited(durable, "a")
            puts = [(OF_THREAD, end), (OF_USER, user_end(durable, "ann"))]
            calls = [pool.submit(durable.rewrite, logs)]
            calls += [pool.submit(durable.cache_put, c, None, "1", ROWS, at) for c, at in puts]
            if round_ % 2:
                assert durable.forget("a")
            for call in calls:
                call.result()
            assert [durable.cache_version(cache) for cache, _ in puts] == [None, None]
            assert user_texts(durable, "ann") == ["other"] + ["HELLO"] * (1 - round_ % 2)


@pytest.mark.slow
@pytest.mark.parametrize("rewrites", [1, 3])
def test_a_rewrite_cut_short_by_kill_is_whole_or_absent(target, rewrites):
    store = open_store(target)
    for thread in "abc":
        add(store, thread, *(event(0, user="ann", padding="x" * 2000) for _ in range(100)))
    writer = start_python(
        """
        store = open_store(sys.argv[1])
        logs = {thread: store.read(thread) for thread in "abc"}
        while True:
            ends = {thread: START.advanced(log) for thread, log in logs.items()}
            for log in logs.values():
                log[:] = [dict(old, id=uuid.uuid4().hex, text=old["text"] + 1) for old in log]
            print(flush=True)
            assert store.rewrite({thread: (ends[thread], logs[thread]) for thread in logs})
        """,
        target,
    )
    for _ in range(rewrites + 1):
        assert writer.stdout.readline()
    time.sleep(0.004 * rewrites)
    writer.kill()
    begun = rewrites + 1 + len(writer.stdout.read())
    writer.communicate()
    assert user_texts(store, "ann") in ([begun] * 300, [begun - 1] * 300)
    assert store.rewrite(edited(store, *"abc", edit=str))


@pytest.mark.slow
def test_sqlite_keeps_no_byte_of_the_old_events_or_caches(path):
    chance = random.Random(2)
    store, other_worker = open_store(path), open_store(path)
    ends, marks = dict.fromkeys(range(30), START), {number: number for number in range(30)}
    for round_ in range(1, 5):
        for number in chance.choices(list(ends), k=600):
            text = f"<text {marks[number]}>" * chance.choice([1, 3, 10, 30, 600])
            sent = [event(text, user=str(number))]
            assert other_worker.append(str(number), sent, ends[number])
            ends[number] = ends[number].advanced(sent)
            cache = CacheId(chance.choice(["thread", "user"]), str(number), "index")
            rows = {key(chance.randrange(9)): text.encode()}
            assert other_worker.cache_put(cache, store.cache_version(cache), "1", rows, START)
        for number in chance.sample(list(ends), 12):
            old, marks[number] = marks[number], 100 * round_ + number
            change = f"<text {old}>", f"<text {marks[number]}>"
            assert store.rewrite(edited(store, str(number), edit=lambda t, c=change: t.replace(*c)))
            ends[number] = START.advanced(store.read(str(number)))
        assert set(map(int, re.findall(rb"<text (\d+)>", files_of(path)))) == set(marks.values())


def test_a_put_that_waited_for_it_in_postgres_is_refused(postgres_url):
    import psycopg

    def wait_until_waiting(count):
        waiting = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
        while run_sql(postgres_url, waiting) != [(count,)]:
            assert not rewrite.done()

    store = open_store(postgres_url)
    end = add(store, "a", event(user="ann"))
    with ThreadPoolExecutor(2) as pool, psycopg.connect(postgres_url) as holder:
        # The rewrite stops at the user's row, with the thread's already locked.
        holder.execute("SELECT FROM nrr_phi_users FOR UPDATE")
        rewrite = pool.submit(store.rewrite, edited(store, "a"))
        wait_until_waiting(1)
        put = pool.submit(store.cache_put, OF_THREAD, None, "1", ROWS, end)
        wait_until_waiting(2)
    assert (rewrite.result(), put.result()) == (True, False)


@pytest.mark.parametrize("rival", [False, True])
@pytest.mark.parametrize("deliver", [True, False], ids=["answer lost", "request lost"])
def test_a_dropped_connection_gives_the_true_answer(
    postgres_server, postgres_url, deliver, rival, monkeypatch
):
    # The rival of a lost request waits until the server gives up on the open transaction.
    monkeypatch.setattr("nrr_phi_chain.memory.stores.postgres_schema.SILENT_MS", 300)
    fill(other := open_store(postgres_url))
    with relayed(postgres_url, postgres_server.port) as (relay, url):
        store, later = open_store(url), [event("later")] * rival
        relay.cut_at(b"COMMIT\0", deliver=deliver, meanwhile=lambda: add(other, "e", *later))
        done = store.rewrite(edited(store, "d", "e"))
        assert relay.trigger is None
    assert done is (deliver or not rival)
    expected = ["D1", "E1"] if done else ["d1", "e1"]
    assert texts(other, "d") + texts(other, "e") == expected + ["later"] * rival


def test_it_works_behind_pgbouncer(pgbouncer_url):
    store = open_store(pgbouncer_url)
    fill(store)
    for _ in range(8):
        assert store.rewrite(edited(store, "a", "d", edit=lambda text: text + "!"))
    assert user_texts(store, "bob") == ["d1!!!!!!!!"]


@pytest.mark.parametrize("right", ["UPDATE events", "UPDATE users", "DELETE caches"])
def test_a_role_that_lacks_a_privilege_is_told_so_and_changes_nothing(postgres_url, right):
    fill(open_store(postgres_url))
    privilege, table = right.split()
    run_sql(
        postgres_url,
        f"CREATE ROLE no_{table};"
        f" GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO no_{table};"
        f" REVOKE {privilege} ON nrr_phi_{table} FROM no_{table}",
    )
    store = open_store(f"{postgres_url}?options=-crole%3Dno_{table}")
    with pytest.raises(StoreError, match=f"denied for table nrr_phi_{table}. Grant.*{privilege}"):
        store.rewrite(edited(store, "d"))
    assert texts(store, "d") == ["d1"]
    run_sql(postgres_url, f"GRANT {privilege} ON nrr_phi_{table} TO no_{table}")
    assert store.rewrite(edited(store, "d"))
