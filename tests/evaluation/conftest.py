import pytest

from tests.loopback import Loopback


@pytest.fixture
def server(monkeypatch):
    with Loopback() as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server
