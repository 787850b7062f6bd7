"""LangChain's own suites, around a real ChatOpenAI on a loopback server."""

import json

import pytest
from langchain_tests.integration_tests import ChatModelIntegrationTests
from langchain_tests.unit_tests import ChatModelUnitTests

from nrr_phi_chain import PhiChatModel
from tests.chains import providers
from tests.loopback import Loopback, Reply

pytestmark = pytest.mark.filterwarnings("ignore:PhiChatModel ignores", "ignore::UserWarning")

JOKE = {"setup": "Why?", "punchline": "Because."}
ARGUMENTS = {
    "input": 3,
    "location": "San Francisco",
    "answer_style": "pirate",
    "description": "A company",
    "weather": "sunny",
    "a": 1,
    "b": 2,
    **JOKE,
}


def respond(request):
    """What a well-behaved model would answer to the suites' requests."""
    body = request.body
    if "response_format" in body:
        return json.dumps(JOKE)
    if not body.get("tools") or body["messages"][-1]["role"] == "tool":
        return "Hello there, friend."
    tool = body["tools"][0]["function"]
    names = tool.get("parameters", {}).get("properties", {})
    arguments = {name: ARGUMENTS.get(name, request.prompt) for name in names}
    return Reply(tool_calls=[{"name": tool["name"], "args": arguments}])


@pytest.fixture
def wrapped():
    # A server for each test, since ChatOpenAI shares one async client for each URL across loops.
    with Loopback(respond) as server:
        yield providers.openai(server)


class Wrapper:
    @pytest.fixture(autouse=True)
    def _wrap(self, wrapped):
        self.llm = wrapped

    @property
    def chat_model_class(self):
        return PhiChatModel

    @property
    def chat_model_params(self):
        return {"llm": self.llm}

    @property
    def supports_json_mode(self):
        return True

    @property
    def model_override_value(self):
        return "another-model"


class TestUnit(Wrapper, ChatModelUnitTests):
    pass


class TestIntegration(Wrapper, ChatModelIntegrationTests):
    pass
