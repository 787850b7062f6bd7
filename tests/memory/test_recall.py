import pytest

from nrr_phi_chain import PhiError
from tests.fakes import BANK, MONEY, QUIT, RIVER, chatter


@pytest.mark.parametrize("gap", [0, 10, 60])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("I love this job", "I don't love this job"),
        ("I don't love this job anymore.", "Actually, I really love my job!"),
        ("Long day. I love this job.", "Honestly I hate this job"),
        ("I drink wine every night", "I never drink"),
        ("I have money", "I have no money"),
        ("I can swim", "I don't think I can swim"),
        ("My wife likes sushi", "My wife doesn't like sushi"),
        ("He has a car", "He doesn't have a car"),
        ("I got the job", "I didn't get the job"),
        ("I like coffee", "I hate coffee"),
        ("I hate coffee", "I don't hate coffee"),
        ("私は学生です", "私は学生ではありません"),
        ("お金がある", "お金がない"),
        ("この仕事が好きです", "この仕事は好きじゃない"),
        ("仕事をやめたい", "仕事をやめたくない"),
    ],
)
def test_both_ends_of_a_conflict_stay_tagged_with_their_turns(memory, first, second, gap):
    memory.observe(first, "u")
    chatter(memory, gap)
    turn = memory.observe(second, "u")
    a, b = (r for r in turn.state.records if "conflicts_with" in r.metadata)
    assert (a.turn, b.turn) == (1, gap + 2)
    assert (a.metadata["conflicts_with"], b.metadata["conflicts_with"]) == ((b.id,), (a.id,))
    assert turn.trace.conflicts == ((b.id, a.id),)
    assert "conflicts with that" in turn.note
    assert turn.state.advice.action == "hedge"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("I love this job", "I don't love this city"),
        ("I love this job", "She doesn't love this job"),
        ("I drink tea", "I don't drink wine"),
        ("I don't love this job", "Do I love this job?"),
        ("I don't love this job", "I hate this job"),
        ("If it rains, I will go.", "If it's sunny, I won't go."),
        ("I like coffee", "I don't love coffee"),
        ("I don't love coffee", "I don't hate coffee"),
        ("お金を借りた", "お金がない"),
        ("I want to travel", "I don't want to"),
        ("I want tea", "No I want tea please"),
        ("雨が降る", "雨が降るかもしれない"),
    ],
)
def test_what_is_no_conflict(memory, first, second):
    memory.observe(first, "u")
    assert memory.observe(second, "u").trace.conflicts == ()


@pytest.mark.parametrize(("text", "readings"), [("I love tea", None), (QUIT, None)])
def test_repeating_reinforces_within_a_bound(memory, text, readings):
    once = memory.observe(text, "u", readings).state
    twice = memory.observe(text.upper(), "u", readings)
    assert twice.trace.reinforced == tuple(r.id for r in once.records)
    assert all(b > a for a, b in zip(once.weights, twice.state.weights, strict=True))
    for _ in range(50):
        memory.observe(text, "u", readings)
    assert [r.weight for r in memory.records("u")] == pytest.approx([2 * w for w in once.weights])
    assert len(memory.state("u").groups) == 1


def test_it_points_back_only_to_the_previous_turn(memory):
    memory.observe("I like it", "u")
    assert memory.observe("I don't like it", "u").trace.conflicts == (("t2.1", "t1.1"),)
    chatter(memory, 3)
    assert memory.observe("I really like it", "u").trace.conflicts == ()


def test_repeating_a_question_keeps_what_was_learnt(bank):
    bank.observe("I mean the river", "u")
    group = bank.observe(BANK, "u", [RIVER, MONEY, "A blood bank"]).state.groups[-1]
    assert (group.turn, len(group.rivals), len(bank.records("u"))) == (1, 3, 5)
    assert group.leader.text == RIVER.text


