"""Changes of value, through a memory. The cases are model-written and model-labelled."""

import json
from pathlib import Path

import pytest

from nrr_phi_chain import PhiMemory

NEAR_MISSES = (Path(__file__).parent / "near_misses.jsonl").read_text("utf-8").splitlines()


def play(*turns, reply=None):
    """What the last turn does, each as the kind, the earlier turn and the new value."""
    memory = PhiMemory()
    for text in turns[:-1]:
        memory.observe(text, "u")
    revisions = memory.observe(turns[-1], "u", reply_to=reply).trace.revisions
    return [(each.kind, int(each.record[1]), each.words) for each in revisions]


@pytest.mark.parametrize(
    ("first", "second", "old", "new"),
    [
        ("Book it for 7pm", "Actually make it 8pm", "7pm", "8pm"),
        ("Book a table at 7", "Sorry, I meant 8", "7", "8"),
        ("Wake me at 6:30", "Make that 7.", "6:30", "7"),
        ("I need one ticket.", "No, make it 3 tickets.", "one ticket", "3 tickets"),
        ("A table for two, please", "Oops, five people", "two", "five people"),
        ("Send $50 to Ann", "Wait, send $80 to Ann", "$50", "$80"),
        (
            "The budget is $2 million.",
            "Actually the budget is $2 billion.",
            "$2 million",
            "$2 billion",
        ),
        ("I take 20 mg of lisinopril.", "I take 10 mg of lisinopril now.", "20 mg", "10 mg"),
        ("The meeting is on Monday", "The meeting has moved to Tuesday", "Monday", "Tuesday"),
        ("Let's meet on Friday", "Can we make it Sunday instead?", "Friday", "Sunday"),
        ("Book it for 7pm", "Change it from 7pm to 9pm", "7pm", "9pm"),
        ("Book it for 7pm", "Not 7pm, 9pm", "7pm", "9pm"),
        ("Book it for 7pm", "Correction: 9pm", "7pm", "9pm"),
        ('Book "Sino" for 7pm', "Actually make it 8pm. Is there parking?", "7pm", "8pm"),
        ("I live in Paris.", "I live in Berlin now.", "Paris", "Berlin"),
        ("I work at Acme.", "I now work at Globex.", "Acme", "Globex"),
        ("My name is Ann.", "Sorry, my name is Anna.", "Ann", "Anna"),
        ("19時に予約して。", "やっぱり20時にして。", "19時", "20時"),
        ("2名で予約をお願いします。", "すみません、3名に変更してください。", "2名", "3名"),
        ("会議は金曜日です。", "金曜日じゃなくて土曜日でした。", "金曜日", "土曜日"),
        ("予算は2万円です。", "実は予算は2億円です。", "2万円", "2億円"),
        ("東京に住んでいます。", "今は大阪に住んでいます。", "東京", "大阪"),
        ("パリに住んでいます。", "ベルリンに引っ越しました。", "パリ", "ベルリン"),
    ],
)
def test_a_new_value_replaces_the_old(first, second, old, new):
    memory = PhiMemory()
    memory.observe(first, "u")
    assert f'changes "{old}" to "{new}".' in memory.observe(second, "u").note


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("I take 20 mg of lisinopril.", "Actually I take 5 mg of melatonin."),
        ("I live in Paris.", "Actually, can you answer in French?"),
        ("I live in Paris.", "Actually, in French please."),
        ("Book a table at 7pm.", "Also book a taxi at 10pm."),
        ("Book a table at 7pm.", "Actually, book a table at 10pm too."),
        ("Book a table at 7pm.", "Actually, I need a taxi at 10pm."),
        ("Book a table at 7pm.", "Actually, are they open at 10pm?"),
        ("Book a table at 7pm.", "How about 8pm?"),
        ("Book a table at 7pm.", "Maybe 8pm instead, I'm not sure."),
        ("Book a table at 7pm.", "Sorry, I meant 19:00."),
        ("Book a table at 7pm.", "Sorry, I'm not free at 8pm."),
        ("Book a table on Friday.", "No, that's all for today."),
        ("Book a table from 7 to 9pm.", "Actually make it 8pm."),
        ("Lunch is at 1pm and dinner at 7pm.", "Actually make it 8pm."),
        ("Book 2 rooms.", "Actually make it 3 nights."),
        ("The budget is $2.5bn.", "Actually make it $3."),
        ("My sister's flight is at 7pm.", "Move my flight to 9pm."),
        ("I live in Paris.", "My sister lives in Berlin now."),
        ("I live in Paris.", "I work in Berlin now."),
        ("I live in Paris.", "We moved to Postgres."),
        ("I am fluent in French.", "I am fluent in German now."),
        ("19時に予約して。", "22時にタクシーも呼んで。"),
        ("19時に予約して。", "すみません、22時まで開いていますか？"),
        ("19時に予約して。", "やっぱり20時にするかも。"),
        ("Reserviere bitte einen Tisch um 19:00.", "Nein, ich meine lieber um 20:00."),
    ],
)
def test_what_replaces_nothing(first, second):
    assert play(first, second) == []


