import pytest

from nrr_phi_chain import PhiChatModel, PhiMemory
from tests.fakes import Extractor, Model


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
