"""Facts in the commands: listing and erasing them, and what `inspect` and `replay` say of them."""

import csv
import io
import json
import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

import pytest

from nrr_phi_chain import PhiChatModel, PhiMemory
from nrr_phi_chain.cli.common import out
from nrr_phi_chain.core.extraction import Extraction, Kept
from nrr_phi_chain.memory.recall.passages import Reason
from nrr_phi_chain.memory.stores import sqlite_file
from nrr_phi_chain.reports.fact_lines import _REASONS
from tests.evaluation.samples import HOSTILE
from tests.fakes import Extractor, Model
from tests.files.chats import lines
from tests.stores.fixtures.make_version_1 import DATABASE

STORE = "--store", "chat.db"
ANN = *STORE, "--user", "ann"
PEANUTS, CELLO, WELSH = "I'm allergic to peanuts.", "I play the cello.", "Always answer in Welsh."
SNACK = "Any ideas for an afternoon snack?"


@pytest.fixture
def memory(nrr_phi, monkeypatch):
    monkeypatch.setattr(out, "width", 300)
    with PhiMemory("chat.db", scope="user") as memory:
        yield memory


@pytest.fixture
def listed(nrr_phi):
    def ids_by_text(*arguments):
        rows = json.loads(nrr_phi("facts", *arguments, "--json").out)
        return {row["text"]: row["id"] for row in rows}

    return ids_by_text


@pytest.fixture
def inspected(nrr_phi):
    """A thread in each format."""

    def formats(thread):
        command = "inspect", *STORE, "--thread", thread, "--format"
        done = {form: nrr_phi(*command, form) for form in ("table", "html", "csv", "json")}
        assert [each.status for each in done.values()] == [0] * 4
        return {form: each.words if form == "table" else each.out for form, each in done.items()}

    return formats


def keeping(request):
    if request.text.startswith("Forget"):
        return Extraction(kept=(), forget=tuple(i for i, s in request.statements if s == CELLO))
    said = [each for each in (PEANUTS, CELLO, WELSH) if each in request.text]
    return Extraction(kept=tuple(Kept(each, "snacks", each == WELSH) for each in said))


def test_facts_are_listed_by_user_and_by_thread(nrr_phi, memory, listed):
    memory.observe(f"{PEANUTS} I live in Paris.", "may", user="ann")
    memory.observe(CELLO, "other", user="bob")
    memory.observe("I live in Berlin now.", "june", user="ann")
    wish = memory.remember(WELSH, user="ann", always=True)
    assert listed(*ANN) == {fact.text: fact.id for fact in memory.facts(user="ann")}
    assert list(listed(*ANN)) == [WELSH, "I live in Berlin now.", PEANUTS]
    assert list(listed(*STORE, "--thread", "may")) == [PEANUTS]
    first = json.loads(nrr_phi("facts", *ANN, "--json").out)[0]
    assert first == {**vars(wish), "at": wish.at.isoformat()}
    row = f"{wish.id} {wish.at:%F} (added) {WELSH} ↳ for every reply"
    assert row in nrr_phi("facts", *ANN).words


def test_no_facts_is_no_error(nrr_phi, memory, listed):
    memory.observe("Write a haiku.", "t", user="ann")
    assert nrr_phi("facts", *STORE, "--thread", "t").out == "No facts are remembered.\n"
    assert listed(*ANN) == {}


def test_a_fact_stays_text(nrr_phi, memory, inspected):
    memory.remember(HOSTILE, user="ann", always=True)
    memory.observe("I like <script>x</script> and \x1b[2J a lot.", HOSTILE, user="ann")
    shown = inspected(HOSTILE)
    for printed in (nrr_phi("facts", *ANN).out, shown["table"], shown["csv"]):
        assert ("[bold red]" in printed, "\x1b" in printed) == (True, False)
    assert "<script" not in shown["html"]


def test_an_old_read_only_store_has_facts(nrr_phi, listed, monkeypatch):
    shutil.copy(DATABASE, "old.db")
    shutil.copy(DATABASE, "upgraded.db")
    with PhiMemory("upgraded.db") as memory:
        expected = {info.thread: memory.facts(info.thread) for info in memory.threads()}
    assert any(expected.values())
    monkeypatch.setattr(sqlite_file, "is_read_only", lambda path: True)
    for thread, facts in expected.items():
        assert listed("--store", "old.db", "--thread", thread) == {f.text: f.id for f in facts}


