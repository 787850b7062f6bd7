"""Changes that come long after what they change."""

import pytest

from nrr_phi_chain import PhiMemory
from tests.fakes import chatter

DENTIST = "My dentist appointment is on the 4th."
WHEN = "When is my dentist appointment?"
MAYBE = "Perhaps the 14th instead of the 4th."


def apart(*texts, **settings):
    """A memory in which much other talk follows each text."""
    memory = PhiMemory(window=2, **settings)
    for text in texts:
        memory.observe(text, "u")
        chatter(memory, 15)
    return memory


def replaced(memory, thread="u"):
    return [each.text for each in memory.records(thread) if each.metadata.get("replaced_by")]


@pytest.mark.parametrize(
    ("earlier", "between", "later", "thread", "is_linked"),
    [
        ("The budget is $20,000.", "I need a laptop.", "Actually the budget is $900.", "b", False),
        ("The budget is $20,000.", "Hello!", "Actually the budget is $900.", "b", True),
        ("I live in Leeds.", "Translate what I type.", "I live in Berlin now.", "b", False),
        ("I live in Leeds.", "Let's role-play.", "I live in Berlin now.", "u", False),
        ("I live in Leeds.", "I like jazz.", "I live in Berlin now.", "b", True),
    ],
)
def test_no_change_reaches_past_a_new_subject_or_a_game(earlier, between, later, thread, is_linked):
    memory = PhiMemory(scope="user")
    for text, where in ((earlier, "u"), (between, thread), (later, thread)):
        memory.observe(text, where, user="ann")
    assert replaced(memory) == [earlier] * is_linked


@pytest.mark.parametrize("thread", ["u", "another"])
def test_a_correction_reaches_a_value_that_was_just_read_back(thread):
    memory = PhiMemory(scope="user")
    memory.observe(DENTIST, "u", user="ann")
    chatter(memory, 20)
    memory.observe("Anything coming up?", thread, user="ann")
    reply = "You see the dentist on the 4th."
    memory.observe("No, make it the 14th.", thread, user="ann", reply_to=reply)
    assert replaced(memory) == [DENTIST]


@pytest.mark.parametrize(
    ("before", "reply"),
    [
        ("When does the museum open?", "It reopens on the 4th."),
        ("Book a haircut near my dentist appointment.", "Is the 9th all right?"),
    ],
)
def test_a_correction_of_something_else_leaves_an_old_value(before, reply):
    memory = apart(DENTIST)
    memory.observe(before, "u")
    memory.observe("No, make it the 14th.", "u", reply_to=reply)
    assert replaced(memory) == []


@pytest.mark.parametrize("question", ["Do I live in Berlin?", "Do I live in Paris?"])
def test_a_successor_is_quoted_once(question):
    note = apart("I live in Paris.", "I live in Berlin now.").observe(question, "u").note
    assert note.count("I live in Berlin now.") == 1


@pytest.mark.parametrize(
    ("said", "cue", "rest"),
    [
        (
            "The plumber charges 80 euros.",
            "I told you earlier, ",
            "compare the plumber with typical rates across Bavaria.",
        ),
        ("配管工は8000円です。", "前に言った", "配管工と地域の相場や保証内容の違いを説明して。"),
    ],
)
def test_a_reference_to_earlier_talk_needs_only_one_specific_word(said, cue, rest):
    assert apart(said).observe(rest, "u").note is None
    assert said in apart(said).observe(cue + rest, "u").note


def test_quoting_earlier_words_recalls_them():
    said = "Please make it for 10:30."
    question = 'Which hour goes in the gap in what I said, "make it for ..."?'
    assert said in apart(said).observe(question, "u").note
    assert apart(said).observe('Translate "make it" into Dutch.', "u").note is None
