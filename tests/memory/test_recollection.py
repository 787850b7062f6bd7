"""Earlier words in the note."""

from datetime import UTC, datetime

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.memory.note import estimate_tokens
from tests.fakes import BANK, MONEY, QUIT, RIVER, chatter, lines

MAY = datetime(2026, 5, 3, 12, tzinfo=UTC)
DOG = "My dog is called Rex."
NAME = "What is my dog called?"


@pytest.mark.parametrize(("gap", "recalled"), [(39, False), (40, True)])
def test_words_are_quoted_with_their_date_once_they_have_left_the_window(memory, gap, recalled):
    memory.observe(DOG, "u", at=MAY)
    chatter(memory, gap)
    assert lines(memory.observe(NAME, "u"))[1:] == [f'2026-05-03 user: "{DOG}"'] * recalled
    assert memory.observe("Write a haiku on autumn.", "u").note is None


@pytest.mark.parametrize("settings", [{"window": None}, {"recall_budget": 0}, {"note_budget": 0}])
def test_recall_into_the_note_can_be_turned_off(settings):
    memory = PhiMemory(**{"window": 0, **settings})
    memory.observe(DOG, "u")
    assert memory.observe(NAME, "u").note is None


def test_the_assistants_words_are_recalled_as_its_own_and_are_no_record():
    memory = PhiMemory(window=2)
    memory.observe("Any good restaurant near me?", "u", at=MAY)
    memory.observe("Thanks!", "u", reply_to="Try Sino on Santana Row.")
    chatter(memory, 5)
    found = lines(memory.observe("Which restaurant did you suggest?", "u"))
    assert '2026-05-03 you: "Try Sino on Santana Row."' in found
    assert not any("Sino" in r.text for r in (*memory.records("u"), *memory.recall("Sino", "u")))


@pytest.mark.parametrize(
    ("said", "question", "mark"),
    [
        (["Maybe I am allergic to nuts."], "Am I allergic to nuts?", "(tentative)"),
        (
            ["I live in Paris.", "I live in Berlin now."],
            "Do I live in Paris?",
            '(changed 2026-05-03: "I live in Berlin now.")',
        ),
        (
            ["I eat oysters at the harbour.", "I don't eat oysters."],
            "What do I eat at the harbour?",
            "(conflicts with 2026-05-03: ",
        ),
        (
            [QUIT, "I've decided: I'm quitting."],
            "Did I want to quit?",
            '(later decided for "I want to quit")',
        ),
    ],
)
def test_what_became_of_some_words_comes_with_them(said, question, mark):
    memory = PhiMemory(window=2)
    for text in said:
        memory.observe(text, "u", at=MAY)
    chatter(memory, 5)
    assert mark in next(
        line for line in lines(memory.observe(question, "u")) if f'user: "{said[0]}"' in line
    )


def test_an_unclear_message_is_recalled_with_its_meaning_or_as_open():
    for answer, mark in (
        ("I mean the river.", f"it meant [{RIVER.text}]"),
        ("Nice day.", "left open"),
    ):
        memory = PhiMemory(window=0, notes="needed", note_budget=45)
        memory.observe(BANK, "u", [MONEY, RIVER])
        memory.observe(answer, "u")
        assert mark in memory.observe("When do we meet at the bank?", "u").note


def test_what_the_window_repeats_is_not_quoted():
    memory = PhiMemory(window=2)
    memory.observe(DOG, "u")
    chatter(memory, 5)
    memory.observe(DOG, "u")
    assert memory.observe(NAME, "u").note is None


@pytest.mark.parametrize("budget", [100, 400])
def test_recalled_words_keep_to_their_budget(budget):
    memory = PhiMemory(window=0, recall_budget=budget)
    for i in range(40):
        memory.observe(f"The orchid greenhouse has bench{i} beside the old door.", "u")
    note = memory.observe("What is in the orchid greenhouse?", "u").note
    assert budget - 40 < estimate_tokens(note) <= budget


@pytest.mark.parametrize(
    ("talk", "question", "expected"),
    [
        (["My daughter Mia loves sharks.", "Fun!"], "gift ideas for Mia?", "loves sharks"),
        (["budget is $300", "OK.", "hmm make that $200", "OK."], "What is the budget?", "$200"),
        (
            ["deploys are on thursdays", "OK.", "actually deploys are on tuesdays now", "OK."],
            "When are deploys?",
            "(changed",
        ),
        (
            ["We need a migration tool", "Goose does migrations.", "going with goose", "Good."],
            "Which migration tool did we pick?",
            "going with goose",
        ),
    ],
)
def test_everyday_facts_are_recalled_with_what_came_of_them(talk, question, expected):
    memory = PhiMemory(scope="user")
    for said, reply in zip(talk[::2], talk[1::2], strict=True):
        memory.observe(said, "then", user="ann")
        memory.add_reply(reply, "then")
    assert expected in memory.observe(question, "now", user="ann").note
