import asyncio
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from nrr_phi_chain import InputError, PhiMemory
from nrr_phi_chain.mapping import minilm as module
from nrr_phi_chain.mapping.minilm import FILES, FOLDER_VARIABLE, MiniLM
from tests.shared_data import ROOT
from tests.stores.helpers import posix_only

pytest.importorskip("onnxruntime")

OBSERVE = """
from nrr_phi_chain import PhiMemory
memory = PhiMemory(embeddings="minilm", scope="user")
memory.observe("I'm allergic to peanuts.", "a", user="ann")
turn = memory.observe("Suggest a snack.", "b", user="ann")
print(turn.error, turn.note, len(memory.threads()))
"""


def output_of(program, **variables):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **variables}
    return subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)


def test_vectors_know_meaning_and_do_not_depend_on_their_batch(minilm):
    puppy, dog, tax = np.array(MiniLM().embed_documents(["my puppy", "a dog", "a tax return"]))
    assert puppy @ dog > puppy @ tax + 0.3
    assert np.linalg.norm(puppy) == pytest.approx(1, abs=0.01)
    assert MiniLM().embed_query("my puppy") == puppy.tolist()
    assert {len(v) for v in MiniLM().embed_documents(["", "\0", "word " * 100_000])} == {384}


@pytest.mark.slow
def test_nothing_is_loaded_or_fetched_before_a_message(tmp_path):
    program = (
        "import sys, nrr_phi_chain as n; n.PhiMemory(embeddings='minilm'); print(*sys.modules)"
    )
    loaded = output_of(program, HF_HOME=str(tmp_path)).split()
    assert {"onnxruntime", "huggingface_hub", "torch"}.isdisjoint(loaded)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_once_cached_it_asks_no_server(minilm, server):
    assert "peanuts" in output_of(OBSERVE, HF_ENDPOINT=server.url)
    assert server.requests == []


@pytest.mark.slow
def test_it_works_from_a_folder(minilm, tmp_path):
    for name in FILES:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(module._download(name), tmp_path / name)
    variables = {FOLDER_VARIABLE: str(tmp_path), "HF_HOME": str(tmp_path / "empty")}
    assert "peanuts" in output_of(OBSERVE, HF_HUB_OFFLINE="1", **variables)
    Path(tmp_path / FILES[0]).write_bytes(b"cut short")
    assert "Delete its files" in output_of(OBSERVE, HF_HUB_OFFLINE="1", **variables)


def test_a_folder_without_the_model_says_how_to_fill_it(tmp_path):
    with pytest.raises(InputError, match="hf download"):
        MiniLM(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("offline", [True, False])
def test_a_failed_download_names_the_cause_and_the_fix_and_loses_no_turn(offline, server, tmp_path):
    variables = {"HF_HUB_OFFLINE": "1"} if offline else {"HF_ENDPOINT": server.url}
    printed = output_of(OBSERVE, HF_HOME=str(tmp_path), **variables)
    assert ("HF_HUB_OFFLINE is set" if offline else "the server answered 501") in printed
    assert FOLDER_VARIABLE in printed
    assert printed.endswith(" 2\n")


@posix_only
@pytest.mark.slow
def test_it_survives_a_fork(minilm):
    forked = """
import os
if not os.fork():
    print(memory.observe("What should I eat at the cinema?", "c", user="ann").note, flush=True)
    os._exit(0)
assert os.wait()[1] == 0
"""
    assert output_of(OBSERVE + forked).count("allergic") == 2


async def test_it_never_runs_on_the_event_loop(minilm, monkeypatch):
    threads, embed = set(), module._embed

    def noting(*arguments):
        threads.add(threading.current_thread())
        return embed(*arguments)

    monkeypatch.setattr(module, "_embed", noting)
    memory = PhiMemory(embeddings=minilm, scope="user")
    await memory.aobserve("I'm allergic to peanuts.", "a", user="ann")
    await asyncio.gather(memory.afacts(user="ann"), memory.arecall("snacks", user="ann"))
    assert threads and threading.current_thread() not in threads
