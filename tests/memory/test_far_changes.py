"""Changes that come long after what they change."""

from datetime import UTC, datetime, timedelta

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.memory.note import estimate_tokens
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


@pytest.mark.parametrize("thread", ["u", "another"])
def test_a_correction_reaches_a_value_that_was_just_read_back(thread):
    memory = PhiMemory(scope="user")
    memory.observe(DENTIST, "u", user="ann")
    chatter(memory, 20)
    memory.observe("Anything coming up?", thread, user="ann")
    reply = "You see the dentist on the 4th."
    memory.observe("No, make it the 14th.", thread, user="ann", reply_to=reply)
    assert replaced(memory) == [DENTIST]


def test_a_correction_reaches_a_subject_that_the_talk_has_returned_to():
    memory = apart(DENTIST)
    memory.observe("About that dentist appointment.", "u")
    memory.observe("Actually make it the 14th.", "u", reply_to="Yes?")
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


@pytest.mark.parametrize(
    ("old", "new", "question"),
    [
        (DENTIST, MAYBE, WHEN),
        (DENTIST, "No, make it the 11th.", WHEN),
        (
            "I ordered a lasagne for the party.",
            "Maybe risotto instead of lasagne.",
            "What did I order for the party?",
        ),
        ("歯医者の予約は4日です。", "4日じゃなくて14日かも。", "歯医者の予約はいつですか？"),
    ],
)
def test_an_unlinked_correction_is_quoted_after_the_old_words(old, new, question):
    memory = apart(old, new)
    note = memory.observe(question, "u").note
    assert note.index(old) < note.index(new)
    assert "changed" not in note
    assert replaced(memory) == []


def test_a_correction_in_another_thread_is_quoted_until_it_is_forgotten():
    memory, day = PhiMemory(scope="user"), datetime(2026, 5, 3, tzinfo=UTC)
    memory.observe("Hello there, how are things?", "b", user="ann", at=day)
    memory.observe(DENTIST, "a", user="ann", at=day + timedelta(1))
    memory.observe(MAYBE, "b", user="ann", at=day + timedelta(2))
    memory.observe("Perhaps the 20th instead of the 4th.", "x", user="bob")
    note = memory.observe(WHEN, "c", user="ann").note
    assert MAYBE in note
    assert "20th" not in note
    memory.forget("b")
    assert MAYBE not in memory.observe(WHEN, "d", user="ann").note


@pytest.mark.parametrize(
    "texts",
    [
        (MAYBE, DENTIST),
        (DENTIST, "Actually, book a flight on the 14th."),
        (DENTIST, "The 14th is a holiday."),
    ],
)
def test_earlier_corrections_and_other_subjects_are_not_quoted(texts):
    note = apart(*texts).observe(WHEN, "u").note
    assert DENTIST in note
    assert "14th" not in note


@pytest.mark.parametrize("budget", range(50, 110, 10))
def test_old_words_are_never_quoted_alone_for_lack_of_room(budget):
    note = apart(DENTIST, MAYBE, recall_budget=budget).observe(WHEN, "u").note or ""
    assert (DENTIST in note) == (MAYBE in note)
    assert estimate_tokens(note) <= budget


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
        ("配管工は8000円です。", "前に言った", "配管工と地域の相場や評判、保証内容を比較して。"),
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
