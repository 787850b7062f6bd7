"""Both ways of talking: only the new message, or the whole conversation."""

from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from langchain_core.messages import AIMessage, HumanMessage, SystemMessage, ToolMessage

from nrr_phi_chain import PhiChatModel, PhiMemory
from nrr_phi_chain.chains.request import alignment
from nrr_phi_chain.chains.request.contents import has_thinking
from tests.fakes import BANK, QUIT, Model, chatter, on, said

CALL = AIMessage("", tool_calls=[{"name": "clock", "args": {}, "id": "c1"}])
RESULT = ToolMessage("noon", tool_call_id="c1")


def converse(chat, texts, window=None):
    messages = []
    for text in texts:
        messages.append(HumanMessage(text))
        messages.append(chat.invoke(messages[-window:] if window else messages, on("u")))
    return messages


def texts(messages):
    return [m.content if isinstance(m.content, str) else m.content[0].get("text") for m in messages]


def thinking(text):
    blocks = [{"type": "thinking", "thinking": "hm", "signature": "s"}]
    return AIMessage([*blocks, {"type": "text", "text": text}])


def test_the_memory_supplies_earlier_messages_after_a_restart(tmp_path, model):
    for text in ("One", "Two"):
        with PhiMemory(tmp_path / "chat.db") as memory:
            PhiChatModel(llm=model, memory=memory).invoke([("system", "S"), text], on("u"))
    assert texts(model.seen[1]) == ["S", "One", "reply 1", "Two"]


