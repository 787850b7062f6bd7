"""Gateways' rejections, errors with status 200, finish reasons and options, on the real SDKs."""

import json
from typing import get_args

import pytest
from anthropic.types.beta import BetaStopReason
from google.genai.types import FinishReason

from nrr_phi_chain import PhiMemory, parse_readings, psi_llm
from nrr_phi_chain.core.errors import InputError, ProviderError, SetupError
from nrr_phi_chain.extraction.types import Request
from tests.loopback import KEY, READINGS, Fault, Loopback, Reply, in_turn, wire

from .clients import ROUTES, both_ways, call, chat_model, extractor_for

REQUEST = Request("The match was light.")
CUT = f"{READINGS}\nINTERP: A\nCONFIDENCE: 0"
OPENAI_ROUTES = ["openai", "openai-responses", "ChatOpenAI", "ChatOpenAI-responses"]


@pytest.fixture(scope="module")
def wired():
    """Gives the server and a route's extractor. Building a client is the slow part."""
    extractors = {}

    def wire_up(route, respond):
        if route not in extractors:
            extractors[route] = extractor_for(route, server.url, max_wait=0, cache_size=0)
        server.respond = respond
        server.requests.clear()
        return server, extractors[route]

    with Loopback() as server:
        yield wire_up


def edited(text, edit):
    """Answer in the provider's format, after `edit` has changed the body."""

    def respond(request):
        body = wire.FORMATS[request.api](request, Reply(text))
        edit(body)
        return Fault(200, body=json.dumps(body))

    return respond


def failing_with(error):
    def respond(request):
        failed = {"status": "failed", "output": []} if request.api == "responses" else {}
        return Fault(200, body=json.dumps({**failed, "error": error}))

    return respond


@pytest.mark.parametrize("status", [400, 403, 422, 451, 498])
def test_a_rejected_message_does_not_stop_the_memory(server, status):
    server.respond = in_turn(Fault(status, "Nope."))
    memory = PhiMemory(extractor=extractor_for("openai", server.url, max_attempts=1))
    assert "Nope." in memory.observe("The match was light.", "u").error
    assert len(memory.records("u")) == 1


@pytest.mark.parametrize(
    "text", ["My credit balance is low", "Why 'invalid API key'?", "That model does not exist"]
)
def test_a_gateways_quotation_of_the_message_is_not_its_verdict(server, text):
    server.respond = in_turn(Fault(403, f"Blocked: {text}"))
    with pytest.raises(ProviderError) as caught:
        extractor_for("openai", server.url).extract(Request(text))
    assert (type(caught.value), caught.value.cause) == (ProviderError, "rejected")


@both_ways
@pytest.mark.parametrize(
    ("fault", "later"),
    [
        (Fault(404, "No endpoints found."), ProviderError),
        (Fault(400, "Unsupported value in the message."), ProviderError),
        (Fault(403, "This is beyond our usage limits."), ProviderError),
        (Fault(401, "The key was revoked."), SetupError),
        (Fault(429, "Pay first.", "insufficient_quota"), SetupError),
    ],
)
@pytest.mark.slow
def test_an_extractor_that_has_worked_gets_the_benefit_of_the_doubt(server, fault, later, way):
    server.respond = in_turn(fault, READINGS, fault)
    extractor = extractor_for("openai", server.url, cache_size=0)
    with pytest.raises(SetupError):
        call(extractor, REQUEST, way)
    call(extractor, REQUEST, way)
    with pytest.raises(ProviderError, match=fault.message) as caught:
        call(extractor, REQUEST, way)
    assert type(caught.value) is later


@both_ways
@pytest.mark.parametrize("route", [*OPENAI_ROUTES, "anthropic"])
@pytest.mark.parametrize(
    ("fields", "cause", "requests"),
    [
        ({"code": 429}, "rate_limit", 3),
        ({"code": "502"}, "server", 3),
        ({"code": 402}, "quota", 1),
        ({"code": 401}, "key", 1),
        ({"code": 403}, "rejected", 1),
        ({"code": 1301}, "rejected", 1),
        ({"code": "rate_limit_exceeded"}, "rate_limit", 3),
        ({"code": "server_error"}, "server", 3),
        ({"type": "overloaded_error"}, "server", 3),
        ({"code": "insufficient_quota"}, "quota", 1),
        ({"code": "context_length_exceeded"}, "too_long", 1),
        ({"code": "invalid_prompt"}, "safety", 1),
        ({"code": "bio_policy"}, "safety", 1),
        ({}, "server", 3),
    ],
)
@pytest.mark.slow
def test_an_error_with_status_200_is_typed_by_its_code(wired, route, fields, cause, requests, way):
    server, extractor = wired(route, failing_with({**fields, "message": f"So says {KEY}."}))
    with pytest.raises(ProviderError, match=r": So says \*\*\*\.\)") as caught:
        call(extractor, REQUEST, way)
    assert (caught.value.cause, len(server.requests)) == (cause, requests)


@pytest.mark.parametrize("route", [*OPENAI_ROUTES, "anthropic"])
def test_an_error_that_is_a_string_keeps_its_words(wired, route):
    _, extractor = wired(route, failing_with("The upstream is asleep."))
    with pytest.raises(ProviderError, match="The upstream is asleep") as caught:
        extractor.extract(REQUEST)
    assert type(caught.value) is ProviderError


