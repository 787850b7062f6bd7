import csv
import io
import json
from pathlib import Path

import pytest
from langchain_core.language_models import FakeListChatModel

from nrr_phi_chain import PhiChatModel, PhiMemory, ProviderError
from nrr_phi_chain.memory.events import new_event
from nrr_phi_chain.memory.stores import START
from tests.evaluation.samples import HOSTILE, Scripted
from tests.reports.conversations import BANK, long_talk, short_talk

DEMO = ["inspect", "--store", "chat.db", "--thread", "demo"]


@pytest.fixture
def memory(tmp_path):
    with PhiMemory(tmp_path / "chat.db") as memory:
        yield memory


def data(nrr_phi):
    return json.loads(nrr_phi(*DEMO, "--format", "json").out)


def test_the_terminal_shows_evidence_conflicts_and_notes(nrr_phi, memory):
    turns = short_talk(memory)
    move = turns[3].trace.evidence[0]
    done = nrr_phi(*DEMO)
    assert done.status == 0
    assert f"{move.text} {move.before:.2f} → {move.after:.2f} “{move.words}”" in done.words
    assert "3 I like early mornings. 5 I don't like early mornings." in done.words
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
    assert f"after 1 the application settled on “{rival.text}”" in nrr_phi(*DEMO).words
    assert data(nrr_phi)["groups"][0]["status"] == "settled"
    memory.reopen(rival, "demo")
    assert "Afterwards: reopened" in nrr_phi(*DEMO).words


def test_withdrawn_turns_are_counted_and_not_shown(nrr_phi, memory):
    short_talk(memory)
    end = START.advanced(memory.events("demo"))
    assert memory.store.append("demo", [new_event("withdraw", 3)], end)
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
    assert "after 1 the model 2 readings arrived" in done.words
    assert "the savings bank reading" in done.words


def test_a_long_thread_is_cut_in_the_terminal_alone(nrr_phi, memory):
    long_talk(memory, "demo", 80)
    assert "shows 10 of 80 turns" in nrr_phi(*DEMO).words
    assert "Dormant records" in nrr_phi(*DEMO, "--last", 2).words
    assert "ΔH in bits: ρ +0.000" in nrr_phi(*DEMO, "--turn", 7).words
    whole = data(nrr_phi)
    assert len(whole["turns"]) == 80
    active = {group["turn"] for group in whole["groups"] if group["active"]}
    assert active == {group.turn for group in memory.state("demo").groups}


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
