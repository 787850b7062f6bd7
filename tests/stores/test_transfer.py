import io
import json
import os
import time
import tracemalloc
from datetime import timedelta

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.core.errors import InputError, StoreError
from nrr_phi_chain.memory.stores import open_store
from nrr_phi_chain.memory.stores.transfer import export_threads, import_threads
from tests.stores.helpers import ODD_THREADS, add, event, texts, user_texts

DAY = 86_400


def exported(store, threads=None):
    stream = io.StringIO()
    export_threads(store, stream, threads)
    return stream.getvalue()


def everything(store):
    return {info.thread: store.read(info.thread) for info in store.threads()}


@pytest.fixture
def source():
    source = open_store(None)
    add(source, "a", event("a1"), event("café"))
    add(source, "b", event("b1"), event("やめたい"), event("b3"))
    return source


def test_a_round_trip_is_lossless_and_a_second_import_adds_nothing(store, tmp_path):
    source, file = open_store(None), tmp_path / "chats.jsonl"
    for thread in ODD_THREADS:
        add(source, thread, event(thread[:50], w=[0.1 + 0.2, -0.0, 1.0]), event(type="future"))
    assert export_threads(source, file) == len(ODD_THREADS)
    assert import_threads(store, file) == len(ODD_THREADS)
    assert import_threads(store, str(file)) == 0
    assert everything(store) == everything(source)
    assert store.threads() == source.threads()
    assert exported(store) == file.read_text(encoding="utf-8")


def test_an_export_is_readable_and_holds_no_control_character():
    store, text = open_store(None), "やめたい\x1b[2J\x9b\x85\u2028\u202e\ud800"
    add(store, "t", event(text))
    [line] = exported(store).splitlines()
    assert "やめたい" in line
    assert line.isprintable()
    assert json.loads(line)["event"]["text"] == text


def test_chosen_threads_are_exported_once_and_an_unknown_one_is_refused(source):
    assert exported(source, ["b", "b"]) == exported(source, "b") != exported(source)
    assert exported(source, []) == ""
    with pytest.raises(InputError, match="no thread 'c'"):
        exported(source, ["a", "c"])


def test_binary_streams_work_too(source):
    stream, copy = io.BytesIO(), open_store(None)
    export_threads(source, stream)
    stream.seek(0)
    assert import_threads(copy, stream) == 2
    assert everything(copy) == everything(source)


def test_a_failed_export_keeps_the_earlier_file(source, tmp_path, monkeypatch):
    def read(thread):
        raise StoreError("gone")

    file = tmp_path / "chats.jsonl"
    file.write_text("earlier")
    monkeypatch.setattr(source, "read", read)
    with pytest.raises(StoreError):
        export_threads(source, file)
    assert (os.listdir(tmp_path), file.read_text()) == (["chats.jsonl"], "earlier")


def test_a_database_is_never_taken_for_an_export(source, path):
    store = open_store(path)
    add(store, "t", event("kept"))
    for transfer in (export_threads, import_threads):
        with pytest.raises(InputError, match="the store itself"):
            transfer(store, path)
        store.close()
        with pytest.raises(InputError, match="is a database"):
            transfer(source, path)
    assert texts(store, "t") == ["kept"]


def test_a_path_that_cannot_be_used_is_named(source, tmp_path):
    for transfer in (export_threads, import_threads):
        for file in (tmp_path, tmp_path / "absent/chats.jsonl"):
            with pytest.raises(InputError, match=f"Cannot (read|write) .*{file.name}"):
                transfer(source, file)


def test_a_later_export_extends_a_thread_and_an_earlier_one_leaves_it(source, store):
    earlier = exported(source)
    add(source, "a", event("a3"))
    for text, changed in [(earlier, 2), (exported(source), 1), (earlier, 0)]:
        assert import_threads(store, io.StringIO(text)) == changed
    assert everything(store) == everything(source)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", " \n\n").strip().encode(),
        lambda text: text.encode("utf-8-sig") * 2,
        lambda text: "\n".join(reversed(text.split("\n"))).encode(),
    ],
    ids=["bom", "utf-16", "utf-16-be", "crlf", "blank lines", "joined", "reordered"],
)
def test_an_export_survives_other_tools(source, save):
    copy = open_store(None)
    import_threads(copy, io.BytesIO(save(exported(source))))
    assert everything(copy) == everything(source)


