import asyncio
import logging
import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nrr_phi_chain import (
    ParseError,
    PhiError,
    PhiMemory,
    ProviderError,
    Reading,
    State,
    phi,
    psi_llm,
)
from nrr_phi_chain import operators as op
from nrr_phi_chain.core.errors import SetupError
from tests.fakes import BANK, MONEY, QUIT, RIVER, Extractor, SameVector, chatter, said
from tests.loopback import KEY, Fault, Loopback


def test_the_pipeline_gives_the_weights_of_the_papers_operators(memory):
    readings = [Reading(text="alpha", confidence=0.9), Reading(text="beta", confidence=0.2)]
    first = op.dampening(phi("One thing", readings=readings))
    expected = op.persistence(op.dampening(phi(QUIT)), first, 0.9)
    memory.observe("One thing", "u", readings)
    turn = memory.observe(QUIT, "u")
    assert turn.number == 2
    assert sorted(turn.state.weights) == pytest.approx(sorted(expected.weights))
    assert [r.turn for r in turn.state.records] == [1, 1, 1, 2, 2]
    assert [m.text for m in turn.state.markers] == ["but"]
    assert [step.symbol for step in turn.trace.steps] == list("ρτδκπ")
    assert turn.trace.steps[3].after == pytest.approx(op.integration(phi(QUIT), first).entropy)
    assert turn.trace.steps[4].after == pytest.approx(expected.entropy)
    assert next(memory.history("u")).trace.steps[2].delta > 0


SHAPES = st.sampled_from(
    ["Alpha{0} waits", "Beta{0} is big, but gamma{0} is small", "Maybe delta{0} fits"]
)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(SHAPES, st.lists(st.floats(0, 1), max_size=3)), min_size=1, max_size=8),
    st.floats(0, 1),
    st.floats(0.5, 0.99),
)
def test_each_turn_equals_the_public_operators_composed_by_hand(turns, lam, gamma):
    memory, expected = PhiMemory(lam=lam, gamma=gamma, dormant_below=1e-6, max_active=99), State()
    for number, (shape, confidences) in enumerate(turns, 1):
        text = shape.format(number)
        readings = [Reading(text=f"{number}x{i}", confidence=c) for i, c in enumerate(confidences)]
        current = op.dampening(op.hold(op.positioning(phi(text, readings=readings), number)), lam)
        united = op.integration(current, expected)
        expected = op.persistence(current, expected, gamma)
        turn = memory.observe(text, "u", readings)
        assert {(r.turn, r.text): r.weight for r in turn.state.records} == pytest.approx(
            {(r.turn, r.text): r.weight for r in expected.records}
        )
        entropies = [step.after for step in turn.trace.steps[2:]]
        assert entropies == pytest.approx(
            [s.entropy for s in (current, united, expected)], abs=1e-9
        )


def test_the_trace_flags_a_loss_above_epsilon():
    memory = PhiMemory(rule_score=0.01)
    memory.observe("First", "u", [Reading(text="strong", confidence=1)])
    trace = memory.observe("Second", "u", [Reading(text=t, confidence=0.01) for t in "wxyz"]).trace
    assert [step.operator for step in trace.violations] == ["integration"]


def test_a_turns_state_stays_as_it_was(bank):
    turn = bank.observe("Nice day.", "u")
    expected = bank.state("u")
    bank.observe("I mean the river.", "u")
    assert turn.state == expected != bank.state("u")


def test_faded_records_go_dormant_and_never_reach_zero():
    memory = PhiMemory(gamma=0.01)
    chatter(memory, 300)
    records = memory.records("u")
    assert [r.metadata["dormant"] for r in records] == [True] * 299 + [False]
    assert records[0].weight > 0


def test_a_huge_message_is_bounded_and_says_so():
    memory = PhiMemory(max_characters=5000, max_active=10)
    text = " ".join(f"I like item{i}, but I fear thing{i}." for i in range(1000))
    turn = memory.observe(text, "u")
    assert turn.text == text
    assert turn.trace.truncated
    assert 4900 < turn.trace.analysed <= 5000 < turn.trace.characters
    assert len(turn.state.records) == 10
    assert memory.recall("thing99", "u")[0].text == "I fear thing99"


@pytest.mark.parametrize("text", ["", "\0", "a\ud800 but I\0 stay"])
def test_odd_text_is_a_turn(memory, text):
    assert memory.observe(text, "u").state.to_json()
    assert len(said(memory)) == 1


MESSAGES = st.sampled_from(
    [BANK, QUIT, "I want to quit", "I mean the river", "no, the money", "ok", "I love tea",
     "I don't love tea", "Maybe I love tea", "Either tea or coffee is fine",
     "I love tea, but I want to quit"]
)  # fmt: skip
READINGS = st.sampled_from([None, [MONEY, RIVER], [RIVER], ["I love tea", RIVER], [BANK, "x"]])


