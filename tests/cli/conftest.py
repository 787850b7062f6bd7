import pytest

from nrr_phi_chain import PhiError
from nrr_phi_chain.mapping.minilm import MiniLM


@pytest.fixture(scope="session")
def minilm():
    """Loads the real model before the network guard is in place."""
    try:
        MiniLM().load()
    except PhiError as error:
        pytest.skip(str(error))
    return "minilm"
