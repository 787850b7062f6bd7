"""A fault that passes, or that is not the history's, costs no history."""

import json

import pytest
from pydantic import BaseModel, field_validator

from nrr_phi_chain import PhiChatModel, PhiMemory
from nrr_phi_chain.memory.stores import START
from tests.chains import providers
from tests.chains.test_recovery import cut_of, picture, talked
from tests.fakes import of, on
from tests.loopback import Fault, Reply, in_turn

TIMEOUT = Fault(400, "Timeout while downloading the image.", code="invalid_image_url")
RULES = ("system", "rule " * 560)


@pytest.fixture(params=["invoke", "ainvoke", "stream", "astream"])
def ask(request):
    async def ask(chat, given):
        result = getattr(chat, request.param)(given, on("u"))
        if request.param.endswith("invoke"):
            return await result if request.param == "ainvoke" else result
        first, *rest = [each async for each in result] if request.param == "astream" else result
        return sum(rest, first)

    return ask


def sizes(server):
    return [len(request.messages) for request in server.requests]


async def test_one_passing_rejection_costs_nothing(server, strict, ask):
    chat = talked(server)
    strict.script = [TIMEOUT]
    cut = cut_of(await ask(chat, picture(server)))
    assert cut == {"cause": "rejected", "retries": 1, "dropped": [], "plain": []}
    assert cut_of(await ask(chat, "Its name?")) is None
    assert sizes(server) == [13, 13, 15]


async def test_a_cut_that_helped_by_luck_is_not_kept(server, strict, ask):
    chat = talked(server)
    strict.script = [TIMEOUT, TIMEOUT]
    assert cut_of(await ask(chat, picture(server)))["dropped"] == [1, 2, 3]
    assert cut_of(await ask(chat, "Its name?")) is None
    strict.script = [TIMEOUT]
    await ask(chat, "Its age?")
    assert sizes(server) == [13, 13, 7, 15, 17, 17]


async def test_a_cut_is_kept_when_the_next_call_needs_it_and_every_reply_says_so(
    server, strict, ask
):
    chat = talked(server, turns=2)
    strict.rejects.add("Question 1")
    cuts = [cut_of(await ask(chat, f"Next {i}")) for i in range(4)]
    assert [(cut["retries"], cut["dropped"]) for cut in cuts] == [(n, [2]) for n in (3, 2, 0, 0)]
    assert {cut["cause"] for cut in cuts} == {"rejected"}


@pytest.mark.parametrize("then", ["passes", "lasts", "is over the rate limit"])
@pytest.mark.slow
def test_a_kept_cut_is_tested_again_after_ten_turns(server, strict, then):
    chat = talked(server, turns=2)
    strict.rejects.add("Question 1")
    for i in range(11):
        chat.invoke(f"Next {i}", on("u"))
    assert len(strict.faults) == 5
    if then != "lasts":
        strict.rejects.clear()
        strict.script = [] if then == "passes" else [Fault(429, "Request too large.")]
    for text in ("Tested", "Settled"):
        server.requests.clear()
        cut = cut_of(chat.invoke(text, on("u")))
        assert (cut and cut["dropped"]) == (None if then == "passes" else [2])
    assert sizes(server) == [29 if then == "passes" else 27]


def test_a_cut_that_an_earlier_release_stored_is_tested_again(server, strict):
    chat, memory = talked(server), PhiMemory()
    *earlier, last = chat.memory.events("u")
    memory.store.append("u", [*earlier, last | {"cut": {"first": 4, "plain": 6}}], START)
    assert cut_of(PhiChatModel(llm=chat.llm, memory=memory).invoke("Next", on("u"))) is None
    assert sizes(server) == [13]


@pytest.mark.parametrize("large_calls", [1, 3])
def test_a_large_prompt_that_overflows_an_unknown_context_costs_later_calls_nothing(
    server, strict, large_calls
):
    strict.context, strict.text = 800, "word " * 25
    chat = talked(server)
    for _ in range(large_calls):
        assert cut_of(chat.invoke([RULES, "Large"], on("u")))["dropped"]
    assert cut_of(chat.invoke("Small", on("u"))) is None
    assert sizes(server)[-1] == 13 + 2 * large_calls


def test_a_pdf_that_overflows_the_context_does_not_take_the_text_with_it(server, strict):
    chat, fault = talked(server), Fault(400, "prompt is too long: 250000 tokens > 200000 maximum")
    pdf = {"type": "file", "base64": "JVBERi0x", "mime_type": "application/pdf", "filename": "a"}
    chat.invoke([("user", [{"type": "text", "text": "Read it"}, pdf])], on("u"))
    server.respond = lambda request: fault if "JVBE" in json.dumps(request.body) else "Fine."
    cut = cut_of(chat.invoke("Sum it up", on("u")))
    assert (cut["dropped"], cut["plain"]) == ([], [1, 2, 3, 4, 5, 6, 7])