def changed_event(**fields):
    return lambda line: json.dumps(line | {"event": line["event"] | fields})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda line: json.dumps(line)[:40], "line 5: it is not one whole JSON"),
        (lambda line: "[" * 100_000, "line 5: it is not one whole JSON"),
        (lambda line: '{"version": 1, "base64": "!"}', "line 5: it is not one whole JSON"),
        (lambda line: "[]", "line 5: it needs"),
        (lambda line: json.dumps(line | {"thread": 7}), "line 5: it needs"),
        (lambda line: json.dumps(line | {"position": 0}), "line 5: it needs"),
        (lambda line: json.dumps(line | {"version": 4}), "line 5: .*version 4.*Upgrade"),
        (lambda line: json.dumps(line | {"position": 2}), "line 5: line 4 has another event"),
        (lambda line: json.dumps(line | {"of": 10**30}), "line 5: thread 'b' lacks event 4"),
        (lambda line: "", "line 4: thread 'b' lacks event 3 of 3"),
        (changed_event(id=None), "line 5: its event needs"),
        (changed_event(at="today"), "line 5: its event needs"),
        (changed_event(at=1_800_000_000_000), "line 5: .*Unix seconds"),
        (changed_event(weight=float("nan")), "line 5: .*plain JSON"),
    ],
)
def test_a_bad_line_is_named_and_nothing_is_written(source, spoil, message):
    *good, last = exported(source).splitlines()
    copy = open_store(None)
    with pytest.raises(InputError, match=message):
        import_threads(copy, io.StringIO("\n".join([*good, spoil(json.loads(last))])))
    assert copy.threads() == []


def test_a_legacy_code_page_is_refused_and_not_guessed(source):
    with pytest.raises(InputError, match="line 2: it is not valid UTF-8"):
        import_threads(source, io.BytesIO(exported(source, ["a"]).encode("cp1252")))


def test_a_repeated_event_id_is_refused(source):
    add(source, "b", source.read("b")[0])
    with pytest.raises(InputError, match="line 6: the thread already has an event"):
        import_threads(open_store(None), io.StringIO(exported(source)))


def test_a_diverging_thread_stops_the_whole_import(source, store):
    add(store, "b", source.read("b")[0], event("went another way"))
    before = everything(store)
    with pytest.raises(InputError, match="line 4: the store has a different event 2"):
        import_threads(store, io.StringIO(exported(source)))
    assert everything(store) == before


@pytest.mark.parametrize(("bad", "line"), [("a1", 1), ("b1", 3), ("やめたい", 4), ("b3", 5)])
def test_the_line_that_fails_the_check_is_named(source, bad, line):
    def check():
        def feed(item):
            if item["text"] == bad:
                raise StoreError("no such record")

        return feed

    copy = open_store(None)
    with pytest.raises(InputError, match=f"line {line}: .*no such record"):
        import_threads(copy, io.StringIO(exported(source)), check)
    assert copy.threads() == []


def test_each_thread_gets_a_check_of_its_own_with_its_events_in_order(source):
    fed = []

    def check():
        fed.append([])
        return fed[-1].append

    backwards = "\n".join(reversed(exported(source).splitlines()))
    import_threads(open_store(None), io.StringIO(backwards), check)
    assert fed == [source.read("b"), source.read("a")]


def test_a_users_threads_are_imported_in_the_order_of_time(store):
    source = open_store(None)
    for at, thread in enumerate("babca"):
        add(source, thread, event(at, at=at, user="ann"))
    add(source, "a", event("a slow clock", at=0))
    assert import_threads(store, io.StringIO(exported(source))) == 3
    assert user_texts(store, "ann") == [0, 1, 2, 3, 4, "a slow clock"]


