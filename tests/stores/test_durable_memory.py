"""The durable stores as users meet them, through `PhiMemory`."""

import asyncio
import io
import json
import shlex
import shutil
import sqlite3
import subprocess
import threading
from collections import Counter
from contextlib import closing

import pytest
from langchain_core.embeddings import DeterministicFakeEmbedding

from nrr_phi_chain import PhiMemory, Reading
from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.extraction.types import Extraction
from nrr_phi_chain.memory.stores import open_store
from tests.stores.helpers import (
    ODD_THREADS,
    files_of,
    finish,
    posix_only,
    release_together,
    run_python,
    start_python,
)

PRELUDE = """
import itertools, json, os, sys
from nrr_phi_chain import PhiError, PhiMemory, Reading
"""
BANK = [Reading(text="the bank of a river"), Reading(text="a bank that keeps money")]


def converse(memory, thread="t"):
    return [
        memory.observe("I want to quit, but I don't want to quit.", thread),
        memory.observe("Meet me at the bank.", thread, BANK),
        memory.observe("I mean the river.", thread),
        memory.observe("辞めたいけど、辞めたくない。", thread),
    ]


def said(memory, thread="t"):
    return [event["text"] for event in memory.events(thread)]


@pytest.mark.slow
def test_eight_processes_on_one_thread_lose_no_turn_and_agree(target):
    worker = """
        from nrr_phi_chain.extraction.types import Extraction

        class Counting:
            calls = 0

            def extract(self, request):
                self.calls += 1
                return Extraction((Reading(text=os.urandom(6).hex()),))

            aextract = extract

        print(flush=True)
        input()
        extractor = Counting()
        memory = PhiMemory(sys.argv[1], extractor=extractor)
        numbers = [
            memory.observe(f"Worker {sys.argv[2]} wants {n}, but it is late.", "t").number
            for n in range(200)
        ]
        print(flush=True)
        input()
        print(json.dumps([numbers, extractor.calls, memory.state("t").to_json()]))
    """
    workers = [start_python(worker, target, number, prelude=PRELUDE) for number in range(8)]
    release_together(workers)
    release_together(workers)
    numbers, calls, states = zip(*(json.loads(finish(w)) for w in workers), strict=True)

    memory = PhiMemory(target)
    assert sorted(number for own in numbers for number in own) == list(range(1, 1601))
    assert any(own[-1] - own[0] >= 200 for own in numbers), "the workers never overlapped"
    assert Counter(Counter(said(memory)).values()) == {1: 1600}
    assert calls == (200,) * 8
    assert set(states) == {memory.state("t").to_json()}


@pytest.mark.slow
def test_every_turn_that_returned_survives_kill(target):
    worker = """
        memory = PhiMemory(sys.argv[1])
        for n in itertools.count():
            print(memory.observe(f"I like {n}, but it is late.", "t").number, flush=True)
    """
    for turns in (1, 7, 40):
        process = start_python(worker, target, prelude=PRELUDE)
        printed = [process.stdout.readline() for _ in range(turns)]
        process.kill()
        last = int([*printed, *process.stdout.read().split()][-1])
        process.communicate()
        with PhiMemory(target) as memory:
            assert memory.observe("I am back.", "t").number in (last + 1, last + 2)


@pytest.mark.parametrize("mode", ["fast", "immediate"])
@pytest.mark.slow
def test_turns_go_on_through_a_postgres_restart(postgres_server, postgres_url, mode):
    memory = PhiMemory(postgres_url)
    restart = threading.Thread(target=postgres_server.restart, args=[mode])
    sent = []

    def speak():
        sent.append(f"Message {len(sent)}.")
        assert memory.observe(sent[-1], "t").number == len(sent)

    speak()
    restart.start()
    try:
        while restart.is_alive():
            speak()
    finally:
        restart.join()
    speak()
    assert said(PhiMemory(postgres_url)) == sent


FILL_THE_DISK = """
    import logging
    # A checkpoint may be the first thing that does not fit, which is only a warning.
    logging.disable(logging.WARNING)
    memory = PhiMemory(sys.argv[1])
    fill()
    stored = 0
    try:
        for n in range(5000):
            stored = memory.observe(f"I like {n}, but it is late.", "t").number
    except PhiError as error:
        print(error)
    assert len(memory.events("t")) == stored > 0
    assert memory.state("t") == PhiMemory(sys.argv[1]).state("t")
    make_room()
    assert memory.observe("There is room again.", "t").number == stored + 1
    import sqlite3
    db = sqlite3.connect(sys.argv[1])
    assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    db.close()
"""


def test_a_full_disk_refuses_the_turn_and_damages_nothing(path):
    # A small file system that only the child process can see.
    mount = f"mount -t tmpfs -o size=1m tmpfs {shlex.quote(str(path.parent))}"
    launcher = ["unshare", "--map-root-user", "--mount", "sh", "-c", f'{mount} && exec "$@"', "sh"]
    if not shutil.which("unshare") or subprocess.run([*launcher, "true"]).returncode:
        pytest.skip("cannot mount a private tmpfs here")
    prelude = f"""{PRELUDE}
from pathlib import Path
filler = Path(sys.argv[1]).with_name("filler")
fill, make_room = lambda: filler.write_bytes(bytes(600_000)), filler.unlink
"""
    assert "the disk is full" in run_python(FILL_THE_DISK, path, prelude=prelude, launcher=launcher)


