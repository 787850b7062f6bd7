"""What replaces a statement comes with it, whichever threads the two are in."""

from itertools import product

import pytest

from nrr_phi_chain import PhiMemory, Reading
from nrr_phi_chain.chains.request.turn_log import open_thread
from nrr_phi_chain.core.steps import run
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import Extractor, chatter

SEVEN = "The dentist appointment is at 7pm."


def move(hour):
    return f"Actually, move the dentist appointment to {hour}pm."


def standing(memory, threads):
    records = [record for thread in sorted(set(threads)) for record in memory.records(thread)]
    return {r.text: (len(r.metadata.get("replaced_by", ())), r.weight) for r in records}


@pytest.mark.parametrize("threads", ["a" + "".join(rest) for rest in product("ab", repeat=3)])
def test_a_value_is_restored_and_replaced_again_in_any_thread(threads):
    memory = PhiMemory(scope="user", gamma=1 - 1e-9)
    for text, thread in zip([SEVEN, move(8), move(7)], threads, strict=False):
        memory.observe(text, thread, user="ann")
    found = standing(memory, threads)
    assert (found[SEVEN], found[move(8)]) == ((0, pytest.approx(0.8)), (1, pytest.approx(0.4)))

    memory.observe(move(9), threads[3], user="ann")
    found = standing(memory, threads)
    assert [text for text, (successors, _) in found.items() if not successors] == [move(9)]


def test_recall_in_one_thread_marks_what_another_replaced():
    memory = PhiMemory(scope="user")
    memory.observe(SEVEN, "a", user="ann")
    memory.observe(move(8), "b", user="ann")
    assert memory.recall("dentist", "a") == memory.records("a")


def test_a_statement_returns_with_the_end_of_its_chain():
    memory = PhiMemory(max_active=4)
    for text in ("Book the zebra safari for 7pm.", "Actually make it 8pm.", "No, make it 9pm."):
        memory.observe(text, "u")
    chatter(memory, 6)
    active = memory.observe("Tell me about the zebra safari.", "u").state.records
    assert "No, make it 9pm." in [record.text for record in active]


def replacing(word):
    """An extractor by which a message with "Forget" replaces the statements that have a word."""

    def answer(request):
        named = [id_ for id_, text in request.statements if word in text]
        return Extraction(replaced=tuple(named) if "Forget" in request.text else ())

    return Extractor(answer)


def test_nobody_is_asked_what_a_replaced_statement_meant():
    memory = PhiMemory(extractor=replacing("ferry"), window=0, recall_budget=0)
    readings = [Reading(text=f"Leave in the {time}") for time in ("morning", "evening")]
    assert memory.observe("Book the ferry for seven.", "u", readings).state.advice.action == "ask"
    turn = memory.observe("Forget the ferry, I'll walk.", "u")
    assert (turn.state.advice.action, "unclear" in turn.note) == ("answer", False)


def test_a_replaced_side_is_not_quoted_as_if_it_held():
    memory = PhiMemory(window=0, recall_budget=0)
    assert memory.observe("I want to quit on Monday, but I'm scared.", "u").note
    assert memory.observe("Actually make it Friday.", "u").trace.revisions
    turn = memory.observe("What happens to my pension if I quit?", "u")
    assert (turn.state.advice.action, turn.note) == ("answer", None)


def test_a_statement_that_has_the_value_by_chance_is_not_restored():
    memory = PhiMemory()
    for text in ("Book a taxi for 7pm.", "Actually make it 6pm.", "Reserve dinner for 8pm."):
        memory.observe(text, "u")
    (revision,) = memory.observe("Actually, move dinner to 7pm.", "u").trace.revisions
    assert (revision.kind, revision.record) == ("replaces", "t3.1")


def test_a_new_value_also_replaces_the_words_that_restored_the_old_one():
    memory = PhiMemory()
    for text in (SEVEN, "Actually make it 8pm.", "No, 7pm after all.", move(9)):
        memory.observe(text, "u")
    assert [text for text, (later, _) in standing(memory, "u").items() if not later] == [move(9)]


@pytest.mark.parametrize("order", [1, -1])
def test_late_readings_do_not_replace_what_was_said_again_meanwhile(order):
    extractor = Extractor(lambda asked: Extraction(replaced=tuple(dict(asked.statements))))
    memory = PhiMemory(extractor=extractor)
    memory.observe("I am vegetarian.", "u")
    (observer, opened), late = open_thread(memory, "u"), []
    for message in map(observer.read, ["I eat steak.", "I am vegetarian."]):
        question = run(observer.question(opened, message))
        plan = observer.store(opened, message, observer.unaided(message))
        late.append((message, question, plan.event))
    for each in late[::order]:
        observer.add_readings(opened, *each)
    assert [r.metadata.get("replaced_by") for r in memory.records("u")] == [None, ("t1.1",)]


@pytest.fixture
def said_twice():
    """Record t1.1 is a plain statement in one group, and a torn side in the next."""
    memory = PhiMemory(max_active=4)
    memory.observe("I want to move abroad.", "u")
    turn = memory.observe("I want to move abroad, but I can't leave my mother.", "u")
    assert "t1.1" in [record.id for record in turn.state.advice.about]
    return memory


def test_a_side_that_was_said_before_is_no_contradiction_to_give_up(said_twice):
    assert not said_twice.observe("I don't want to move abroad.", "u").trace.conflicts


def test_a_side_that_was_said_before_can_be_settled_when_dormant(said_twice):
    chatter(said_twice, 6)
    groups = said_twice.settle("t1.1", "u").groups
    assert [group.chosen.id for group in groups if group.decided] == ["t1.1"]


def _standing(memory):
    return {each.text for each in memory.records("u") if not each.metadata.get("replaced_by")}


def test_saying_a_replaced_statement_again_restores_it(memory):
    paris, berlin = "I live in Paris", "I live in Berlin now"
    memory.observe(paris, "u")
    for text in (berlin, paris, berlin, paris):
        assert memory.observe(text, "u").note.count("changes") == 1
        assert _standing(memory) == {text}


@pytest.mark.parametrize("again", ["I live in Paris?", "Maybe I live in Paris"])
def test_asking_or_doubting_restores_nothing(memory, again):
    for text in ("I live in Paris", "I live in Berlin now", again):
        memory.observe(text, "u")
    assert "I live in Berlin now" in _standing(memory)


@pytest.mark.parametrize(
    ("first", "reply", "second"),
    [
        ("6日は時間がない", "6日ですね。", "18日は時間がない"),
        ("I'm busy on the 6th", "Noted, the 6th.", "I'm busy on the 18th"),
    ],
)
def test_the_same_said_of_another_day_replaces_nothing(memory, first, reply, second):
    memory.observe(first, "u")
    assert memory.observe(second, "u", reply_to=reply).note is None
    assert _standing(memory) == {first, second}