class Pet(BaseModel):
    name: str

    @field_validator("name")
    @classmethod
    def known(cls, name):
        raise ValueError("There is no image file of that pet.")


def with_a_picture(server, provider):
    chat = PhiChatModel(llm=provider(server))
    image = {"type": "image_url", "image_url": {"url": "data:image/png;base64,Q0FU"}}
    chat.invoke([("user", [{"type": "text", "text": "My cat"}, image])], on("u"))
    return chat


async def fails_at_one_call_and_keeps_the_picture(server, ask, chat, failing, answer):
    server.respond = in_turn(answer, "Fine.")
    server.requests.clear()
    with pytest.raises(Exception):  # noqa: B017 Each client has errors of its own.
        await ask(failing, "Its name?")
    assert len(server.requests) == 1
    assert cut_of(await ask(chat, "Its age?")) is None
    assert "Q0FU" in json.dumps(server.requests[-1].body)


@pytest.mark.parametrize("provider", providers.ALL[:3])
@pytest.mark.parametrize(
    "answer",
    [
        Fault(200, body="<html><body>No image</body></html>", content_type="text/html"),
        Fault(200, body='{"choices": null}'),
        Fault(200, body="", content_type="text/event-stream"),
        Fault(400, "Unsupported parameter: 'temperature'.", code="unsupported_parameter"),
    ],
    ids=["a page", "no choices", "nothing", "a parameter"],
)
async def test_a_fault_of_the_response_or_the_settings_is_raised_at_once(
    server, ask, provider, answer
):
    chat = with_a_picture(server, provider)
    await fails_at_one_call_and_keeps_the_picture(server, ask, chat, chat, answer)


@pytest.mark.parametrize("answer", ['{"name": "Tom"}', "The context length is invalid_request"])
async def test_output_that_does_not_validate_is_raised_at_once(server, ask, answer):
    chat = with_a_picture(server, providers.openai)
    failing = chat.with_structured_output(Pet)
    await fails_at_one_call_and_keeps_the_picture(server, ask, chat, failing, answer)


def test_a_private_retry_that_does_not_parse_leaves_the_stored_reply(server):
    chat = PhiChatModel(llm=providers.anthropic(server))
    history = [("user", "Hello"), ("ai", "Hi."), ("user", "Name my cat.")]
    chat.invoke(history, on("u"))
    before = chat.memory.events("u")
    server.respond = in_turn(Reply(tool_calls=[{"name": "Pet", "args": {"name": "Tom"}}]))
    with pytest.raises(ValueError, match="no image file"):
        chat.with_structured_output(Pet, method="function_calling").invoke(
            history, of(None, "u", remember=False)
        )
    assert chat.memory.events("u") == before


def test_an_unknown_field_inside_a_message_is_the_historys_fault(server):
    chat = with_a_picture(server, providers.anthropic)
    fault = Fault(400, "messages.0.content.1.detail: Extra inputs are not permitted")
    server.respond = lambda request: fault if "Q0FU" in json.dumps(request.body) else "Fine."
    assert cut_of(chat.invoke("Its name?", on("u")))["plain"] == [1]


@pytest.mark.parametrize(
    ("provider", "block"),
    [
        (providers.openai, {"type": "image", "file_id": "f"}),
        (providers.openai, {"image": {"format": "png", "source": {"bytes": b"\xff"}}}),
        (providers.openai_responses, {"image": {"format": "png", "source": {"bytes": b"\xff"}}}),
        (
            providers.anthropic,
            {"type": "input_audio", "input_audio": {"data": "QQ==", "format": "wav"}},
        ),
        (providers.anthropic, {"type": "audio", "base64": "QQ==", "mime_type": "audio/wav"}),
        (providers.gemini, {"type": "text-plain", "text": "A list", "mime_type": "text/plain"}),
    ],
)
async def test_a_block_that_a_client_cannot_convert_is_still_left_out(
    server, model, ask, provider, block
):
    first = PhiChatModel(llm=model)
    first.invoke([("user", [{"type": "text", "text": "Look"}, block])], on("u"))
    await ask(PhiChatModel(llm=provider(server), memory=first.memory), "Well?")
    assert [request.messages[1] for request in server.requests] == [("assistant", "reply 1")]
