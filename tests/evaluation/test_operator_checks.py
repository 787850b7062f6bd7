import json

import pytest

from nrr_phi_chain import PhiError, Record, State, operators
from nrr_phi_chain.evaluation import check_operator, conformance
from tests.evaluation.samples import COLLAPSING_PAIR, PAPER, author_state
from tests.shared_data import needs_data


def state(*weights, name="r"):
    return State(records=[Record(text=f"{name}{at}", weight=w) for at, w in enumerate(weights)])


@needs_data
def test_the_papers_measurements():
    result = conformance(PAPER / "data/operator_validation_states.json")
    assert result.measurement_count == 2740
    assert [check.violations for check in result.checks] == [3, 11, 32] + [0] * 12
    assert [round(check.mean_change, 3) for check in result.checks[-2:]] == [0.881, 0.922]
    assert result.passed


def test_generated_states_follow_the_seed_and_the_control_fails():
    first, other = conformance(seed=1), conformance(seed=2)
    assert (first.file, first.seed, first.measurement_count, first.passed) == (None, 1, 2740, True)
    assert first.checks[2].violations > 0
    assert first.checks[2].mean_change != other.checks[2].mean_change
    again = check_operator(lambda s: operators.uniform_subtraction(s, 0.2), seed=1)
    assert again.mean_change == first.checks[2].mean_change


def test_the_suite_runs_the_librarys_own_operators(monkeypatch):
    def hold(state):
        return state.with_records(state.project())

    monkeypatch.setattr(operators, "hold", hold)
    assert [c.name for c in conformance().checks if c.declared and not c.passed] == ["hold"]


def test_persistence_can_fail_on_other_data(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(COLLAPSING_PAIR))
    result = conformance(tmp_path / "s.json")
    assert not result.passed
    assert result.checks[0].mean_change == pytest.approx(-0.57, abs=0.005)


def test_calibration_skips_states_outside_its_domain(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps({"single_states": [author_state(0.12, 0.12)]}))
    result = conformance(tmp_path / "s.json")
    assert [c.skipped for c in result.checks if c.name == "calibration"] == [0, 0, 1, 1]
    assert result.passed


def test_a_dropped_record_fails_even_as_entropy_rises():
    check = check_operator(lambda s: s.with_records(s.records[1:]), [state(0.8, 0.1, 0.1)])
    assert check.mean_change == pytest.approx(0.078, abs=0.001)
    assert (check.violations, check.passed) == (0, False)
    assert [record.text for record in check.failures[0].lost] == ["r0"]


def test_a_zeroed_record_is_lost_and_a_rebuilt_or_reworded_one_is_not():
    def rebuilt(s):
        return State(records=[Record(text=r.text, weight=r.weight, turn=9) for r in s.records])

    def reworded(s):
        return s.with_records(r.replace(text=r.text.upper()) for r in s.records)

    states = [state(1, 0.001)]
    assert check_operator(lambda s: s.with_weights([1, 0]), states).lost_records == 1
    assert check_operator(rebuilt, states).passed
    assert check_operator(reworded, states).passed


def test_each_kind_of_pair_has_its_baseline():
    pair = [(state(1), state(1, 1, 1, 1, name="p"))]
    assert check_operator(lambda a, b: a, pair, data="temporal").mean_change == 0
    contradictory = check_operator(lambda a, b: a, pair, data="contradictory")
    assert (contradictory.mean_change, contradictory.lost_records) == (-2, 4)


def test_a_record_that_both_inputs_hold_must_be_carried_twice():
    pair = [(state(1, 1), state(1, 1))]
    assert check_operator(operators.integration, pair, data="contradictory").passed
    assert check_operator(lambda a, b: a, pair, data="contradictory").lost_records == 2


@pytest.mark.parametrize("operator", [lambda s: 1 / 0, lambda s: None, operators.persistence])
def test_an_operator_that_breaks_does_not_pass(operator):
    check = check_operator(operator, [state(1, 1)])
    assert (check.passed, check.mean_change) == (False, None)
    assert "1 raised" in repr(check)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"states": []}, "no single states"),
        ({"states": [state(1)], "data": "temporal"}, "a pair of States"),
        ({"data": "pairs"}, "data must be"),
        ({"epsilon": -1}, "epsilon"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(PhiError, match=cause):
        check_operator(operators.hold, **arguments)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ([], "one JSON object"),
        ({"other": []}, "holds no states"),
        ({"single_states": [author_state(-1)]}, r"single_states\[0\].*weight"),
        ({"single_states": [3]}, "not laid out"),
        ({"temporal_pairs": [{"state_t1": author_state(1)}]}, "lacks the key 'state_t2'"),
    ],
)
def test_bad_state_files(tmp_path, content, cause):
    (tmp_path / "s.json").write_text(json.dumps(content))
    with pytest.raises(PhiError, match=cause):
        conformance(tmp_path / "s.json")