@pytest.mark.parametrize("whose", [("--user", "ann"), ("--thread", "t")])
def test_a_listed_id_erases_that_fact_alone(nrr_phi, memory, listed, whose):
    memory.observe(f"{PEANUTS} {CELLO}", "t", user="ann")
    id_ = listed(*STORE, *whose)[PEANUTS]
    assert nrr_phi("forget", *STORE, *whose, "--fact", id_).out == f"Erased the fact {id_}.\n"
    assert [each["content"] for each in memory.messages("t")] == [f"[erased] {CELLO}"]


@pytest.mark.slow
def test_facts_in_postgresql(nrr_phi, listed, postgres_url):
    ann = "--store", postgres_url, "--user", "ann"
    with PhiMemory(postgres_url) as memory:
        for text in (PEANUTS, CELLO):
            memory.remember(text, user="ann")
    assert nrr_phi("forget", *ann, "--fact", listed(*ann)[PEANUTS]).status == 0
    assert list(listed(*ann)) == [CELLO]
    assert [nrr_phi(command, *ann).status for command in ("forget", "facts")] == [0, 1]


def test_a_turn_is_erased_with_its_reply(nrr_phi, memory):
    for text in (PEANUTS, CELLO):
        memory.observe(text, "t")
        memory.add_reply("Noted.", "t")
    command = "forget", *STORE, "--thread", "t", "--turn", 1
    assert [nrr_phi(*command).status for _ in range(2)] == [0, 1]
    assert [each["content"] for each in memory.messages("t")] == [CELLO, "Noted."]


@pytest.mark.parametrize(
    ("command", "status", "cause"),
    [
        ("facts", 2, "--user or --thread"),
        ("facts --user an", 1, "'an' has no threads or facts"),
        ("facts --thread typo", 1, "no thread 'typo'"),
        ("facts --user bob --thread t", 1, "'bob' has no thread 't'"),
        ("forget --fact ID", 2, "--thread or --user"),
        ("forget --user bob --fact ID", 1, "no fact"),
        ("forget --user ann --fact=", 1, "no fact"),
        ("forget --user ann --turn 1", 2, "needs --thread"),
        ("forget --thread t --turn 1 --fact ID", 2, "does not go with"),
        ("forget --thread t --turn 2", 1, "no turn 2"),
        ("forget --thread t --turn 0", 1, "turn"),
        ("forget --user bob --thread t --turn 1", 1, "'bob' has no thread 't'"),
    ],
)
def test_a_mistake_shows_and_erases_nothing(nrr_phi, memory, command, status, cause):
    memory.observe(PEANUTS, "t", user="ann")
    memory.remember(CELLO, user="bob")
    (fact,) = memory.facts(user="ann")
    done = nrr_phi(*command.replace("ID", fact.id).split(), *STORE)
    assert (done.status, cause in done.words, "peanuts" in done.words) == (status, True, False)
    assert (memory.facts(user="ann"), len(memory.facts(user="bob"))) == ([fact], 1)


def test_a_user_with_only_added_facts_is_exported_and_erased(nrr_phi, memory, listed):
    fact, what = memory.remember(PEANUTS, user="ann"), "0 threads and the facts added for 1 user"
    assert nrr_phi("export", "ann.jsonl", *ANN).out == f"Exported {what}.\n"
    assert nrr_phi("import", "ann.jsonl", "--store", "copy.db").out == f"Imported {what}.\n"
    assert listed("--store", "copy.db", "--user", "ann") == {PEANUTS: fact.id}
    assert nrr_phi("forget", *ANN).out == f"Erased {what}.\n"
    assert memory.facts(user="ann") == []


def test_the_dry_run_lists_added_facts_only_if_prune_erases_them(nrr_phi, memory):
    for user, year in (("ann", 2020), ("bob", 9000)):
        memory.remember(PEANUTS, user=user)
        memory.observe("Hello.", user, user=user, at=datetime(year, 1, 1, tzinfo=UTC))
    prune = "prune", *STORE, "--older-than", "0s"
    expected = "(the facts added for 'ann')\nann\n{} 1 thread and the facts added for 1 user.\n"
    assert nrr_phi(*prune, "--dry-run").out == expected.format("Would erase")
    assert nrr_phi(*prune).out == expected.format("Erased")
    assert [len(memory.facts(user=user)) for user in ("ann", "bob")] == [0, 1]


