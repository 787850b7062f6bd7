"""The example service, and the memory's results as FastAPI responses."""

import runpy
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote
from uuid import UUID

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from nrr_phi_chain import Fact, PhiMemory, State, Turn
from nrr_phi_chain.memory.stores import ThreadInfo
from tests.fakes import BANK, QUIT, Extractor
from tests.loopback import READINGS, SENTENCE, Fault
from tests.reports.browser import open_tab
from tests.shared_data import ROOT

ANN, BOB = ({"Authorization": f"Bearer token-of-{name}"} for name in ("ann", "bob"))
ONE, TWO, THREE = (f"/threads/{UUID(int=number)}" for number in (1, 2, 3))
SISTER, WHERE = "My sister lives in Lisbon.", "Where does my sister live?"
PEANUTS, SNACK = "I'm allergic to peanuts.", "Any ideas for an afternoon snack?"
MARKUP = 'I like <img src=x onerror="document.title=1"> and <b>' + "tea" * 40


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def service(model="", by_meaning=False):
        monkeypatch.setenv("CHAT_MODEL", model)
        if not by_meaning:
            monkeypatch.setenv("NRR_PHI_MINILM", "no-such-folder")
        app = runpy.run_path(ROOT / "examples" / "web_chat.py")["app"]
        return TestClient(app, raise_server_exceptions=False)

    return service


@pytest.fixture
def client(server, start):
    with start("openai:m") as client:
        yield client


