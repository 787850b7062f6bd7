"""What every store promises. To try another store, add it to the `store` fixture."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from nrr_phi_chain.memory.stores import START, Cursor, Store, ThreadInfo
from tests.stores.helpers import ODD_THREADS, add, event, texts

any_text = st.text(st.characters() | st.characters(categories=["Cs"]))
any_json = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-1e308, 1e308) | any_text,
    lambda inner: st.lists(inner) | st.dictionaries(any_text, inner),
    max_leaves=8,
)


def test_a_new_store_is_empty_and_reading_adds_nothing(store):
    assert isinstance(store, Store)
    assert store.read("t") == []
    assert store.threads() == []


def test_a_reader_gets_only_what_follows_its_cursor(store):
    events = [event(str(number)) for number in range(4)]
    add(store, "t", *events[:3])
    add(store, "t", events[3])
    for seen in range(5):
        assert store.read("t", START.advanced(events[:seen])) == events[seen:]


def test_a_cursor_that_is_not_in_the_log_reads_none_and_cannot_append(store):
    first, second = event(), event()
    add(store, "t", first, second)
    strangers = [Cursor(1, second["id"]), Cursor(2, "x"), Cursor(3, second["id"]), Cursor(0, "x")]
    for cursor in strangers:
        assert store.read("t", cursor) is None
        assert store.read("absent", cursor) is None
        assert not store.append("t", [event()], cursor)
        assert not store.append("absent", [event()], cursor)
    assert store.read("t") == [first, second]
    assert [info.thread for info in store.threads()] == ["t"]


def test_a_writer_that_is_behind_adds_nothing(store):
    behind = add(store, "t", event("one"))
    add(store, "t", event("two"))
    assert not store.append("t", [event(), event()], behind)
    assert not store.append("t", [event()], START)
    assert texts(store, "t") == ["one", "two"]


def test_appending_no_events_only_tests_the_cursor(store):
    assert store.append("t", [], START)
    assert store.threads() == []
    end = add(store, "t", event())
    assert store.append("t", [], end)
    assert not store.append("t", [], START)


def test_a_list_that_was_read_is_the_callers_own(store):
    add(store, "t", event("one"))
    store.read("t").clear()
    assert texts(store, "t") == ["one"]


def test_threads_are_listed_newest_first(store):
    old = add(store, "old", event(at=100), event(type="withdraw", at=200.5))
    add(store, "new", event(at=50))
    new = add(store, "new", event(at=1_800_000_000.123456))
    assert store.threads() == [
        ThreadInfo("new", 2, datetime(2027, 1, 15, 8, 0, 0, 123456, UTC), new),
        ThreadInfo("old", 1, datetime(1970, 1, 1, 0, 3, 20, 500000, UTC), old),
    ]


def test_any_string_is_a_thread_of_its_own(store):
    for number, thread in enumerate(ODD_THREADS):
        assert store.append(thread, [event(str(number))], START)
    assert sorted(info.thread for info in store.threads()) == sorted(ODD_THREADS)
    for number, thread in enumerate(ODD_THREADS):
        assert texts(store, thread) == [str(number)]
        assert store.forget(thread)
    assert store.threads() == []


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(value=any_json)
@example(value=[-0.0, 5e-324, 1.7976931348623157e308, 0.1 + 0.2, 1.0, 1e22, 2**80, "\0"])
@example(value=[math.exp(-n / 7) for n in range(5000)])
@example(value="\ud83d\ude00\udc00")
def test_any_json_comes_back_exactly(store, value):
    sent = event(value=value)
    add(store, sent["id"], sent)
    assert json.dumps(store.read(sent["id"]), ensure_ascii=False) == json.dumps(
        [sent], ensure_ascii=False
    )


def test_forget_erases_one_thread(store):
    end = add(store, "gone", event())
    add(store, "kept", event("kept"))
    assert store.forget("gone")
    assert not store.forget("gone")
    assert store.read("gone") == []
    assert store.read("gone", end) is None
    assert not store.append("gone", [event()], end)
    assert texts(store, "kept") == ["kept"]


def test_a_thread_begun_again_is_not_taken_for_the_old_one(store):
    old = add(store, "t", event())
    store.forget("t")
    add(store, "t", event("new"))
    assert store.read("t", old) is None
    assert not store.append("t", [event()], old)
    assert not store.forget("t", old)
    assert store.threads()[0].turns == 1


def test_forget_at_an_end_spares_a_thread_that_has_moved_on(store):
    before = add(store, "t", event())
    after = add(store, "t", event())
    assert not store.forget("t", before)
    assert not store.forget("t", START)
    assert store.forget("t", after)


def test_exactly_one_of_many_writers_wins_each_place(store):
    end = START
    with ThreadPoolExecutor(12) as pool:
        for _ in range(20):
            batches = [[event(), event()] for _ in range(12)]
            won = list(pool.map(store.append, ["t"] * 12, batches, [end] * 12))
            assert won.count(True) == 1
            assert store.read("t", end) == batches[won.index(True)]
            end = end.advanced(batches[won.index(True)])


def test_forgetting_among_writers_never_leaves_part_of_a_log(store):
    def write():
        for _ in range(60):
            log = store.read("t")
            assert [item["n"] for item in log] == list(range(len(log)))
            store.append("t", [event(n=len(log)), event(n=len(log) + 1)], START.advanced(log))

    with ThreadPoolExecutor(3) as pool:
        writers = [pool.submit(write) for _ in range(3)]
        while not all(writer.done() for writer in writers):
            store.forget("t")
    for writer in writers:
        writer.result()


def test_a_closed_store_can_be_closed_and_used_again(store):
    add(store, "t", event("one"))
    store.close()
    store.close()
    add(store, "t", event("two"))
    assert texts(store, "t") == ["one", "two"]
