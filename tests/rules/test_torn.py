"""Who is torn. The sentences in not_torn.txt are model-written and model-labelled."""

from pathlib import Path

import pytest

from nrr_phi_chain import Language, phi
from tests.rules.helpers import analysed
from tests.shared_data import needs_data, read_jsonl

NOT_TORN = (Path(__file__).parent / "not_torn.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize(
    "text",
    [
        "I want to quit my job, but I also don't want to quit.",
        "I love them, but being with them hurts",
        "Although I love him, I can't forgive him.",
        "The job pays well, but it's destroying my health.",
        "辞めたいけど、辞めたくない。",
        "彼を愛しているけど、許せない。",
    ],
)
def test_the_papers_users_are_torn(text):
    assert analysed(text).torn == (0, 1)


def test_an_added_language_is_torn_by_its_lists():
    spanish = Language("Spanish", adversative=["pero"], wanting=["quiero"], distress=["miedo"])
    assert analysed("Quiero irme, pero tengo miedo", [spanish]).torn == (0, 1)
    assert analysed("Quiero irme, pero llueve", [spanish]).torn == ()


@pytest.mark.parametrize("text", NOT_TORN)
def test_work_stories_and_quotations_are_not_torn(text):
    assert analysed(text).torn == ()


def test_the_state_has_the_torn_sides_and_no_others():
    state = phi("It rained but we went. I want to leave, but I'm scared.")
    [group] = state.groups
    assert [record.text for record in group.torn] == ["I want to leave", "I'm scared"]
    assert (group.matters, state.advice.action) == (True, "hedge")
    assert not phi("It rained but we went.").groups[0].matters


@pytest.mark.parametrize(
    ("text", "sides"),
    [
        ("I'm torn between nursing and teaching.", ["nursing", "teaching"]),
        ("Hi. Can't decide whether to sell it or to keep it", ["sell it", "keep it"]),
        (
            "Part of me wants to go, part of me is scared.",
            ["Part of me wants to go", "part of me is scared"],
        ),
        ("Hi. I have mixed feelings about it. Bye.", ["I have mixed feelings about it."]),
        ("A社とB社で迷っています。", ["A社", "B社"]),
    ],
)
def test_sides_that_no_marker_joins_are_the_users_own_words(text, sides):
    torn = phi(text).groups[0].torn
    assert [record.text for record in torn] == sides
    assert [text[slice(*record.metadata["span"])] for record in torn] == sides


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("tasks", 0.003), ("support", 0.06), ("prompts", 0.01)])
def test_real_talk_is_seldom_torn(name, most):
    turns = [turn["user"] for row in read_jsonl(f"talk/{name}.jsonl") for turn in row["turns"]]
    assert sum(bool(analysed(text).torn) for text in turns) <= most * len(turns)
