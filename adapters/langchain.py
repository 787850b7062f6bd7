"""Any LangChain chat model."""

import asyncio
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from langchain_core.language_models import BaseChatModel
from langchain_core.messages import BaseMessage
from langchain_core.runnables import Runnable, RunnableBinding, RunnableWithFallbacks
from langchain_core.runnables.config import var_child_runnable_config
from langchain_core.runnables.retry import RunnableRetry

from nrr_phi_chain.core.errors import InputError, SetupError
from nrr_phi_chain.extraction.adapter import Completion, Finish, Settings
from nrr_phi_chain.extraction.concurrency import in_thread

from ._shared import GEMINI_MIN_TIMEOUT, finish_of, refuse_options, secrets_of, with_limit_as

Model = Runnable[Any, Any]

# Where ChatOpenAI and its kin, and then ChatAnthropic, keep their SDK clients.
_SDK_CLIENTS = ("root_client", "root_async_client", "_client", "_async_client")


class LangChainAdapter:
    def __init__(self, settings: Settings) -> None:
        refuse_options(settings, "input", "config")
        if not isinstance(settings.model, Runnable):
            raise InputError(f"model must be a chat model, not {type(settings.model).__name__}.")
        self.secrets: list[str] = []
        self._timeout = settings.timeout
        self._options = settings.options
        self._runnable = self._own_copy(settings.model)
        self.model = _name(self._runnable)
        self._first_loop: weakref.ref[asyncio.AbstractEventLoop] | None = None

    def complete(self, prompt: str) -> Completion:
        with _outside_any_run():
            return _read(self._runnable.invoke(prompt))

    async def acomplete(self, prompt: str) -> Completion:
        loop = asyncio.get_running_loop()
        self._first_loop = self._first_loop or weakref.ref(loop)
        if self._first_loop() is not loop:  # The model's async connections belong to that one.
            return await asyncio.wrap_future(in_thread(self.complete, prompt))
        with _outside_any_run():
            return _read(await self._runnable.ainvoke(prompt))

    def _own_copy(self, model: Model) -> Model:
        """The model with our options and without its own retries. The user's stays as it is."""
        if isinstance(model, RunnableBinding):
            kwargs = {k: v for k, v in model.kwargs.items() if k not in self._options}
            return model.model_copy(update={"bound": self._own_copy(model.bound), "kwargs": kwargs})
        if isinstance(model, RunnableWithFallbacks):
            first, *rest = map(self._own_copy, model.runnables)
            return model.model_copy(update={"runnable": first, "fallbacks": rest})
        if isinstance(model, RunnableRetry):
            return self._own_copy(model.bound)
        # Each model of a list of fallbacks may have its own name for the limit.
        fields = getattr(type(model), "model_fields", {})
        limit = "max_output_tokens" if "max_output_tokens" in fields else "max_tokens"
        copy = self._without_retries(model) if isinstance(model, BaseChatModel) else model
        return copy.bind(**with_limit_as(limit, self._options)) if self._options else copy

    def _without_retries(self, model: BaseChatModel) -> BaseChatModel:
        clients = {name: getattr(model, name, None) for name in _SDK_CLIENTS}
        self.secrets += secrets_of(model, *clients.values())
        changes: dict[str, Any] = {}
        for name, client in clients.items():
            if client is not None and hasattr(client, "with_options"):
                changes[name] = client.with_options(max_retries=0, timeout=self._timeout)
        for root, name in (("root_client", "client"), ("root_async_client", "async_client")):
            if root in changes:
                changes[name] = changes[root].chat.completions
        if any(base.__name__ == "ChatGoogleGenerativeAI" for base in type(model).__mro__):
            # It counts attempts, and may take 0 for "the default".
            changes |= {"max_retries": 1, "timeout": max(self._timeout, GEMINI_MIN_TIMEOUT)}
        elif "max_retries" in type(model).model_fields:
            changes["max_retries"] = 0
        if model.callbacks:  # They may well print each token for the user.
            changes["disable_streaming"] = True
            if getattr(model, "streaming", False):
                changes["streaming"] = False
        return model.model_copy(update=changes) if changes else model


@contextmanager
def _outside_any_run() -> Iterator[None]:
    """Hide the surrounding run, whose callbacks would stream our tokens to the user."""
    token = var_child_runnable_config.set(None)
    try:
        yield
    finally:
        var_child_runnable_config.reset(token)


def _name(model: Model) -> str:
    names = (getattr(model, field, None) for field in ("model_name", "model", "model_id"))
    return next((name for name in names if name and isinstance(name, str)), type(model).__name__)


def _read(message: object) -> Completion:
    if isinstance(message, str):
        return Completion(message)
    if not isinstance(message, BaseMessage):
        raise SetupError(
            f"The model gave a {type(message).__name__}, not a message. Pass the plain chat model.",
            cause="parameter",
        )
    usage = getattr(message, "usage_metadata", None) or {}
    tokens = usage.get("input_tokens"), usage.get("output_tokens")
    return Completion(_answer(message), _finish(message), *tokens)


def _answer(message: BaseMessage) -> str:
    """The text without the commentary that the Responses API may put before it."""
    if isinstance(message.content, str):
        return message.content
    blocks = [
        block
        for block in message.content
        if isinstance(block, str)
        or "commentary" not in (block.get("phase"), block.get("extras", {}).get("phase"))
    ]
    return str(message.model_copy(update={"content": blocks}).text)


def _finish(message: BaseMessage) -> Finish:
    metadata = message.response_metadata
    if (metadata.get("prompt_feedback") or {}).get("block_reason"):
        return "safety"
    reasons = [
        metadata.get(k) for k in ("finish_reason", "stop_reason", "stopReason", "done_reason")
    ]
    reasons.append((metadata.get("incomplete_details") or {}).get("reason"))
    blocks = {block.get("type") for block in message.content if isinstance(block, dict)}
    if message.additional_kwargs.get("refusal") or "refusal" in blocks:
        return "refusal"
    return finish_of(*reasons)
