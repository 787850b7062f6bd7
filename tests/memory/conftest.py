import pytest

from nrr_phi_chain import PhiMemory
from tests.fakes import BANK, MONEY, RIVER


@pytest.fixture
def memory():
    return PhiMemory()


@pytest.fixture
def bank(memory):
    """A memory whose thread "u" holds one open question."""
    memory.observe(BANK, "u", [MONEY, RIVER])
    return memory
