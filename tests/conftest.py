import os
import socket

import pytest
from hypothesis import settings

from nrr_phi_chain import PhiError
from nrr_phi_chain.mapping.minilm import MiniLM
from tests.loopback import Loopback

pytest_plugins = ["tests.postgres", "tests.reports.command"]

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("quick")

PROVIDER_PREFIXES = ("OPENAI_", "ANTHROPIC_", "GOOGLE_", "GEMINI_", "LANGSMITH_", "LANGCHAIN_")
LOOPBACK = {None, "localhost", "127.0.0.1", "::1", b"localhost", b"127.0.0.1"}


@pytest.fixture(autouse=True)
def no_real_providers(request, monkeypatch):
    """Outside the live tests, hide the user's keys and resolve no name but loopback."""
    if request.node.get_closest_marker("live"):
        return
    for name in list(os.environ):
        if name.startswith(PROVIDER_PREFIXES):
            monkeypatch.delenv(name)
    resolve = socket.getaddrinfo

    def loopback_only(host, *args, **kwargs):
        if host not in LOOPBACK:
            pytest.fail(f"A test tried to reach {host!r}.")
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)


@pytest.fixture
def server(monkeypatch, no_real_providers):
    """A loopback server, with every provider's variables pointing at it."""
    with Loopback() as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture(scope="session")
def minilm():
    """The real model, fetched before any test's guard closes the network."""
    try:
        MiniLM().load()
    except PhiError as error:
        (pytest.fail if os.environ.get("NRR_PHI_REQUIRE_MINILM") else pytest.skip)(str(error))
    return "minilm"
