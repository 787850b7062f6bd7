import pytest

from nrr_phi_chain import PhiChatModel, PhiMemory
from tests.fakes import Extractor, Model
from tests.loopback.rules import Strict


@pytest.fixture
def model():
    return Model()


@pytest.fixture
def extractor():
    return Extractor()


@pytest.fixture
def memory(extractor):
    with PhiMemory(extractor=extractor) as memory:
        yield memory


@pytest.fixture
def chat(model, memory):
    return PhiChatModel(llm=model, memory=memory)


@pytest.fixture
def strict(server):
    """The rules that `server` enforces."""
    server.respond = Strict()
    return server.respond