@contextmanager
def page_of(client):
    """The page in Chromium. A loopback server hands each request on to the service."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            answer = client.request(self.command, self.path, content=body, headers={**self.headers})
            self.send_response(answer.status_code)
            for header in answer.headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(answer.content)

        do_POST = do_PUT = do_DELETE = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server, open_tab() as tab:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            tab.resize(1100, 700)
            tab.open(f"http://127.0.0.1:{server.server_port}/")
            yield tab
        finally:
            server.shutdown()
        assert tab.problems == []


def send(client, thread, user, text, **more):
    return client.post(f"{thread}/messages", json={"text": text, **more}, headers=user)


def facts(client, user):
    return {fact["text"]: fact["id"] for fact in client.get("/facts", headers=user).json()}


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
        client.get(f"{ONE}/notes", headers=BOB),
        send(client, ONE, BOB, WHERE, private=True),
        client.delete(ONE, headers=BOB),
        send(client, ONE, {"Authorization": "Bearer other"}, WHERE),
    ]
    assert [response.status_code for response in tries] == [400] * 5 + [401]
    assert (len(server.requests), len(transcript(client, ONE, ANN))) == (before, 2)


def test_a_stranger_can_neither_see_edit_nor_erase_a_fact(client):
    send(client, ONE, ANN, SISTER)
    client.post("/facts", json={"text": PEANUTS}, headers=ANN)
    own = facts(client, ANN)
    assert (list(own), facts(client, BOB)) == ([PEANUTS, SISTER], {})
    for id_ in own.values():
        assert client.put(f"/facts/{id_}", json={"text": "I sail."}, headers=BOB).status_code == 400
        assert client.delete(f"/facts/{id_}", headers=BOB).json() == {"erased": False}
    assert (facts(client, ANN), facts(client, BOB)) == (own, {})
    assert client.get("/facts").status_code in (401, 403)


def test_a_private_chat_has_its_history_and_the_facts_and_stores_nothing(client, server):
    send(client, ONE, ANN, SISTER)
    earlier = [("user", PEANUTS), ("assistant", "Noted.")]
    reply = send(client, TWO, ANN, WHERE, private=True, earlier=earlier)
    note = unquote(reply.headers["X-Memory-Note"])
    sent = [request for request in server.requests if not request.is_extraction][-1].messages
    assert (list(sent), SISTER in note) == ([*earlier, ("user", f"{WHERE}\n\n{note}")], True)
    assert (transcript(client, TWO, ANN), list(facts(client, ANN))) == ([], [SISTER])


@pytest.mark.slow
@pytest.mark.parametrize("provider", ["anthropic", "gemini"])
def test_another_provider(server, start, provider):
    with start(f"{provider}:m") as client:
        assert send(client, ONE, ANN, SISTER).text == SENTENCE


def test_it_runs_with_no_key_and_says_what_it_lacks(start, caplog):
    with start() as client:
        assert "stand-in, not a real model" in send(client, ONE, ANN, SISTER).text
    assert "Recall goes by shared words alone" in caplog.text


@pytest.mark.slow
@pytest.mark.usefixtures("minilm")
def test_the_page_remembers_shows_edits_and_erases(start):
    with start(by_meaning=True) as client, page_of(client) as tab:
        tab.enter("#send input", PEANUTS)
        assert (tab.texts("#facts p"), tab.texts("summary")) == ([PEANUTS], [])
        tab.click("#new-chat")
        tab.enter("#send input", SNACK)
        for _ in ("as streamed", "as stored"):
            asked, reply = tab.texts("#messages p")
            assert (asked, "stand-in" in reply, tab.texts("pre")) == (SNACK, True, [])
            tab.click(".assistant summary")
            assert PEANUTS in tab.texts("pre")[0]
            tab.open(tab.value("location.href"))

        tab.click("#add [name=always]")
        tab.enter("#add input", "Answer in Welsh.")
        tab.click(".edit")
        tab.enter("#facts input", "Answer in Irish.")
        assert tab.texts("#facts p") == ["Answer in Irish.", PEANUTS]
        assert tab.texts("#facts small")[0] == "For every reply"
        tab.click("#facts li:last-child .delete")
        assert (tab.texts("#facts p"), tab.texts("summary")) == (["Answer in Irish."], [])

        tab.click("#private")
        tab.enter("#send input", "I play the cello.")
        tab.enter("#send input", "Say more.")
        tab.click(".assistant summary")
        assert ("Irish" in tab.texts("pre")[0], len(tab.texts("#messages p"))) == (True, 4)
        assert tab.texts("#private-notice")
        tab.click("#private")
        assert (tab.texts("#facts p"), tab.texts(".user p")) == (["Answer in Irish."], [SNACK])

        tab.value("document.querySelector('#user').focus()")
        tab.call("Input.dispatchKeyEvent", type="keyDown", text="B")
        tab.wait_until_idle()
        assert tab.texts("#facts p, #messages p") == []


@pytest.mark.slow
def test_the_page_keeps_text_as_text_fits_a_phone_and_loses_nothing(client, server):
    with page_of(client) as tab:
        tab.resize(340, 700, "dark")
        server.respond = lambda request: Fault(401, "Incorrect API key provided")
        tab.enter("#send input", SISTER)
        assert (len(tab.texts("#error")), tab.texts("#messages p")) == (1, [])
        assert tab.value("document.querySelector('#send input').value") == SISTER
        tab.enter("#add input", "?")
        assert "A fact needs some words" in tab.texts("#error")[0]

        server.respond = lambda request: READINGS if request.is_extraction else MARKUP
        tab.click("#add [name=always]")
        tab.enter("#add input", MARKUP)
        tab.enter("#send input", f"<script>1</script> {SISTER}")
        tab.click(".assistant summary")
        assert tab.texts("#messages p") == [f"<script>1</script> {SISTER}", MARKUP]
        assert (MARKUP in tab.texts("#facts p"), "onerror" in tab.texts("pre")[0]) == (True, True)
        assert tab.value("document.querySelectorAll('body :is(img, b, script)').length") == 0
        boxes = "[...document.querySelectorAll('html, section, aside, ol, .list')]"
        assert tab.value(f"{boxes}.filter(e => e.scrollWidth > e.clientWidth).length") == 0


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
        "/facts": (list[Fact], lambda: [memory.remember(SISTER, user=8)]),
        "/state": (State, lambda: memory.state(42).compact()),
    }
    for path, (kind, endpoint) in routes.items():
        app.get(path, response_model=kind if typed else None)(endpoint)
    client = TestClient(app)
    turn, (thread,), (fact,), state = (client.get(path).json() for path in routes)
    assert (turn["number"], turn["text"], turn["extraction"]["input_tokens"]) == (2, BANK, 5)
    assert "could mean" in turn["note"]
    assert turn["trace"]
    assert not [name for name in turn if name.startswith("_")]
    assert State(**turn["state"]).compact() == State(**state) == memory.state(42).compact()
    assert (thread["thread"], thread["turns"], thread["user"]) == ("42", 2, "7")
    assert (fact["text"], fact["thread"], fact["always"]) == (SISTER, None, False)
    assert set(client.get("/openapi.json").json()["paths"]) == set(routes)
