import csv
import html
import io
import json
import re
import shutil
from pathlib import Path

import pytest
from langchain_core.language_models import FakeListChatModel

from nrr_phi_chain import PhiChatModel, PhiMemory, PhiStep, ProviderError
from nrr_phi_chain.cli.common import out
from nrr_phi_chain.memory.stores import START, sqlite_file
from tests.evaluation.samples import HOSTILE, Scripted
from tests.fakes import QUIT, Model, on
from tests.reports.conversations import BANK, evening_plans, long_talk, short_talk
from tests.stores.fixtures.make_version_1 import DATABASE

DEMO = ["inspect", "--store", "chat.db", "--thread", "demo"]


@pytest.fixture
def memory(tmp_path):
    with PhiMemory(tmp_path / "chat.db") as memory:
        yield memory


def add_event(memory, kind, turn, **fields):
    log = memory.events("demo")
    event = {"id": f"added{len(log)}", "type": kind, "at": log[-1]["at"], "turn": turn, **fields}
    assert memory.store.append("demo", [event], START.advanced(log))


def data(nrr_phi, *arguments):
    return json.loads(nrr_phi(*DEMO, *arguments, "--format", "json").out)


def test_the_terminal_shows_evidence_conflicts_and_notes(nrr_phi, memory):
    turns = short_talk(memory)
    move = turns[3].trace.evidence[0]
    done = nrr_phi(*DEMO)
    assert done.status == 0
    assert f"[{move.text}] {move.before:.2f} → {move.after:.2f} “{move.words}”" in done.words
    assert "“I like early mornings.” (turn 3) “I don't like early mornings.” (turn 5)" in done.words
    assert " ".join(turns[0].note.split()) in done.words


def test_files_hold_the_exact_notes_and_weights_and_change_nothing(nrr_phi, memory):
    turns = short_talk(memory)
    log = memory.events("demo")
    assert [turn["note"] for turn in data(nrr_phi)["turns"]] == [turn.note for turn in turns]
    rows = csv.DictReader(io.StringIO(nrr_phi(*DEMO, "--format", "csv").out))
    assert {(int(row["turn"]), row["record"]): float(row["weight"]) for row in rows} == {
        (turn.number, record.id): record.weight for turn in turns for record in turn.state.records
    }
    assert memory.events("demo") == log


def test_settling_after_the_last_turn_shows(nrr_phi, memory):
    rival = memory.observe("At the bank.", "demo", readings=BANK).state.groups[0].rivals[1]
    memory.settle(rival, "demo")
    assert f"after 1 the application settled on [{rival.text}]" in nrr_phi(*DEMO).words
    assert data(nrr_phi)["groups"][0]["status"] == "settled"
    memory.reopen(rival, "demo")
    assert "Afterwards: reopened" in nrr_phi(*DEMO).words


def test_withdrawn_turns_are_counted_and_not_shown(nrr_phi, memory):
    short_talk(memory)
    add_event(memory, "withdraw", 3)
    done = nrr_phi(*DEMO)
    assert "2 turns (3 withdrawn)" in done.words
    assert "mornings" not in done.words


@pytest.mark.filterwarnings("ignore")
def test_a_failed_extraction_shows(nrr_phi, tmp_path):
    def down(text):
        raise ProviderError("The server is down.")

    with PhiMemory(tmp_path / "chat.db", extractor=Scripted(down)) as memory:
        memory.observe("Meet me at the bank.", "demo")
    assert "The server is down." in nrr_phi(*DEMO).words


def test_readings_that_arrive_after_their_turn_show(nrr_phi, tmp_path):
    extractor = Scripted(lambda _: {"the river bank": 0.5, "the savings bank": 0.5})
    with PhiMemory(tmp_path / "chat.db", extractor=extractor) as memory:
        llm = FakeListChatModel(responses=["Which one?"])
        chat = PhiChatModel(llm=llm, memory=memory, extraction="concurrent")
        chat.invoke("Meet me at the bank.", {"configurable": {"thread_id": "demo"}})
    done = nrr_phi(*DEMO)
    assert "Afterwards: 2 readings arrived" in done.words
    assert "[the savings bank] reading" in done.words


def both(nrr_phi, *arguments):
    """The words in the terminal, and those of the page."""
    printed = nrr_phi(*DEMO, *arguments, "--html", "page.html").words
    body = Path("page.html").read_text("utf-8").partition("<body>")[2]
    return printed, " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def test_replies_show_and_so_do_failed_ones(nrr_phi, memory):
    script = ["Which bank?", RuntimeError("down"), "Not JSON", "Second try"]
    chat = PhiChatModel(llm=Model(script=script), memory=memory)
    chat.invoke("Meet me at the bank.", on("demo"))
    with pytest.raises(RuntimeError):
        chat.invoke("Are you there?", on("demo"))
    chat.invoke("List three cafes.", on("demo"))
    add_event(memory, "reply", 3, void=True)
    chat.invoke("List three cafes.", on("demo"))
    memory.observe("Observed without a chat.", "demo")
    PhiStep(memory).invoke({"messages": [("user", "Through the step.")]}, on("demo"))

    assert [[(r["text"], r["failed"]) for r in t["replies"]] for t in data(nrr_phi)["turns"]] == [
        [("Which bank?", False)],
        [(None, True)],
        [("Not JSON", True), ("Second try", False)],
        [],
        [(None, False)],
    ]
    for words in both(nrr_phi):
        assert re.search("Assistant:? Which bank.*No reply:? The call failed", words)
        assert re.search("Failed reply:? Not JSON Assistant:? Second try", words)


