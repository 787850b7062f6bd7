"""The chat model of `nrr-phi chat`, and the servers that get the user's text."""

import os
from importlib import import_module
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from ..core.errors import InputError, MissingPackageError, install_hint
from ..extraction.adapter import URL_VARIABLES, provider_of


class _Provider(NamedTuple):
    module: str
    chat_class: str
    address_field: str
    """Where the chat model keeps its address, from whichever argument or variable it came."""
    own_host: str


_PROVIDERS = {
    "openai": _Provider("langchain_openai", "ChatOpenAI", "openai_api_base", "api.openai.com"),
    "anthropic": _Provider(
        "langchain_anthropic",
        "ChatAnthropic",
        "anthropic_api_url",
        "api.anthropic.com",
    ),
    "gemini": _Provider(
        "langchain_google_genai",
        "ChatGoogleGenerativeAI",
        "base_url",
        "generativelanguage.googleapis.com",
    ),
}


def chat_model(model: str, base_url: str | None) -> Any:
    provider, name = provider_of(model)
    if provider not in _PROVIDERS:
        raise InputError(f"chat works with {', '.join(_PROVIDERS)}, not with {provider!r}.")
    known = _PROVIDERS[provider]
    try:
        model_class = getattr(import_module(known.module), known.chat_class)
    except ImportError:
        package = known.module.replace("_", "-")
        raise MissingPackageError(install_hint(package, provider)) from None
    options: dict[str, Any] = {"base_url": base_url} if base_url else {}
    if provider == "openai" and not os.environ.get("OPENAI_API_KEY"):
        options["api_key"] = "unused"  # A local server needs none, but the client insists.
    return model_class(model=name, **options)


def chat_host(model: str, llm: object) -> str:
    """Where a model from `chat_model` sends its requests."""
    known = _PROVIDERS[provider_of(model)[0]]
    return sdk_host(model, getattr(llm, known.address_field))


def sdk_host(model: str, base_url: str | None) -> str:
    """Where a provider's SDK sends its requests. It has no login or path, which can hold keys."""
    provider = provider_of(model)[0]
    known = _PROVIDERS.get(provider)
    url = base_url or (known and os.environ.get(URL_VARIABLES[provider]))
    if url:
        return urlsplit(url if "//" in url else f"//{url}").netloc.rpartition("@")[2]
    return known.own_host if known else f"{provider}'s own server"
