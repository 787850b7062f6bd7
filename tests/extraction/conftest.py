import pytest

from tests.loopback import Loopback


@pytest.fixture
def server(monkeypatch):
    """A loopback server, with every provider's variables pointing at it."""
    with Loopback() as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server
