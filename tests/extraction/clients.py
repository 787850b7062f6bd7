"""Extractors on every real SDK, aimed at a loopback server, and one way to call them."""

import asyncio
import warnings

import pytest

from nrr_phi_chain import psi_llm
from tests.loopback import KEY

SDKS = ["openai", "openai-responses", "anthropic", "gemini"]
CHAT_MODELS = ["ChatOpenAI", "ChatOpenAI-responses", "ChatAnthropic", "ChatGoogleGenerativeAI"]
ROUTES = [*SDKS, *CHAT_MODELS, "generativeai"]

both_ways = pytest.mark.parametrize("way", ["sync", "async"])


def call(extractor, request, way):
    if way == "sync":
        return extractor.extract(request)
    return asyncio.run(extractor.aextract(request))


def extractor_for(route, url, **settings):
    if route in CHAT_MODELS:
        return psi_llm(chat_model(route, url), **settings)
    if route == "generativeai":
        return psi_llm(legacy_model(url), **settings)
    provider, _, api = route.partition("-")
    if api:
        settings["options"] = {"api": api, **settings.get("options", {})}
    return psi_llm(f"{provider}:m", KEY, f"{url}/v1" if provider == "openai" else url, **settings)


def chat_model(name, url, **fields):
    fields |= {"model": "m", "api_key": KEY}
    if name == "ChatAnthropic":
        from langchain_anthropic import ChatAnthropic

        return ChatAnthropic(base_url=url, **fields)
    if name == "ChatGoogleGenerativeAI":
        from langchain_google_genai import ChatGoogleGenerativeAI

        return ChatGoogleGenerativeAI(base_url=url, **fields)
    from langchain_openai import ChatOpenAI

    responses = name.endswith("responses")
    return ChatOpenAI(
        base_url=f"{url}/v1", use_responses_api=responses, stream_usage=True, **fields
    )


def legacy_model(url):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # Its end-of-life notice.
        genai = pytest.importorskip("google.generativeai")
    genai.configure(api_key=KEY, transport="rest", client_options={"api_endpoint": url})
    return genai.GenerativeModel("m")
