import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrr_phi_chain import ParseError, PhiError, Reading, aphi, phi, psi_llm
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import BANK, MONEY, RIVER, Extractor
from tests.loopback import KEY, Loopback
from tests.shared_data import DATA, needs_data


def test_the_papers_example():
    state = phi("I love them, but being with them hurts")
    assert [(r.text, r.context, r.source, r.kind) for r in state.records] == [
        ("I love them", "pre-adv", "rule", "attitude"),
        ("being with them hurts", "post-adv", "rule", "attitude"),
    ]
    assert state.weights == pytest.approx([0.96, 0.96])
    assert state.features == (1, 0, 0, 0, 0, 0, 0, 0)
    assert state.project() == state.records == state.groups[0].held


@needs_data
def test_the_papers_rule_sentences_have_their_sizes():
    data = json.loads((DATA / "nrr-phi/data/rule_based_data.json").read_text(encoding="utf-8"))
    cases = data["adversative"] + data["hedging"]
    assert len(cases) == 40
    assert [len(phi(c["text"]).records) for c in cases] == [c["state_size"] for c in cases]


def test_plain_text_is_one_record_and_blank_text_none():
    assert phi("The train leaves at nine.").weights == [0.8]
    assert phi(" \n").records == ()


def test_readings_keep_their_context_and_get_the_conflict_boost():
    plain = phi(BANK, readings=[MONEY, {"text": "elsewhere", "confidence": 0.25}]).records[1:]
    assert [(r.context, r.source, r.kind, r.weight) for r in plain] == [
        ("finance", "caller", "candidate-reading", 0.5),
        ("", "caller", "candidate-reading", 0.25),
    ]
    doubted = phi("I think it is fine", readings=["It is fine, I hope"]).records[-1]
    assert (doubted.kind, doubted.weight) == ("epistemic-alternative", pytest.approx(0.6))


def test_readings_alone():
    assert phi(BANK, readings=[MONEY, RIVER], rules=False).entropy == 1


async def test_sync_and_async_agree_and_tell_the_extractor_of_markers():
    extractor = Extractor()
    assert await aphi(BANK, extractor) == phi(BANK, extractor)
    assert [r.source for r in phi(BANK, extractor).records] == ["rule", "llm", "llm"]
    phi("Maybe not", extractor)
    assert [r.has_markers for r in extractor.requests] == [False, False, False, True]


def test_an_unparseable_reply_is_not_taken_for_no_ambiguity():
    with Loopback(lambda request: "Ducks are birds.") as server:
        extractor = psi_llm("anthropic:any", api_key=KEY, base_url=server.url)
        with pytest.raises(ParseError):
            phi(BANK, extractor)


@given(st.text(st.characters() | st.sampled_from("\0\ud800 .,'"), max_size=80))
def test_any_text_maps_with_spans_inside_it(text):
    for record in phi(f"{text} but I {text}").records:
        start, end = record.metadata["span"]
        assert 0 <= start < end <= 2 * len(text) + 7


def test_the_size_limit():
    assert len(phi("a" * 1_000_000).records) == 1
    with pytest.raises(PhiError, match=r"1,000,001 characters.*at most 1,000,000"):
        phi("a" * 1_000_001)


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ({"text": b"bytes"}, "must be a str"),
        ({"text": "a", "readings": Reading(text="b")}, "list of Reading"),
        ({"text": "a", "readings": [3]}, "Each reading"),
        ({"text": "a", "extractor": "openai:x"}, "psi_llm"),
        ({"text": "a", "embeddings": "locl"}, '"local"'),
        ({"text": "a", "beta": -1}, "beta"),
    ],
)
def test_bad_arguments_name_the_fix(arguments, hint):
    with pytest.raises(PhiError, match=hint):
        phi(**arguments)


@pytest.mark.parametrize(("second", "action"), [(0.3, "answer"), (0.45, "ask")])
def test_a_models_readings_matter_only_when_they_tie(second, action):
    readings = Reading(text="plain", confidence=0.5), Reading(text="usual", confidence=second)
    state = phi("Regular, please", Extractor(lambda request: Extraction(readings)))
    assert (len(state.groups[0].rivals), state.advice.action) == (2, action)