@pytest.mark.parametrize("limit", [0, 1, 4, 5])
def test_the_limit_holds_and_keeps_the_latest(model, limit):
    chat = PhiChatModel(llm=model, history_turns=limit)
    for i in range(14):
        chat.invoke(f"m{i}", on("u"))
        sent = texts(model.seen[-1])[::2]
        assert min(i, (limit + 1) // 2) <= len(sent) - 1 <= limit
        assert sent == [f"m{n}" for n in range(i + 1)][-len(sent) :]


@pytest.mark.parametrize("resend", [[HumanMessage("Time?"), CALL], [CALL], []])
def test_a_tool_loop_keeps_its_history_and_counts_once(chat, model, extractor, resend):
    model.script = ["Hello.", CALL, "It is noon."]
    chat.invoke("Hi there, I am Ann", on("u"))
    chat.invoke("Time?", on("u"))
    chat.invoke([*resend, RESULT], on("u"))
    chat.invoke("Good to hear", on("u"))
    expected = ["Hi there, I am Ann", "Hello.", "Time?", "", "noon", "It is noon.", "Good to hear"]
    assert texts(model.seen[2]) == expected[:5]
    assert texts(model.seen[3]) == expected
    assert len(said(chat.memory)) == len(extractor.requests) == 3


def test_thinking_is_replayed_only_under_its_own_prefix(model):
    model.script = [thinking(str(i)) for i in range(6)]
    chat = PhiChatModel(llm=model, history_turns=2)
    for system, text in zip("AAAAB", "vwxyz", strict=True):
        chat.invoke([SystemMessage(system), HumanMessage(text)], on("u"))
    kept = [[has_thinking(m) for m in sent if m.type == "ai"] for sent in model.seen]
    assert kept == [[], [True], [True, True], [False, False], [False, False]]


def test_yes_twice_counts_twice_but_a_retry_once(chat, model):
    model.script = ["a", "b", RuntimeError("down"), "c"]
    chat.invoke("yes", on("u"))
    chat.invoke("yes", on("u"))
    chat.with_retry(wait_exponential_jitter=False).invoke("yes", on("u"))
    assert said(chat.memory) == ["yes"] * 3


def test_a_known_id_marks_a_regeneration_or_an_edit(chat, model):
    for text, id_ in (("One", "1"), ("Two", "2"), ("Two", "2"), ("Deux", "2")):
        chat.invoke([HumanMessage(text, id=id_)], on("u"))
    assert said(chat.memory) == ["One", "Deux"]
    assert texts(model.seen[2]) == ["One", "reply 1", "Two"]
    assert texts(model.seen[3]) == ["One", "reply 1", "Deux"]


def test_a_message_object_that_is_used_twice_counts_twice(chat):
    message = HumanMessage("yes")
    for _ in range(2):
        chat.invoke([message], on("u"))
    assert said(chat.memory) == ["yes", "yes"]


def test_a_prompt_with_examples_when_the_memory_is_told_to_supply(model):
    chat = PhiChatModel(llm=model, history="memory")
    for text in ("One", "Two"):
        chat.invoke([("user", "Example"), ("assistant", "Answer"), ("user", text)], on("u"))
    assert texts(model.seen[1]) == ["Example", "Answer", "One", "reply 1", "Two"]
    assert said(chat.memory) == ["One", "Two"]


def test_the_first_message_is_regenerated_when_the_caller_is_said_to_supply(model):
    chat = PhiChatModel(llm=model, history="caller")
    for _ in range(2):
        chat.invoke("One", on("u"))
    assert (said(chat.memory), texts(model.seen[1])) == (["One"], ["One"])


@given(
    st.lists(st.sampled_from(["yes", "no", "tea"]), min_size=1, max_size=9),
    st.sampled_from([None, 2, 3, 4, 5]),
)
@pytest.mark.slow
def test_any_window_over_repeated_words_loses_and_doubles_nothing(words, window):
    model = Model()
    chat = PhiChatModel(llm=model)
    messages = converse(chat, words, window)
    assert said(chat.memory) == words
    assert texts(model.seen[-1]) == texts(messages[:-1][-(window or 99) :])
    if len(words) > 1:
        chat.invoke(messages[:-1][-(window or 99) :], on("u"))
        assert said(chat.memory) == words


def test_the_same_answer_every_time_confuses_nothing(chat, model):
    model.script = ["ok"] * 4
    converse(chat, ["yes"] * 4)
    assert said(chat.memory) == ["yes"] * 4


def test_a_window_that_keeps_its_first_turn(chat, model):
    messages = converse(chat, [QUIT, "b", "c", "d"])
    chat.invoke([*messages[:2], *messages[-2:], HumanMessage("e")], on("u"))
    assert said(chat.memory) == [QUIT, "b", "c", "d", "e"]
    assert model.seen[-1][0] == model.seen[0][0]


def test_a_summary_in_place_of_old_turns_is_not_the_users_words(chat):
    messages = converse(chat, ["a", "b", "c", "d"])
    chat.invoke([HumanMessage("Summary so far"), *messages[-2:], HumanMessage("e")], on("u"))
    assert said(chat.memory) == list("abcde")


@pytest.mark.parametrize("start", [0, 1, 2])
def test_an_edit_withdraws_later_turns_which_stay_in_the_log(chat, start):
    messages = converse(chat, ["Hello again", BANK, "I mean the river", "Fine weather"])
    chat.invoke([*messages[start:4], HumanMessage("I mean the money branch")], on("u"))
    memory = PhiMemory(chat.memory.store)
    assert said(memory) == ["Hello again", BANK, "I mean the money branch"]
    assert memory.state("u") == chat.memory.state("u")
    assert "money" in next(g for g in memory.state("u").groups if g.contested).leader.text
    assert memory.recall("weather", "u") == []
    assert "Fine weather" in [event.get("text") for event in memory.events("u")]


@pytest.mark.parametrize("edited", [0, 1])
def test_an_edit_that_keeps_the_later_messages(chat, edited):
    messages = converse(chat, ["a", "b", "c"])
    messages[2 * edited] = HumanMessage("x")
    chat.invoke([*messages, HumanMessage("d")], on("u"))
    assert said(chat.memory) == list("xbcd" if edited == 0 else "axcd")


def test_what_the_application_settled_outlives_an_edit_of_a_later_turn(chat):
    messages = converse(chat, [BANK, "Fine weather"])
    chat.memory.settle("t1.3", "u")
    chat.invoke([*messages[:2], HumanMessage("Foul weather")], on("u"))
    assert chat.memory.state("u").groups[0].chosen.id == "t1.3"


@pytest.mark.slow
def test_the_turns_looked_at_do_not_grow_with_the_thread(model, monkeypatch):
    def looks(turns):
        chat = PhiChatModel(llm=model)
        chatter(chat.memory, turns)
        with monkeypatch.context() as patch:
            patch.setattr(alignment, "is_copy", counted := Mock(wraps=alignment.is_copy))
            chat.invoke(["Unknown", AIMessage("Words"), "New"], on("u"))
        return counted.call_count

    assert 0 < looks(300) == looks(600)


def test_regenerating_an_earlier_reply(chat, model):
    messages = converse(chat, ["a", QUIT, "c"])
    assert chat.invoke(messages[:3], on("u")).response_metadata["phi"]["withdrawn"] == 1
    assert (said(chat.memory), model.seen[-1]) == (["a", QUIT], model.seen[1])


def test_a_conversation_met_midway_costs_one_call_and_keeps_its_prefix(chat, model, extractor):
    earlier = [
        HumanMessage(QUIT),
        AIMessage("I might help, but I can't be sure."),
        HumanMessage(BANK),
    ]
    chat.invoke(earlier, on("u"))
    assert model.seen[0][:2] == earlier[:2]
    assert [request.text for request in extractor.requests] == [BANK]
    assert extractor.requests[0].recent[-1] == "assistant: I might help, but I can't be sure."
    assert not any("help" in record.text for record in chat.memory.records("u"))


def test_what_we_sent_can_be_handed_back(chat, model):
    reply = chat.invoke(QUIT, on("u"))
    chat.invoke([*model.seen[0], reply, HumanMessage("Next")], on("u"))
    assert (said(chat.memory), model.seen[1][0]) == ([QUIT, "Next"], model.seen[0][0])


def test_a_message_that_was_refused_does_not_fail_every_later_call(chat, model):
    model.script = ["Hello.", ValueError("too large")]
    chat.invoke("First", on("u"))
    with pytest.raises(ValueError, match="too large"):
        chat.invoke("Huge", on("u"))
    chat.invoke("Next", on("u"))
    assert texts(model.seen[-1]) == ["First", "Hello.", "Next"]
    assert said(chat.memory) == ["First", "Huge", "Next"]


def test_two_messages_at_once_are_retried_and_replayed_together(chat, model):
    model.script = [ValueError("down"), "Hello."]
    chat.with_retry(wait_exponential_jitter=False).invoke(["One", "Two"], on("u"))
    chat.invoke("Three", on("u"))
    assert texts(model.seen[-1]) == ["One", "Two", "Hello.", "Three"]
    assert said(chat.memory) == ["One", "Two", "Three"]


@pytest.mark.parametrize("order", [1, -1], ids=["greeting", "prefill"])
def test_a_fixed_assistant_turn_withdraws_nothing(chat, order):
    for text in ("Start", "Tea", "Coffee", "Start"):
        reply = chat.invoke([AIMessage("Well:"), HumanMessage(text)][::order], on("u"))
    assert said(chat.memory) == ["Start", "Tea", "Coffee", "Start"]
    assert reply.response_metadata["phi"]["withdrawn"] == 0
