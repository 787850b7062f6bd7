"""What a web service needs of a turn."""

import copy
import json
import pickle
from dataclasses import FrozenInstanceError
from datetime import UTC, datetime

import pytest
from pydantic import TypeAdapter
from pydantic_core import to_json

from nrr_phi_chain import InputError, PhiMemory, State, Turn
from nrr_phi_chain.chains.request.turn_log import open_thread
from nrr_phi_chain.core.steps import run
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import BANK, MONEY, QUIT, RIVER, Extractor


@pytest.fixture
def turn():
    return PhiMemory(extractor=Extractor()).observe(BANK, "u")


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda t: pickle.loads(pickle.dumps(t))]
)
def test_a_turn_is_copied_whole(turn, clone):
    other = clone(turn)
    assert (other.state, other.trace, other.note) == (turn.state, turn.trace, turn.note)


def test_a_turn_is_immutable(turn):
    for name in ("note", "state", "other"):
        with pytest.raises(FrozenInstanceError):
            setattr(turn, name, None)
    with pytest.raises(TypeError):
        turn.extraction["model"] = "other"


@pytest.mark.parametrize("dump", [to_json, TypeAdapter(Turn).dump_json])
def test_a_turn_serialises_with_its_state_and_nothing_private(turn, dump):
    data = json.loads(dump(turn))
    assert State(**data["state"]) == turn.state
    assert (data["note"], data["trace"]["steps"][2]["symbol"]) == (turn.note, "δ")
    assert not any(name.startswith("_") for name in data)


def test_a_compact_state_keeps_all_but_the_vectors(turn):
    compact = turn.state.compact()
    assert (compact.weights, compact.advice.action) == (turn.state.weights, "ask")
    assert len(to_json(compact.advice)) < len(to_json(turn.state.advice)) / 3


def test_the_transcript_has_both_sides_and_no_note(memory):
    assert memory.observe(QUIT, "u", reply_to="How can I help?", speaker="Ann").note
    memory.add_reply("That is hard.", "u")
    messages = json.loads(json.dumps(memory.messages("u")))
    assert [(m["role"], m["content"], m.get("speaker")) for m in messages] == [
        ("assistant", "How can I help?", None),
        ("user", QUIT, "Ann"),
        ("assistant", "That is hard.", None),
    ]


@pytest.mark.parametrize(
    "at",
    [datetime.min, datetime.max.replace(tzinfo=UTC), datetime.fromisoformat("0001-01-01T00:00+05")],
)
def test_a_time_that_could_not_be_read_back_is_refused(bank, at):
    for add in (bank.observe, bank.add_reply):
        with pytest.raises(InputError, match="at must"):
            add("Hello there.", "u", at=at)
    assert len(bank.messages("u")) == 1


def test_a_trace_lists_an_adjustment_that_left_the_weights_as_they_were():
    memory = PhiMemory(extractor=Extractor(lambda request: Extraction()))
    observer, opened = open_thread(memory, "u")
    message = observer.read(BANK, [MONEY, RIVER])
    question = run(observer.question(opened, message))
    for _ in range(2):
        plan = observer.store(opened, message, observer.unaided(message))
    observer.add_readings(opened, message, question, plan.event)
    (turn,) = memory.history("u", last=1)
    assert [step.operator for step in turn.trace.adjustments] == ["reinforcement"] * 2
