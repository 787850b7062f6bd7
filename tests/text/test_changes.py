import pytest

from nrr_phi_chain.languages import DEFAULT_LANGUAGES
from nrr_phi_chain.text.changes import Change, Earlier, changes, may_change
from nrr_phi_chain.text.lexicon import lexicon_for

read = lexicon_for(DEFAULT_LANGUAGES).read


def play(*turns):
    """What the last turn changes, as (turn, old, new), or as (turn, "restores")."""
    replaced = set()
    for now, text in enumerate(turns, start=1):
        numbers = range(now - 1, 0, -1)
        earlier = [Earlier(read(turns[n - 1]), now - n, n in replaced, None) for n in numbers]
        found = changes(read(text), None, earlier)
        assert may_change(read(text), None) or not found
        for change in found:
            (replaced.discard if change.restores else replaced.add)(numbers[change.index])
    return [
        (numbers[one.index], "restores") if one.restores else (numbers[one.index], one.old, one.new)
        for one in found
    ]


@pytest.mark.parametrize(
    ("first", "second", "old", "new"),
    [
        ("Book it for 7pm", "Actually make it 8pm", "7pm", "8pm"),
        ("Book a table at 7", "Sorry, I meant 8", "7", "8"),
        ("Wake me at 6:30", "Make that 7.", "6:30", "7"),
        ("I need one ticket.", "No, make it 3 tickets.", "one ticket", "3 tickets"),
        ("A table for two, please", "Oops, there will be five of us", "two", "five of us"),
        ("Send $50 to Ann", "Wait, send $80", "$50", "$80"),
        ("The meeting is on Monday", "The meeting has moved to Tuesday", "Monday", "Tuesday"),
        ("Let's meet on Friday", "How about Saturday?", "Friday", "Saturday"),
        ("Let's meet on Friday", "Can we do Sunday instead?", "Friday", "Sunday"),
        ("Book it for 7pm", "Change it from 7pm to 9pm", "7pm", "9pm"),
        ("Book it for 7pm", "Not 7pm, 9pm", "7pm", "9pm"),
        ("Find a hotel in Rome", "Sorry, I meant Milan", "Rome", "Milan"),
        ("Fly from Oslo to Rome", "Actually, to Milan", "Rome", "Milan"),
        ("I live in Paris.", "I live in Berlin now.", "Paris", "Berlin"),
        ("I live in Paris.", "I've moved to Berlin.", "Paris", "Berlin"),
        ("i live in paris", "i live in berlin now", "paris", "berlin"),
        ("I work at Acme.", "I now work at Globex.", "Acme", "Globex"),
        ("My name is Ann.", "Sorry, my name is Anna.", "Ann", "Anna"),
        ("19時に予約して。", "やっぱり20時にして。", "19時", "20時"),
        ("2名で予約をお願いします。", "すみません、3名に変更してください。", "2名", "3名"),
        ("会議は金曜日です。", "金曜日じゃなくて土曜日でした。", "金曜日", "土曜日"),
        ("東京に住んでいます。", "今は大阪に住んでいます。", "東京", "大阪"),
        ("パリに住んでいます。", "ベルリンに引っ越しました。", "パリ", "ベルリン"),
    ],
)
def test_a_new_value_replaces_the_old(first, second, old, new):
    assert play(first, second) == [(1, old, new)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Book a table at 7pm.", "Also book a taxi at 10pm."),
        ("Book a table at 7pm.", "Book a taxi at 10pm too."),
        ("Book a table at 7pm.", "Actually, I need a taxi at 10pm."),
        ("Book a table at 7pm.", "Actually, are they open at 10pm?"),
        ("Book a table at 7pm.", "Maybe 8pm instead, I'm not sure."),
        ("Book a table at 7pm.", "Sorry, I meant 19:00."),
        ("Book a table at 7pm.", "The film starts at 9pm."),
        ("Book a table on Friday.", "No, that's all for today."),
        ("Book 2 rooms.", "Actually make it 3 nights."),
        ("I live in Paris.", "My sister lives in Berlin now."),
        ("I live in Paris.", "She lives in Berlin now."),
        ("I live in Paris.", "I work in Berlin now."),
        ("I live in Paris.", "Now find a hotel in Berlin."),
        ("19時に予約して。", "22時にタクシーも呼んで。"),
        ("19時に予約して。", "すみません、22時まで開いていますか？"),
        ("19時に予約して。", "やっぱり20時にするかも。"),
        ("Reserviere bitte einen Tisch um 19:00.", "Nein, ich meine lieber um 20:00."),
    ],
)
def test_what_replaces_nothing(first, second):
    assert play(first, second) == []


