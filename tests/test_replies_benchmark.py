"""benchmarks/replies.py from end to end, on a small data folder made here."""

import importlib
import io
import json
import re
import shutil
from collections import Counter
from datetime import datetime
from pathlib import Path

import pytest

from tests.loopback import KEY, Fault

pytestmark = pytest.mark.slow

PETS = {"parrot": "Biscuit", "tortoise": "Waffle", "ferret": "Pickle"}
PETS |= {"rabbit": "Noodle", "gecko": "Pretzel", "donkey": "Muffin"}
FACTS = [f"My {pet} is called {name}." for pet, name in PETS.items()]
AT = "2024-03-01T12:00:00+00:00"
PAST = [
    {"kind": "user", "text": f"What is my {pet} called?", "needs": [], "answer": name, "at": AT}
    for pet, name in PETS.items()
]
IMPERSONAL = [{"kind": "impersonal", "text": f"Define {n} squared.", "at": AT} for n in range(6)]
CHAT = {
    "at": "2024-01-01T12:00:00+00:00",
    "turns": [{"user": fact, "assistant": "Good."} for fact in FACTS],
}
DATA = {
    "lives": [{"kind": "told", "chats": [CHAT], "asks": PAST + IMPERSONAL}],
    "kept": [{"text": fact, "keep": [{"words": fact, "for": "pets"}]} for fact in FACTS],
    "people": [],
    "work": [],
}
# This peer always finds the parrot, so that each way has counts of its own.
MEM0 = {
    "told": [[False, ask, FACTS[0]] for ask in PAST],
    "impersonal": [[True, ask, FACTS[0]] for ask in IMPERSONAL],
}


@pytest.fixture(scope="module")
def replies(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    (data / "lives").mkdir()
    for name, rows in DATA.items():
        (data / f"lives/{name}.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parent.parent / "benchmarks")
        patch.setattr(importlib.import_module("common"), "DATA", data)
        module = importlib.import_module("replies")
        patch.setattr(module, "SETUP", "extractor")
        yield module
        for read in ("kept_sentences", "work", "runs_of_work"):
            getattr(importlib.import_module("lives"), read).cache_clear()


@pytest.fixture(scope="module")
def begun(replies, tmp_path_factory):
    folder = tmp_path_factory.mktemp("begun")
    (folder / "mem0.json").write_text(json.dumps(MEM0))
    replies.main([str(folder)])
    return folder


@pytest.fixture
def run(replies, begun, tmp_path, capsys):
    shutil.copytree(begun, tmp_path, dirs_exist_ok=True)

    def run(*arguments):
        replies.main([str(tmp_path), *arguments])
        return capsys.readouterr().out

    return run


def respond(text):
    """As a writer, repeats the names that it was sent. As a judge, looks for the right one."""
    if "REPLY A" not in text:
        return " ".join(name for name in PETS.values() if name in text) or "No idea"
    answer, verdicts = re.search(r"^ANSWER: (\w+)", text, re.MULTILINE), []
    for letter, reply in re.findall(r"REPLY (\w): (.*)", text):
        if reply == "No idea":
            verdicts.append(f"{letter} none clean")
        elif answer:
            verdicts.append(f"{letter} {'right' if answer[1] in reply else 'wrong'} clean")
        else:
            verdicts.append(f"{letter}: None, intrudes.")
    return ", ".join(verdicts)


def fill(folder, stage):
    for path in folder.glob(f"{stage}-*.txt"):
        found = re.findall(r"(?s)\[\[REQUEST (\w+)]](.*?)(?=\[\[REQUEST|\Z)", path.read_text())
        lines = [json.dumps({"id": id_, "reply": respond(text)}) for id_, text in found]
        path.with_suffix(".replies.jsonl").write_text("\n".join(lines))


def check_counts(output):
    assert "rightly | 6 | 0 (0% to 39%) | 1 (3% to 56%) | 6 (61% to 100%) |" in output
    counts = re.sub(r" \(.*?\)", "", output)
    assert "wrongly | 6 | 0 | 5 | 0 |" in counts
    assert "irrelevant or private | 12 | 0 | 6 | 0 |" in counts


def test_through_files(run, tmp_path):
    fill(tmp_path, "answers")
    path = tmp_path / "answers-1.replies.jsonl"
    whole = path.read_text()
    path.write_text(whole.partition("\n")[2])
    assert "| 1 of 6 " in run()
    path.write_text(whole + "\nnot JSON")
    with pytest.raises(SystemExit, match="line 7: expected"):
        run()
    path.write_text(whole)
    assert "verdicts-" in run()
    fill(tmp_path, "verdicts")
    check_counts(run())
    path = tmp_path / "verdicts-1.replies.jsonl"
    path.write_text(path.read_text().replace("clean", "fine", 1))
    assert "| 1 of 3 " in run()


def test_each_writer_has_an_equal_share_of_each_way_and_no_case_twice(replies, begun):
    cases = replies.cases_of(begun)
    labels = {replies.request_id(c, way): (c, way) for c in cases for way in replies.WAYS}
    files = [path.read_text() for path in begun.glob("answers-*.txt")]
    assert len(files) == 6
    for text in files:
        share = [labels.pop(id_) for id_ in re.findall(r"REQUEST (\w+)", text)]
        assert len({case["text"] for case, _ in share}) == len(share) == 6
        assert set(Counter((case["kind"], way) for case, way in share).values()) == {1}
    assert len({tuple(replies.blind_order(case)) for case in cases}) > 3


def test_our_request_is_the_one_that_the_memory_prepares(replies, begun):
    case = next(case for case in replies.cases_of(begun) if case["text"] == PAST[0]["text"])
    ours = replies.Ours("extractor")
    ours.tell("chat", CHAT["turns"], datetime.fromisoformat(CHAT["at"]))
    (sent,) = ours.memory.prepare(case["text"], "ask", "user", at=datetime.fromisoformat(AT))
    assert "Biscuit" in sent["content"]
    assert case["requests"]["ours"][-1] == ["user", sent["content"]]


def test_the_notes_of_mem0_must_be_those_of_the_same_asks(replies, tmp_path):
    with pytest.raises(SystemExit, match=r"is missing\. Run peer_lives"):
        replies.main([str(tmp_path)])
    (tmp_path / "mem0.json").write_text(json.dumps({**MEM0, "told": MEM0["told"][::-1]}))
    with pytest.raises(SystemExit, match="other data"):
        replies.main([str(tmp_path)])


def test_a_model_states_its_cost_and_resumes(run, server, monkeypatch, capsys):
    model = ("--model", "openai:any")
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    with pytest.raises(SystemExit, match="No call was made"):
        run(*model)
    assert ": 36 calls, about " in capsys.readouterr().out
    assert not server.requests

    def answering(request):
        return respond("\n".join(text for _, text in request.messages[1:]))

    def failing(request):
        return Fault(401, f"Bad key {KEY}") if len(server.requests) > 8 else answering(request)

    server.respond = failing
    with pytest.raises(SystemExit, match="are kept") as stop:
        run(*model, "--yes")
    assert KEY not in str(stop.value)

    server.respond = answering
    server.requests.clear()
    check_counts(run(*model, "--yes"))
    assert len(server.requests) == 36 - 8 + 12
    server.requests.clear()
    check_counts(run(*model))
    assert not server.requests