@pytest.mark.parametrize(
    ("route", "event"),
    [
        ("ChatOpenAI", {"error": {"code": 429, "message": "Slow down."}}),
        (
            "ChatOpenAI-responses",
            {"type": "error", "code": "rate_limit_exceeded", "message": "Slow down."},
        ),
        (
            "ChatOpenAI-responses",
            {
                "type": "response.failed",
                "response": {"error": {"code": "rate_limit_exceeded", "message": "Slow down."}},
            },
        ),
    ],
)
def test_an_error_inside_a_stream_is_typed_too(server, route, event):
    body = f"data: {json.dumps(event)}\n\n"
    server.respond = in_turn(Fault(200, body=body, content_type="text/event-stream"))
    extractor = psi_llm(chat_model(route, server.url, streaming=True), max_attempts=1)
    with pytest.raises(ProviderError, match="Slow down") as caught:
        extractor.extract(REQUEST)
    assert caught.value.cause == "rate_limit"


@pytest.mark.parametrize(("route", "cause"), [("openai", "rate_limit"), ("ChatOpenAI", "server")])
def test_an_error_in_mid_reply_is_not_an_answer(wired, route, cause):
    failure = {"finish_reason": "error", "error": {"code": 429, "message": "Slow down."}}
    _, extractor = wired(route, edited(CUT, lambda body: body["choices"][0].update(failure)))
    with pytest.raises(ProviderError) as caught:
        extractor.extract(REQUEST)
    assert caught.value.cause == cause


def ending_with(reason):
    def edit(body):
        if "choices" in body:
            body["choices"][0]["finish_reason"] = reason
        elif "candidates" in body:
            body["candidates"][0]["finishReason"] = reason
        elif "output" in body:
            body.update(status="incomplete", incomplete_details=reason and {"reason": reason})
        else:
            body["stop_reason"] = reason

    return edited(CUT, edit)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("route", "reason"),
    [
        *((route, "OTHER") for route in ROUTES),
        *((route, "NOT_YET_INVENTED") for route in ROUTES),
        *(("gemini", reason.name) for reason in FinishReason if reason.name != "STOP"),
        *(
            ("anthropic", reason)
            for reason in get_args(BetaStopReason)
            if reason not in ("end_turn", "stop_sequence", "tool_use")
        ),
        ("openai-responses", None),
        ("ChatOpenAI-responses", None),
    ],
)
def test_only_a_known_good_ending_keeps_the_last_number(wired, route, reason):
    _, extractor = wired(route, ending_with(reason))
    try:
        extraction = extractor.extract(REQUEST)
    except ProviderError as error:
        assert error.cause in ("safety", "refusal")
        assert reason not in ("OTHER", "NOT_YET_INVENTED", "MAX_TOKENS", "CONTINUATION", None)
    else:
        assert extraction.truncated
        assert [reading.confidence for reading in extraction.readings] == [0.6, 0.4]


@pytest.mark.parametrize("reason", ["stop", "eos", "stopstop", None])
def test_a_whole_reply_may_end_in_zero(wired, reason):
    _, extractor = wired("openai", ending_with(reason))
    assert extractor.extract(REQUEST).readings[-1].confidence == 0


@pytest.mark.parametrize("version", [None, "responses/v1", "v1"])
def test_commentary_is_not_part_of_the_answer(server, version):
    def edit(body):
        [answer] = body["output"]
        draft = {**answer["content"][0], "text": "INTERP: A draft.\nCONFIDENCE: 0.9"}
        body["output"].insert(0, {**answer, "id": "m0", "phase": "commentary", "content": [draft]})

    server.respond = edited(READINGS, edit)
    if version:
        extractor = psi_llm(chat_model("ChatOpenAI-responses", server.url, output_version=version))
    else:
        extractor = extractor_for("openai-responses", server.url)
    assert extractor.extract(REQUEST).reply == READINGS


@pytest.mark.parametrize("before", ["", "<think>Hmm.</think>", "Hmm.</think>\n", "Hmm.</think>"])
@pytest.mark.parametrize("text", ["Strip <think>x</think> tags.", "It ends in </think> here."])
@pytest.mark.parametrize(
    "form",
    [
        '[{"interp": "@", "confidence": 0.5}]',
        '```json\n[{"confidence": 0.5, "interp": "@"}]\n```',
        "[{'interp': '@', 'confidence': 0.5}]",
        '{\n "interp": "@",\n "confidence": 0.5\n}',
        "| Interp | Confidence |\n| @ | 0.5 |",
        "INTERP: @\nCONFIDENCE: 0.5",
    ],
)
def test_a_reasoning_tag_inside_a_value_is_text(before, text, form):
    assert [r.text for r in parse_readings(before + form.replace("@", text))] == [text]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.slow
def test_max_tokens_and_temperature_work_everywhere(server, route):
    options = {"max_tokens": 321, "temperature": 0.25}
    extractor = extractor_for(route, server.url, options=options)
    extractor.extract(REQUEST)
    [request] = server.requests
    sent = request.body.get("generationConfig", request.body)
    name = {"responses": "max_output_tokens", "gemini": "maxOutputTokens"}.get(request.api)
    name = name or ("max_completion_tokens" if route == "ChatOpenAI" else "max_tokens")
    assert (sent[name], sent["temperature"], extractor.model) == (321, 0.25, "m")


def test_each_fallback_gets_the_limit_under_its_own_name(server):
    server.respond = in_turn(Fault(500), READINGS)
    first = chat_model("ChatAnthropic", server.url).bind(max_tokens=5)
    model = first.with_fallbacks([chat_model("ChatGoogleGenerativeAI", server.url)])
    psi_llm(model, options={"max_tokens": 321}).extract(REQUEST)
    claude, gemini = (request.body for request in server.requests)
    assert claude["max_tokens"] == gemini["generationConfig"]["maxOutputTokens"] == 321


def test_two_limits_are_refused(server):
    with pytest.raises(InputError, match="both max_tokens and max_output_tokens"):
        extractor_for("gemini", server.url, options={"max_tokens": 1, "max_output_tokens": 2})
