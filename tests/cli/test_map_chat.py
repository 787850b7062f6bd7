import io
import json

import pytest

from nrr_phi_chain import State
from tests.fakes import QUIT
from tests.loopback import KEY, SENTENCE, Fault, default_respond


@pytest.fixture
def run(nrr_phi, monkeypatch):
    def with_input(*arguments, stdin=b""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin), encoding="utf-8"))
        return nrr_phi(*arguments)

    return with_input


def test_map_reads_an_argument_standard_input_or_a_file(run, tmp_path):
    (tmp_path / "s.csv").write_text(f'Text;id\n"{QUIT}";1\nPlain.;2\n', encoding="utf-16")
    printed = run("map", QUIT, "--json").out
    assert printed == run("map", "--json", stdin=QUIT.encode("utf-8-sig") + b"\r\n").out
    assert printed == run("map", "--file", "s.csv", "--json").out.splitlines(True)[0]
    assert json.loads(printed)["entropy"] == 1
    assert len(State.from_json(printed).records) == 2


def test_map_shows_text_as_text(run):
    printed = run("map", "[red]I like \x1b[2J:smile: cats, but it hurts").out
    assert "[red]I like \\x1b[2J:smile:" in printed
    assert "H = 1.000 bits" in printed


def test_map_with_a_model(run, server):
    assert "The speaker means it literally." in run("map", "A bat.", "--model", "gemini:m").words


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["map", "a", "--file", "b"], "not both"),
        (["map", "--file", "missing.txt"], "missing.txt"),
        (["map", "a", "--model", "openai:m"], "OPENAI_API_KEY"),
        (["chat", "--model", "anthropic:m"], "ANTHROPIC_API_KEY"),
        (["chat", "--model", "nobody:m"], "nobody"),
    ],
)
def test_errors_are_one_message(run, arguments, hint):
    outcome = run(*arguments)
    assert (outcome.status, hint in outcome.err, "Traceback" in outcome.err) == (1, True, False)


@pytest.mark.parametrize("provider", ["openai", "anthropic", "gemini"])
@pytest.mark.slow
def test_chat_streams_shows_the_state_and_resumes(run, server, provider):
    command = "chat", "--model", f"{provider}:m", "--store", "chat.db", "--thread", "t"
    first = run(*command, stdin=f"{QUIT}\n\n/quit\nNever sent\n".encode())
    assert (first.status, first.out.count(SENTENCE)) == (0, 1)
    assert "post-adv" in first.out
    assert {(r.is_extraction, r.stream) for r in server.requests} == {(True, False), (False, True)}
    assert "1 earlier turn" in run(*command, "--extractor", "none", stdin=b"Go on then\n").err
    assert [role for role, _ in server.requests[-1].messages] == ["user", "assistant", "user"]


def test_chat_goes_on_after_a_failed_reply_and_shows_no_key(run, server):
    def respond(request):
        if request.is_extraction:
            return default_respond(request)
        fails = "Two" not in request.messages[-1][1]
        return Fault(400, f"Not allowed for {KEY}") if fails else "Fine \x1b[2J."

    server.respond = respond
    outcome = run("chat", "--model", "openai:m", stdin=b"One\nTwo\n")
    assert (outcome.status, KEY in outcome.words) == (1, False)
    assert "The reply failed" in outcome.err
    assert "Fine \\x1b[2J." in outcome.out
