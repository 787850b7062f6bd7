import asyncio
import time
from email.utils import formatdate

import pytest
import tenacity

from nrr_phi_chain import psi_llm
from nrr_phi_chain.core.errors import ProviderError, SetupError
from nrr_phi_chain.extraction.faults import classify
from nrr_phi_chain.extraction.types import Request
from tests.loopback import HANG, READINGS, Fault, Reply, in_turn

from .clients import SDKS, both_ways, call, chat_model, extractor_for

REQUEST = Request("The pitch was high.")


@pytest.fixture
def waits(monkeypatch):
    """The waits between sync attempts, recorded in place of being slept."""
    waits = []
    monkeypatch.setattr(tenacity.nap, "time", type("Clock", (), {"sleep": waits.append}))
    return waits


def test_backoff_doubles_with_jitter_up_to_a_ceiling(server, waits):
    server.respond = in_turn(Fault(500))
    with pytest.raises(ProviderError, match="Gave up after 8 attempts"):
        extractor_for("openai", server.url, max_attempts=8).extract(REQUEST)
    ceilings = [0.5, 1, 2, 4, 8, 8, 8]
    assert all(top / 2 <= wait <= top for wait, top in zip(waits, ceilings, strict=True))
    assert len(set(waits)) == 7
    assert len(server.requests) == 8


@pytest.mark.parametrize("route", [*SDKS, "ChatAnthropic", "ChatGoogleGenerativeAI"])
def test_retry_after_is_honoured(server, waits, route):
    server.respond = in_turn(Fault(429, headers={"Retry-After": "7"}), READINGS)
    assert extractor_for(route, server.url).extract(REQUEST).readings
    assert len(waits) == 1
    assert 7 <= waits[0] <= 7.25


def test_other_ways_to_name_a_wait(server, waits):
    delay = {"@type": "type.googleapis.com/google.rpc.RetryInfo", "retryDelay": "12s"}
    extractor = extractor_for("gemini", server.url, max_attempts=5)
    server.respond = in_turn(
        Fault(429, headers={"Retry-After": "soon"}),
        Fault(429, headers={"Retry-After": formatdate(time.time() + 25, usegmt=True)}),
        Fault(429, headers={"retry-after-ms": "5000"}),
        Fault(429, details=[delay]),
        READINGS,
    )
    extractor.extract(REQUEST)
    ranges = [(0.25, 0.5), (15, 25.5), (5, 6), (12, 14)]
    assert all(low <= wait <= high for wait, (low, high) in zip(waits, ranges, strict=True))


@pytest.mark.parametrize(("asked", "settings"), [(3600, {}), (20, {"deadline": 10})])
def test_a_wait_beyond_the_cap_or_the_deadline_ends_the_call(server, waits, asked, settings):
    server.respond = in_turn(Fault(429, headers={"Retry-After": asked}))
    with pytest.raises(ProviderError, match=f"wait of {asked} s") as caught:
        extractor_for("anthropic", server.url, **settings).extract(REQUEST)
    assert (caught.value.status, caught.value.retry_after) == (429, asked)
    assert (len(server.requests), waits) == (1, [])


@both_ways
@pytest.mark.slow
def test_the_deadline_cuts_an_attempt_short(server, way):
    server.respond = in_turn(Fault(500), Reply(READINGS, delay=20))
    extractor = extractor_for("openai", server.url, max_wait=0, deadline=0.5)
    with pytest.raises(ProviderError, match="timed out"):
        call(extractor, REQUEST, way)
    assert len(server.requests) <= 2


@both_ways
def test_a_server_that_trickles_cannot_outlast_the_timeout(server, way):
    server.respond = in_turn(Reply(READINGS, chunk_delay=0.1))
    model = chat_model("ChatOpenAI", server.url, streaming=True)
    with pytest.raises(ProviderError, match="timed out"):
        call(psi_llm(model, timeout=0.3, max_attempts=1), REQUEST, way)


async def test_cancelling_is_neither_retried_nor_turned_into_an_error(server):
    server.respond = in_turn(HANG)
    task = asyncio.create_task(extractor_for("openai", server.url).aextract(REQUEST))
    while not server.requests:
        await asyncio.sleep(0.005)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert len(server.requests) == 1


async def test_an_error_that_the_caller_is_handling_is_not_taken_for_ours(server):
    class AuthenticationError(Exception):
        status_code = 401

    server.respond = in_turn(HANG)
    extractor = extractor_for("openai", server.url, timeout=0.05, max_attempts=1)
    try:
        raise AuthenticationError
    except AuthenticationError:
        with pytest.raises(ProviderError, match="timed out"):
            await extractor.aextract(REQUEST)


class StatusError(Exception):
    def __init__(self, status_code, message):
        super().__init__(message)
        self.status_code = status_code


@pytest.mark.parametrize(
    ("status", "message", "cause", "is_setup"),
    [
        (400, "The prompt triggered our content management policy.", "safety", False),
        (400, "Invalid value at safety_settings[0].", "parameter", True),
        (400, "The request exceeds the available context size.", "too_long", False),
        (400, "model 'llama9' not found, try pulling it first", "model", True),
        (402, "Payment required.", "quota", True),
        (403, "Your input was flagged by moderation.", "safety", False),
        (403, "This region is not served.", "rejected", False),
        (405, "Method not allowed.", "endpoint", True),
        (408, "", "timeout", False),
        (413, "", "too_long", False),
        (429, "Request too large for this model on tokens per min.", "too_long", False),
        (429, "You exceeded your current quota.", "quota", True),
        (429, "You exceeded your current quota of requests per minute.", "rate_limit", False),
        (503, "The model is loading and was not found yet.", "server", False),
        (None, "[SSL: CERTIFICATE_VERIFY_FAILED]", "endpoint", True),
        (None, "Something else.", "unknown", False),
    ],
)
def test_causes(status, message, cause, is_setup):
    error = classify(StatusError(status, message), [])
    assert (error.cause, isinstance(error, SetupError)) == (cause, is_setup)


def test_a_servers_words_arrive_without_secrets_or_control_characters():
    said = "\x1b[2Jat http://me:hunter2@127.0.0.1/?key=abc123\nwith my-token, Bearer 123456789 x"
    message = str(classify(StatusError(500, said), ["my-token", "e"]))
    assert message.endswith("[2Jat http://***@127.0.0.1/?key=*** with ***, Bearer *** x)")
    assert message.isprintable()
