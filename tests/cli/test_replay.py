import json
from pathlib import Path

import pytest
from langchain_openai import ChatOpenAI

from nrr_phi_chain import PhiChatModel, PhiMemory
from nrr_phi_chain.cli.common import err
from tests.evaluation.samples import HOSTILE
from tests.files.chats import DATED, DATES, PLAIN, SAID, chatgpt, librechat, lines
from tests.loopback import KEY, Fault

STORE = "--store", "chat.db"


@pytest.fixture
def replay(nrr_phi):
    def run(values, *arguments):
        Path("chat.jsonl").write_text(lines(values), "utf-8")
        return nrr_phi("replay", "chat.jsonl", *arguments)

    return run


def stored(thread="chat"):
    with PhiMemory("chat.db") as memory:
        return [(message["role"], message["content"]) for message in memory.messages(thread)]


def test_it_shows_the_notes_that_the_memory_gives_and_keeps_nothing(replay):
    note = PhiMemory().observe(SAID[0][1], "t").note
    done = replay([PLAIN[:2], [{"role": "user", "content": "Hello."}]], "-o", "r.json")
    assert done.status == 0
    assert "1 of 2 turns (50%) would have got a note, in 1 of 2 conversations" in done.words
    assert (note.splitlines()[0] in done.out, "Hello." in done.out) == (True, False)
    threads = json.loads(Path("r.json").read_text("utf-8"))["threads"]
    assert [turn["note"] for thread in threads for turn in thread["turns"]] == [note, None]
    assert sorted(path.name for path in Path().iterdir()) == ["chat.jsonl", "r.json"]


def test_several_files_and_a_folder(replay, nrr_phi):
    Path("export").mkdir()
    Path("export/a.json").write_text(json.dumps(librechat(nested=True)))
    assert replay(PLAIN, "export", *STORE).status == 0
    assert stored() == stored("c1") == SAID
    assert "would overwrite" in nrr_phi("replay", "export", "-o", "export/a.json").err


def test_a_stored_thread_continues_with_its_history(replay, server):
    assert replay([chatgpt()], *STORE, "--user", "ann").status == 0
    with PhiMemory("chat.db") as memory:
        assert [event["at"] for event in memory.events("c1")] == [at.timestamp() for at in DATES]
        assert "café" in memory.recall("café", user="ann")[0].text
        chat = PhiChatModel(llm=ChatOpenAI(model="m"), memory=memory)
        chat.invoke("Go on.", {"configurable": {"thread_id": "c1", "user_id": "ann"}})
    sent = server.requests[0].messages
    for (role, text), expected in zip(sent, [*SAID, ("user", "Go on.")], strict=True):
        assert (role, text[: len(expected[1])]) == expected
    assert "Stored 0 new turns" in replay([chatgpt()], *STORE, "--user", "ann").err


@pytest.mark.parametrize("length", [1, 2, 3, 4])
def test_a_second_replay_adds_only_what_is_missing(replay, length):
    replay(DATED[:length], *STORE)
    assert replay(DATED, *STORE).out == replay(DATED).out
    assert stored() == SAID


@pytest.mark.slow
def test_migrating_to_postgres(replay, postgres_url):
    for _ in range(2):
        assert replay([chatgpt()], "--store", postgres_url, "--user", "ann").status == 0
    with PhiMemory(postgres_url) as memory:
        (info,) = memory.threads(user="ann")
    assert (info.thread, info.turns, info.updated) == ("c1", 2, DATES[-1])


def test_a_taken_id_is_left_alone_and_the_rest_is_stored(replay):
    replay(PLAIN, *STORE, "--thread", "a")
    other = [{"a": PLAIN[2:], "b": PLAIN}]
    done = replay(other, *STORE)
    assert (done.status, "--prefix" in done.err) == (1, True)
    assert stored("a") == stored("b") == SAID
    assert replay(other, *STORE, "--prefix", "new-", "--thread", "a").status == 0
    assert (stored("new-a"), stored("new-b")) == (SAID[2:], [])


def test_another_users_thread_is_left_alone(replay):
    replay(PLAIN[:1], *STORE, "--user", "ann")
    done = replay(PLAIN, *STORE, "--user", "bob")
    assert (done.status, "another user" in done.words, stored()) == (1, True, SAID[:1])


def test_a_thread_that_cannot_be_given_its_user_is_reported(replay):
    replay(PLAIN, *STORE)
    done = replay(PLAIN, *STORE, "--user", "ann")
    assert (done.status, "stored with no user" in done.words) == (1, True)


def test_replies_in_a_row_are_joined_and_sent_notes_are_dropped(replay):
    note = PhiMemory().observe(SAID[0][1], "t").note
    noted = {"role": "user", "content": f"{SAID[0][1]}\n\n{note}"}
    for _ in range(2):
        assert replay([noted, PLAIN[1], PLAIN[3]], *STORE).status == 0
    assert stored() == [SAID[0], ("assistant", f"{SAID[1][1]}\n\n{SAID[3][1]}")]


def test_a_model_is_asked_once_a_turn_and_sees_what_the_user_answers(replay, server):
    greeted = [{"role": "assistant", "content": "Welcome back."}, *PLAIN]
    for _ in range(2):
        assert replay(greeted, *STORE, "--model", "openai:m").status == 0
    first, second = (request.prompt for request in server.requests)
    assert ("Welcome back." in first, SAID[1][1] in second) == (True, True)


def test_a_model_that_keeps_failing_stops_the_run(replay, server):
    server.respond = lambda _: "No idea."
    many = [{"role": "user", "content": f"Book room {n} for the party."} for n in range(9)]
    done = replay(many, "--model", "openai:m")
    assert (done.status, len(server.requests), "5 failed calls" in done.err) == (1, 5, True)


def test_a_wrong_key_stores_nothing(replay, server):
    server.respond = lambda _: Fault(401, f"Bad key {KEY}")
    done = replay(PLAIN, *STORE, "--model", "openai:m")
    assert (done.status, KEY in done.words, stored()) == (1, False, [])


def test_users_text_stays_text(replay):
    talk = {"title": HOSTILE, "messages": [{"role": "assistant", "content": HOSTILE}, PLAIN[0]]}
    done = replay([talk], "--html", "r.html", "-o", "r.csv")
    assert ("\x1b" in done.out, "[bold red]" in done.out) == (False, True)
    page = Path("r.html").read_text("utf-8")
    assert ("<script>" in page, "&lt;script&gt;" in page) == (False, True)
    assert "'=1+1" in Path("r.csv").read_text("utf-8")


def test_a_terminal_gets_a_bar(replay, monkeypatch):
    monkeypatch.setattr(type(err), "is_terminal", True)
    monkeypatch.setattr(type(err), "is_dumb_terminal", False)
    monkeypatch.setattr(err, "is_interactive", True)
    assert "2/2" in replay(PLAIN).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--thread", "c"], "ids are ['a', 'b']"),
        (["--scope", "user"], "needs --user"),
        (["--model", "openai:m"], "OPENAI_API_KEY"),
        (["--html", "chat.jsonl"], "would overwrite"),
    ],
)
def test_mistakes_make_no_store(replay, arguments, cause):
    done = replay([{"a": PLAIN, "b": PLAIN}], *STORE, *arguments)
    assert (done.status, cause in done.words, Path("chat.db").exists()) == (1, True, False)