def test_the_same_words_with_other_readings_are_a_new_question(memory):
    memory.observe("Cancel it.", "u", ["the gym", "the subscription"])
    memory.observe("The gym", "u")
    advice = memory.observe("Cancel it.", "u", ["the flight", "the subscription"]).state.advice
    assert (advice.action, [r.text for r in advice.about]) == (
        "ask",
        ["the flight", "the subscription"],
    )


def test_a_held_side_is_never_made_a_rival(memory):
    memory.observe("I love this job, but it wears me out.", "u")
    memory.observe("I love this job.", "u", ["sarcasm", "relief"])
    state = memory.observe("I love this job.", "u", ["I love this job", "sarcasm", "relief"]).state
    assert "t1.1" not in [r.id for group in state.groups for r in group.rivals]


def test_a_statement_does_not_merge_into_its_question(memory):
    memory.observe("I'm hired?", "u")
    memory.observe("I'm hired.", "u")
    assert memory.observe("I'm not hired.", "u").trace.conflicts == (("t3.1", "t2.1"),)


@pytest.mark.parametrize("text", ["Can I eat peanuts?", "Give me a peanut recipe"])
def test_a_plain_statement_comes_back_without_its_lone_reading(memory, text):
    memory.observe("I am allergic to peanuts.", "u", ["They exaggerate"])
    chatter(memory, 40)
    note = memory.observe(text, "u").note
    assert note.endswith('user: "I am allergic to peanuts."\n</phi-note>')


def test_a_hedge_is_not_reinforced_into_a_fact(memory):
    memory.observe("Maybe I am wrong", "u")
    assert memory.observe("I am wrong", "u").trace.reinforced == ()


def test_a_topic_brings_back_its_records_with_their_rivals(bank):
    chatter(bank, 60)
    assert not any(r.turn == 1 for r in bank.state("u").records)
    assert bank.observe("My cat is asleep on the sofa.", "u").trace.recalled == ()
    turn = bank.observe("Which bus goes to that branch?", "u")
    assert turn.trace.recalled == ("t1.1", "t1.2", "t1.3")
    assert "Still unclear" in turn.note
    assert turn.trace.evidence[0].after > turn.trace.evidence[1].after > 0.01


def test_a_topic_brings_back_both_ends_of_a_conflict(memory):
    memory.observe("I love this job, the bakery is lovely", "u")
    memory.observe("I don't love this job", "u")
    chatter(memory, 60)
    assert set(memory.observe("About the bakery", "u").trace.recalled) == {"t1.1", "t2.1"}


def test_recall_ranks_all_records_and_changes_nothing(bank):
    bank.observe("先週、京都へ旅行しました。", "u")
    chatter(bank, 60)
    before = bank.records("u"), bank.events("u")
    found = bank.recall("Which rivers?", "u", k=4)
    assert (found[0].text, found[0].metadata["dormant"], len(found)) == (RIVER.text, True, 4)
    assert bank.recall("京都の話", "u", k=1)[0].turn == 2
    assert bank.recall("zebra", "u") == bank.recall("", "u") == bank.recall("bank", "other") == []
    assert (bank.records("u"), bank.events("u")) == before
    with pytest.raises(PhiError, match="k must be"):
        bank.recall("bank", "u", k=0)


def test_recall_finds_an_answer_by_the_question_before_it(memory):
    chatter(memory, 20)
    memory.observe("About my grandmother's country:", "u")
    memory.observe("Sweden, of course.", "u")
    assert memory.recall("grandmother country", "u", k=2)[1].text == "Sweden, of course."


@pytest.mark.parametrize("user", ["", "  "])
def test_a_blank_user_is_refused(memory, user):
    with pytest.raises(PhiError, match="user is blank"):
        memory.observe("My dog is called Rex.", "u", user=user)
    with pytest.raises(PhiError, match="user is blank"):
        memory.recall("dog", user=user)
    assert memory.threads() == []


def test_recall_without_a_thread_or_a_user_names_both(memory):
    with pytest.raises(PhiError, match="a thread or a user"):
        memory.recall("dog")
