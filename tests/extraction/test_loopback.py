"""The real clients must understand the loopback server, or no test that uses it means much."""

import operator
from functools import reduce

import pytest

from tests.loopback import Reply

from .clients import CHAT_MODELS, chat_model


@pytest.mark.filterwarnings("ignore:Received unexpected tool content")
@pytest.mark.parametrize("stream", [False, True])
@pytest.mark.parametrize("name", CHAT_MODELS)
def test_text_tools_and_usage_arrive(server, name, stream):
    call = {"name": "look_up", "args": {"word": "duck"}}
    server.respond = lambda request: Reply("One moment, please.", "Hmm.", [call])
    model = chat_model(name, server.url)
    messages = [("system", "Be brief."), ("user", "Hello")]
    reply = reduce(operator.add, model.stream(messages)) if stream else model.invoke(messages)
    assert reply.text == "One moment, please."
    assert [{"name": c["name"], "args": c["args"]} for c in reply.tool_calls] == [call]
    assert (reply.usage_metadata["input_tokens"], reply.usage_metadata["output_tokens"]) == (11, 7)
    [request] = server.requests
    assert (request.messages, request.model, request.stream) == (messages, "m", stream)
