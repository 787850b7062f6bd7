"""ψ_LLM: readings from a model."""

import os
import time
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import unquote, urlsplit

from ..core.checks import check_count, check_text
from ..core.errors import InputError, ParseError, ProviderError, SetupError
from ..core.steps import Steps, arun, run, wait
from .adapter import URL_VARIABLES, Adapter, Settings, load_adapter, provider_of
from .cache import Cache, CallResult
from .faults import classify, fault, redact
from .limit import Limit
from .parsing.reply import read_reply
from .prompt import build_prompt
from .retry import Policy, RetriedCall
from .types import Extraction, Request

__all__ = ["ModelExtractor", "psi_llm", "read_reply"]


def psi_llm(
    model: object,
    api_key: str | None = None,
    base_url: str | None = None,
    timeout: float = 30,
    max_attempts: int = 3,
    *,
    client: object = None,
    options: Mapping[str, Any] | None = None,
    concurrency: int = 8,
    cache_size: int = 256,
    max_wait: float = 30,
    deadline: float | None = None,
) -> "ModelExtractor":
    """An extractor that asks a model for the readings of a message.

    Args:
        model: "openai:NAME", "anthropic:NAME", "gemini:NAME", a LangChain chat model, or a
            `GenerativeModel` of the old google-generativeai package.
        api_key: By default, the provider's usual environment variable.
        base_url: Another server that speaks the provider's format, such as Ollama or vLLM.
        timeout: Seconds for one request.
        max_attempts: Requests for one call, the first included.
        client: Your own SDK client (Azure, Bedrock, Vertex), in place of a key and a URL.
        options: More arguments for each request, such as `{"max_tokens": 2000}`.
        concurrency: Calls in flight at once, over all threads and event loops.
        cache_size: Answers kept. With 0, every call reaches the model.
        max_wait: The longest wait between attempts. A longer Retry-After ends the call.
        deadline: Seconds for the whole call; by default `timeout * max_attempts + max_wait`.

    Raises:
        SetupError: The provider is unknown, or its key or its package is missing.
    """
    policy = Policy(timeout, max_attempts, max_wait, deadline)
    check_count("concurrency", concurrency)
    check_count("cache_size", cache_size, 0)
    provider, target = provider_of(model)
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict, not {type(options).__name__}.")
    settings = Settings(target, timeout, api_key, base_url, client, dict(options or {}))
    _check_connection(settings)
    settings, secrets = _without_login(settings, provider)
    secrets.append(api_key or "")
    try:
        adapter = load_adapter(provider, settings)
    except InputError:
        raise
    except Exception as error:
        found = classify(error, secrets)
    else:
        return ModelExtractor(
            provider, adapter, policy, secrets, Limit(concurrency), Cache(cache_size)
        )
    # Raised out here, so that the SDK's exception is not even its context.
    name = target if isinstance(target, str) else type(target).__name__
    raise SetupError(
        f"{provider}:{name}: {found}", provider=provider, model=name, cause=found.cause
    )