def test_a_stopped_reply_is_not_shown_as_whole(nrr_phi, memory):
    memory.observe("Plan a week in Lisbon.", "demo")
    add_event(memory, "reply", 1, keep=0, messages=[], text="Day one", partial=True)
    for words in both(nrr_phi):
        assert re.search("Stopped reply:? Day one", words)


def test_an_edited_turn_does_not_keep_the_old_reply(nrr_phi, memory):
    chat = PhiChatModel(llm=Model(script=["Hello", "Old answer"]), memory=memory)
    for text in ("Hi there", "First wording"):
        chat.invoke(text, on("demo"))
    add_event(memory, "withdraw", 2)
    memory.observe("Second wording", "demo")
    assert [len(turn["replies"]) for turn in data(nrr_phi)["turns"]] == [1, 0]


def test_the_groups_that_moved_or_matter_are_open(nrr_phi, memory):
    memory.observe("Meet me at the bank.", "demo", readings=BANK)
    memory.observe("I mean down by the river.", "demo")
    sure = [{"text": "a pet mouse", "confidence": 1}, {"text": "a gadget", "confidence": 0.01}]
    with PhiMemory("chat.db", lam=0) as undamped:
        undamped.observe("Feed my mouse.", "demo", readings=sure)
    memory.observe("Bring the bat.", "demo", readings=["a baseball club", "a flying animal"])
    printed, _ = both(nrr_phi)
    groups = Path("page.html").read_text("utf-8").partition('<h2 id="groups"')[2]
    assert re.findall(r"<details open>\s*<summary>\s*<[^>]*>Turn (\d)", groups) == ["1", "4"]
    assert re.findall(r"Weight, turns? (\d)", printed) == ["1", "4"]
    assert "Turn 3 Feed my mouse." in printed.partition("Groups")[2]


def test_the_operators_are_explained(nrr_phi, memory):
    memory.observe(QUIT, "demo")
    for words in both(nrr_phi, "--turn", 1):
        assert "δ dampening evens out their weights +0.000" in words
        assert re.findall(r"([ρτδκπ]) \w+ [a-z]+", words) == list("ρτδκπ")


def test_a_plain_statement_shows_no_entropy(nrr_phi, memory):
    memory.observe("I live in Porto.", "demo", readings=["The speaker's home is Porto"])
    memory.observe("The train leaves at noon.", "demo")
    for words in (*both(nrr_phi, "--turn", 1), *both(nrr_phi, "--turn", 2)):
        assert "active record" in words
        assert not re.search(r"ΔH|\bH \d|bits|ntropy", words)


@pytest.mark.slow
def test_a_long_thread_is_cut_in_the_terminal_alone(nrr_phi, memory):
    long_talk(memory, "demo", 80)
    assert "shows 10 of 80 turns" in nrr_phi(*DEMO).words
    assert "Dormant records" in nrr_phi(*DEMO).words
    whole = data(nrr_phi)
    assert len(whole["turns"]) == 80
    active = {group["turn"] for group in whole["groups"] if group["active"]}
    assert active == {group.turn for group in memory.state("demo").groups}


def test_answers_decisions_and_replacements_show_with_their_words(nrr_phi, memory, monkeypatch):
    monkeypatch.setattr(out, "width", 300)
    evening_plans(memory.store)
    for words in both(nrr_phi):
        for expected in (
            "Find a restaurant near the bank. unclear",
            "“The first one.” (an answer to the assistant)",
            "Replaces “Book a table for 7pm.” (turn 3), because of “8pm”",
            "Later: “Book a table for 7pm.” — replaced by “Actually make it 8pm.” (turn 4)",
            "Decides turn 5 for “I want to invite my boss”, because of “I've decided",
            "Replaces “I live in Paris.” (thread may, turn 2), because of “Berlin”",
            "My sister Ines is allergic to shellfish.",
        ):
            assert expected in words
    found = data(nrr_phi)
    assert [t["note"] for t in found["turns"]] == [t.note for t in memory.history("demo")]
    assert found["turns"][-1]["revised"] == ["may/t2.1"]
    assert [(r["key"], r["successors"]) for r in found["records_elsewhere"]] == [
        ("may/t2.1", ["t8.1"])
    ]
    earlier = nrr_phi(*DEMO[:-1], "may", "--last", 1).words
    assert "replaced by “I live in Berlin now.” (thread demo, turn 8)" in earlier

    memory.forget("may")
    for words in (*both(nrr_phi), json.dumps(data(nrr_phi)["records_elsewhere"])):
        assert "Paris" not in words and "Ines is allergic" not in words
    assert "another thread, since erased" in nrr_phi(*DEMO).words


