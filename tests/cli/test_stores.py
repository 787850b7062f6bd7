import json
import subprocess
import sys
import time

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.cli import main
from tests.postgres import PASSWORD
from tests.stores.helpers import ROOT, add, event


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command in a folder where chat.db has two threads. Gives its status and output."""
    monkeypatch.chdir(tmp_path)
    with PhiMemory("chat.db") as memory:
        memory.observe("I want to quit, but I don't want to quit.", "ann")
        memory.observe("Maybe later.", "ann")
        memory.observe("辞めたいけど、辞めたくない。", "bo")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["nrr-phi", *arguments])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code or 0, "".join(capsys.readouterr())

    return run


def names(store="chat.db"):
    with PhiMemory(store) as memory:
        return sorted(info.thread for info in memory.threads())


def plant(thread, at):
    with PhiMemory("chat.db") as memory:
        add(memory.store, thread, event(at=at))


def test_threads_lists_the_newest_first(run):
    plant("old", at=86_400)
    status, output = run("threads", "--store", "chat.db")
    rows = [line.split() for line in output.splitlines()[1:]]
    assert status == 0
    assert [row[:2] for row in rows] == [["bo", "1"], ["ann", "2"], ["old", "1"]]
    assert rows[-1][2:] == ["1970-01-02", "00:00:00"]


def test_a_users_threads_are_listed_exported_and_erased(run):
    with PhiMemory("chat.db") as memory:
        for thread, user in [("may", "cy"), ("june", "cy"), ("july", "di")]:
            memory.observe("I live in Paris.", thread, user=user)
    cy = ["--store", "chat.db", "--user", "cy"]
    rows = [line.split() for line in run("threads", *cy)[1].splitlines()]
    assert [(r[0], r[-1]) for r in rows] == [("thread", "user"), ("june", "cy"), ("may", "cy")]
    listed = json.loads(run("threads", "--store", "chat.db", "--json")[1])
    assert [row["user"] for row in listed] == ["di", "cy", "cy", None, None]
    run("export", "cy.jsonl", *cy)
    run("import", "cy.jsonl", "--store", "copy.db")
    assert names("copy.db") == ["june", "may"]

    assert run("forget", "--store", "chat.db")[0] == 2
    assert [run("forget", *cy, "--thread", other)[0] for other in ("july", "ann")] == [1, 1]
    assert run("forget", *cy) == (0, "Erased 2 threads.\n")
    assert names() == ["ann", "bo", "july"]
    for command in ("forget", "export"):
        status, output = run(command, *cy)
        assert status == 1 and "'cy' has no threads" in output


def test_odd_ids_stay_text_and_json_gives_them_exactly(run):
    odd = ["", " ann", "[red]:smile:", "\x1b[2J\n", "\ud800", "x" * 100_000]
    for thread in odd:
        plant(thread, at=0)
    output = run("threads", "--store", "chat.db")[1]
    assert all(shown in output for shown in ["''", "' ann'", odd[2], r"'\x1b[2J\n'", r"'\ud800'"])
    assert "\x1b" not in output and len(output) < 3000
    listed = json.loads(run("threads", "--store", "chat.db", "--json")[1])
    assert {row["thread"] for row in listed} == {"ann", "bo", *odd}
    assert run("forget", "--store", "chat.db", "--thread", "") == (0, "Erased the thread ''.\n")


@pytest.mark.parametrize(
    "command", [["threads"], ["export"], ["forget", "--thread=a"], ["prune", "--older-than=1d"]]
)
def test_a_mistyped_store_is_not_created(run, tmp_path, command):
    status, output = run(*command, "--store", "chta.db")
    assert status != 0 and "There is no store" in output
    assert not (tmp_path / "chta.db").exists()


@pytest.mark.slow
def test_export_and_import_move_threads_to_postgres(run, postgres_url):
    assert run("export", "all.jsonl", "--store", "chat.db") == (0, "Exported 2 threads.\n")
    assert run("import", "all.jsonl", "--store", postgres_url) == (0, "Imported 2 threads.\n")
    assert "Imported nothing" in run("import", "all.jsonl", "--store", postgres_url)[1]
    assert PhiMemory(postgres_url).state("ann") == PhiMemory("chat.db").state("ann")


@pytest.mark.slow
def test_one_thread_can_be_piped_between_stores(run, tmp_path):
    def command(*arguments, **options):
        program = [sys.executable, "-c", "from nrr_phi_chain.cli import main; main()", *arguments]
        return subprocess.run(program, cwd=ROOT, capture_output=True, check=True, **options).stdout

    lines = command("export", "--store", tmp_path / "chat.db", "--thread", "bo")
    command("import", "-", "--store", tmp_path / "copy.db", input=lines)
    assert names("copy.db") == ["bo"]


def test_a_bad_line_is_reported_and_nothing_is_imported(run, tmp_path):
    run("export", "all.jsonl", "--store", "chat.db")
    with (tmp_path / "all.jsonl").open("a") as file:
        file.write("{oops\n")
    status, output = run("import", "all.jsonl", "--store", "copy.db")
    assert status != 0 and "line 4" in output
    assert names("copy.db") == []


def test_forget_erases_one_thread_and_reports_an_unknown_one(run):
    assert run("forget", "--store", "chat.db", "--thread", "ann")[0] == 0
    assert names() == ["bo"]
    status, output = run("forget", "--store", "chat.db", "--thread", "ann")
    assert status != 0 and "no thread 'ann'" in output


@pytest.mark.parametrize("age", ["2d", "48h", "2 days", "2880min", "172800s", "0.3W"])
def test_prune_erases_what_its_dry_run_lists(run, age):
    plant("idle", at=time.time() - 2.2 * 86_400)
    plant("recent", at=time.time() - 1.9 * 86_400)
    prune = ["prune", "--store", "chat.db", "--older-than", age]
    assert run(*prune, "--dry-run") == (0, "idle\nWould erase 1 thread.\n")
    assert "idle" in names()
    assert run(*prune) == (0, "idle\nErased 1 thread.\n")
    assert names() == ["ann", "bo", "recent"]


@pytest.mark.parametrize("age", ["30", "6m", "6months", "-1d", "", "soon", "9" * 30 + "d"])
def test_prune_refuses_an_unclear_age(run, age):
    plant("idle", at=0)
    status, output = run("prune", "--store", "chat.db", f"--older-than={age}")
    assert status != 0 and "30d" in output
    assert "idle" in names()


def test_a_password_is_never_printed(run, postgres_server):
    url = postgres_server.url("absent")
    for store in (url, url.replace("postgresql", "postgresql+psycopg"), f"{url}?bad"):
        status, output = run("threads", "--store", store)
        assert status != 0 and "postgresql://" in output
        assert PASSWORD not in output
