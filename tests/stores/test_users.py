"""What a `UserStore` promises."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from nrr_phi_chain.core.errors import StoreError
from nrr_phi_chain.memory.stores import START, Cursor, UserStore, open_store
from tests.postgres import run_sql
from tests.stores.helpers import ODD_THREADS, add, event, run_sqlite, user_end, user_texts


def test_an_unknown_user_has_nothing(store):
    assert isinstance(store, UserStore)
    add(store, "ann", event())
    assert (store.read_user("ann"), store.threads_of("ann")) == ([], [])
    assert store.read_user("ann", Cursor(1, "x")) is None


def test_a_users_threads_are_read_in_the_order_of_writing(store):
    add(store, "a", event("a1", user="ann", at=1))
    add(store, "b", event("b1", user="ann", at=2), event("b2", at=3))
    add(store, "c", event("c1", user="bob", at=4))
    add(store, "a", event("a2", at=5))
    add(store, "d", event("d1", at=6))
    read = store.read_user("ann")
    assert [(item.thread, item.event["text"], item.end.length) for item in read] == [
        ("a", "a1", 1),
        ("b", "b1", 2),
        ("b", "b2", 3),
        ("a", "a2", 4),
    ]
    for seen, after in enumerate([START, *(item.end for item in read)]):
        assert store.read_user("ann", after) == read[seen:]
        for limit in (0, 1, 2, 9):
            assert store.read_user("ann", after, limit) == read[seen : seen + limit]
    assert store.read_user("ann", read[-1].end._replace(length=5)) is None
    assert store.read_user("bob", read[0].end) is None
    listed = store.threads()
    assert [info.user for info in listed] == [None, "ann", "bob", "ann"]
    assert store.threads_of("ann") == [listed[1], listed[3]]
    assert [info.user for info in store.threads_of("ann")] == ["ann", "ann"]


def test_a_claimed_thread_brings_its_earlier_events(store):
    add(store, "late", event("l1"), event("l2", user=None), event("l3", user=7))
    add(store, "a", event("a1", user="ann"))
    before = user_end(store, "ann")
    add(store, "late", event("l4"), event("l5", user="ann"), event("l6", user="bob"))
    add(store, "late", event("l7", user="bob"))
    assert user_texts(store, "ann", before) == [f"l{number}" for number in range(1, 8)]
    assert (store.read_user("bob"), store.threads_of("bob")) == ([], [])


def test_a_refused_append_claims_nothing(store):
    behind = add(store, "t", event())
    add(store, "t", event())
    for after in (START, behind):
        assert not store.append("t", [event(user="ann")], after)
    assert (store.read_user("ann"), store.threads()[0].user) == ([], None)


def test_any_string_is_a_user_of_its_own(store):
    for number, user in enumerate(ODD_THREADS):
        add(store, user, event(number, user=user))
    for number, user in enumerate(ODD_THREADS):
        assert [(item.thread, item.event["text"]) for item in store.read_user(user)] == [
            (user, number)
        ]
        assert [info.user for info in store.threads_of(user)] == [user]


def test_forgetting_a_thread_ends_every_cursor_of_its_user_for_good(store):
    for thread, user in ["aA", "bA", "cB", "aA", "bA"]:
        add(store, thread, event(thread, user=user))
    cursors, other = [item.end for item in store.read_user("A")], user_end(store, "B")
    assert not store.forget("b", START)
    assert store.read_user("A", cursors[-1]) == []
    store.forget("b")
    assert user_texts(store, "A") == ["a", "a"]
    cursors.append(user_end(store, "A"))
    assert store.read_user("A", cursors[-1]) == []
    add(store, "b", event("anew"))
    assert user_texts(store, "A") == ["a", "a"]
    assert [store.read_user("A", cursor) for cursor in cursors[:-1]] == [None] * 4
    store.forget("a")
    assert (store.read_user("A"), store.threads_of("A")) == ([], [])
    add(store, "a", *(event(user="A") for _ in range(6)))
    assert [store.read_user("A", cursor) for cursor in cursors] == [None] * 5
    assert store.read_user("B", other) == []


def test_a_reader_among_writers_misses_and_repeats_nothing(store):
    def write(thread):
        for number in range(30):
            add(store, thread, event(**{"user": "ann"} if number % 3 == 2 else {}))

    seen = []
    with ThreadPoolExecutor(5) as pool:
        writers = [pool.submit(write, thread) for thread in "abcdd"]
        while not all(writer.done() for writer in writers):
            seen += store.read_user("ann", seen[-1].end if seen else START, 7)
    for writer in writers:
        writer.result()
    seen += store.read_user("ann", seen[-1].end if seen else START)
    assert len(seen) == 150
    for thread in "abcd":
        assert [item.event for item in seen if item.thread == thread] == store.read(thread)


def test_forgetting_among_writers_keeps_the_order_true_to_the_logs(store):
    def work(seed):
        chance = random.Random(seed)
        for _ in range(40):
            thread = chance.choice("abc")
            if chance.random() < 0.4:
                store.forget(thread)
            else:
                end = START.advanced(store.read(thread))
                store.append(thread, [event(user=chance.choice(["ann", "ann", "bob"]))], end)
            store.read_user("ann")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    for user in ("ann", "bob"):
        logs = {}
        for item in store.read_user(user):
            logs.setdefault(item.thread, []).append(item.event)
        everyones = {thread: store.read(thread) for thread in "abc"}
        assert logs == {t: log for t, log in everyones.items() if log and log[0]["user"] == user}


def test_a_read_in_sqlite_takes_no_more_steps_for_a_user_with_many_threads(path):
    store, steps = open_store(path), {}
    for user, count in [("few", 3), ("many", 300)]:
        for number in range(count):
            store.append(f"{user}{number}", [event(user=user), event()], START)
    for user in ("few", "many"):
        cursors, taken = [item.end for item in store.read_user(user)], []
        store._run(lambda db, taken=taken: db.set_progress_handler(lambda: taken.append(1), 1))
        for after in (cursors[0], cursors[-3], cursors[-1]):
            store.read_user(user, after, 2)
        steps[user] = len(taken)
    assert 0 < steps["many"] <= steps["few"]


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM {}places WHERE place = 2",
        "DELETE FROM {}places WHERE place = 3",
        "DELETE FROM {}events WHERE position = 1",
        "UPDATE {}events SET checksum = 1",
    ],
)
def test_a_damaged_order_is_an_error_and_not_a_shorter_one(target, damage):
    store = open_store(target)
    add(store, "t", event(user="ann"), event(), event())
    if "://" in target:
        run_sql(target, damage.format("nrr_phi_"))
    else:
        run_sqlite(target, damage.format(""))
    with pytest.raises(StoreError, match="damaged"):
        store.read_user("ann")