def test_a_successor_outside_the_turns_shown_comes_too(nrr_phi, memory):
    for text in ("Book it for 7pm.", "Actually make it 8pm.", "Actually make it 9pm."):
        memory.observe(text, "demo", speaker="Ann")
    words = nrr_phi(*DEMO, "--turn", 1).words
    assert "Turn 1, Ann Book it for 7pm." in words
    assert "“Actually make it 9pm.” (Ann, turn 3)" in words


def test_settling_on_a_side_shows(nrr_phi, memory):
    side = memory.observe(QUIT, "demo").state.groups[0].held[1]
    memory.settle(side, "demo")
    for words in both(nrr_phi):
        assert f"Afterwards: settled on “{side.text}" in words
    assert data(nrr_phi)["groups"][0]["chosen"] == side.id


def test_quotation_marks_hold_only_what_was_typed(nrr_phi, memory):
    memory.observe("Meet me at the bank.", "demo", readings=BANK)
    said = ["The RIVER, I mean: its bank.", "I love the flat but hate the price.", "Maybe I'll go."]
    for text in said:
        memory.observe(text, "demo")
    page = both(nrr_phi)[1].replace("“own words”", "")
    quoted = re.findall("“(.*?)”", page)
    assert "RIVER" in " ".join(quoted)
    assert [q for q in quoted if q not in " ".join(["Meet me at the bank.", *said])] == []
    assert "[I hate the price], drawn from “I love the flat but hate the price" in page


@pytest.mark.slow
def test_the_last_turns_are_as_in_the_whole_and_read_no_earlier_event(nrr_phi, memory, monkeypatch):
    long_talk(memory, "demo", 200)
    whole = data(nrr_phi)
    assert data(nrr_phi, "--last", 150) == whole
    assert data(nrr_phi, "--brief", "--last", 150)["turns"] == whole["turns"][-150:]
    store, starts = type(memory.store), []
    read_some = store.read_some

    def watched(self, thread, after, limit):
        starts.append(after.length)
        return read_some(self, thread, after, limit)

    monkeypatch.setattr(store, "read_some", watched)
    part = data(nrr_phi, "--brief", "--last", 3)
    assert part["turns"] == whole["turns"][-3:]
    assert all(record in whole["records"] for record in part["records"] if not record["opponents"])
    assert len(part["records"]) < len(whole["records"]) / 2
    for form in ("table", "csv", "html"):
        assert nrr_phi(*DEMO, "--brief", "--last", 3, "--format", form).status == 0
    assert min(starts) >= 100


@pytest.mark.parametrize("read_only", [False, True])
def test_a_version_1_store(nrr_phi, monkeypatch, read_only):
    shutil.copy(DATABASE, "old.db")
    # Root ignores file modes, so the store is told that the file is read-only.
    monkeypatch.setattr(sqlite_file, "is_read_only", lambda path: read_only)
    done = nrr_phi("inspect", "--store", "old.db", "--thread", "chat", "--format", "json")
    with PhiMemory("old.db") as memory:
        expected = [(turn.text, turn.note) for turn in memory.history("chat")]
    assert [(t["text"], t["note"]) for t in json.loads(done.out)["turns"]] == expected != []


def test_a_read_only_store_shows_the_same(nrr_phi, monkeypatch):
    evening_plans("chat.db").close()
    expected, before = data(nrr_phi, "--brief", "--last", 2), Path("chat.db").read_bytes()
    monkeypatch.setattr(sqlite_file, "is_read_only", lambda path: True)
    assert data(nrr_phi, "--brief", "--last", 2) == expected
    assert Path("chat.db").read_bytes() == before


@pytest.mark.slow
def test_a_read_only_postgresql_store(nrr_phi, postgres_url):
    evening_plans(postgres_url).close()
    read_only = f"{postgres_url}?options=-cdefault_transaction_read_only%3Don"
    assert data(nrr_phi, "--store", read_only, "--brief", "--last", 1)["turns"][0]["revised"] == [
        "may/t2.1"
    ]


def test_odd_messages_stay_text(nrr_phi, memory):
    for text in (HOSTILE, "", "long " * 6000):
        memory.observe(text, HOSTILE)
    done = nrr_phi(*DEMO[:-1], HOSTILE, "--html", "page.html")
    assert "[bold red]x[/] :smile:" in done.words
    assert "of 30,000 characters were analysed" in done.words
    assert not {"\x1b", "\x9b", "\u202e"} & set(done.out)
    assert "<script" not in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--thread", "other"], "no thread 'other'"),
        (["--store", "typo.db"], "typo.db"),
        (["--turn", 6], "from 1 to 5"),
        (["--last", 0], "--last"),
        (["--html", "chat.db"], "would overwrite"),
    ],
)
def test_mistakes(nrr_phi, memory, arguments, cause):
    short_talk(memory)
    done = nrr_phi(*DEMO, *arguments)
    assert done.status != 0
    assert cause in done.words
    assert not Path("typo.db").exists()
