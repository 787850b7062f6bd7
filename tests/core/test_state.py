import copy
import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from nrr_phi_chain import PhiError, Reading, Record, State, phi
from tests.fakes import BANK, MONEY, RIVER


def state_of(*weights):
    return State(records=[Record(text=f"r{i}", weight=w) for i, w in enumerate(weights)])


@pytest.mark.parametrize("weight", [-0.1, math.nan, math.inf, -math.inf, "heavy", None])
def test_a_bad_weight_is_refused_with_its_value(weight):
    with pytest.raises(PhiError, match="weight") as caught:
        Record(text="a", weight=weight)
    assert repr(weight) in str(caught.value)
    with pytest.raises(PhiError):
        Record(text="a", weight=1).replace(weight=weight)


@pytest.mark.parametrize("fields", [{"text": " "}, {"text": "a", "confidence": 1.5}])
def test_a_bad_reading_is_refused(fields):
    with pytest.raises(PhiError):
        Reading(**fields)


def test_records_are_immutable_all_the_way_down():
    record = Record(text="a", weight=1, metadata={"list": [1], "dict": {"k": 2}})
    with pytest.raises(ValidationError):
        record.weight = 2
    for change in (lambda m: m.update(x=1), lambda m: m["dict"].pop("k"), lambda m: m.clear()):
        with pytest.raises(TypeError, match="immutable"):
            change(record.metadata)
    assert record.metadata["list"] == (1,)
    assert {record, copy.deepcopy(record), pickle.loads(pickle.dumps(record))} == {record}


def test_ids_do_not_depend_on_the_process_or_the_weight():
    assert Record(text="a", weight=1).id == Record(text="a", weight=2).id == "6cd4b97724dd"
    assert Record(text="b", weight=1).id != "6cd4b97724dd"


@pytest.mark.parametrize(
    ("weights", "bits"),
    [((), 0), ((0, 0), 0), ((3,), 0), ((1, 1, 0), 1), ((0.7, 0.3), 0.8813), ((1e308,) * 4, 2)],
)
def test_entropy(weights, bits):
    assert state_of(*weights).entropy == pytest.approx(bits, abs=1e-4)


def test_projection_returns_every_tie():
    assert [r.text for r in state_of(0.3, 0.1, 0.1 + 0.2).project()] == ["r0", "r2"]
    assert State().project() == ()
    assert State().advice.action == "answer"


@given(st.text(st.characters()), st.floats(0, 1))
def test_json_round_trip(text, confidence):
    state = phi(text, readings=[Reading(text="x" + text, confidence=confidence), RIVER])
    assert State.from_json(state.to_json()) == state


@pytest.mark.parametrize("data", ["{", '{"records": [{"text": "a", "weight": -1}]}', "[]"])
def test_bad_json_is_refused(data):
    with pytest.raises(PhiError, match="Invalid State"):
        State.from_json(data)


@pytest.mark.parametrize(
    ("confidences", "status", "action"),
    [
        ((0.5, 0.5), "open", "ask"),
        ((0.7, 0.3), "leaning", "hedge"),
        ((0.9, 0.1), "settled", "answer"),
    ],
)
def test_a_groups_status_follows_its_rivals(confidences, status, action):
    readings = [
        Reading(text=r.text, confidence=c) for r, c in zip((MONEY, RIVER), confidences, strict=True)
    ]
    state = phi(BANK, readings=readings)
    (group,) = state.groups
    assert (group.status, state.advice.action) == (status, action)
    assert group.entropy == pytest.approx(state_of(*confidences).entropy)
