import os
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest

from nrr_phi_chain import PhiMemory, ProviderError, aphi, phi
from tests.fakes import BANK, MONEY, QUIT, RIVER, SameVector, chatter

needs_local = pytest.mark.skipif(not find_spec("wordllama"), reason="needs the local extra")


def cosine(a, b, embeddings=None):
    return np.dot(*(phi(text, embeddings=embeddings).records[0].vector for text in (a, b)))


def test_the_default_is_lexical_in_both_languages():
    assert cosine("I adopted a dog", "adopting dogs") > 0.7 > cosine("I adopted a dog", "tax forms")
    assert cosine("会社を辞めたい", "会社を辞めた") > 0.7 > cosine("会社を辞めたい", "猫が好きです")


def test_the_default_is_the_same_in_every_process():
    program = "from nrr_phi_chain import phi; print(phi('Tea or \\u304a\\u8336').to_json(), end='')"
    environment = {**os.environ, "PYTHONHASHSEED": "7", "PYTHONUTF8": "1"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert printed.decode() == phi("Tea or お茶").to_json()


@needs_local
def test_local_vectors_know_meaning():
    assert cosine("my puppy", "a dog", "local") > cosine("my puppy", "a tax", "local") + 0.3
    memory = PhiMemory(embeddings="local")
    memory.observe("I adopted a puppy.", "u")
    chatter(memory, 5)
    assert memory.recall("dog", "u")[0].text == "I adopted a puppy."


@needs_local
def test_local_vectors_give_evidence_without_a_shared_word_but_not_against_a_negation():
    for text, leader in (("I need cash and a loan", MONEY.text), ("I don't need cash", None)):
        memory = PhiMemory(embeddings="local")
        memory.observe(BANK, "u", [MONEY, RIVER])
        group = memory.observe(text, "u").state.groups[0]
        assert (group.leader and group.leader.text) == leader


async def test_one_batched_call_a_turn():
    embedder = SameVector()
    assert (await aphi(QUIT, embeddings=embedder)).records[0].vector == (1, 0)
    memory = PhiMemory(embeddings=embedder)
    for text, readings in ((BANK, [MONEY, RIVER]), (QUIT, None), ("The river.", None)):
        assert {r.vector for r in memory.observe(text, "u", readings).state.records} == {(1, 0)}
    assert len(embedder.calls) == 4


class Broken(SameVector):
    def embed_documents(self, texts):
        raise RuntimeError("Incorrect API key: sk-secret")


def test_a_failing_embedder_loses_no_turn_and_shows_no_key(caplog):
    with pytest.raises(ProviderError, match="Broken failed with RuntimeError"):
        phi(BANK, embeddings=Broken())
    turn = PhiMemory(embeddings=Broken()).observe(QUIT, "u")
    assert len(turn.state.records) == 2
    assert "Broken" in turn.error
    assert "sk-secret" not in turn.error + caplog.text


@pytest.mark.parametrize("vectors", [[[1.0]], [[1.0], [1.0, 2.0]], [[1.0], [float("nan")]]])
def test_unusable_vectors_are_refused(vectors):
    embedder = SameVector()
    embedder.embed_documents = lambda texts: vectors
    with pytest.raises(ProviderError, match="one finite vector"):
        phi(QUIT, embeddings=embedder)
