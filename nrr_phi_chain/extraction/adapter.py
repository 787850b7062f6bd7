"""The door through which providers come in, ours and anyone else's."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from typing import Any, Literal, Protocol

from ..core.errors import InputError, SetupError, install_hint

GROUP = "nrr_phi_chain.adapters"

Finish = Literal["stop", "length", "refusal", "safety"]

# These adapters take a model object, known by the module of one of its base classes.
_OBJECT_ADAPTERS = {"langchain_core.": "langchain", "google.generativeai.": "generativeai"}
_PACKAGES = {"openai": "openai", "anthropic": "anthropic", "gemini": "google-genai"}
URL_VARIABLES = {
    "openai": "OPENAI_BASE_URL",
    "anthropic": "ANTHROPIC_BASE_URL",
    "gemini": "GOOGLE_GEMINI_BASE_URL",
}
"""What each provider's SDK reads when it is given no address."""


@dataclass(frozen=True)
class Settings:
    """What the user gave to `psi_llm`. An adapter is a class that is built from it."""

    model: Any = field(repr=False)
    """The name after the colon, or the user's model object."""
    timeout: float
    """Seconds for one request."""
    api_key: str | None = field(default=None, repr=False)
    base_url: str | None = field(default=None, repr=False)
    client: Any = field(default=None, repr=False)
    options: Mapping[str, Any] = field(default_factory=dict, repr=False)
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    """To send with each request: the login that was taken out of `base_url`, if any."""

    def key(self, *variables: str, default: str = "") -> str:
        """The given key, or else that of the first variable that is set."""
        keys = (self.api_key, *map(os.environ.get, variables))
        key = next((key.strip() for key in keys if key and key.strip()), default)
        fix = f"Set {' or '.join(variables)}, or pass api_key."
        if not key:
            raise SetupError(f"There is no API key. {fix}", cause="key")
        if not (key.isascii() and key.isprintable()):
            raise SetupError(f"The API key holds a character that no key has. {fix}", cause="key")
        return key


@dataclass(frozen=True)
class Completion:
    """A model's answer, without its thinking."""

    text: str
    finish: Finish = "stop"
    input_tokens: int | None = None
    output_tokens: int | None = None


class Adapter(Protocol):
    """Sends one request, with no retry, and lets its SDK's exceptions pass.

    It may also have `secrets`, strings that are removed from every error message, and `acomplete`.
    Without that async twin, async callers get `complete` on a thread.
    """

    @property
    def model(self) -> str: ...

    def complete(self, prompt: str) -> Completion: ...


def provider_of(model: object) -> tuple[str, Any]:
    """The adapter's name for a `model` argument, and the model that the adapter is given."""
    if not isinstance(model, str):
        for base in type(model).__mro__:
            for module, provider in _OBJECT_ADAPTERS.items():
                if base.__module__.startswith(module):
                    return provider, model
        raise InputError(
            'model must be "provider:name", a LangChain chat model or a GenerativeModel, '
            f"not {type(model).__name__}. An SDK client goes in `client`."
        )
    provider, _, name = (part.strip() for part in model.partition(":"))
    providers = sorted(entry_points(group=GROUP).names - set(_OBJECT_ADAPTERS.values()))
    if not providers:
        raise SetupError(
            "No provider is registered. Install nrr-phi-chain with pip.", cause="package"
        )
    if provider.lower() not in providers or not name:
        raise SetupError(
            f'The model {model!r:.60} is not "provider:name" with a known provider. '
            f"The providers are {', '.join(providers)}.",
            model=model,
            cause="provider",
        )
    return provider.lower(), name


def load_adapter(provider: str, settings: Settings) -> Adapter:
    """Import the provider's adapter, and with it its SDK, and build it."""
    try:
        adapter: Adapter = entry_points(group=GROUP)[provider].load()(settings)
    except ImportError as error:
        package = _PACKAGES.get(provider)
        hint = install_hint(package, provider) if package else "Install what the adapter needs."
        raise SetupError(f"{hint} ({error})", cause="package") from None
    return adapter
