"""A whole chat with a provider's own SDK, and no LangChain."""

import subprocess
import sys

import anthropic
import openai
import pytest

from nrr_phi_chain import InputError, PhiChatModel, PhiMemory
from tests.fakes import QUIT, Model, of, tell
from tests.shared_data import ROOT


async def answer(sdk, messages):
    if sdk in (openai.OpenAI, openai.AsyncOpenAI):
        made = sdk().chat.completions.create(model="m", messages=messages)
        return (made if sdk is openai.OpenAI else await made).choices[0].message.content
    made = sdk().messages.create(model="m", messages=messages, max_tokens=99)
    return (made if sdk is anthropic.Anthropic else await made).content[0].text


@pytest.mark.parametrize(
    "sdk", [openai.OpenAI, openai.AsyncOpenAI, anthropic.Anthropic, anthropic.AsyncAnthropic]
)
async def test_each_request_begins_with_the_one_before(server, sdk):
    memory = tell(PhiMemory(scope="user"), "My dog is called Rex.")
    for text in ("What is my dog called?", QUIT, "Is my dog called anything else?"):
        if sdk.__name__.startswith("Async"):
            await memory.aadd_reply(await answer(sdk, await memory.aprepare(text, "u", "ann")), "u")
        else:
            memory.add_reply(await answer(sdk, memory.prepare(text, "u", "ann")), "u")
    first, second, third = (request.body["messages"] for request in server.requests)
    assert (second[:1], third[:3], len(third)) == (first, second, 5)
    assert (str(third).count("Rex"), str(third).count("pulled two ways")) == (1, 1)


def test_it_sends_what_the_chat_model_would():
    model, memory = Model(), PhiMemory(window=4)
    chat = PhiChatModel(llm=model, history_turns=4)
    texts = [
        "My dog is called Rex.",
        QUIT,
        *(f"Explain topic{n}." for n in range(7)),
        "What is my dog called?",
    ]
    for text in texts:
        reply, messages = chat.invoke(text, of(None, "u")), memory.prepare(text, "u")
        memory.add_reply(reply.text, "u")
        assert [each["content"] for each in messages] == [each.text for each in model.seen[-1]]
    assert "Rex" in messages[-1]["content"]


def test_a_retry_is_one_turn_and_a_failed_call_is_not_sent_again():
    memory = PhiMemory()
    assert memory.prepare(QUIT, "u") == memory.prepare(QUIT, "u")
    assert memory.prepare("Explain tides.", "u") == [{"role": "user", "content": "Explain tides."}]
    assert [turn.text for turn in memory.history("u")] == [QUIT, "Explain tides."]


def test_a_stranger_gets_no_history_and_a_private_turn_stores_none():
    memory = tell(PhiMemory(), "My dog is called Rex.")
    with pytest.raises(InputError, match="another user"):
        memory.prepare("Go on.", "ann 0", "bob")
    assert len(memory.prepare("Go on.", "ann 0", "ann", remember=False)) == 3
    assert len(memory.messages("ann 0")) == 2


@pytest.mark.slow
def test_it_loads_no_langchain():
    program = "import sys, nrr_phi_chain as n; n.PhiMemory().prepare('Hi there', 'u')"
    program += "; print(*sys.modules)"
    assert b"langchain" not in subprocess.check_output([sys.executable, "-c", program], cwd=ROOT)


def test_the_answer_to_a_private_message_is_not_stored():
    memory = PhiMemory()
    for text, remember in (("What is 2 + 2?", True), ("Is it a rash?", False), ("And 3?", True)):
        memory.prepare(text, "u", remember=remember)
        memory.add_reply(f"To {text}", "u")
    said = [message["content"] for message in memory.messages("u")]
    assert said == ["What is 2 + 2?", "To What is 2 + 2?", "And 3?", "To And 3?"]
