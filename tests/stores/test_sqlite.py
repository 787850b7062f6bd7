import random
import re
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.core.errors import StoreError
from nrr_phi_chain.memory.stores import START, open_store, sqlite, sqlite_file
from nrr_phi_chain.memory.stores.sqlite_names import bucket
from tests.stores.helpers import add, event, files_of, posix_only, run_python, run_sqlite, texts


def fill(path, count=200):
    events = [event(f"message {number} " * 20) for number in range(count)]
    with closing(open_store(path)) as store:
        add(store, "t", *events)
    return events


def contents(folder):
    # The -shm file is shared memory, which every reader writes to.
    return {file.name: file.read_bytes() for file in folder.iterdir() if "-shm" not in file.name}


def assert_refused_untouched(path, message):
    before = contents(path.parent)
    with pytest.raises(StoreError, match=message), closing(open_store(path)) as store:
        add(store, "t", event())
    assert contents(path.parent) == before


@pytest.mark.parametrize(
    "script",
    [
        "CREATE TABLE events (id); INSERT INTO events VALUES (1)",
        "PRAGMA journal_mode = WAL; CREATE TABLE customers (id)",
        "PRAGMA application_id = 7",
        "PRAGMA user_version = 1",
    ],
)
def test_another_programs_database_is_refused(path, script):
    run_sqlite(path, script)
    assert_refused_untouched(path, "belongs to another program")


@pytest.mark.parametrize("journal", ["wal", "delete"])
def test_another_programs_crashed_database_is_not_even_recovered(path, journal):
    run_python(
        """
        import sqlite3
        db = sqlite3.connect(sys.argv[1])
        db.executescript(f'''
            PRAGMA journal_mode = {sys.argv[2]}; PRAGMA cache_size = 1; CREATE TABLE theirs (x);
            BEGIN; INSERT INTO theirs VALUES (randomblob(100000));
        ''')
        os._exit(0)
        """,
        path,
        journal,
    )
    assert len(contents(path.parent)) == 2
    assert_refused_untouched(path, "belongs to another program")


@pytest.mark.parametrize("content", [b"\n", b"hi", b"my notes\n" * 1000], ids=len)
def test_a_file_that_is_no_database_is_refused(path, content):
    path.write_bytes(content)
    assert_refused_untouched(path, "was not changed")


def test_an_empty_file_becomes_a_store_only_with_create(path):
    path.touch()
    with pytest.raises(StoreError, match="the file is empty"):
        open_store(path, create=False)
    assert contents(path.parent) == {"chat.db": b""}
    assert open_store(path).threads() == []


def test_a_newer_format_is_refused(path):
    fill(path)
    run_sqlite(path, "PRAGMA user_version = 99; DROP TABLE texts")
    assert_refused_untouched(path, "format version 99.*Upgrade")


def test_a_migration_runs_once_and_is_recorded_by_name(path, monkeypatch):
    events = fill(path)
    monkeypatch.setitem(sqlite_file.MIGRATIONS, "add_tags", ["CREATE TABLE tags (x)"])
    for _ in range(2):
        assert open_store(path).read("t") == events
    with closing(sqlite3.connect(path)) as db:
        applied = db.execute("SELECT * FROM migrations").fetchall()
    assert applied == list(enumerate(sqlite_file.MIGRATIONS, 1))


def test_a_migration_that_fails_changes_nothing(path, monkeypatch):
    fill(path)
    monkeypatch.setitem(sqlite_file.MIGRATIONS, "broken", ["DROP TABLE texts", "DROP TABLE nope"])
    assert_refused_untouched(path, "nope")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data[:100] + b"\xff" * (len(data) - 100),
        lambda data: data[:-40960] + bytes(8192) + data[-32768:],
        lambda data: data.replace(b"message 77", b"massage 77", 1),
        lambda data: data.replace(b"CREATE TABLE threads", b"CREATE \xff\xfeBLE threads"),
    ],
    ids=["cut short", "overwritten", "pages zeroed", "one letter", "schema"],
)
def test_a_corrupt_file_is_refused(path, damage):
    fill(path)
    path.write_bytes(damage(path.read_bytes()))
    assert_refused_untouched(path, "damaged.*backup")


@pytest.mark.parametrize(
    "script",
    [
        *(f"DELETE FROM events WHERE position = {position}" for position in (1, 2, 3)),
        "DELETE FROM events",
        "UPDATE events SET position = 0 WHERE position = 2",
        "UPDATE texts SET body = x'75' WHERE body = x'74'",
        "DELETE FROM texts WHERE number = 3",
        "UPDATE threads SET length = 'three'",
        "UPDATE threads SET length = 0",
        "UPDATE threads SET last_id = x'00'",
    ],
)
def test_missing_rows_are_an_error_and_not_a_shorter_log(path, script):
    fill(path, 3)
    run_sqlite(path, script)
    assert_refused_untouched(path, "damaged")