def test_inspect_shows_the_facts_that_rules_find(memory, inspected):
    for text in (f"{PEANUTS} What is a legume?", "I live in Paris.", "I live in Berlin now."):
        memory.observe(text, "t")
    shown = inspected("t")
    turns = json.loads(shown.pop("json"))["turns"]
    statuses = [[fact["status"] for fact in turn["facts"]] for turn in turns]
    assert statuses == [["present"], ["replaced"], ["present"]]
    present = memory.facts("t")
    assert [turns[n]["facts"][0]["id"] for n in (2, 0)] == [fact.id for fact in present]
    for words in shown.values():
        assert f"Fact: “I live in Berlin now.” (id {present[0].id}, found by rule)" in words
        assert "found by rule, since replaced" in words


@pytest.mark.parametrize("timing", ["inline", "concurrent"])
def test_inspect_shows_what_the_extractor_kept_and_no_guess(memory, inspected, timing):
    with PhiMemory("chat.db", Extractor(keeping)) as kept:
        chat = PhiChatModel(llm=Model(), memory=kept, extraction=timing)
        chat.invoke(f"I live in Paris. {WELSH}", {"configurable": {"thread_id": "t"}})
    shown = inspected("t")
    (fact,) = json.loads(shown["json"])["turns"][0]["facts"]
    assert (fact["text"], fact["always"], fact["kept"]) == (WELSH, True, True)
    assert f"every reply: “{WELSH}” (id {fact['id']}, kept by the extractor)" in shown["table"]


def test_inspect_says_where_each_quote_is_from_and_why(memory, inspected):
    memory.remember(WELSH, user="ann", always=True)
    memory.observe("Name a good novel.", "may", user="ann")
    memory.add_reply("Try Middlemarch, a novel by George Eliot.", "may")
    memory.observe("Which novel did you recommend?", "t", user="ann")
    shown = inspected("t")
    (turn,) = json.loads(shown.pop("json"))["turns"]
    quotes = {(each["thread"], each["role"], each["why"]) for each in turn["trace"]["quotes"]}
    assert quotes >= {(None, "user", "wish"), ("may", "assistant", "words")}
    for words in shown.values():
        assert "added by the application" in words and _REASONS["wish"] in words
        assert "thread may, the reply to turn 1" in words and _REASONS["words"] in words
    (row,) = csv.DictReader(io.StringIO(shown["csv"]))
    assert len(row["quotes"].splitlines()) == len(turn["trace"]["quotes"])
    assert _REASONS.keys() == set(get_args(Reason))


@pytest.mark.parametrize("asked_in", ["t", "later"])
def test_withdrawn_words_show_with_the_id_that_erases_them(nrr_phi, memory, inspected, asked_in):
    with PhiMemory("chat.db", Extractor(keeping), scope="user") as kept:
        kept.observe(f"{PEANUTS} {CELLO}", "t", user="ann")
        kept.observe("Forget the cello.", asked_in, user="ann")
    assert f"Asks to forget “{CELLO}”" in inspected(asked_in)["table"]
    shown = inspected("t")
    stays, gone = json.loads(shown.pop("json"))["turns"][0]["facts"]
    assert (stays["status"], gone["status"]) == ("present", "withdrawn")
    for words in shown.values():
        assert (f"Withdrawn: “{CELLO}”" in words, "Afterwards" in words) == (True, False)
    assert nrr_phi("forget", *ANN, "--fact", gone["id"]).status == 0
    for words in inspected("t").values():
        assert ("play the" in words, "Withdrawn" in words) == (False, False)


def test_an_erased_turn_shows_as_erased_and_not_as_failed(memory, inspected):
    chat = PhiChatModel(llm=Model(script=["Globex pays well."]), memory=memory)
    torn = "I want to quit Globex, but I don't want to quit Globex."
    chat.invoke(torn, {"configurable": {"thread_id": "t"}})
    memory.observe("Meet me at the bank.", "t", ["the river bank", "the savings bank"])
    memory.add_reply("Which bank?", "t")
    memory.observe(f"{CELLO} {PEANUTS}", "t")
    memory.forget("t", fact=memory.facts("t")[0])
    for turn in (1, 2):
        memory.forget("t", turn=turn)
    shown = inspected("t")
    for words in shown.values():
        unwanted = "Globex", "savings", "peanuts", "“[erased]”", "[[erased]]", "reply failed"
        assert [each for each in unwanted if each in words] == []
    assert shown["table"].count("Assistant: [erased]") == 2
    assert f"Fact: “{CELLO}”" in shown["table"]


