"""The commands of `nrr-phi chat`, its keys at a terminal, and where it sends the text."""

import io
import os
import select
import subprocess
import threading
import time

import pytest

from nrr_phi_chain import PhiMemory
from tests.fakes import QUIT
from tests.loopback import SENTENCE, Loopback, default_respond
from tests.reports.command import PROGRAM
from tests.shared_data import ROOT

RULES_ONLY = ["--model", "openai:m", "--extractor", "none"]


@pytest.fixture
def chat(nrr_phi, monkeypatch, server):
    def run(*arguments, typed=b""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(typed), encoding="utf-8"))
        return nrr_phi("chat", *arguments)

    return run


@pytest.fixture
def local():
    with Loopback() as local:
        yield local


def host(server):
    return server.url.removeprefix("http://")


def sent(server):
    return [request.messages[-1][1] for request in server.requests]


def test_commands_are_carried_out_and_never_sent(chat, server):
    typed = b"/help\n/state\nMy parrot is green.\n/state\n/recall parrots\n/recall zebra\n/recall\n"
    done = chat(*RULES_ONLY, typed=typed)
    assert sent(server) == ["My parrot is green."]
    for command in ("/state", "/recall WORDS", "/forget", "/quit"):
        assert command in done.out
    assert done.out.count("My parrot is green.") == 2
    for answer in ("No active records.", "Nothing was found.", "Say what to look for"):
        assert answer in done.words
    assert "H =" not in done.out


def test_facts_are_the_threads_or_the_users(chat, server):
    done = chat(*RULES_ONLY, typed=b"/facts\nI live in Paris.\n/facts\n")
    assert done.out.index("No facts") < done.out.index("I live in Paris.")
    with PhiMemory("chat.db") as memory:
        own, other = (memory.remember("I play chess.", user=user) for user in ("ann", "bob"))
    done = chat(*RULES_ONLY, "--store", "chat.db", "--user", "ann", typed=b"/facts\n")
    assert (own.id in done.out, other.id in done.out, len(server.requests)) == (True, False, 1)


def test_forget_erases_this_thread_and_the_chat_goes_on(chat, server):
    with PhiMemory("chat.db") as memory:
        memory.observe("Another user's words.", "other")
        typed = f"{QUIT}\n/forget\nA fresh start.\n".encode()
        chat(*RULES_ONLY, "--store", "chat.db", "--thread", "t", typed=typed)
        assert [turn.text for turn in memory.history("t")] == ["A fresh start."]
        assert memory.records("other")
    assert len(server.requests[1].messages) == 1


def test_a_user_has_one_memory_and_sees_what_replaced_a_record(chat, server):
    ann = [*RULES_ONLY, "--store", "chat.db", "--user", "ann", "--thread"]
    chat(*ann, "may", typed=b"I live in Paris.\n")
    done = chat(*ann, "june", typed=b"/recall Paris\nI live in Berlin now.\n/recall Paris\n")
    assert "I live in Paris." in sent(server)[-1]
    assert done.words.count("in thread may") == 2
    assert "replaced by “I live in Berlin now.” (turn 1)" in done.words
    state = chat(*ann, "may", typed=b"/state\n").words
    assert "replaced by “I live in Berlin now.” (thread june, turn 1)" in state
    refused = chat(*ann[:-2], "bo", "--thread", "may", typed=b"/state\n")
    assert (refused.status, refused.out) == (1, "")
    assert "belongs to another user" in refused.words


def test_the_reply_starts_beside_the_extraction(chat, server):
    both_came = threading.Barrier(2, timeout=20)

    def respond(request):
        if len(server.requests) <= 2:
            both_came.wait()
        return default_respond(request)

    server.respond = respond
    done = chat("--model", "openai:m", typed=b"I saw a bat.\n")
    assert (both_came.broken, done.out.count(SENTENCE)) == (False, 1)


def test_piped_lines_that_only_look_like_commands_are_messages(chat, server):
    chat(*RULES_ONLY, typed=b"/etc/hosts is empty\n/forget about it\n /quit\n")
    assert sent(server) == ["/etc/hosts is empty", "/forget about it", "/quit"]


@pytest.mark.parametrize(
    ("arguments", "typed", "hint"),
    [
        ([*RULES_ONLY, "--extractor-base-url", "http://127.0.0.1"], b"", "calls no server"),
        (["--model", "openai:m", "--extractor-base-url", "nowhere"], b"", "must look like"),
        (RULES_ONLY, b"caf\xe9\n", "not utf-8 text"),
    ],
)
def test_mistakes(chat, server, arguments, typed, hint):
    done = chat(*arguments, typed=typed)
    assert (done.status, hint in done.err, server.requests) == (1, True, [])


