"""The history that the memory supplies fits the model's context."""

from base64 import b64encode
from itertools import pairwise

import pytest

from nrr_phi_chain import PhiChatModel
from tests.chains import providers
from tests.fakes import QUIT, on
from tests.loopback import Reply
from tests.loopback.rules import turns_of

ESSAY = "word " * 500


@pytest.mark.parametrize("source", ["profile", "setting"])
def test_long_replies_never_overflow_and_the_window_moves_in_steps(server, strict, source):
    strict.context, strict.text, strict.thinks = 8000, ESSAY, True
    if source == "profile":
        llm = providers.anthropic(server, profile={"max_input_tokens": 8000}, max_tokens=1000)
        chat = PhiChatModel(llm=llm.with_retry())
    else:
        chat = PhiChatModel(llm=providers.anthropic(server), history_tokens=6000)
    for i in range(24):
        chat.invoke(f"Question {i}", on("u"))
    assert strict.faults == []
    bodies = list(map(turns_of, server.requests))
    assert 1 <= sum(later[: len(earlier)] != earlier for earlier, later in pairwise(bodies)) <= 4
    assert min(map(len, bodies[3:])) >= 7


def test_a_long_paste_makes_room_for_itself_and_is_shortened_once_it_does_not_fit(server, strict):
    strict.context, strict.text = 8000, ESSAY
    chat = PhiChatModel(llm=providers.openai(server, profile={"max_input_tokens": 8000}))
    for text in ("One", "Two", "Three", f"Start {'line ' * 6000} end", "Sum it up"):
        chat.invoke(text, on("u"))
    assert strict.faults == []
    paste = server.requests[-1].messages[-3][1]
    assert paste.startswith("Start") and "left out" in paste and " end" in paste


def test_room_is_left_for_the_system_prompt_and_the_note(server, strict):
    strict.context, strict.text = 3000, "word " * 100
    chat = PhiChatModel(llm=providers.openai(server, profile={"max_input_tokens": 3000}))
    for _ in range(12):
        chat.invoke([("system", "rule " * 1000), ("user", QUIT)], on("u"))
    assert strict.faults == []


def test_a_larger_model_gets_back_what_a_smaller_one_had_no_room_for(model):
    model.script = [ESSAY] * 6
    small = PhiChatModel(llm=model, history_tokens=2000)
    for i in range(6):
        small.invoke(f"Question {i}", on("u"))
    PhiChatModel(llm=model, memory=small.memory).invoke("And now?", on("u"))
    assert (len(model.seen[-2]) < 7, len(model.seen[-1])) == (True, 13)


@pytest.mark.parametrize("resend", [True, False])
def test_a_tool_result_that_moves_the_window_leaves_no_stale_thinking(server, strict, resend):
    strict.thinks, strict.text = True, ESSAY
    llm = providers.anthropic(server, profile={"max_input_tokens": 8000}, max_tokens=1000)
    chat = PhiChatModel(llm=llm)
    for i in range(6):
        chat.invoke(f"Question {i}", on("u"))
    strict.script = [Reply(tool_calls=[{"name": "read", "args": {}, "id": f"c{i}"}]) for i in "12"]
    messages = [("user", "Read it")]
    reply = chat.invoke(messages, on("u"))
    for call, result in (("c1", ESSAY * 5), ("c2", "Done")):
        messages += [reply, {"role": "tool", "content": result, "tool_call_id": call}]
        reply = chat.invoke(messages if resend else messages[-1:], on("u"))
    chat.invoke("Thanks", on("u"))
    assert strict.faults == []
    assert "Question 0" not in str(server.requests[-2].body)


@pytest.mark.parametrize("large", ["prompt", "tools", "paste"])
def test_one_large_call_leaves_later_calls_their_history(server, strict, large):
    strict.text = "word " * 100
    chat = PhiChatModel(llm=providers.openai(server, profile={"max_input_tokens": 8000}))
    for i in range(10):
        chat.invoke(f"Question {i}", on("u"))
    bulk = "rule " * 4600
    if large == "tools":
        tool = {"name": "read", "description": bulk, "parameters": {"type": "object"}}
        chat.bind_tools([tool]).invoke("Large", on("u"))
    else:
        chat.invoke([("system", bulk), "Large"] if large == "prompt" else bulk, on("u"))
    chat.invoke("Small", on("u"))
    during, after = (len(request.messages) for request in server.requests[-2:])
    assert (during < 6, after) == (True, 23)


BOOK = "word " * 80_000
ENCODED = b64encode(BOOK.encode()).decode()
ATTACHMENTS = {
    "Anthropic's": {"type": "document", "source": {"type": "text", "data": BOOK}},
    "in blocks": {"type": "document", "source": {"content": [{"type": "text", "text": BOOK}]}},
    "LangChain's": {"type": "file", "base64": ENCODED, "mime_type": "text/csv"},
    "LangChain's older": {"type": "file", "source_type": "text", "text": BOOK},
    "OpenAI's": {"type": "file", "file": {"file_data": f"data:text/plain;base64,{ENCODED}"}},
    "Bedrock's": {"document": {"format": "md", "source": {"bytes": BOOK.encode()}}},
    "a picture": {"type": "image", "base64": ENCODED, "mime_type": "image/png"},
}


@pytest.mark.parametrize("kind", ATTACHMENTS)
def test_a_text_document_counts_by_its_length_and_a_picture_does_not(model, kind):
    chat = PhiChatModel(llm=model, history_tokens=50_000)
    chat.invoke([("user", [{"type": "text", "text": "Read it"}, ATTACHMENTS[kind]])], on("u"))
    chat.invoke("Thanks", on("u"))
    left_out = model.seen[-1][0].content == "Read it\n[An attachment is left out.]"
    assert left_out == (kind != "a picture")
