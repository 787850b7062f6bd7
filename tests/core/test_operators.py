import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrr_phi_chain import PhiError, Record, State, phi
from nrr_phi_chain import operators as op
from tests.core.test_state import state_of

weights = st.lists(st.just(0.0) | st.floats(1e-6, 1e6), max_size=8)
states = weights.map(lambda ws: state_of(*ws))
fractions = st.floats(0, 1)


def test_each_formula_on_a_worked_example():
    state = state_of(0.8, 0.2)
    assert op.dampening(state, 0.5).weights == pytest.approx([0.65, 0.35])
    assert op.calibration(state, 0.2).weights == pytest.approx([0.6, 0.15])
    assert op.uniform_subtraction(state, 0.3).weights == pytest.approx([0.5, 0])
    assert op.persistence(state_of(1), state, 0.5).weights == pytest.approx([1, 0.4, 0.1])
    assert op.hold(state) == state
    assert op.projection(state) == state.records[:1]
    assert state.weights == [0.8, 0.2]


@given(states, fractions)
def test_dampening_never_lowers_entropy(state, lam):
    assert op.dampening(state, lam).entropy >= state.entropy - 1e-9


@given(states, st.floats(0, 0.99))
def test_calibration_leaves_entropy_unchanged(state, fraction):
    b = fraction * max(state.weights, default=0)
    assert op.calibration(state, b).entropy == pytest.approx(state.entropy, abs=1e-9)


@given(states, states, st.floats(1e-3, 1e3))
def test_scale_equivariance(a, b, factor):
    def scaled(state):
        return state.with_weights(w * factor for w in state.weights)

    for operator in (
        lambda x, _: op.dampening(x),
        lambda x, _: op.positioning(op.hold(x), 3),
        op.integration,
        op.persistence,
        op.invariance,
    ):
        expected = scaled(operator(a, b)).weights
        assert operator(scaled(a), scaled(b)).weights == pytest.approx(expected)


@given(states, states)
def test_no_record_is_lost_and_each_stays_addressable(a, b):
    for operator in (op.integration, op.persistence, op.invariance):
        result = operator(a, b)
        assert [r.text for r in result.records] == [r.text for r in a.records + b.records]
        assert len({r.id for r in result.records}) == len(result.records)
    for operator in (op.dampening, op.hold, op.uniform_subtraction):
        assert [r.id for r in operator(a).records] == [r.id for r in a.records]


@given(st.lists(states, max_size=4))
def test_invariance_is_as_large_as_its_inputs_together(inputs):
    joined = op.invariance(*inputs, symbol="bank").records
    origins = [i for i, state in enumerate(inputs) for _ in state.records]
    assert [(r.metadata["origin"], r.metadata["symbol"]) for r in joined] == [
        (origin, "bank") for origin in origins
    ]


def test_integration_tags_both_ends_of_a_conflict():
    a, b = op.integration(phi("I agree"), phi("I object")).records
    assert (a.metadata["conflicts_with"], b.metadata["conflicts_with"]) == ((b.id,), (a.id,))
    untagged = op.integration(phi("I agree"), phi("I object"), lambda a, b: False)
    assert not any("conflicts_with" in r.metadata for r in untagged.records)


def test_groups_follow_their_records_through_a_union():
    state = phi("I like it, but it hurts")
    first, second = op.persistence(op.positioning(state, 2), state, 0.5).groups
    assert [r.weight for r in first.held + second.held] == pytest.approx([0.48, 0.48, 0.96, 0.96])
    assert {r.turn for r in second.records} == {second.turn} == {2}


def test_abstraction_adds_distances():
    vectors = [(0, 0), (3, 4), (0, 1)]
    state = State(records=[Record(text=str(v), weight=1, vector=v) for v in vectors])
    assert op.abstraction(state).records[0].metadata["relations"] == (5, 1)
    assert op.abstraction(State()) == State()


def test_the_criterion_catches_the_negative_control_and_the_designs_example():
    state = state_of(0.8, 0.2)
    assert op.preserves_entropy(state, op.dampening(state))
    assert not op.preserves_entropy(state, op.uniform_subtraction(state, 0.15))
    faint = state_of(*[0.05] * 4)
    after = op.persistence(faint, state_of(1.0), 0.5)
    assert op.entropy_change(faint, after) == pytest.approx(-0.57, abs=0.005)


@pytest.mark.parametrize(
    "call",
    [
        lambda s: op.dampening(s, 1.1),
        lambda s: op.dampening(s, math.nan),
        lambda s: op.calibration(s, 0.8),
        lambda s: op.calibration(s, -0.1),
        lambda s: op.persistence(s, s, 0),
        lambda s: op.persistence(s, s, 1),
        lambda s: op.positioning(s, -1),
        lambda s: op.uniform_subtraction(s, "a"),
        lambda s: op.preserves_entropy(s, s, -1),
        op.abstraction,
    ],
)
def test_a_parameter_outside_its_domain_is_an_error(call):
    with pytest.raises(PhiError):
        call(state_of(0.8, 0.2))