@pytest.mark.parametrize("extractor", [[], ["--extractor", "openai:small"]])
def test_the_extractor_has_an_address_of_its_own(chat, server, local, extractor):
    address = ["--extractor-base-url", f"{local.url}/v1"]
    done = chat("--model", "openai:m", *extractor, *address, typed=b"I saw a bat.\n")
    assert [request.is_extraction for request in local.requests] == [True]
    assert {request.is_extraction for request in server.requests} == {False}
    assert "also to" not in done.err


@pytest.mark.parametrize(
    ("model", "extractor", "setting"),
    [
        ("openai:m", "openai:small", "--base-url"),
        ("gemini:m", "anthropic:small", "--base-url"),
        ("gemini:m", "openai:small", "GOOGLE_GEMINI_BASE_URL"),
        ("openai:m", None, "OPENAI_API_BASE"),
        ("anthropic:m", None, "ANTHROPIC_API_URL"),
    ],
)
@pytest.mark.slow
def test_a_second_server_is_named(chat, server, local, monkeypatch, model, extractor, setting):
    arguments = ["--model", model, *(["--extractor", extractor] if extractor else [])]
    url = f"{local.url}/v1" if model.startswith("openai") else local.url
    if setting == "--base-url":
        arguments += [setting, url]
    else:
        monkeypatch.setenv(setting, url)
    notice = f"go to {host(local)}, and also to {host(server)} for the extractor"
    assert notice in chat(*arguments).err
    assert server.requests == local.requests == []
    chat(*arguments, typed=b"I saw a bat.\n")
    assert {request.is_extraction for request in local.requests} == {False}
    assert [request.is_extraction for request in server.requests] == [True]


def test_the_providers_own_host_is_named_and_a_login_is_not(chat, local, monkeypatch):
    # No message is typed, so nothing is sent anywhere.
    monkeypatch.delenv("OPENAI_BASE_URL")
    url = f"http://ann:hunter2@{host(local)}/v1"
    done = chat("--model", "openai:m", "--base-url", url, "--extractor", "openai:small")
    assert f"go to {host(local)}, and also to api.openai.com" in done.err
    assert "hunter2" not in done.words


@pytest.mark.parametrize("provider", ["openai", "anthropic", "gemini"])
@pytest.mark.slow
def test_one_server_needs_no_notice(chat, local, provider):
    model = ["--model", f"{provider}:m"]
    for more in ([], ["--base-url", local.url], ["--extractor", f"{provider}:small"]):
        done = chat(*model, *more)
        assert (done.status, "also to" in done.err) == (0, False)


@pytest.mark.slow
def test_ctrl_c_clears_the_line_at_a_terminal(server):
    pty = pytest.importorskip("pty")
    keyboard, terminal = pty.openpty()
    # Opening the terminal in a new session makes it the one whose Ctrl-C the program gets.
    attach = f"import os; os.close(os.open({os.ttyname(terminal)!r}, os.O_RDWR)); "
    # A test run in the background hands down an ignored Ctrl-C.
    attach += "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    program = subprocess.Popen(
        [*PROGRAM[:-1], attach + PROGRAM[-1], "chat", *RULES_ONLY],
        **dict.fromkeys(["stdin", "stdout", "stderr"], terminal),
        env={**os.environ, "PYTHONPATH": str(ROOT), "TERM": "dumb"},
        start_new_session=True,
    )

    def press(keys, *expected):
        os.write(keyboard, keys)
        screen = ""
        while not all(part in screen for part in expected):
            assert select.select([keyboard], [], [], 60)[0], screen
            screen += os.read(keyboard, 4096).decode(errors="replace")
        time.sleep(0.2)  # Python sees a signal only once readline waits for the next key.

    try:
        press(b"", "> ")
        press(b"half a thou", "thou")
        press(b"\x03", "Cleared", "> ")
        press(b"/stat\n", "was not sent", "> ")
        press(b"Hello there\n", SENTENCE, "> ")
        press(b"\x04")
        assert program.wait(60) == 0
    finally:
        program.kill()
        os.close(keyboard)
        os.close(terminal)
    assert sent(server) == ["Hello there"]
