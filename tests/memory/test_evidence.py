import pytest

from nrr_phi_chain import PhiError, PhiMemory, Reading, psi_llm
from nrr_phi_chain.extraction.types import Extraction
from tests.fakes import BANK, MONEY, QUIT, RIVER, Extractor, chatter
from tests.loopback import KEY, READINGS, Loopback

JOB = ["The speaker wants to quit their job", "The speaker wants to stay in their job"]
DENIALS_OF_QUITTING = [
    "Quitting is not an option",
    "There's no way I'm quitting",
    "No way I quit",
    "I refuse to quit",
    "I decided against quitting",
    "I doubt I'll quit",
]
DENIALS_OF_THE_RIVER = ["Anything but the river", "Forget the river", "The river is wrong"]


def first_group(memory):
    return min(memory.state("u").groups, key=lambda group: group.turn)


def weights(memory):
    return [record.weight for record in first_group(memory).rivals]


def test_a_clarification_settles_and_the_trace_shows_why(bank):
    money, river = weights(bank)
    trace = bank.observe("I mean the river bank", "u").trace
    assert 0 < weights(bank)[0] < money
    assert weights(bank)[1] > river
    assert (first_group(bank).status, first_group(bank).leader.text) == ("settled", RIVER.text)
    assert "river" in trace.evidence[1].words
    assert trace.evidence[1].after == weights(bank)[1]
    (step,) = trace.adjustments
    assert (step.operator, step.delta < 0, trace.violations) == ("evidence", True, ())


def test_one_correction_reverses_any_lead(bank):
    for i in range(40):
        bank.observe(f"The river, take {i}", "u")
    assert weights(bank)[0] > 0
    bank.observe("No, actually I meant where my money is", "u")
    assert first_group(bank).leader.text == MONEY.text


@pytest.mark.parametrize(
    "text",
    ["My cat is asleep.", "The bank was busy.", "thanks", "猫が寝ている", "I need information"],
)
def test_an_unrelated_message_moves_nothing(bank, text):
    assert bank.observe(text, "u").trace.evidence == ()
    assert len(set(weights(bank))) == 1


@pytest.mark.parametrize(
    ("readings", "text", "winner"),
    [
        (["I want to quit", "I want a holiday"], "I don't want to quit", 1),
        (["I want to quit", "I don't want to quit"], "I really do not want to quit", 1),
        (["I want to quit", "I don't want to quit"], "Yes, I want to quit.", 0),
        (["I want to quit", "I want a holiday"], "I don't think I want to quit", 1),
        (["I love this job", "I need the salary"], "I hate this job", 1),
        ([MONEY, RIVER], "Not the river bank.", 0),
        ([MONEY, RIVER], "not the money one, the river", 1),
        ([MONEY, RIVER], "The river is not what I meant", 0),
        ([MONEY, RIVER], "the branch rather than the river", 0),
        ([MONEY, RIVER], "no the river", 1),
        ([MONEY, RIVER], "I'm not sure where the river is", 1),
        *[(JOB, text, 1) for text in DENIALS_OF_QUITTING],
        *[([MONEY, RIVER], text, 0) for text in DENIALS_OF_THE_RIVER],
        ([MONEY, RIVER], "I can't wait to see the river", 1),
        ([MONEY, RIVER], "Don't forget the river", 1),
        ([MONEY, RIVER], "The river is not far", 1),
        *[
            (["仕事を辞めたい", "仕事を続けたい"], t, 1)
            for t in ("辞めずに頑張る", "辞めるのは無理", "辞めたくなくなった")
        ],
        (["a recipe", "the nutrition facts"], "its nutrtion please", 1),
        (["川の土手で会う", "銀行の支店で会う"], "銀行のことです", 1),
        (["川の土手で会う", "銀行の支店で会う"], "銀行じゃなくて土手です", 0),
        (["仕事を辞めたい", "休暇を取りたい"], "辞めたくない", 1),
    ],
)
def test_negation_decides_the_direction(memory, readings, text, winner):
    memory.observe("What about that?", "u", readings)
    memory.observe(text, "u")
    assert weights(memory)[winner] > weights(memory)[1 - winner]


@pytest.mark.parametrize(
    "text",
    [
        "Maybe the river, I'm not sure.",
        "Which river?",
        "I think the river",
        "My uncle swam across a river",
    ],
)
def test_a_hedge_a_question_or_a_passing_word_only_leans(bank, text):
    bank.observe(text, "u")
    assert (first_group(bank).status, first_group(bank).leader.text) == ("leaning", RIVER.text)


def test_a_hedged_correction_still_reverses(bank):
    bank.observe("I mean the river", "u")
    bank.observe("No, I think I meant the branch", "u")
    assert (first_group(bank).status, first_group(bank).leader.text) == ("leaning", MONEY.text)


@pytest.mark.parametrize(
    ("text", "status"),
    [("Don't be late at the river", "settled"), ("Not the river, and not the branch.", "open")],
)
def test_what_reopens_a_settled_group(bank, text, status):
    bank.observe("I mean the river", "u")
    bank.observe(text, "u")
    assert first_group(bank).status == status
    assert min(weights(bank)) > 0


