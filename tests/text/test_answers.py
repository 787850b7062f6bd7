import pytest

from nrr_phi_chain.languages import DEFAULT_LANGUAGES
from nrr_phi_chain.text.answers import answer
from nrr_phi_chain.text.lexicon import lexicon_for

read = lexicon_for(DEFAULT_LANGUAGES).read

MERCURY = ["the planet Mercury", "the element mercury", "Freddie Mercury"]
BANK = ["the savings bank", "the river bank"]
USUAL = ["a table at 6 pm", "a delivery to the office"]
HASHI = ["食事に使う箸", "川にかかる橋"]
# Each offers the element, then Freddie, then the planet.
OFFERS = [
    "Do you mean the element, the singer Freddie Mercury, or the planet?",
    "Happy to help! Just to be sure, is that the element, Freddie Mercury or the planet?",
    "Mercury can mean several things: the element, Freddie Mercury, or the planet. Which one?",
    "Do you mean the element? Freddie Mercury? Or the planet?",
    "Do you mean the element, the singer, or the planet?",
    "1. The element\n2. Freddie Mercury\n3. The planet\nWhich one?",
    "Pick one:\n\n1. **The element**\n   - metal\n2. **Freddie**\n   - singer\n3. **The planet**",
    "a) the element\nb) Freddie Mercury\nc) the planet",
    "Is it (1) the element, (2) Freddie Mercury or (3) the planet?",
    "Which?\n- The element\n- Freddie Mercury\n- The planet",
]


def support(text, reply_to, readings):
    verdict = answer(read(text), reply_to and read(reply_to), [read(one) for one in readings])
    return verdict and list(verdict.support)


@pytest.mark.parametrize("offer", OFFERS)
def test_a_choice_follows_the_assistants_order(offer):
    assert support("The first one.", offer, MERCURY) == [0, 1, 0]
    assert support("The second one.", offer, MERCURY) == [0, 0, 1]
    assert support("the last one", offer, MERCURY) == [1, 0, 0]


@pytest.mark.parametrize(
    "text",
    [
        "2",
        "2.",
        "#2",
        "Number 2 please",
        "option two",
        "second",
        "I'll take the second",
        "the 2nd one",
    ],
)
def test_ways_to_choose(text):
    assert support(text, OFFERS[5], MERCURY) == [0, 0, 1]


@pytest.mark.parametrize(
    ("text", "reply_to", "readings", "expected"),
    [
        ("B", OFFERS[7], MERCURY, [0, 0, 1]),
        ("Not the first", OFFERS[0], MERCURY, [0, -1, 0]),
        ("Not the first one, the third.", OFFERS[0], MERCURY, [1, -1, 0]),
        ("None of those", OFFERS[0], MERCURY, [-1, -1, -1]),
        ("Neither", "The planet or the element?", MERCURY, [-1, -1, 0]),
        ("The former", "The river bank or the savings bank?", BANK, [0, 1]),
        ("the latter, thanks", "The river bank or the savings bank?", BANK, [1, 0]),
        ("Yes", "Do you mean the river bank?", BANK, [0, 1]),
        ("That's right. How far is it?", "So, the river bank. Is that correct?", BANK, [0, 1]),
        ("Yes", "Please confirm:\n- a table\n- at 6 pm\nIs that right?", USUAL, [1, 0]),
        ("Nope", "Do you mean the river bank?", BANK, [0, -1]),
        ("The other one", "Do you mean the river bank?", BANK, [0, -1]),
        ("Yes", "So you don't want to quit?", ["I want to quit", "I don't want to quit"], [0, 1]),
        ("後者です", "川にかかる橋ですか、それとも食事に使う箸ですか？", HASHI, [1, 0]),
        ("最初のほうです", "川にかかる橋と食事に使う箸のどちらですか？", HASHI, [0, 1]),
        ("２番", "①川にかかる橋\n②食事に使う箸", HASHI, [1, 0]),
        ("前者ではないです", "橋ですか、箸ですか？", HASHI, [0, -1]),
        ("どちらでもないです", "橋ですか、箸ですか？", HASHI, [-1, -1]),
        ("はい、そうです", "川にかかる橋のことですか？", HASHI, [0, 1]),
        ("いいえ、違います", "川にかかる橋のことですか？", HASHI, [0, -1]),
    ],
)
def test_answers(text, reply_to, readings, expected):
    assert support(text, reply_to, readings) == expected


@pytest.mark.parametrize(
    ("text", "reply_to"),
    [
        ("Yes", "Sure. Shall I bring lunch?"),
        ("No", "Shall I bring lunch to the river bank?"),
        ("No thanks", "The river bank it is. Anything else?"),
        ("Yes", "The river bank or the savings bank?"),
        ("The second one", "Tea or coffee?"),
        ("The third one", "The river bank or the savings bank?"),
        ("Wait a second", "The river bank or the savings bank?"),
        ("It is the first time I go there", "The river bank or the savings bank?"),
        ("No idea", "Do you mean the river bank?"),
        ("Sorry, what?", "Do you mean the river bank?"),
        ("Yes", None),
        ("Ja, genau das meine ich", "Meinst du die river bank?"),
    ],
)
def test_what_moves_nothing(text, reply_to):
    assert not any(support(text, reply_to, BANK) or [])


@pytest.mark.parametrize("reply_to", ["A table at 6 pm?", None])
@pytest.mark.parametrize(
    "text",
    [
        "No, make it a table at 7 pm.",
        "Actually, a table at 7 pm.",
        "Yes, but make it a table at 19:00",
        "No, change the table to the terrace",
    ],
)
def test_a_refused_reading_never_gains(text, reply_to):
    assert support(text, reply_to, USUAL)[0] < 0


def test_a_refusal_can_name_the_right_reading():
    savings, river = support("No, I mean the river bank", "Do you mean the savings bank?", BANK)
    assert savings < 0 < river
    assert support("No, I mean the river bank", None, BANK) is None
    assert support("No, make it the river bank", None, BANK) is None


def test_a_number_in_the_question_is_no_place_in_its_order():
    assert support("2", "For 2 or 1?", ["a table for 1", "a table for 2"]) is None


def test_a_hedged_choice_does_not_settle():
    readings = [read(one) for one in MERCURY]
    assert answer(read("The second one"), read(OFFERS[0]), readings).clarity == 1
    assert answer(read("Maybe the second one"), read(OFFERS[0]), readings).clarity < 1