def test_a_thread_that_cannot_be_found_is_not_listed_as_sound(path):
    fill(path, 3)
    run_sqlite(path, "UPDATE threads SET bucket = bucket + 1")
    with pytest.raises(StoreError, match="damaged"):
        open_store(path).threads()


@posix_only
@pytest.mark.parametrize(("file_mode", "folder_mode"), [(0o444, 0o777), (0o666, 0o555)])
def test_a_read_only_store_can_be_read_but_not_written(file_mode, folder_mode):
    output = run_python(
        """
        import tempfile
        # Root ignores file modes. Load every module first: another user may not be able to.
        with tempfile.TemporaryDirectory() as folder:
            open_store(f"{folder}/first.db").close()
        if os.geteuid() == 0:
            os.setuid(65534)
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/chat.db"
            add(open_store(path), "t", "one")
            os.chmod(path, int(sys.argv[1]))
            os.chmod(folder, int(sys.argv[2]))
            store = open_store(path)
            print(store.read("t")[0]["text"])
            for write in (lambda: add(store, "t", "two"), lambda: store.forget("t")):
                try:
                    write()
                except PhiError as error:
                    print(error)
            print(os.listdir(folder))
            os.chmod(folder, 0o700)
            os.chmod(path, 0o600)
            add(store, "t", "two")
            print(len(store.read("t")))
        """,
        file_mode,
        folder_mode,
    )
    assert re.fullmatch(r"one\n(.*is read-only.*\n){2}\['chat.db'\]\n2\n", output)


def test_a_lock_is_waited_for_but_not_for_ever(path, monkeypatch):
    store = open_store(path)
    with closing(sqlite3.connect(path, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        with monkeypatch.context() as patch:
            patch.setattr(sqlite, "PATIENCE_SECONDS", 0)
            with pytest.raises(StoreError, match="stayed locked"):
                add(store, "t", event("refused"))
        assert store.read("t") == []
        release = threading.Timer(0.3, other.rollback)
        release.start()
        add(store, "t", event("waited"))
        release.join()
    assert texts(store, "t") == ["waited"]


def test_threads_that_share_a_bucket_stay_apart(path):
    store = open_store(path)
    assert bucket(b"plumless") == bucket(b"buckeroo")
    add(store, "plumless", event("one"))
    add(store, "buckeroo", event("two"))
    store.forget("plumless")
    assert (texts(store, "plumless"), texts(store, "buckeroo")) == ([], ["two"])


@pytest.mark.slow
def test_forget_leaves_no_trace_among_interleaved_threads(path):
    # With this seed, a plain DELETE under secure_delete leaves a copy of a text behind.
    chance = random.Random(2)
    store, other_worker = open_store(path), open_store(path)
    ends = dict.fromkeys(range(40), START)
    for round_ in range(4):
        for number in chance.choices(list(ends), k=1000):
            sent = [event(f"<text {number}>" * chance.choice([1, 3, 10, 30, 600]))]
            assert other_worker.append(f"<thread {number}>", sent, ends[number])
            ends[number] = ends[number].advanced(sent)
        for number in chance.sample(list(ends), 9):
            assert store.forget(f"<thread {number}>", ends.pop(number))
        data = files_of(path)
        for kind in (b"text", b"thread"):
            assert set(map(int, re.findall(b"<%b (\\d+)>" % kind, data))) == set(ends), round_
        for number, end in ends.items():
            assert len(other_worker.read(f"<thread {number}>")) == end.length


def test_the_space_of_forgotten_threads_is_used_again(path):
    store = open_store(path)
    add(store, "kept", event("kept"))
    sizes = []
    for _ in range(10):
        add(store, "t", *(event("x" * 1000) for _ in range(300)))
        store.forget("t")
        sizes.append(path.stat().st_size)
    assert sizes[-1] < 1.5 * sizes[0]
    assert texts(store, "kept") == ["kept"]


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="needs Linux's count of writes")
def test_a_turn_and_its_reply_write_under_40_kb(path):
    def written():
        return int(re.search(r"wchar: (\d+)", Path("/proc/self/io").read_text())[1])

    def message():
        return " ".join(f"thing{int(3000 ** chance.random())}" for _ in range(14))

    chance, before = random.Random(0), written()
    with PhiMemory(path, scope="user") as memory:
        for _ in range(400):
            memory.observe(message(), "t", user="ann")
            memory.add_reply(message(), "t")
    assert path.stat().st_size < written() - before < 400 * 40_000