@posix_only
def test_a_file_size_limit_refuses_the_turn_and_damages_nothing(path):
    prelude = f"""{PRELUDE}
from resource import RLIMIT_FSIZE, getrlimit, setrlimit
limits = getrlimit(RLIMIT_FSIZE)
fill = lambda: setrlimit(RLIMIT_FSIZE, (300_000, limits[1]))
make_room = lambda: setrlimit(RLIMIT_FSIZE, limits)
"""
    assert "disk may be full" in run_python(FILL_THE_DISK, path, prelude=prelude)


def test_a_reopened_thread_is_the_same_under_other_settings(target):
    def without_vectors(records):
        return [record.replace(vector=()) for record in records]

    first = PhiMemory(target)
    turns = converse(first)
    assert PhiMemory(target).state("t") == turns[-1].state
    other = PhiMemory(
        target, embeddings=DeterministicFakeEmbedding(size=8), gamma=0.5, lam=0.9, note_budget=10
    )
    assert without_vectors(other.records("t")) == without_vectors(first.records("t"))
    assert [turn.note for turn in other.history("t")] == [turn.note for turn in turns]


def test_a_worker_that_is_behind_reads_only_the_new_turns(target, monkeypatch):
    ahead, behind = PhiMemory(target), PhiMemory(target)
    converse(behind)
    state = ahead.observe("Maybe a holiday would do.", "t").state
    read, fetched = behind.store.read_some, []

    def spy(*arguments):
        fetched.extend(events := read(*arguments))
        return events

    monkeypatch.setattr(behind.store, "read_some", spy)
    assert behind.state("t") == state
    assert [event["turn"] for event in fetched] == [5]


@pytest.mark.parametrize("turns_since", [0, 4, 5])
def test_other_workers_notice_forget(target, turns_since):
    one, other = PhiMemory(target), PhiMemory(target)
    converse(other)
    assert other.recall("river", "t")
    assert one.forget("t")
    for number in range(turns_since):
        one.observe(f"Fresh start {number}.", "t")
    assert not [record for record in other.recall("river", "t") if "river" in record.text]
    assert other.records("t") == one.records("t")
    assert other.observe("Hello again, I think.", "t").number == turns_since + 1


def test_forget_takes_the_words_out_of_the_files(path):
    memory = PhiMemory(path)
    converse(memory, "patient-4711")
    memory.observe("The weather is fine.", "other")
    secrets = [b"patient-4711", b"river", "辞めたい".encode()]
    assert all(secret in files_of(path) for secret in secrets)
    memory.forget("patient-4711")
    assert not any(secret in files_of(path) for secret in secrets)
    assert said(memory, "other") == ["The weather is fine."]


def test_any_string_is_a_thread_id(store):
    memory = PhiMemory(store)
    assert {memory.observe("A\0B, but \ud800.", thread).number for thread in ODD_THREADS} == {1}
    assert {info.thread for info in memory.threads()} == set(ODD_THREADS)


def test_a_conversation_moves_through_every_store_unchanged(path, postgres_url):
    memory = PhiMemory()
    state = converse(memory)[-1].state
    for following in (PhiMemory(path), PhiMemory(postgres_url), PhiMemory()):
        file = io.StringIO()
        memory.export(file)
        assert following.import_(io.StringIO(file.getvalue())) == 1
        assert following.state("t") == state
        assert following.events("t") == memory.events("t")
        memory = following


def test_an_import_that_does_not_fold_is_refused_by_line():
    source, file = PhiMemory(), io.StringIO()
    converse(source)
    source.export(file)
    lines = [json.loads(line) for line in file.getvalue().splitlines()]
    lines[2]["event"]["turn"] = 9
    memory = PhiMemory()
    with pytest.raises(InputError, match="line 3"):
        memory.import_(io.StringIO("\n".join(map(json.dumps, lines))))
    assert memory.threads() == []


def test_nothing_is_locked_during_a_model_call(target):
    class Interrupting:
        def extract(self, request):
            with closing(open_store(target)) as store:
                PhiMemory(store).observe("I got in first.", "t")
            memory.state("t")
            return Extraction(tuple(BANK))

        aextract = extract

    memory = PhiMemory(target, extractor=Interrupting())
    assert memory.observe("Meet me at the bank.", "t").number == 2


async def test_waiting_for_a_lock_does_not_block_the_event_loop(path):
    memory = PhiMemory(path)
    with closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN IMMEDIATE")
        turn = asyncio.create_task(memory.aobserve("I want to go, but I can't.", "t"))
        await asyncio.sleep(0.2)
        assert not turn.done()
    assert (await turn).number == 1
