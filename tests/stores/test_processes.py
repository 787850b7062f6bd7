"""The durable stores among processes that start together, fork, exit and die."""

import pytest

from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.memory.stores import START, open_store
from tests.stores.helpers import (
    event,
    finish,
    posix_only,
    release_together,
    run_python,
    start_python,
    texts,
)


@pytest.mark.parametrize("bad", [float("nan"), {1, 2}, b"bytes"])
def test_a_batch_with_an_event_that_is_not_json_adds_nothing(target, bad):
    store = open_store(target)
    with pytest.raises(InputError, match="plain JSON"):
        store.append("t", [event(), event(bad)], START)
    assert store.threads() == []


@posix_only
@pytest.mark.slow
def test_many_processes_can_create_one_store_at_once(target):
    run_python(
        """
        import nrr_phi_chain.memory.stores.sqlite
        if "://" in sys.argv[1]:
            import psycopg
        gate, opener = os.pipe()
        for number in range(12):
            if os.fork() == 0:
                os.read(gate, 1)
                add(open_store(sys.argv[1]), "t", str(number))
                sys.exit()
        os.write(opener, bytes(12))
        assert [os.wait()[1] for _ in range(12)] == [0] * 12
        """,
        target,
    )
    assert sorted(map(int, texts(open_store(target), "t"))) == list(range(12))


@posix_only
@pytest.mark.slow
def test_a_store_opened_before_a_fork_serves_parent_and_children(target):
    run_python(
        """
        import threading, warnings
        warnings.filterwarnings("ignore", "This process .* is multi-threaded")
        store, in_process = open_store(sys.argv[1]), open_store(None)

        def write(name):
            for number in range(50):
                add(store, "t", f"{name} {number}")
                add(in_process, "t", name)

        busy = threading.Thread(target=write, args=["parent"])
        busy.start()
        for child in range(3):
            if os.fork() == 0:
                write(f"child{child}")
                sys.exit()
        busy.join()
        store.close()
        assert [os.wait()[1] for _ in range(3)] == [0] * 3
        add(store, "t", "last")
        """,
        target,
    )
    written = texts(open_store(target), "t")
    assert len(written) == len(set(written)) == 201


@posix_only
def test_a_child_keeps_its_turns_when_the_parent_closes_the_store(target):
    run_python(
        """
        store = open_store(sys.argv[1])
        add(store, "t", "parent")
        to_parent, to_child = os.pipe(), os.pipe()
        if os.fork() == 0:
            add(store, "t", "before")
            os.write(to_parent[1], b".")
            os.read(to_child[0], 1)
            add(store, "t", "after")
            os._exit(0)
        os.read(to_parent[0], 1)
        store.close()
        os.write(to_child[1], b".")
        os.wait()
        """,
        target,
    )
    assert texts(open_store(target), "t") == ["parent", "before", "after"]


def test_writes_during_shutdown_are_kept_and_nothing_warns_without_close(target):
    run_python(
        """
        import atexit, threading
        atexit.register(lambda: add(store, "t", "at exit"))
        store = open_store(sys.argv[1])
        open_store(sys.argv[1]).threads()

        def late():
            threading.main_thread().join()
            add(store, "t", "old store")
            add(open_store(sys.argv[1]), "t", "new store")

        threading.Thread(target=late).start()
        """,
        target,
    )
    assert texts(open_store(target), "t") == ["old store", "new store", "at exit"]


@pytest.mark.slow
def test_a_batch_cut_short_by_kill_is_absent(target):
    writers = [
        start_python(
            """
            store = open_store(sys.argv[1])
            print(flush=True)
            input()
            while True:
                add(store, sys.argv[2], *["x" * 5000] * 50)
                print(flush=True)
            """,
            target,
            thread,
        )
        for thread in "ab"
    ]
    release_together(writers)
    for writer in writers:
        assert writer.stdout.readline()
    for thread, writer in zip("ab", writers, strict=True):
        writer.kill()
        acknowledged = 1 + len(writer.stdout.read())
        writer.communicate()
        assert len(open_store(target).read(thread)) in (50 * acknowledged, 50 * acknowledged + 50)
    finish(start_python("add(open_store(sys.argv[1]), 'a', 'next')", target))
    assert texts(open_store(target), "a")[-1] == "next"