class ModelExtractor:
    """What `psi_llm` returns. One serves any number of threads and event loops."""

    def __init__(
        self,
        provider: str,
        adapter: Adapter,
        policy: Policy,
        secrets: list[str],
        limit: Limit,
        cache: Cache,
    ) -> None:
        self.provider = provider
        self.model = adapter.model
        self._adapter = adapter
        self._policy = policy
        self._secrets = secrets
        self._limit = limit
        self._cache = cache
        self._has_worked = False

    def __repr__(self) -> str:
        return f"psi_llm({f'{self.provider}:{self.model}'!r})"

    def __deepcopy__(self, memo: object) -> "ModelExtractor":
        # A copied chain must still share the limit, the cache and the connections.
        return self

    def extract(self, request: Request) -> Extraction:
        """Ask the model. Raises `ParseError`, `ProviderError` or its subclass `SetupError`."""
        return run(self._extract(request))

    async def aextract(self, request: Request) -> Extraction:
        """The async twin of `extract`."""
        return await arun(self._extract(request))

    def clear_cache(self) -> None:
        """Drop the kept answers, which hold users' words. `PhiMemory.forget` calls this."""
        self._cache.clear()

    def _extract(self, request: Request) -> Steps[Extraction]:
        if not isinstance(request, Request):
            raise InputError(f"Pass Request(text), not {type(request).__name__}; or call phi.")
        check_text("The request's text", request.text)
        outcome = yield from self._cache.get(request, self._limit.in_turn(self._ask(request)))
        if isinstance(outcome, Extraction):
            return outcome
        raise outcome

    def _ask(self, request: Request) -> Steps[CallResult]:
        call = RetriedCall(self._adapter, self._policy, self._secrets, self._has_worked)
        start, prompt = time.perf_counter(), build_prompt(request)
        answer = yield from wait(lambda: call.run(prompt), lambda: call.arun(prompt))
        facts: dict[str, Any] = {"provider": self.provider, "model": self.model}
        facts["latency"] = time.perf_counter() - start
        if isinstance(answer, ProviderError):
            return self._named(answer, Extraction(**facts), call.attempts)
        self._has_worked = True
        facts |= {"input_tokens": answer.input_tokens, "output_tokens": answer.output_tokens}
        if answer.finish in ("refusal", "safety"):
            spent = Extraction(reply=answer.text, **facts)
            return self._named(fault(answer.finish), spent, call.attempts)
        try:
            read = read_reply(answer.text, request, truncated=answer.finish == "length")
        except ParseError as error:
            spent = replace(error.extraction or Extraction(), **facts)
            return self._named(error, spent, call.attempts)
        return replace(read, **facts)

    def _named(
        self, error: ParseError | ProviderError, spent: Extraction, tries: int
    ) -> CallResult:
        """Complete an error with the provider, the model and what the call cost."""
        message = f"{self.provider}:{self.model}: {error}"
        if seconds := getattr(error, "retry_after", None):
            message += f" The server asks for a wait of {seconds:g} s."
        if tries > 1:
            message += f" Gave up after {tries} attempts."
        error.args = (message,)
        error.provider, error.model = self.provider, self.model
        error.reply, error.extraction = spent.reply, spent
        return error


def _check_connection(settings: Settings) -> None:
    """Refuse a key, URL and client that do not go together."""
    key, url = settings.api_key, settings.base_url
    for name, value in (("api_key", key), ("base_url", url)):
        if not isinstance(value, str | None):
            raise InputError(f"{name} must be a str, not {type(value).__name__}.")
    if not isinstance(settings.model, str) and (key or url or settings.client is not None):
        raise InputError("A model object has its own key, URL and client. Set them on the model.")
    if settings.client is not None and (key or url):
        raise InputError("A client has its own key and URL. Leave out api_key and base_url.")


def _without_login(settings: Settings, provider: str) -> tuple[Settings, list[str]]:
    """Move a login from the URL, which HTTP clients log, to a header. Also gives its secrets."""
    # The SDK reads its own variable, unless that holds a login.
    inherited = os.environ.get(URL_VARIABLES.get(provider, ""), "")
    url = settings.base_url or (inherited if "@" in inherited and settings.client is None else "")
    if not url:
        return settings, []
    try:
        parts = urlsplit(url)
        is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_usable = False
    if not is_usable:
        shown = redact(url.rpartition("@")[2], ())
        raise InputError(f"base_url must look like http://localhost:11434/v1, not {shown!r}.")
    if parts.username is None:
        return settings, []
    password = unquote(parts.password or "")
    token = b64encode(f"{unquote(parts.username)}:{password}".encode()).decode()
    bare = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    headers = {"Authorization": f"Basic {token}"}
    return replace(settings, base_url=bare, headers=headers), [password, token]
