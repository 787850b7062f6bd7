"""Answers, decisions and changes of mind, as the memory records them."""

import pytest

from nrr_phi_chain import PhiError, PhiMemory, Reading
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import QUIT, Extractor, chatter, lines

MERCURY = ["the planet Mercury", "the element mercury", "Freddie Mercury"]
WHICH = "Do you mean the element, the singer Freddie Mercury, or the planet?"


def successors(memory, thread="u"):
    records = memory.records(thread)
    return {r.id: r.metadata["replaced_by"] for r in records if "replaced_by" in r.metadata}


def weight_of(memory, id_):
    return next(record.weight for record in memory.records("u") if record.id == id_)


@pytest.mark.parametrize("stored", [False, True])
def test_an_ordinal_follows_the_assistants_order(memory, stored):
    memory.observe("Tell me about Mercury", "u", MERCURY)
    if stored:
        memory.add_reply(WHICH, "u")
    turn = memory.observe("The second one.", "u", reply_to=None if stored else WHICH)
    group = turn.state.groups[0]
    assert (group.status, group.leader.text) == ("settled", "Freddie Mercury")
    assert (turn.note, turn.state.advice.action) == (None, "answer")
    assert {(move.source, move.words) for move in turn.trace.evidence} == {
        ("answer", "The second one.")
    }
    assert not any("singer" in record.text for record in memory.records("u"))
    assert [m["content"] for m in memory.messages("u")] == [
        "Tell me about Mercury",
        WHICH,
        "The second one.",
    ]


def test_an_answer_overturns_a_lead(memory):
    leaning = [
        Reading(text="the savings bank", confidence=0.75),
        Reading(text="the river bank", confidence=0.25),
    ]
    memory.observe("Meet me at the bank.", "u", leaning)
    group = memory.observe("Yes", "u", reply_to="Do you mean the river bank?").state.groups[0]
    assert (group.status, group.leader.text) == ("settled", "the river bank")


def test_the_user_decides_and_both_sides_stay(memory):
    memory.observe(QUIT, "u")
    turn = memory.observe("I've decided: I'm quitting.", "u")
    group = next(group for group in turn.state.groups if group.turn == 1)
    assert (group.status, group.leader.text, len(group.held)) == ("settled", "I want to quit", 2)
    assert (turn.note, turn.state.advice.action, turn.trace.conflicts) == (None, "answer", ())
    assert [(d.turn, d.side, d.source) for d in turn.trace.decisions] == [(1, "t1.1", "rule")]
    again = memory.observe("I'm having second thoughts about quitting.", "u")
    assert (again.state.advice.action, again.trace.decisions[0].decided) == ("hedge", False)


def test_the_application_decides_a_side_and_reopens_it(memory):
    first, second = memory.observe(QUIT, "u").state.groups[0].held
    state = memory.settle(second, "u")
    assert (state.groups[0].chosen, state.advice.action) == (second, "answer")
    assert 'decision for "I don\'t want to quit"' in memory.observe("Nice day.", "u").note
    state = memory.reopen(first, "u")
    assert (state.groups[-1].status, state.advice.action) == ("open", "hedge")
    with pytest.raises(PhiError, match="no rival and no other side"):
        memory.settle("t2.1", "u")


def test_a_change_is_kept_beside_the_old_value_and_can_be_undone(memory):
    memory.observe("Book it for 7pm", "u")
    turn = memory.observe("Actually make it 8pm", "u")
    assert successors(memory) == {"t1.1": ("t2.1",)}
    assert weight_of(memory, "t1.1") == pytest.approx(0.8 * 0.9 / 2)
    assert lines(turn) == ['This message changes "7pm" to "8pm".']
    assert [(r.kind, r.record, r.by, r.words) for r in turn.trace.revisions] == [
        ("replaces", "t1.1", "t2.1", "8pm")
    ]
    assert memory.observe("Thanks a lot.", "u").note is None

    memory.observe("no, 7pm after all", "u")
    assert successors(memory) == {"t2.1": ("t4.1",)}
    assert weight_of(memory, "t1.1") == pytest.approx(0.8)


def test_a_dormant_statement_gets_lighter_when_it_is_replaced(memory):
    memory.observe("I live in Paris.", "u")
    chatter(memory, 60)
    before = weight_of(memory, "t1.1")
    note = memory.observe("I live in Berlin now.", "u").note
    assert 'said earlier: "I live in Paris."; this message changes "Paris" to "Berlin"' in note
    assert successors(memory) == {"t1.1": ("t62.1",)}
    assert weight_of(memory, "t1.1") < before


def test_a_replaced_statement_that_is_said_again_is_a_new_record(memory):
    for text in ("I live in Paris.", "I live in Berlin now.", "I live in Paris."):
        turn = memory.observe(text, "u")
    assert turn.trace.reinforced == ()
    assert "replaced_by" not in memory.records("u")[-1].metadata


@pytest.mark.parametrize(("k", "expected"), [(1, ["t4.1"]), (2, ["t1.1", "t4.1"])])
def test_a_successor_is_recalled_with_what_it_replaced(memory, k, expected):
    for text in (
        "Book a table at Sino for 7pm.",
        "It is a birthday.",
        "We love jazz.",
        "Actually make it 8pm.",
    ):
        memory.observe(text, "u")
    assert [record.id for record in memory.recall("Sino table", "u", k)] == expected


