import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nrr_phi_chain.languages import DEFAULT_LANGUAGES
from nrr_phi_chain.text.lexicon import lexicon_for

read = lexicon_for(DEFAULT_LANGUAGES).read


def only(text):
    (value,) = read(text).values
    return value


@pytest.mark.parametrize(
    ("kind", "spellings", "another"),
    [
        ("time", ["7pm", "7 PM", "19:00", "7 p.m.", "seven in the evening"], "7 am"),
        ("time", ["half past 6 in the evening", "6:30pm", "6.30 pm", "18:30"], "6 pm"),
        ("time", ["quarter to 12 in the morning", "11:45 am"], "12:15"),
        ("time", ["noon", "12 pm", "12 o'clock"], "1 pm"),
        ("date", ["March 8th", "8 March", "the 8th", "Mar 8, 2027", "2027-03-08"], "March 9"),
        ("date", ["Friday", "next Friday"], "tomorrow"),
        ("count", ["21 tickets", "twenty-one tickets"], "one ticket"),
        ("amount", ["$1,500", "1500 dollars", "one thousand five hundred bucks", "$1.5k"], "€1500"),
    ],
)
def test_english_spellings_of_one_value(kind, spellings, another):
    first, *others = (only(f"Make it {spelling}") for spelling in spellings)
    assert first.kind == kind
    assert all(first.same_as(other) for other in others)
    assert not first.same_as(only(f"Make it {another}"))


@pytest.mark.parametrize(
    ("kind", "spellings", "another"),
    [
        ("time", ["19時", "午後7時", "夜の七時", "１９：００"], "午前7時"),
        ("time", ["6時半", "6時30分"], "6時"),
        ("date", ["3月8日", "三月八日", "8日"], "4月8日"),
        ("count", ["3名", "三人"], "4人"),
        ("amount", ["1万5000円", "15,000円", "一万五千円"], "5000円"),
    ],
)
def test_japanese_spellings_of_one_value(kind, spellings, another):
    first, *others = (only(f"{spelling}でお願いします") for spelling in spellings)
    assert first.kind == kind
    assert all(first.same_as(other) for other in others)
    assert not first.same_as(only(f"{another}でお願いします"))


def test_values_keep_the_users_words():
    values = read("Book a table for 4 people at 7PM on Friday in San Jose.").values
    assert [(value.kind, value.text) for value in values] == [
        ("count", "4 people"),
        ("time", "7PM"),
        ("date", "Friday"),
        ("place", "San Jose"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "That one looks good",
        "It is one of the best",
        "You may go in March",
        "It is on the 3rd floor",
    ],
)
def test_what_is_no_value(text):
    assert read(text).values == ()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("It is $2 billion.", ["$2 billion"]),
        ("It is $2 crore.", ["$2 crore"]),
        ("It is two dozen.", ["two dozen"]),
        *[(f"It is {value}.", []) for value in ("$2.5bn", "$2m", "$50-60", "1/2", "20%", "3 to 4")],
        *[(f"It is {value}.", []) for value in ("5 feet 10 inches", "1.000,50", "2 and a half")],
        ("予算は1.5万円です", []),
    ],
)
def test_a_value_is_read_whole_or_not_at_all(text, values):
    assert [value.text for value in read(text).values] == values


def test_a_value_can_be_named_only_to_turn_it_down():
    assert [value.rejected for value in read("Make it 8pm instead of 7pm").values] == [False, True]
    assert [value.rejected for value in read("7時じゃなくて8時").values] == [True, False]


PIECES = (
    "1 0 99 ٣ . , : / $ k pm one hundred and to past March th at the 時 月 日 万 十 円 İ".split()
)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*PIECES, " ", " ", " "]), max_size=12).map("".join))
def test_any_text_gives_values_that_quote_it(text):
    for whole in (f"I want it {text}", f"それは{text}です"):
        assert all(whole[value.start : value.end] == value.text for value in read(whole).values)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Somewhere in Danville. The food must be good.", "Danville"),
        ("I live in St. Louis.", "St. Louis"),
    ],
)
def test_a_name_is_whole_and_ends_with_its_sentence(text, name):
    assert only(text).text == name