class Trickle(io.BytesIO):
    def read(self, size):
        return super().read(3)


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_a_stream_may_come_in_pieces_and_bad_bytes_have_a_line(source, stream, encoding):
    text = exported(source).replace("\n", "\r\n")
    assert import_threads(open_store(None), stream(text.encode(encoding))) == 2
    for data, line in [
        (text.replace("や", "\udc00").encode(encoding, "surrogatepass"), 4),
        (f"{text}や".encode(encoding)[:-1], 6),
    ]:
        with pytest.raises(InputError, match=f"line {line}: it is not valid UTF"):
            import_threads(open_store(None), stream(data))


@pytest.mark.slow
def test_a_long_thread_moves_in_bounded_memory(durable, tmp_path):
    source, file = open_store(tmp_path / "source.db"), tmp_path / "chats.jsonl"
    add(source, "t", *(event("x" * 4000) for _ in range(5000)))
    tracemalloc.start()
    try:
        export_threads(source, file)
        assert [import_threads(durable, file) for _ in range(2)] == [1, 0]
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < file.stat().st_size / 2
    assert durable.read("t") == source.read("t")


def test_a_thread_forgotten_during_its_export_is_left_out_whole(path, monkeypatch):
    store = open_store(path)
    add(store, "a", *(event() for _ in range(300)))
    add(store, "b", event())
    read_some = store.read_some

    def read_then_forget(*arguments):
        page = read_some(*arguments)
        store.forget("a")
        return page

    monkeypatch.setattr(store, "read_some", read_then_forget)
    assert [json.loads(line)["thread"] for line in exported(store).splitlines()] == ["b"]


def test_a_thread_that_loses_some_words_during_its_export_is_written_as_it_now_is(
    durable, monkeypatch
):
    end = add(durable, "a", *(event("old") for _ in range(300)))
    read_some, new = durable.read_some, [event("new") for _ in range(300)]

    def read_then_rewrite(*arguments):
        page = read_some(*arguments)
        durable.rewrite({"a": (end, new)})
        return page

    monkeypatch.setattr(durable, "read_some", read_then_rewrite)
    assert [json.loads(line)["event"] for line in exported(durable).splitlines()] == new


def test_an_import_goes_on_beside_another_of_the_same_file(source, store, monkeypatch):
    append = store.append

    def lose_the_first_event(thread, events, after):
        monkeypatch.undo()
        append(thread, events[:1], after)
        return append(thread, events, after)

    monkeypatch.setattr(store, "append", lose_the_first_event)
    assert import_threads(store, io.StringIO(exported(source))) == 2
    assert everything(store) == everything(source)


def test_prune_erases_only_idle_threads(store):
    add(store, "idle", event(at=time.time() - 31 * DAY))
    add(store, "revived", event(at=0), event(at=time.time() - 29 * DAY))
    assert PhiMemory(store).prune(timedelta.max) == []
    assert PhiMemory(store).prune(timedelta(days=30)) == ["idle"]
    assert list(everything(store)) == ["revived"]


def test_prune_spares_a_thread_that_gets_a_turn_meanwhile(store, monkeypatch):
    add(store, "t", event("old", at=0))
    stale = store.threads()
    add(store, "t", event("new"))
    monkeypatch.setattr(store, "threads", lambda: stale)
    assert PhiMemory(store).prune(timedelta(days=1)) == []
    assert texts(store, "t") == ["old", "new"]


@pytest.mark.parametrize("age", [timedelta(days=-1), 30, "30d", None])
def test_prune_refuses_an_age_that_is_negative_or_has_no_unit(source, age):
    with pytest.raises(InputError, match="timedelta"):
        PhiMemory(source).prune(age)
    assert len(source.threads()) == 2


def test_a_damaged_log_is_refused_in_plain_words():
    memory, file = PhiMemory(), io.StringIO()
    memory.observe("I love tea", "u")
    memory.export(file)
    with pytest.raises(InputError, match=r"replayed \(a turn event of turn 2 follows turn 0\)\."):
        PhiMemory().import_(io.StringIO(file.getvalue().replace('"turn":1', '"turn":2')))