def test_each_value_of_a_statement_can_change_in_turn():
    booking = "Book a table for 4 people at 7pm on Friday."
    assert play(booking, "Make it 8pm.", "And make it 6 people.") == [(1, "4 people", "6 people")]
    assert play(booking, "Make it 8pm on Sunday") == [(1, "7pm", "8pm"), (1, "Friday", "Sunday")]


def test_shared_words_choose_the_statement():
    turns = ("Book a table at 7pm.", "Also book a taxi at 10pm.")
    assert play(*turns, "Move the table to 8pm.") == [(1, "7pm", "8pm")]
    assert play(*turns, "Make it 11pm.") == [(2, "10pm", "11pm")]
    assert play(*turns, "Make it 8pm instead of 7pm.") == [(1, "7pm", "8pm")]


def test_a_second_change_replaces_the_first():
    turns = ("Book a table at 7pm.", "Make it 8pm.", "Move the table to 9pm.")
    assert play(*turns) == [(2, "8pm", "9pm")]


@pytest.mark.parametrize(
    "turns",
    [
        ("Book a table at 7pm.", "Make it 8pm.", "No, 7pm after all."),
        ("19時に予約して。", "やっぱり20時にして。", "やっぱり19時に戻して。"),
    ],
)
def test_an_old_value_comes_back(turns):
    replaced, restored = play(*turns)
    assert (replaced[0], restored) == (2, (1, "restores"))


def test_an_old_statement_needs_the_same_words():
    old = [Earlier(read(text), 1000, False, None) for text in ("Dinner in Rome", "I live in Paris")]
    assert changes(read("I live in Berlin now"), None, old) == [Change(1, False, "Paris", "Berlin")]
    assert changes(read("Actually, make it in Berlin"), None, old) == []


def test_another_value_than_the_one_read_back_is_a_correction():
    earlier = [Earlier(read("March 13th"), 1, False, None)]
    assert changes(read("The 12th"), None, earlier) == []
    assert changes(read("The 12th"), read("March 13th, then?"), earlier) == [
        Change(0, False, "March 13th", "12th", notable=False)
    ]


@pytest.mark.parametrize("text", ["Thanks!", "Actually, never mind", "Make it 8pm. " + "x " * 300])
def test_most_messages_need_no_search(text):
    assert not may_change(read(text), None)


@pytest.mark.parametrize(
    ("old", "asked", "new", "expected"),
    [
        ("I need a cab to 3468 Mount Diablo Road.", None, "Make it for just 1 please.", []),
        ("A flight with 0 bags.", None, "Actually it is for 2 people.", []),
        ("I need 3 tickets.", None, "Actually it is for 2 people.", ["2 people"]),
        ("My interview is on March 10th.", None, "Back on March 9th so I make it to my desk.", []),
        ("Sunday suits me.", "March 3rd, then?", "No, I'm busy the 3rd but free the 9th.", ["9th"]),
    ],
)
def test_only_values_of_one_thing_are_paired(old, asked, new, expected):
    found = changes(read(new), asked and read(asked), [Earlier(read(old), 1)])
    assert [change.new for change in found] == expected
