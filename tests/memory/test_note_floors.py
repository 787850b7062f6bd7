"""The figures of benchmarks/lives.py, noted.py, reach.py and revising.py, as floors."""

import runpy
from statistics import mean
from types import SimpleNamespace

import pytest

from tests.shared_data import ROOT, needs_data, read_jsonl

pytestmark = [needs_data, pytest.mark.slow]


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return lambda name: SimpleNamespace(**runpy.run_path(str(ROOT / f"benchmarks/{name}.py")))


def test_a_recorded_extractor_brings_few_notes_and_asks_when_it_should(load):
    outcomes = load("noted").by_extractor()
    assert mean(outcomes["clear"]) <= 0.06
    assert mean(outcomes["task"]) <= 0.12
    assert mean(outcomes["support"]) <= 0.20
    assert mean(outcomes["unclear"]) >= 0.95


def test_clear_questions_are_seldom_noted_without_the_unclear_line(load):
    outcomes = load("noted").by_extractor(unclear_line=False)
    assert mean(outcomes["clear"]) <= 0.12
    assert 0 < mean(outcomes["unclear"]) < 1


@pytest.mark.parametrize(("name", "most"), [("tasks", 0.025), ("support", 0.10), ("prompts", 0.04)])
def test_rules_alone_bring_few_notes(load, name, most):
    assert mean(load("noted").by_rules(name)) <= most


def test_a_torn_user_is_noted(load):
    assert mean(load("noted").torn_scenes()) >= 0.9


@pytest.mark.parametrize("across", [False, True], ids=["same thread", "across threads"])
def test_old_words_reach_the_model(load, across):
    reach = load("reach")
    figures = reach.figures(reach.measure(read_jsonl("recall/chats.jsonl"), across))
    assert figures["hit"] >= 0.72
    assert figures["unrelated"] <= 0.10
    assert figures["characters"] <= 1400


@pytest.mark.parametrize(
    ("setup", "least", "most"),
    [
        ("extractor+minilm", {"stated": 0.9, "passing": 0.75, "told": 0.7, "en": 0.85}, 0.15),
        ("minilm", {"stated": 0.8, "passing": 0.5, "told": 0.7, "en": 0.45}, 0.35),
        ("neither", {"told": 0.55}, 0.25),
    ],
)
def test_the_note_knows_the_person(load, minilm, setup, least, most):
    lives = load("lives")
    users = {user["kind"]: user for user in read_jsonl("lives/lives.jsonl")}.values()
    outcomes = lives.lives(lambda: lives.Ours(setup), users)
    outcomes |= lives.people(lambda: lives.Ours(setup), read_jsonl("lives/people.jsonl"))
    rates = {kind: lives.rate(found) for kind, found in outcomes.items()}
    assert [kind for kind, floor in least.items() if rates[kind] < floor] == [], rates
    assert rates["stray"] <= most
    assert rates["impersonal"] <= 0.2


def test_the_replaced_statement_is_offered_to_the_extractor(load):
    revising = load("revising")
    changes = revising.all_changes(read_jsonl("talk/tasks.jsonl"))
    assert mean(revising.offered(changes)) >= 0.95
    assert mean(revising.offered(changes[::8], revising.APART)) >= 0.8


def test_the_extractors_prompt_is_short(load):
    pytest.importorskip("bpe_openai", reason="bpe-openai, which counts the tokens, is absent")
    assert mean(load("revising").prompt_tokens()["all"]) < 900