def save(**conversations):
    roles = ["user", "assistant"] * 9
    logs = {
        name: [{"role": role, "content": text} for role, text in zip(roles, texts, strict=False)]
        for name, texts in conversations.items()
    }
    Path("chat.jsonl").write_text(lines([logs]), "utf-8")
    return "replay", "chat.jsonl"


def test_replay_says_what_the_users_scope_would_add(nrr_phi, memory, server):
    sister, where = "My sister lives in Lisbon.", "Where does my sister live?"
    replay = save(
        a=[sister, "Nice.", "Book Sino for 7pm."], b=[where, "No idea.", "Move Sino to 8pm."]
    )
    done = nrr_phi(*replay, *STORE, "--model", "openai:m", "-o", "r.json")
    assert "--scope user --user NAME would add words from the others to 2 of 4 turns" in done.words
    assert f"“{where}” would get “{sister}”" in done.words
    assert (len(server.requests), [info.user for info in memory.threads()]) == (4, [None, None])
    real = nrr_phi(*replay, "--scope", "user", "--user", "ann", "--format", "json").out
    gained = json.loads(Path("r.json").read_text("utf-8"))["user_scope"]["gained"]
    assert (json.loads(real)["totals"]["notes"], json.loads(real)["user_scope"]) == (gained, None)
    assert "--scope" not in nrr_phi(*replay, "--thread", "a").words


@pytest.mark.parametrize("erased", [[], [PEANUTS], [CELLO, PEANUTS]])
@pytest.mark.parametrize("length", [1, 2, 3, 4])
def test_replaying_again_brings_back_nothing_erased(nrr_phi, memory, erased, length):
    torn = "I want to go, but I'm scared to go."
    texts = [f"{PEANUTS} {CELLO}", f"You said: {PEANUTS}", torn, "That is hard."]
    others = ["What am I allergic to?"]
    nrr_phi(*save(a=texts[:length], b=others), *STORE)
    facts = {fact.text: fact for fact in memory.facts("a")}
    for part in [{"fact": facts[text]} for text in erased] or [{"turn": 1}]:
        assert memory.forget("a", **part)
    done = nrr_phi(*save(a=texts, b=others), *STORE, "-o", "r.json")
    assert (done.status, [m["content"] for m in memory.messages("a")][-2:]) == (0, texts[2:])
    assert "peanuts" not in f"{done.words} {memory.events('a')} {Path('r.json').read_text('utf-8')}"
    assert nrr_phi(*save(a=["Something else."]), *STORE, "--thread", "a").status == 1


@pytest.mark.slow
def test_embeddings_recall_by_meaning(nrr_phi, server, minilm, listed, monkeypatch):
    option = "--embeddings", minilm
    replay = save(a=[PEANUTS], b=[SNACK])
    assert "to 0 of 2 turns" in nrr_phi(*replay).words
    assert "to 1 of 2 turns" in nrr_phi(*replay, *option).words
    assert f'user: "{PEANUTS}"' in nrr_phi(*replay, *ANN, "--scope", "user", *option).words

    monkeypatch.setattr("sys.stdin", io.StringIO(f"{SNACK}\nI got an error on line 3.\n/facts\n"))
    done = nrr_phi("chat", "--model", "openai:m", "--extractor", "none", *ANN, *option)
    assert PEANUTS in server.requests[0].prompt
    assert list(listed(*ANN, *option)) == [PEANUTS] != list(listed(*ANN))
    assert listed(*ANN, *option)[PEANUTS] in done.out


@pytest.mark.parametrize("command", [["chat", "--model", "openai:m"], ["replay", "chat.jsonl"]])
def test_a_broken_model_stops_the_command_first(nrr_phi, server, monkeypatch, command):
    save(a=[PEANUTS])
    Path("model/onnx").mkdir(parents=True)
    for name in ("onnx/model_quantized.onnx", "tokenizer.json"):
        Path("model", name).touch()
    monkeypatch.setenv("NRR_PHI_MINILM", "model")
    done = nrr_phi(*command, *STORE, "--embeddings", "minilm")
    assert (done.status, "cannot be read" in done.err, Path("chat.db").exists()) == (1, True, False)
