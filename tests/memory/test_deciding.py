"""Whole conversations in which the user is torn, and decides."""

import pytest

from nrr_phi_chain import PhiMemory

CAREERS = "I'm torn between nursing and teaching."
CAR = "I can't decide whether to sell the car or fix it."
HOUSE = "I want to buy the house but I'm scared of the mortgage."
ASIDES = ["Who wrote Emma?", "Name a red fruit", "How long do eggs keep?"] * 2


def torn_group(turn):
    return next(group for group in turn.state.groups if group.torn)


@pytest.mark.parametrize(
    ("torn", "later", "side"),
    [
        (CAREERS, "I've decided on nursing.", "nursing"),
        (CAREERS, "I'm going with teaching.", "teaching"),
        (CAREERS, "I've decided against nursing.", "teaching"),
        (CAREERS, "I've decided on pizza.", None),
        (CAREERS, "I'm going with my sister to the shops.", None),
        (CAREERS, "I am teaching my son to swim.", None),
        (CAR, "I'm going to sell the car.", "sell the car"),
        (CAR, "I'm not going to sell the car", "fix it"),
        (CAR, "I will sell my bike.", None),
        (HOUSE, "I decided to buy it.", "I want to buy the house"),
        (HOUSE, "My sister decided to buy it.", None),
        ("I want to call him but I'm scared.", "I called the plumber.", None),
        ("A社とB社で迷っています。", "B社に決めました。", "B社"),
        ("会社を辞めたいけど、不安です。", "会社を辞めることにしました。", "会社を辞めたい"),
        ("進学するか就職するか迷ってる。", "昼はカレーに決めた。", None),
    ],
)
def test_the_next_message_decides_for_a_side_or_is_about_something_else(torn, later, side):
    memory = PhiMemory()
    memory.observe(torn, "t")
    group = torn_group(memory.observe(later, "t"))
    assert (group.decided, group.chosen and group.chosen.text) == (side is not None, side)


@pytest.mark.parametrize(
    ("torn", "back", "decided", "reopened"),
    [
        (CAREERS, "How much does nursing pay?", "I picked nursing", "I'm rethinking nursing."),
        (
            "留学したいけど、親が心配。",
            "留学の費用は？",
            "留学することにした。",
            "留学、また迷ってる。",
        ),
    ],
)
def test_the_line_returns_with_the_topic_until_it_is_decided(torn, back, decided, reopened):
    memory = PhiMemory()
    assert "do not choose for them unless they ask you to" in memory.observe(torn, "t").note
    assert [memory.observe(text, "t").note for text in ASIDES] == [None] * len(ASIDES)
    assert "still pulled two ways" in memory.observe(back, "t").note
    turn = memory.observe(decided, "t")
    assert (turn.note, turn.state.advice.action) == (None, "answer")
    assert "still pulled two ways" in memory.observe(reopened, "t").note