@pytest.mark.parametrize(
    "frame",
    [
        'Proofread this for my friend: "{}"',
        "“{}”",
        "She wrote '{}' and left.",
        "From Tom: {}",
        "My landlord says, {}",
        "Is this polite?\n\n{}",
        "Please check this. {}",
        "> {}",
        "```\n{}\n```",
        "{} Translate that into Dutch.",
    ],
)
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("I live in Leeds.", "I live in Porto now."),
        ("I like coffee.", "I don't like coffee."),
        ("I like coffee.", "It is late, but I don't like coffee."),
    ],
)
def test_quoted_or_pasted_words_change_and_contradict_nothing(frame, first, second):
    assert play(first, second)
    assert play(first, frame.format(second)) == []
    assert play(frame.format(first), second) == []


@pytest.mark.parametrize(
    ("reply", "text", "linked"),
    [
        ("A table at 7pm, is that right?", "No, I prefer to book it for 8pm.", True),
        ("A table at 7pm, is that right?", "I need the table at 8pm.", True),
        ("A table at 7pm, is that right?", "No, I need a taxi at 8pm.", False),
        ("A table at 7pm, is that right?", "Yes. I leave work at 6pm.", False),
        ("Sorry, I could not book that.", "Try 8pm.", True),
        ("A table at 7pm, is that right?", "No, taxi at 8pm.", False),
        ("Sorry, I could not book that.", "I leave at 6pm.", False),
        ("Done.", "Try 8pm.", False),
        ("Done. Shall I order a taxi for 6pm?", "No, make it 6:30pm.", False),
        ("Done. When shall I remind you?", "Make it 6pm.", False),
        ("Done. Anything else?", "Actually, make it 6pm.", True),
    ],
)
def test_the_assistants_words_show_what_a_value_is_for(reply, text, linked):
    assert bool(play("Book a table at 7pm.", text, reply=reply)) == linked


def test_a_bare_correction_does_not_reach_past_another_request():
    assert play("My dentist is at 3pm.", "Set an alarm.", "Actually make it 7am.") == []


def test_each_value_of_a_statement_can_change_in_turn():
    booking = "Book a table for 4 people at 7pm on Friday."
    assert play(booking, "Make it 8pm.", "And make it 6 people.") == [("replaces", 1, "6 people")]
    assert [words for _, _, words in play(booking, "Make it 8pm on Sunday")] == ["8pm", "Sunday"]


def test_shared_words_choose_the_statement():
    turns = ("Book a table at 7pm.", "Also book a taxi at 10pm.")
    assert play(*turns, "Move the table to 8pm.") == [("replaces", 1, "8pm")]
    assert play(*turns, "Make it 11pm.") == [("replaces", 2, "11pm")]
    assert play(*turns, "Make it 8pm instead of 7pm.") == [("replaces", 1, "8pm")]


def test_words_that_fit_two_older_statements_change_neither():
    turns = ("The team meeting is at 2pm.", "The board meeting is at 3pm.", "Lunch is at noon.")
    assert play(*turns, "Move the meeting to 4pm.") == []
    assert play(*turns, "Move the team meeting to 4pm.") == [("replaces", 1, "4pm")]


def test_a_second_change_replaces_the_first():
    turns = ("Book a table at 7pm.", "Make it 8pm.", "Move the table to 9pm.")
    assert play(*turns) == [("replaces", 2, "9pm")]


@pytest.mark.parametrize(
    "turns",
    [
        ("Book a table at 7pm.", "Make it 8pm.", "No, 7pm after all."),
        ("19時に予約して。", "やっぱり20時にして。", "やっぱり19時に戻して。"),
    ],
)
def test_an_old_value_comes_back(turns):
    assert [each[:2] for each in play(*turns)] == [("replaces", 2), ("restores", 1)]


@pytest.mark.parametrize("thread", ["first", "another"])
@pytest.mark.parametrize("case", [*map(json.loads, NEAR_MISSES)], ids=lambda case: case["kind"])
def test_a_near_miss_is_not_linked(case, thread):
    memory = PhiMemory(scope="user")
    memory.observe(case["earlier"], "first", user="ann")
    if case.get("reply"):
        memory.add_reply(case["reply"], "first")
    assert memory.observe(case["later"], thread, user="ann").trace.revisions == ()