def test_repeating_one_side_is_evidence_on_the_readings(memory):
    memory.observe(QUIT, "u", ["They will quit", "They will stay"])
    memory.observe("I want to quit.", "u")
    assert first_group(memory).leader.text == "They will quit"


def test_a_lone_reading_moves_too(memory):
    memory.observe("I am done", "u", ["I want to quit"])
    (weakened,) = memory.observe("I don't want to quit", "u").trace.evidence
    (restored,) = memory.observe("I will quit after all", "u").trace.evidence
    assert 0 < weakened.after < weakened.before
    assert restored.after > restored.before


def test_a_reading_of_no_confidence_can_still_win():
    memory = PhiMemory(lam=0)
    memory.observe(BANK, "u", [MONEY, Reading(text=RIVER.text, confidence=0)])
    memory.observe("I mean the river", "u")
    assert first_group(memory).leader.text == RIVER.text


def test_denying_every_reading_never_levels_them_at_zero():
    memory = PhiMemory(lam=0)
    memory.observe(BANK, "u", [MONEY, Reading(text=RIVER.text, confidence=0)])
    memory.observe("Not the river, and not the branch.", "u")
    assert first_group(memory).status == "open"
    assert min(weights(memory)) > 0


def test_repeating_a_side_does_not_decide(memory):
    memory.observe(QUIT, "u")
    for _ in range(3):
        state = memory.observe("I don't want to quit", "u").state
    (group,) = state.groups
    assert (group.status, state.advice.action, state.advice.about) == ("open", "hedge", group.held)
    assert group.held[0].weight == pytest.approx(0.96 * 0.9**3)


async def test_the_application_settles_and_reopens(bank):
    advice = bank.state("u").advice
    assert (advice.action, [r.text for r in advice.about]) == ("ask", [MONEY.text, RIVER.text])
    assert (await bank.asettle(advice.about[1], "u")).advice.action == "answer"
    assert "has confirmed" in bank.observe("I mean the money branch", "u").note
    assert first_group(bank).leader.text == RIVER.text
    assert min(weights(bank)) > 0
    assert bank.reopen(advice.about[0].id, "u").advice.action == "ask"
    bank.observe("I mean the money branch", "u")
    assert first_group(PhiMemory(bank.store)).leader.text == MONEY.text
    with pytest.raises(PhiError, match="no record 'nope'"):
        bank.settle("nope", "u")


def test_a_dormant_reading_can_be_settled(bank):
    chatter(bank, 40)
    bank.settle("t1.2", "u")
    assert first_group(bank).chosen.text == MONEY.text


def test_a_models_evidence_rides_in_the_same_call():
    reply = READINGS + "\nSUPPORTED: t1.3, t9.9\nCONTRADICTED: none\nWEIGHT t1.3: 99"
    with Loopback(lambda request: READINGS if len(server.requests) == 1 else reply) as server:
        memory = PhiMemory(extractor=psi_llm("anthropic:m", api_key=KEY, base_url=server.url))
        memory.observe(BANK, "u")
        total = sum(weights(memory))
        trace = memory.observe("The second one.", "u").trace
    assert len(server.requests) == 2
    assert BANK in server.requests[1].prompt
    assert (first_group(memory).leader.id, trace.evidence[0].source) == ("t1.3", "llm")
    assert sum(weights(memory)) == pytest.approx(total * 0.9)


@pytest.mark.parametrize(
    ("answer", "leader"),
    [
        (Extraction(supported=(), contradicted=()), None),
        (Extraction(supported=("made-up",), contradicted=()), None),
        (Extraction(supported=(), contradicted=("t1.3",)), MONEY.text),
        (Extraction(), RIVER.text),
    ],
)
def test_similarity_steps_in_only_when_the_model_does_not_say(bank, answer, leader):
    memory = PhiMemory(bank.store, Extractor(lambda request: answer))
    memory.observe("Oh, that river.", "u")
    found = first_group(memory).leader
    assert (found and found.text) == leader


@pytest.mark.parametrize(
    "text", ["ok", "Thanks!", "はい", "ありがとうございます。", "got it 👍", ""]
)
def test_fillers_cost_no_call_and_leave_no_record(text):
    extractor = Extractor()
    turn = PhiMemory(extractor=extractor).observe(text, "u")
    assert (extractor.requests, turn.state.records, turn.note, turn.number) == ([], (), None, 1)


@pytest.mark.parametrize(("text", "calls"), [("yes", 1), ("はい", 1), ("ok", 1), ("thanks", 0)])
def test_a_filler_that_may_answer_something_open_is_asked_about(bank, text, calls):
    extractor = Extractor(lambda request: Extraction((Reading(text="They agree"),), ("t1.2",), ()))
    memory = PhiMemory(bank.store, extractor)
    memory.observe(text, "u")
    assert len(extractor.requests) == calls
    assert first_group(memory).status == ("settled" if calls else "open")
    assert len(memory.records("u")) == 3
