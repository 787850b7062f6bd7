import json
import os
import runpy
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from nrr_phi_chain.cli.common import err
from tests.evaluation.samples import MODELS
from tests.loopback import HANG, READINGS, Fault
from tests.reports.command import PROGRAM
from tests.shared_data import ROOT

ALL = [f"--model={model}" for model in MODELS]


def test_a_file_to_a_table_and_then_offline(nrr_phi, server, monkeypatch):
    Path("s.csv").write_bytes("Words;Category\nCafé, anyone?;offer\n".encode("cp1252"))
    reader = ["s.csv", "--encoding", "cp1252", "--column", "words"]
    done = nrr_phi("compare", *reader, *ALL, "--repeat", 2, "-o", "r.json")
    assert (done.status, len(server.requests)) == (0, 6)
    for expected in ("offer 2/2 2.00 0.971 100% 0 0", "Stability", "Café, anyone?", "60% The"):
        assert expected in done.words
    assert "not a ranking of quality" in done.words
    assert "6 came from an earlier run" in nrr_phi("compare", *reader, *ALL, "--repeat", 2).words
    for name in server.env:
        monkeypatch.delenv(name)
    offline = nrr_phi("compare", "--offline", "--format", "json")
    assert json.loads(offline.out) == json.loads(Path("r.json").read_text("utf-8"))
    assert len(server.requests) == 6


def test_the_status_is_1_only_when_nobody_answered(nrr_phi, server):
    server.respond = lambda request: READINGS if request.model == "a" else Fault(401)
    some = nrr_phi("compare", *ALL[:2], "--no-save", "--no-readings")
    assert some.status == 0
    assert "all 0/20 – – –" in some.words
    assert "20 of 40 calls gave no readings" in some.words
    assert nrr_phi("compare", ALL[1], "--no-save").status == 1
    assert os.listdir() == []


def test_a_terminal_gets_a_bar_for_each_model(nrr_phi, server, monkeypatch):
    monkeypatch.setattr(type(err), "is_terminal", True)
    monkeypatch.setattr(type(err), "is_dumb_terminal", False)
    monkeypatch.setattr(err, "is_interactive", True)
    done = nrr_phi("compare", "--model", "openai:[b]a", "--format", "csv")
    assert "openai:[b]a" in done.err
    assert "20/20" in done.err
    assert done.out.startswith("id,category,model,")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Name the models"),
        (["--offline"], "Cannot read nrr-phi-run.jsonl"),
        (["--offline", *ALL], "leave out"),
        ([*ALL, "-o", "r.pdf"], "End its name"),
        ([*ALL, "--html", "no/r.html"], "no folder"),
        (["s.csv", *ALL, "-o", "./s.csv"], "would overwrite"),
        (["s.csv", *ALL, "--run", "s.csv"], "not a saved comparison"),
    ],
)
def test_mistakes_cost_no_call_and_no_file(nrr_phi, server, arguments, cause):
    Path("s.csv").write_text("text\nHi.\n")
    done = nrr_phi("compare", *arguments)
    assert done.status != 0
    assert cause in done.words
    assert (server.requests, Path("s.csv").read_text()) == ([], "text\nHi.\n")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.slow
def test_ctrl_c_keeps_what_was_paid_for(nrr_phi, server):
    stuck = threading.Event()

    def respond(request):
        if len(server.requests) != 6:
            return READINGS
        stuck.set()
        return HANG

    server.respond = respond
    arguments = ["compare", ALL[0], "--concurrency=1", "--timeout=600"]
    with subprocess.Popen(
        [*PROGRAM, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts background jobs with SIGINT ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            assert stuck.wait(60)
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert said.strip() == "Stopped. The same command resumes from nrr-phi-run.jsonl."
    assert "not run 15" in nrr_phi("compare", "--offline").words
    assert "all 20/20" in nrr_phi(*arguments).words
    assert len(server.requests) == 21


def test_the_example(server, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["compare_providers.py"])
    runpy.run_path(str(ROOT / "examples/compare_providers.py"), run_name="__main__")
    assert capsys.readouterr().out.count("20/20") == 3
    assert "hinting at something else" in Path("comparison.html").read_text("utf-8")


def test_how_often_each_model_calls_a_sentence_unclear(nrr_phi, server):
    server.respond = lambda r: f"{READINGS}\nUNCLEAR: {'yes' if r.model == 'a' else 'no'}"
    Path("s.txt").write_text("Pass the bat.")
    words = nrr_phi("compare", "s.txt", *ALL[:2]).words
    assert "openai:a all 1/1 100% anthropic:b all 1/1 0%" in words
    assert "Called unclear" not in nrr_phi("compare", "s.txt", ALL[0], "--prompt", "paper").words