@settings(max_examples=150)
@given(st.lists(st.tuples(MESSAGES, READINGS), max_size=25))
@pytest.mark.slow
def test_any_conversation_is_bounded_loses_nothing_and_reopens_the_same(turns):
    memory = PhiMemory(max_active=6, gamma=0.6)
    known, live = set(), []
    for text, readings in turns:
        turn = memory.observe(text, "u", readings)
        live.append((turn.note, turn.state.weights, turn.trace))
        assert len(turn.state.records) <= 6
        records = memory.records("u")
        assert known <= (known := {(r.id, r.text) for r in records})
        assert all(r.weight > 0 for r in records)
    other = PhiMemory(memory.store, embeddings=SameVector(), gamma=0.99, lam=1, note_budget=50)
    assert [(t.note, t.state.weights, t.trace) for t in other.history("u")] == live
    assert other.state("u").weights == memory.state("u").weights


async def test_threads_and_tasks_lose_no_turn_and_never_mix():
    memory = PhiMemory(cached_threads=2)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda i: memory.observe(f"sync{i}", f"t{i % 3}"), range(60)))
    await asyncio.gather(*(memory.aobserve(f"async{i}", f"t{i % 3}") for i in range(60)))
    for n in range(3):
        expected = {f"{kind}{i}" for kind in ("sync", "async") for i in range(n, 60, 3)}
        assert {r.text for r in await memory.arecords(f"t{n}")} == expected
    assert len(memory._threads._open) == 2


@pytest.mark.parametrize("answer", [Fault(500), "No format here."])
def test_a_passing_fault_leaves_the_rule_records_and_shows(answer, caplog):
    with Loopback(lambda request: answer) as server:
        extractor = psi_llm("anthropic:m", api_key=KEY, base_url=server.url, max_attempts=1)
        turn = PhiMemory(extractor=extractor).observe(QUIT, "u")
        strict = PhiMemory(extractor=extractor, on_error="raise")
        with pytest.raises((ProviderError, ParseError)):
            strict.observe(QUIT, "u")
    assert len(turn.state.records) == 2
    assert "anthropic:m" in turn.error
    assert [r.levelno for r in caplog.records if r.name == "nrr_phi_chain"] == [logging.WARNING]
    assert said(strict) == []


def test_a_fault_of_set_up_raises_at_once():
    with Loopback(lambda request: Fault(401)) as server:
        memory = PhiMemory(extractor=psi_llm("anthropic:m", api_key=KEY, base_url=server.url))
        with pytest.raises(SetupError, match="key"):
            memory.observe(QUIT, "u")
    assert said(memory) == []


def test_forget_erases_the_thread_and_the_extractors_cache():
    with Loopback() as server:
        memory = PhiMemory(extractor=psi_llm("anthropic:m", api_key=KEY, base_url=server.url))
        memory.observe(BANK, "u")
        memory.observe("Other words", "v")
        assert memory.forget("u")
        assert (memory.records("u"), memory.recall("bank", "u"), memory.forget("u")) == (
            [],
            [],
            False,
        )
        turn = memory.observe(BANK, "u")
    assert (turn.number, turn.extraction["cached"], len(said(memory, "v"))) == (1, False, 1)


@pytest.mark.parametrize(
    "setting",
    [{"gamma": 1}, {"lam": 2}, {"max_active": 0}, {"on_error": "skip"}, {"note_template": "x"}],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(PhiError, match=next(iter(setting))):
        PhiMemory(**setting)


def test_there_is_no_default_thread():
    with pytest.raises(PhiError, match="thread must be a str"):
        PhiMemory(extractor=Extractor()).observe("Hi", None)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_in_mid_turn_can_go_on(memory):
    memory.observe("Before", "u")
    with memory._threads["u"].journal._lock:
        child = multiprocessing.get_context("fork").Process(
            target=memory.observe, args=("After", "u")
        )
        child.start()
    child.join(20)
    exit_code = child.exitcode
    child.kill()
    assert exit_code == 0


def test_an_import_with_a_bad_dormant_record_is_refused(memory, tmp_path):
    chatter(memory, 40)
    memory.export(tmp_path / "good.jsonl")
    text = (tmp_path / "good.jsonl").read_text(encoding="utf-8")
    (tmp_path / "bad.jsonl").write_text(text.replace('"segment"', '"odd"', 1), encoding="utf-8")
    with pytest.raises(PhiError, match="kind"):
        PhiMemory().import_(tmp_path / "bad.jsonl")
