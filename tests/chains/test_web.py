"""The example service, and the memory's results as FastAPI responses."""

import runpy
from uuid import UUID

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from nrr_phi_chain import PhiMemory, State, Turn
from nrr_phi_chain.memory.stores import ThreadInfo
from tests.fakes import BANK, QUIT, Extractor
from tests.loopback import SENTENCE, Fault
from tests.shared_data import ROOT

ANN, BOB = ({"Authorization": f"Bearer token-of-{name}"} for name in ("ann", "bob"))
ONE, TWO, THREE = (f"/threads/{UUID(int=number)}" for number in (1, 2, 3))
SISTER, WHERE = "My sister lives in Lisbon.", "Where does my sister live?"


@pytest.fixture
def client(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = runpy.run_path(ROOT / "examples" / "web_chat.py")["app"]
    with TestClient(app, raise_server_exceptions=False) as client:
        yield client


def send(client, thread, user, text):
    return client.post(f"{thread}/messages", json={"text": text}, headers=user)


def transcript(client, thread, user):
    messages = client.get(f"{thread}/messages", headers=user).json()
    return [(message["role"], message["content"]) for message in messages]


def test_each_user_has_a_memory_of_their_own(client, server):
    assert send(client, ONE, ANN, SISTER).text == SENTENCE
    send(client, TWO, ANN, WHERE)
    assert any(
        f'user: "{SISTER}"' in r.prompt and "<phi-note>" in r.prompt for r in server.requests
    )
    assert transcript(client, TWO, ANN) == [("user", WHERE), ("assistant", SENTENCE)]
    before = len(server.requests)
    assert send(client, THREE, BOB, WHERE).text == SENTENCE
    assert "Lisbon" not in str([request.messages for request in server.requests[before:]])
    listed = client.get("/threads", headers=BOB).json()
    assert [(f"/threads/{each['thread']}", each["turns"]) for each in listed] == [(THREE, 1)]


def test_a_stranger_can_neither_write_read_nor_erase(client, server):
    send(client, ONE, ANN, SISTER)
    before = len(server.requests)
    tries = [
        send(client, ONE, BOB, WHERE),
        client.get(f"{ONE}/messages", headers=BOB),
        client.delete(ONE, headers=BOB),
        send(client, ONE, {"Authorization": "Bearer other"}, WHERE),
    ]
    assert [response.status_code for response in tries] == [400, 400, 400, 401]
    assert (len(server.requests), len(transcript(client, ONE, ANN))) == (before, 2)


def test_forgetting_a_thread_and_a_user(client):
    for thread, user in ((ONE, ANN), (TWO, ANN), (THREE, BOB)):
        send(client, thread, user, SISTER)
    assert client.delete(ONE, headers=ANN).json() == {"erased": True}
    assert (transcript(client, ONE, ANN), len(transcript(client, TWO, ANN))) == ([], 2)
    client.delete("/me", headers=ANN)
    assert [len(client.get("/threads", headers=user).json()) for user in (ANN, BOB)] == [0, 1]


def test_a_providers_error_sets_the_status(client, server):
    server.respond = lambda request: Fault(401, "Incorrect API key provided")
    assert send(client, ONE, ANN, SISTER).status_code == 500


@pytest.mark.parametrize("typed", [False, True])
def test_results_are_returned_as_they_are(typed):
    app, memory = FastAPI(), PhiMemory(extractor=Extractor())
    memory.observe(QUIT, 42, user=7)
    routes = {
        "/turn": (Turn, lambda: memory.observe(BANK, 42, user=7)),
        "/threads": (list[ThreadInfo], lambda: memory.threads()),
        "/state": (State, lambda: memory.state(42).compact()),
    }
    for path, (kind, endpoint) in routes.items():
        app.get(path, response_model=kind if typed else None)(endpoint)
    client = TestClient(app)
    turn, (thread,), state = (client.get(path).json() for path in routes)
    assert (turn["number"], turn["text"], turn["extraction"]["input_tokens"]) == (2, BANK, 5)
    assert "Ask which" in turn["note"]
    assert turn["trace"]
    assert not [name for name in turn if name.startswith("_")]
    assert State(**turn["state"]).compact() == State(**state) == memory.state(42).compact()
    assert (thread["thread"], thread["turns"], thread["user"]) == ("42", 2, "7")
    assert set(client.get("/openapi.json").json()["paths"]) == set(routes)
