import os
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.reports.command import PROGRAM, Outcome
from tests.shared_data import ROOT

ALLERGY = 'user: "I\'m allergic to peanuts."'
THE_REST = [
    "capital of Peru? Nothing is added.",
    'user: "Book a table at Sino for 7pm." (changed',
    "could mean [the bank branch that keeps their money] or [the bank of the river]",
    "[the bank branch that keeps their money] goes from 0.48 to 0.91",
]


def check_story(outcome, *opening):
    places = [outcome.words.index(part) for part in (*opening, *THE_REST)]
    assert (outcome.status, places) == (0, sorted(places))


def check_fallback(outcome, cause, fix):
    check_story(outcome, cause, "by shared words alone", fix, "What am I allergic to?", ALLERGY)
    notice = " ".join(outcome.out.partition("\n")[2].partition("\n\n")[0].split())
    assert (fix in notice, ". " in notice) == (True, False)
    # .ci/run takes this word for a sign of recall by meaning.
    assert "snack" not in outcome.out


def demo_with_an_empty_cache(folder, **settings):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("HF_", "NRR_PHI_"))}
    environment |= {"PYTHONPATH": str(ROOT), "HF_HOME": str(folder), "no_proxy": "*", **settings}
    done = subprocess.run([*PROGRAM, "demo"], env=environment, capture_output=True, text=True)
    return Outcome(done.returncode, done.stdout, done.stderr)


def test_it_recalls_an_allergy_by_meaning(nrr_phi, minilm):
    done = nrr_phi("demo")
    check_story(done, "afternoon snack? <phi-note>", ALLERGY)
    assert (done.out.count("cello"), "H =" in done.out, done.err) == (1, False, "")
    assert len(done.out.splitlines()) < 50


def test_without_the_extra(nrr_phi, monkeypatch):
    monkeypatch.setattr("nrr_phi_chain.mapping.minilm.find_spec", lambda name: None)
    check_fallback(nrr_phi("demo"), "minilm extra is not installed", 'pip install ".[minilm]"')


@pytest.mark.slow
def test_offline(tmp_path):
    done = demo_with_an_empty_cache(tmp_path, HF_HUB_OFFLINE="1")
    check_fallback(done, "HF_HUB_OFFLINE is set", "connect to huggingface.co")
    assert done.err == ""


@pytest.mark.slow
def test_with_a_connection_that_breaks(tmp_path):
    class HangsUp(BaseHTTPRequestHandler):
        def do_HEAD(self):
            self.close_connection = True

    with ThreadingHTTPServer(("127.0.0.1", 0), HangsUp) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        done = demo_with_an_empty_cache(tmp_path, HF_ENDPOINT=address)
        server.shutdown()
    check_fallback(done, "could not be downloaded (no connection", "connect to huggingface.co")
    assert done.err == ""
