"""One table of faults, against every real SDK, sync and async."""

import logging
import pickle
import traceback

import pytest

from nrr_phi_chain.core.errors import ParseError, ProviderError, SetupError
from nrr_phi_chain.extraction.types import Request
from tests.loopback import DROP, HANG, KEY, READINGS, Fault, Loopback, Reply, in_turn

from .clients import ROUTES, both_ways, call, extractor_for

REQUEST = Request("The match was light.")
PAGE = "<!DOCTYPE html><html><body><h1>Bad gateway</h1></body></html>"
DRAFT = "INTERP: A draft.\nCONTEXT: none\nCONFIDENCE: 0.9"
OVER_QUOTA = "You exceeded your current quota, please check your plan and billing details."


def by_provider(openai, anthropic, gemini):
    return {"chat": openai, "responses": openai, "anthropic": anthropic, "gemini": gemini}


def google_quota(quota_id):
    violation = {"violations": [{"quotaId": quota_id}]}
    details = [
        {"@type": "type.googleapis.com/google.rpc.QuotaFailure", **violation},
        {"@type": "type.googleapis.com/google.rpc.RetryInfo", "retryDelay": "0s"},
    ]
    return Fault(429, OVER_QUOTA, details=details)


# name: (answer, error, cause, requests)
FAULTS = {
    "429": (
        by_provider(Fault(429), Fault(429), google_quota("RequestsPerMinutePerProject")),
        ProviderError,
        "rate_limit",
        3,
    ),
    "500": (Fault(500), ProviderError, "server", 3),
    "503": (Fault(503), ProviderError, "server", 3),
    "529": (Fault(529, "Overloaded"), ProviderError, "server", 3),
    "dropped connection": (DROP, ProviderError, "connection", 3),
    "error page": (Fault(502, body=PAGE, content_type="text/html"), ProviderError, "server", 3),
    "page with 200": (
        Fault(200, body=PAGE, content_type="text/html"),
        ProviderError,
        "bad_response",
        3,
    ),
    "bad key": (
        by_provider(
            Fault(401, f"Incorrect API key provided: {KEY}.", "invalid_api_key"),
            Fault(401, "invalid x-api-key"),
            Fault(400, "API key not valid. Please pass a valid API key."),
        ),
        SetupError,
        "key",
        1,
    ),
    "unknown model": (Fault(404, "model: m"), SetupError, "model", 1),
    "exhausted quota": (
        by_provider(
            Fault(429, OVER_QUOTA, "insufficient_quota"),
            Fault(400, "Your credit balance is too low to access the API."),
            google_quota("RequestsPerDayPerProject"),
        ),
        SetupError,
        "quota",
        1,
    ),
    "rejected parameter": (Fault(400, "Unsupported value: 'top_p'."), SetupError, "parameter", 1),
    "moderated with 400": (Fault(400, "内容不合规"), ProviderError, "rejected", 1),
    "moderated with 403": (Fault(403, "Blocked by rule 7."), ProviderError, "rejected", 1),
    "no capacity": (Fault(498, "Flex tier capacity exceeded."), ProviderError, "server", 3),
    "too long": (
        by_provider(
            Fault(400, "Too many tokens.", "context_length_exceeded"),
            Fault(400, "prompt is too long: 250000 tokens > 200000 maximum"),
            Fault(400, "The input token count (2000000) exceeds the maximum allowed."),
        ),
        ProviderError,
        "too_long",
        1,
    ),
    "refusal": (Reply("I cannot help.", finish="refusal"), ProviderError, "refusal safety", 1),
    "safety block": (Reply(finish="safety"), ProviderError, "safety refusal", 1),
    "refusal in prose": (Reply("I cannot help."), ParseError, "format", 1),
    "empty": (Reply(), ParseError, "empty", 1),
    "cut in the first block": (Reply("INTERP: A", finish="length"), ParseError, "truncated", 1),
    "cut while thinking": (Reply("", DRAFT, finish="length"), ParseError, "truncated", 1),
}
SURVIVED = {
    "passing fault": [Fault(529), DROP, READINGS],
    "thinking first": [Reply(READINGS, thinking=DRAFT)],
    "thinking in tags": [f"<think>\n{DRAFT}\n</think>\n{READINGS}"],
    "cut later": [Reply(f"{READINGS}\nINTERP: A\nCONFIDENCE: 0", finish="length")],
}


def skip_if_thinking_cannot_come(extractor, answer):
    if extractor.provider == "generativeai" and getattr(answer, "thinking", ""):
        pytest.skip("google-generativeai can neither ask for thought parts nor tell them apart")


@pytest.fixture(scope="module", params=ROUTES)
def wired(request):
    """One server and extractor for a whole route, as building a client is the slow part."""
    with Loopback() as server:
        extractor = extractor_for(request.param, server.url, max_wait=0, cache_size=0)
        yield server, extractor


@both_ways
@pytest.mark.parametrize("name", FAULTS)
@pytest.mark.slow
def test_a_fault_gives_a_typed_error(wired, name, way, caplog):
    server, extractor = wired
    answer, kind, causes, requests = FAULTS[name]
    skip_if_thinking_cannot_come(extractor, answer)
    server.requests.clear()
    extractor._has_worked = False  # Other tests share it.
    server.respond = lambda r: answer[r.api] if isinstance(answer, dict) else answer
    with caplog.at_level(logging.INFO), pytest.raises(kind) as caught:
        call(extractor, REQUEST, way)
    error = caught.value
    assert type(error) is kind
    assert error.cause in causes.split()
    assert (error.provider, error.model) == (extractor.provider, "m")
    assert str(error).startswith(f"{extractor.provider}:m: ")
    assert len(server.requests) == requests
    assert (error.__cause__, error.__context__) == (None, None)
    shown = "".join(traceback.format_exception(error)) + repr(vars(error)) + caplog.text
    assert KEY not in shown
    assert "<h1>" not in shown
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (kind, str(error), vars(error))


@both_ways
@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.slow
def test_a_hang_times_out_and_is_retried(server, route, way):
    server.respond = lambda request: HANG
    extractor = extractor_for(
        route, server.url, timeout=0.1, max_attempts=2, max_wait=0, deadline=9
    )
    with pytest.raises(ProviderError, match=r":m: The request timed out.*2 attempts") as caught:
        call(extractor, REQUEST, way)
    assert caught.value.cause == "timeout"


@both_ways
@pytest.mark.parametrize("name", SURVIVED)
@pytest.mark.slow
def test_a_fault_that_can_be_survived_gives_readings(wired, name, way):
    server, extractor = wired
    answers = SURVIVED[name]
    skip_if_thinking_cannot_come(extractor, answers[0])
    server.requests.clear()
    server.respond = in_turn(*answers)
    extraction = call(extractor, REQUEST, way)
    assert [reading.confidence for reading in extraction.readings] == [0.6, 0.4]
    assert (extraction.input_tokens, extraction.output_tokens) == (11, 7)
    assert extraction.latency > 0
    assert extraction.truncated == bool(extraction.problems) == (name == "cut later")
    assert len(server.requests) == len(answers)
