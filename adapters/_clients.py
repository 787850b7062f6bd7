"""Sync and async clients for the OpenAI and Anthropic SDKs."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Callable
from typing import Any

from nrr_phi_chain.core.errors import InputError, SetupError
from nrr_phi_chain.extraction.adapter import Completion, Settings
from nrr_phi_chain.extraction.concurrency import in_thread
from nrr_phi_chain.extraction.faults import fault
from nrr_phi_chain.extraction.reported import ErrorInResponse

from ._shared import secrets_of


class PerLoop:
    """One async client for each event loop, since connections die with their loop."""

    def __init__(self, build: Callable[[], Any]) -> None:
        self._build = build
        self._held: dict[asyncio.AbstractEventLoop, tuple[Any, AsyncGenerator[None]]] = {}

    async def get(self) -> Any:
        loop = asyncio.get_running_loop()
        if loop not in self._held:
            for closed in [other for other in list(self._held) if other.is_closed()]:
                self._held.pop(closed, None)
            client = self._build()
            closer = _close_with_loop(client)
            self._held[loop] = client, closer
            await anext(closer)
        return self._held[loop][0]


async def _close_with_loop(client: Any) -> AsyncGenerator[None]:
    # asyncio has no shutdown hook, but it does finish suspended generators before it closes.
    try:
        yield
    finally:
        await client.close()


def check_client(settings: Settings, package: str) -> None:
    """Refuse a client from another SDK."""
    modules = [base.__module__ for base in type(settings.client).__mro__]
    if settings.client is not None and not any(m.startswith(f"{package}.") for m in modules):
        raise InputError(
            f"client must come from the {package} package, not be a "
            f"{type(settings.client).__name__}. Or change the provider in `model`."
        )


def raise_error_in(part: object) -> None:
    """Gateways send errors with status 200, and the SDKs keep them as an extra field."""
    if error := getattr(part, "error", None):
        raise ErrorInResponse(error)


class ClientAdapter(ABC):
    """The half that the OpenAI and Anthropic adapters share, as their SDKs are built alike."""

    def __init__(self, settings: Settings, sync_type: type, async_type: type, key: str) -> None:
        self.model: str = settings.model
        self._sync: Any = None
        self._async: Any = None
        self._per_loop: PerLoop | None = None
        limits: dict[str, Any] = {"max_retries": 0, "timeout": settings.timeout}
        client = settings.client
        if client is None:
            shared = {"api_key": key, "default_headers": settings.headers, **limits}
            self._sync = sync_type(base_url=settings.base_url or None, **shared)
            url = self._sync.base_url
            self._per_loop = PerLoop(lambda: async_type(base_url=url, **shared))
        elif hasattr(client, "__aenter__"):
            # A connection left in its pool would fail in the next event loop.
            self._async = client.with_options(default_headers={"Connection": "close"}, **limits)
        else:
            self._sync = client.with_options(**limits)
        self.secrets = [key, *secrets_of(client)]
        # The SDK imports an endpoint on first use, which should not count against a time-out.
        self._endpoint(self._sync or self._async)

    def complete(self, prompt: str) -> Completion:
        if self._sync is None:
            raise SetupError(
                "An async client cannot serve a sync call. Pass the sync one, which serves both.",
                cause="parameter",
            )
        response = self._endpoint(self._sync).create(model=self.model, **self._arguments(prompt))
        return self._checked(response)

    async def acomplete(self, prompt: str) -> Completion:
        client = await self._per_loop.get() if self._per_loop else self._async
        if client is None:
            return await asyncio.wrap_future(in_thread(self.complete, prompt))
        response = await self._endpoint(client).create(model=self.model, **self._arguments(prompt))
        return self._checked(response)

    def _checked(self, response: Any) -> Completion:
        raise_error_in(response)
        # SDKs do not validate, so a proxy's page with status 200 fails only as it is read.
        try:
            return self._read(response)
        except (AttributeError, TypeError, LookupError):
            raise fault("bad_response") from None

    @abstractmethod
    def _endpoint(self, client: Any) -> Any: ...

    @abstractmethod
    def _arguments(self, prompt: str) -> dict[str, Any]: ...

    @abstractmethod
    def _read(self, response: Any) -> Completion: ...