def test_people_do_not_contradict_or_reinforce_each_other(memory):
    memory.observe("I love sushi", "u", speaker="Ann")
    assert memory.observe("I hate sushi", "u", speaker="Bob").trace.conflicts == ()
    assert memory.observe("I love sushi", "u", speaker="Cy").trace.reinforced == ()
    assert [r.metadata["speaker"] for r in memory.records("u")] == ["Ann", "Bob", "Cy"]
    turn = memory.observe("I hate sushi", "u", speaker="Ann")
    assert turn.trace.conflicts == (("t4.1", "t1.1"),)
    assert '"Ann" said earlier: "I love sushi"' in turn.note


def test_a_conflict_matters_for_its_own_turn_only(memory):
    memory.observe("A man is thinking", "u")
    advice = memory.observe("There is no man thinking", "u").state.advice
    assert (advice.action, [record.turn for record in advice.about]) == ("hedge", [1, 2])
    turn = memory.observe("Nice day.", "u")
    assert (turn.state.advice.action, turn.note) == ("answer", None)


def naming(text, **lines_):
    """An extractor that names the offered statements or sides with this text, and one made up."""

    def answer(request):
        offered = (*request.statements, *request.sides)
        ids = ("t99.1", *(id_ for id_, said in offered if said == text))
        return Extraction(**{"replaced": (), **dict.fromkeys(lines_, ids)})

    return Extractor(answer)


def test_the_extractor_finds_what_rules_cannot():
    memory = PhiMemory(extractor=naming("I'm vegetarian.", contradicted=True))
    memory.observe("I'm vegetarian.", "u")
    turn = memory.observe("I had a steak.", "u")
    assert (turn.trace.conflicts, turn.trace.revisions[0].source) == ((("t2.1", "t1.1"),), "llm")


def test_the_extractor_is_offered_dormant_statements_in_any_language(memory):
    memory.observe("Ich wohne in Hamburg.", "u")
    chatter(memory, 60)
    other = PhiMemory(memory.store, naming("Ich wohne in Hamburg.", replaced=True))
    other.observe("Jetzt wohne ich in Wien.", "u")
    assert successors(other) == {"t1.1": ("t62.1",)}


def test_an_embedder_finds_a_statement_that_shares_no_word():
    pytest.importorskip("tokenizers")
    memory = PhiMemory(extractor=naming("I never eat meat.", contradicted=True), embeddings="local")
    memory.observe("I never eat meat.", "u")
    chatter(memory, 40)
    assert memory.observe("I had a steak for dinner.", "u").trace.conflicts == (("t42.1", "t1.1"),)


def test_the_extractor_decides_a_side():
    memory = PhiMemory(extractor=naming("I want to quit", decided=True))
    memory.observe(QUIT, "u")
    turn = memory.observe("Handed in my notice today.", "u")
    assert [(d.side, d.source) for d in turn.trace.decisions] == [("t1.1", "llm")]


@pytest.mark.parametrize(("replaced", "expected"), [((), {}), (None, {"t1.1": ("t2.1",)})])
def test_rules_step_in_only_when_the_extractor_does_not_say(replaced, expected):
    memory = PhiMemory(extractor=Extractor(lambda request: Extraction(replaced=replaced)))
    memory.observe("Book it for 7pm", "u")
    memory.observe("Actually make it 8pm", "u")
    assert successors(memory) == expected


@pytest.mark.parametrize(
    ("text", "action"),
    [
        ("Book a taxi there", "ask"),
        ("Thanks. Put it in my calendar", "ask"),
        ("そこまでタクシーを予約して", "ask"),
        ("Is there a pharmacy in Lima?", "answer"),
        ("What time is it in Lima?", "answer"),
        ("I bought a kettle, and I love it", "answer"),
    ],
)
def test_a_message_that_points_back_has_not_moved_on(bank, text, action):
    assert bank.observe(text, "u").state.advice.action == action


@pytest.mark.parametrize(
    ("decision", "conflict"), [("I've decided: I'm quitting.", True), ("Hm.", False)]
)
def test_only_a_side_that_was_chosen_can_be_contradicted(memory, decision, conflict):
    memory.observe("I want to quit, but I don't want to quit.", "u")
    memory.observe(decision, "u")
    assert ("conflicts" in (memory.observe("I don't want to quit.", "u").note or "")) == conflict


@pytest.mark.parametrize(
    ("first", "second", "conflict"),
    [
        ("I did not like coffee", "I like coffee", False),
        ("I played tennis", "I don't play tennis", False),
        ("コーヒーが好きではなかった", "コーヒーが好きです", False),
        ("She believes they are pimples", "She doesn't believe me", False),
        ("Some will not take it", "Others are taking it", False),
        ("I did not like coffee", "I liked coffee", True),
        ("I haven't finished the report", "I finished the report", True),
        ("I need a visa", "I don't need a visa", True),
    ],
)
def test_a_conflict_needs_one_time_and_one_object(memory, first, second, conflict):
    memory.observe(first, "u")
    assert ("conflicts" in (memory.observe(second, "u").note or "")) == conflict


@pytest.mark.parametrize(("window", "told"), [(40, False), (0, True)])
def test_an_obvious_change_is_told_only_if_the_model_cannot_see_it(window, told):
    memory = PhiMemory(window=window, recall_budget=0)
    memory.observe("Book a table for 7pm.", "u")
    turn = memory.observe("No, 8pm.", "u", reply_to="So, 7 pm?")
    assert (successors(memory), bool(turn.note)) == ({"t1.1": ("t2.1",)}, told)
