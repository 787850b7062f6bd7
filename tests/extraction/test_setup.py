"""What `psi_llm` accepts, what it sends, and what it refuses."""

import asyncio
import pickle
import subprocess
import sys

import anthropic
import openai
import pytest
from google import genai
from nrr_phi_chain.adapters.openai import default_api

from nrr_phi_chain import psi_llm
from nrr_phi_chain.core.errors import InputError, ParseError, ProviderError, SetupError
from nrr_phi_chain.extraction.prompt import build_prompt
from nrr_phi_chain.extraction.types import Extractor, Request
from tests.loopback import KEY, READINGS, Fault, in_turn

from .clients import ROUTES, both_ways, call, extractor_for

REQUEST = Request("The mouse is dead.", has_markers=True)
KEYS = {"openai": "OPENAI_API_KEY", "anthropic": "ANTHROPIC_API_KEY", "gemini": "GOOGLE_API_KEY"}
OWN_KEY = "0f1e2d3c4b5a6978"


@pytest.mark.parametrize("route", ROUTES)
def test_the_prompt_is_the_only_message_and_no_temperature_is_added(server, route):
    extractor = extractor_for(route, server.url)
    assert isinstance(extractor, Extractor)
    extraction = extractor.extract(REQUEST)
    assert (extraction.provider, extraction.model) == (extractor.provider, "m")
    [sent] = server.requests
    assert (sent.messages, sent.model) == ([("user", build_prompt(REQUEST))], "m")
    assert "temperature" not in str(sent.body) or route == "ChatGoogleGenerativeAI"
    assert KEY not in repr(extractor)


@pytest.mark.parametrize("provider", KEYS)
def test_key_and_address_come_from_the_environment(server, provider, monkeypatch):
    monkeypatch.setenv(KEYS[provider], f" {OWN_KEY}\n")
    psi_llm(f"{provider}:m").extract(REQUEST)
    assert any(value.endswith(OWN_KEY) for value in server.requests[0].headers.values())


@pytest.mark.parametrize("provider", KEYS)
@pytest.mark.parametrize("value", ["", "half\nsecret", "secret…"])
def test_a_missing_or_broken_key_raises_at_once(server, provider, value, monkeypatch):
    monkeypatch.setenv(KEYS[provider], value)
    with pytest.raises(SetupError, match=f"{provider}:m: .*Set {KEYS[provider]}") as caught:
        psi_llm(f"{provider}:m")
    assert (caught.value.provider, caught.value.cause) == (provider, "key")
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("provider", "module", "package"),
    [
        ("openai", "openai", "openai"),
        ("anthropic", "anthropic", "anthropic"),
        ("gemini", "google.genai", "google-genai"),
    ],
)
def test_a_missing_package_raises_at_once(server, provider, module, package, monkeypatch):
    monkeypatch.delitem(sys.modules, f"nrr_phi_chain.adapters.{provider}", raising=False)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(SetupError, match=f"pip install {package}`.*`{provider}` extra"):
        psi_llm(f"{provider}:m")


@pytest.mark.parametrize("model", ["gpt-6", "opnai:m", "openai:", "", "langchain:m"])
def test_an_unknown_provider_lists_the_known_ones(model):
    with pytest.raises(SetupError, match="anthropic, gemini, openai"):
        psi_llm(model)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"model": 5}, "model must be"),
        ({"timeout": 0}, "timeout"),
        ({"timeout": None}, "timeout"),
        ({"max_attempts": 0}, "max_attempts"),
        ({"concurrency": 0}, "concurrency"),
        ({"cache_size": -1}, "cache_size"),
        ({"max_wait": float("nan")}, "max_wait"),
        ({"deadline": 0}, "deadline"),
        ({"api_key": b"secret"}, "api_key must be a str"),
        ({"base_url": "me:secret@127.0.0.1:1"}, "base_url must look like"),
        ({"base_url": "http://127.0.0.1:port"}, "base_url must look like"),
        ({"options": ["top_p"]}, "options must be a dict"),
        ({"options": {"stream": True}}, "cannot set stream"),
        ({"options": {"api": "soap"}}, "soap"),
        ({"client": object()}, "client must come from the openai package"),
        ({"client": object(), "model": "gemini:m"}, "google.genai.Client"),
        ({"client": object(), "api_key": "secret"}, "Leave out api_key"),
    ],
)
def test_bad_arguments_are_named(server, settings, named):
    with pytest.raises(InputError, match=named) as caught:
        psi_llm(**{"model": "openai:m", **settings})
    assert "secret" not in str(caught.value)


def test_a_bare_string_is_not_a_request(server):
    with pytest.raises(InputError, match=r"Request\(text\)"):
        psi_llm("openai:m").extract("Hello")


def test_a_compatible_server_gets_chat_completions_and_needs_no_key(server, monkeypatch):
    monkeypatch.delenv("OPENAI_API_KEY")
    psi_llm("openai:library/llama3:8b", base_url=f"{server.url}/v1").extract(REQUEST)
    [sent] = server.requests
    assert (sent.path, sent.model) == ("/v1/chat/completions", "library/llama3:8b")
    assert set(sent.body) == {"model", "messages"}


def test_openai_itself_gets_responses_that_are_not_stored(server):
    hosts = ["api.openai.com", "eu.api.openai.com", "api.openai.com.example", "localhost"]
    assert list(map(default_api, hosts)) == ["responses", "responses", "chat", "chat"]
    extractor_for("openai-responses", server.url).extract(REQUEST)
    assert server.requests[0].body["store"] is False


