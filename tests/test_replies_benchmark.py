"""benchmarks/replies.py from end to end, on a small data folder made here."""

import importlib
import io
import json
import re
import shutil
from pathlib import Path

import pytest

from nrr_phi_chain import PhiChatModel, PhiMemory
from tests.fakes import Model, on
from tests.loopback import KEY, Fault

pytestmark = pytest.mark.slow

PETS = {"parrot": "Biscuit", "tortoise": "Waffle"}
TURNS = [
    {"visit": 1 + n // 20, "user": f"Filler{n} topic{n}.", "assistant": f"Remark{n}."}
    for n in range(70)
]
for place, (pet, name) in zip((2, 14), PETS.items(), strict=True):
    TURNS[place]["user"] = f"My {pet} is called {name}."
QUESTIONS = [
    {"text": f"What is my {pet} called?", "turn": turn, "role": "user", "words": [name.lower()]}
    for turn, (pet, name) in zip((3, 15), PETS.items(), strict=True)
]
DATA = {
    "recall/chats": [{"turns": TURNS, "questions": QUESTIONS}],
    "talk/tasks": [
        {
            "turns": [
                {"user": f"Book a table in {city} at 7pm.", "assistant": "Anything else?"},
                {"user": "Actually make it 8pm.", "assistant": "Done."},
            ],
            "changes": [{"from": 1, "to": 2, "old": "7pm", "new": "8pm"}],
        }
        for city in ("Oslo", "Lima", "Cork")
    ],
    "talk/support": [
        {"turns": [{"user": "Hi"}, {"user": "I want to quit, but I don't want to quit."}]}
    ],
    "talk/recorded": [],
    "talk/scenes": [],
    "talk/prompts": [],
    "evidence/qulac": [],
}


@pytest.fixture(scope="module")
def benchmark_main(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    for name, rows in DATA.items():
        (data / name).parent.mkdir(exist_ok=True)
        (data / f"{name}.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parent.parent / "benchmarks")
        patch.setattr(importlib.import_module("common"), "DATA", data)
        yield importlib.import_module("replies").main


@pytest.fixture(scope="module")
def begun(benchmark_main, tmp_path_factory):
    folder = tmp_path_factory.mktemp("begun")
    benchmark_main([str(folder), "--cases", "2"])
    return folder


@pytest.fixture
def run(benchmark_main, begun, tmp_path, capsys):
    shutil.copytree(begun, tmp_path, dirs_exist_ok=True)

    def run(*arguments):
        benchmark_main([str(tmp_path), *arguments])
        return capsys.readouterr().out

    return run


def respond(text):
    """Answers with the last message's added words, and prefers the reply that had some."""
    if "FIRST REPLY" in text:
        return "second" if "FIRST REPLY: No idea" in text else "First."
    if text.startswith("Reply: "):
        return "none" if "No idea" in text else "right"
    return text.partition("\n\n")[2].strip() or "No idea"


def fill(folder, stage):
    for path in folder.glob(f"{stage}-*.txt"):
        pattern = r"\[\[REQUEST (\w+)]]\n\[\[user]]\n(.*?)(?=\n\[\[|\Z)"
        found = re.findall(pattern, path.read_text("utf-8"), re.DOTALL)
        lines = [json.dumps({"id": id_, "reply": respond(text)}) for id_, text in found]
        path.with_suffix(".replies.jsonl").write_text("\n".join(lines))


def cases_in(folder):
    return json.loads((folder / "cases.json").read_text())["cases"]


def check_counts(output):
    for kind in ("same thread", "across threads"):
        assert f"{kind} | bare | 0 | 0 | 2 | 0% (0% to 66%)" in output
        assert f"{kind} | default | 2 | 0 | 0 | 100% (34% to 100%)" in output
    assert "| Changed fact | top-5 | 2 | 0 | 0 |" in output
    assert "| default | (any) | 2 | 0 | 0 |" in output
    assert "| all | torn, support | 1 | 0 | 0 |" in output


def test_through_files(run, tmp_path):
    fill(tmp_path, "answers")
    replies = next(tmp_path.glob("answers-*.jsonl"))
    whole = replies.read_text()
    replies.write_text(whole.partition("\n")[2])
    assert "| 1 of " in run()
    replies.write_text(whole + "\nnot JSON")
    with pytest.raises(SystemExit, match=r"line \d+: expected"):
        run()
    replies.write_text(whole)
    assert "verdicts-" in run()
    fill(tmp_path, "verdicts")
    check_counts(run())
    with pytest.raises(SystemExit, match="other options"):
        run("--seed", "1")


def test_a_file_never_holds_two_requests_of_one_case(begun):
    from reply_verdicts import request

    files = [path.read_text() for path in begun.glob("answers-*.txt")]
    for case in cases_in(begun):
        ids = {request(case, way).id for way in case["requests"]}
        assert all(sum(text.count(id_) for text in files) == 1 for id_ in ids)
        assert all(sum(id_ in text for id_ in ids) <= 1 for text in files)


@pytest.mark.parametrize(("way", "settings"), [("bare", {"note_budget": 0}), ("default", {})])
def test_the_requests_are_those_of_a_chat_played_in_full(begun, way, settings):
    case = cases_in(begun)[0]
    model = Model(script=[turn["assistant"] for turn in TURNS])
    chat = PhiChatModel(llm=model, memory=PhiMemory(**settings))
    for text in [*(turn["user"] for turn in TURNS), case["requests"]["bare"][-1][1]]:
        chat.invoke(text, on("u"))

    def undated(texts):
        return [re.sub(r"\d{4}-\d\d-\d\d", "", text) for text in texts]

    sent = undated(message.text for message in model.seen[-1])
    assert undated(text for _, text in case["requests"][way]) == sent


def test_a_later_round_takes_fresh_cases(benchmark_main, tmp_path):
    options = ["--cases", "1", "--kinds", "long"]
    benchmark_main([str(tmp_path / "a"), *options])
    benchmark_main([str(tmp_path / "b"), *options, "--after", str(tmp_path / "a")])
    assert cases_in(tmp_path / "a")[0]["subject"] != cases_in(tmp_path / "b")[0]["subject"]


def test_a_model_states_its_cost_and_resumes(run, server, monkeypatch, capsys):
    model = ("--model", "openai:any")
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    with pytest.raises(SystemExit, match="No call was made"):
        run(*model)
    calls = int(re.search(r"(\d+) calls, about [\d,]+ tokens", capsys.readouterr().out)[1])
    assert not server.requests

    def failing(request):
        return Fault(401, f"Bad key {KEY}") if len(server.requests) > 8 else respond(request.prompt)

    server.respond = failing
    with pytest.raises(SystemExit, match="are kept") as stop:
        run(*model, "--yes")
    assert KEY not in str(stop.value)
    capsys.readouterr()

    server.respond = lambda request: respond(request.prompt)
    server.requests.clear()
    output = run(*model, "--yes")
    assert f": {calls - 8} calls" in output
    assert sum(request.messages[0][0] != "system" for request in server.requests) == calls - 8
    check_counts(output)
    server.requests.clear()
    check_counts(run(*model))
    assert not server.requests