@both_ways
@pytest.mark.parametrize("provider", KEYS)
def test_a_login_in_the_address_is_sent_but_never_shown(server, provider, way, caplog):
    caplog.set_level("INFO")
    server.respond = in_turn(Fault(401, "The password open/sesame is wrong."))
    url = server.url.replace("//", "//me:open%2Fsesame@")
    with pytest.raises(SetupError, match=r"password \*\*\* is"):
        call(extractor_for(provider, url), REQUEST, way)
    assert server.requests[0].headers["authorization"] == "Basic bWU6b3Blbi9zZXNhbWU="
    assert server.url in caplog.text
    assert "sesame" not in caplog.text


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ("openai", {"seed": 321}),
        ("openai-responses", {"max_output_tokens": 321}),
        ("anthropic", {"max_tokens": 321}),
        ("gemini", {"max_output_tokens": 321}),
        ("ChatAnthropic", {"max_tokens": 321}),
        ("generativeai", {"generation_config": {"max_output_tokens": 321}}),
    ],
)
def test_options_reach_the_request(server, route, options):
    extractor_for(route, server.url, options=options).extract(REQUEST)
    assert ": 321" in str(server.requests[0].body)


@both_ways
@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.slow
def test_an_option_that_the_sdk_rejects_is_a_fault_of_setup(server, route, way):
    with pytest.raises(SetupError, match="warmth") as caught:
        call(extractor_for(route, server.url, options={"warmth": 1}), REQUEST, way)
    assert (caught.value.cause, server.requests) == ("parameter", [])


def azure(url, kind=openai.AzureOpenAI):
    return kind(azure_endpoint=url, api_key=OWN_KEY, api_version="2025-01-01")


def anthropic_on_vertex(url, kind=anthropic.AnthropicVertex):
    return kind(base_url=url, access_token=OWN_KEY, project_id="p", region="global")


def gemini_on_vertex(url):
    options = {"base_url": url, "retry_options": {"attempts": 5}}
    return genai.Client(vertexai=True, api_key=OWN_KEY, http_options=options)


@both_ways
@pytest.mark.parametrize(
    ("provider", "build", "path"),
    [
        ("openai", azure, "/openai/deployments/m/chat/completions"),
        (
            "anthropic",
            lambda url: anthropic.AnthropicBedrock(
                base_url=url, api_key=OWN_KEY, aws_region="us-east-1"
            ),
            "/model/m/invoke",
        ),
        ("anthropic", anthropic_on_vertex, "/models/m:rawPredict"),
        ("gemini", gemini_on_vertex, "/publishers/google/models/m:generateContent"),
    ],
)
@pytest.mark.slow
def test_a_users_own_client_is_used_under_our_retry_policy(server, provider, build, path, way):
    client = build(server.url)
    extractor = psi_llm(f"{provider}:m", client=client, max_wait=0)
    server.respond = in_turn(*[Fault(500, f"Bad luck, {OWN_KEY}.")] * 3, READINGS)
    with pytest.raises(ProviderError, match=r"Bad luck, \*\*\*"):
        call(extractor, REQUEST, way)
    assert call(extractor, REQUEST, way).readings
    assert [path in sent.path for sent in server.requests] == [True] * 4
    assert getattr(client, "max_retries", 2) == 2


@pytest.mark.parametrize(
    ("provider", "build", "kind"),
    [
        ("openai", azure, openai.AsyncAzureOpenAI),
        ("anthropic", anthropic_on_vertex, anthropic.AsyncAnthropicVertex),
    ],
)
def test_an_async_client_serves_successive_loops_but_no_sync_call(server, provider, build, kind):
    client = build(server.url, kind)
    extractor = psi_llm(f"{provider}:m", client=client, cache_size=0, max_attempts=1)
    for _ in range(3):
        assert asyncio.run(extractor.aextract(REQUEST)).readings
    with pytest.raises(SetupError, match="Pass the sync one"):
        extractor.extract(REQUEST)


PLUGIN = """
from nrr_phi_chain.extraction.adapter import Completion

class Parrot:
    def __init__(self, settings):
        self.model = settings.model

    def complete(self, prompt):
        return Completion(f"INTERP: Said by {self.model}.\\nCONFIDENCE: 1")
"""


@both_ways
def test_an_installed_package_can_add_a_provider(tmp_path, monkeypatch, way):
    (tmp_path / "parrot_plugin.py").write_text(PLUGIN)
    info = tmp_path / "parrot_plugin-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: parrot-plugin\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[nrr_phi_chain.adapters]\nparrot=parrot_plugin:Parrot")
    monkeypatch.syspath_prepend(tmp_path)
    assert call(psi_llm("parrot:polly"), REQUEST, way).readings[0].text == "Said by polly."


@pytest.mark.parametrize("kind", [ParseError, ProviderError, SetupError])
def test_an_error_needs_only_a_message(kind):
    error = pickle.loads(pickle.dumps(kind("It broke.")))
    assert (type(error), str(error), error.cause, error.extraction) == (kind, "It broke.", "", None)


def test_the_parser_and_the_extractor_import_no_more_than_they_need():
    script = (
        "import sys, nrr_phi_chain.extraction.parsing.parser, nrr_phi_chain.extraction.types\n"
        "print('tenacity' in sys.modules)\n"
        "import nrr_phi_chain.extraction.extractor\n"
        "print(sys.modules.keys() & {'openai', 'anthropic', 'google.genai', 'langchain_core'})"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\nset()\n"


@pytest.mark.parametrize("provider", KEYS)
def test_a_login_in_an_address_variable_is_never_logged(server, provider, monkeypatch, caplog):
    caplog.set_level("INFO")
    for name, value in server.env.items():
        monkeypatch.setenv(name, value.replace("//", "//me:sesame@"))
    psi_llm(f"{provider}:m").extract(REQUEST)
    assert server.requests[0].headers["authorization"].startswith("Basic ")
    assert server.url in caplog.text
    assert "sesame" not in caplog.text
