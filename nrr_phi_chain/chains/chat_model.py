"""`PhiChatModel`: any chat model, with the memory in front of it."""

import warnings
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import aclosing
from typing import Any, Literal

from langchain_core.callbacks import AsyncCallbackManagerForLLMRun, CallbackManagerForLLMRun
from langchain_core.language_models import BaseChatModel, LanguageModelInput, ModelProfile
from langchain_core.language_models.base import LangSmithParams
from langchain_core.messages import AIMessage, AIMessageChunk, BaseMessage
from langchain_core.outputs import ChatGenerationChunk, ChatResult
from langchain_core.runnables import (
    Runnable,
    RunnableBinding,
    RunnableConfig,
    ensure_config,
)
from langchain_core.runnables.retry import RunnableRetry
from langchain_core.tools import BaseTool
from pydantic import Field, ValidationError

from ..core.errors import InputError
from ..core.steps import Steps, arun, run
from ..memory.memory import PhiMemory
from .call.attempts import Attempts
from .call.replies import Relay, ThreadKey, record_unfinished, whole_reply
from .call.speculation import Speculation
from .call.unreported import Unreported
from .call.wrapped import has_callbacks, model_in, request_limit, tools_of
from .config import is_in_graph, is_internal, remembers, thread_id, timezone, user_id
from .request.exchange import Exchange, HistorySource
from .request.fitting import Limits
from .request.intake import Timing
from .request.turn_log import open_thread
from .structured import around_model

# `_generate` cannot see the caller's config, so each entry point passes it on in this argument.
_CONFIG = "phi_config"


class PhiChatModel(BaseChatModel):
    """Wraps a chat model. Each message of the user is observed, and gets the memory's note.

    The thread is the config's `thread_id` or `session_id`. Without one, nothing is stored.
    """

    llm: Runnable[Any, Any] = Field(exclude=True, repr=False)
    """A chat model, with or without bound arguments, retries or fallbacks."""
    memory: PhiMemory = Field(default_factory=PhiMemory, exclude=True, repr=False)
    history: HistorySource = "auto"
    """This says who supplies history. With `auto` the memory does, if the input has no reply."""
    history_turns: int | None = Field(default=40, ge=0)
    """The most earlier turns that the memory supplies; None for all."""
    history_tokens: int | None = Field(default=None, ge=0)
    """This limits the tokens in those turns, which must also fit the context in `profile`."""
    extraction: Timing = "inline"
    """`inline` waits for the extractor. `speculative` starts the reply at once, and again if the
    extractor changes the request. `concurrent` adds its readings before the next turn instead."""
    cache: Literal[False] = Field(default=False, exclude=True)
    """Caching is off, since a hit would skip the memory. The wrapped model's own cache works."""

    def __init__(self, **fields: Any) -> None:
        if ignored := sorted(fields.keys() - type(self).model_fields.keys()):
            warnings.warn(
                f"PhiChatModel ignores {', '.join(ignored)}. Give a model's settings to the "
                "wrapped model, and the memory's to PhiMemory.",
                stacklevel=2,
            )
        optional = ("memory", "cache")
        try:
            super().__init__(
                **{k: v for k, v in fields.items() if k not in optional or v is not None}
            )
        except ValidationError as error:
            # The values are left out: a misplaced one could be a key or a database URL.
            faults = "; ".join(f"{e['loc'][0]}: {e['msg']}" for e in error.errors() if e["loc"])
            raise InputError(
                f"Invalid PhiChatModel. {faults}. Write, for example, "
                'PhiChatModel(llm=ChatOpenAI(...), memory=PhiMemory("chat.db")).'
            ) from None

    def invoke(
        self, input: LanguageModelInput, config: RunnableConfig | None = None, **kwargs: Any
    ) -> AIMessage:
        return super().invoke(input, config, **_carrying(config, kwargs))

    async def ainvoke(
        self, input: LanguageModelInput, config: RunnableConfig | None = None, **kwargs: Any
    ) -> AIMessage:
        return await super().ainvoke(input, config, **_carrying(config, kwargs))

    def stream(
        self, input: LanguageModelInput, config: RunnableConfig | None = None, **kwargs: Any
    ) -> Iterator[AIMessageChunk]:
        return super().stream(input, config, **_carrying(config, kwargs))

    def astream(
        self, input: LanguageModelInput, config: RunnableConfig | None = None, **kwargs: Any
    ) -> AsyncIterator[AIMessageChunk]:
        return super().astream(input, config, **_carrying(config, kwargs))

    def stream_events(
        self, input: LanguageModelInput, config: RunnableConfig | None = None, **kwargs: Any
    ) -> Any:
        return super().stream_events(input, config, **_carrying(config, kwargs))

    def astream_events(
        self, input: LanguageModelInput, config: RunnableConfig | None = None, **kwargs: Any
    ) -> Any:
        return super().astream_events(input, config, **_carrying(config, kwargs))

    def bind_tools(
        self,
        tools: Sequence[dict[str, Any] | type | Callable[..., Any] | BaseTool],
        config: RunnableConfig | None = None,
        *,
        tool_choice: Any = None,
        **kwargs: Any,
    ) -> Runnable[LanguageModelInput, AIMessage]:
        """Bind tools. LangChain passes `config` after `with_config`, which keeps the thread id."""
        if tool_choice is not None:
            kwargs["tool_choice"] = tool_choice
        return self._around(self._derived("bind_tools", tools, **kwargs)).with_config(config)

    def with_structured_output(
        self, schema: Any = None, config: RunnableConfig | None = None, **kwargs: Any
    ) -> Runnable[LanguageModelInput, Any]:
        """Structured output by the wrapped model's own method, with all of its arguments."""
        structured = self._derived("with_structured_output", schema, **kwargs)
        chain = around_model(structured, self._around, self.memory)
        return chain.with_config(config) if config else chain

    def get_token_ids(self, text: str) -> list[int]:
        return self._method("get_token_ids")(text)  # type: ignore[no-any-return]

    def get_num_tokens(self, text: str) -> int:
        return self._method("get_num_tokens")(text)  # type: ignore[no-any-return]

    def get_num_tokens_from_messages(self, *args: Any, **kwargs: Any) -> int:
        return self._method("get_num_tokens_from_messages")(*args, **kwargs)  # type: ignore[no-any-return]

    @property
    def model_name(self) -> str | None:
        """The wrapped model's name, by which agents choose how to ask for structured output."""
        names = (getattr(self._model, name, None) for name in ("model_name", "model", "model_id"))
        return next((name for name in names if isinstance(name, str)), None)

    @property
    def _model(self) -> BaseChatModel | None:
        return model_in(self.llm)

    @property
    def _llm_type(self) -> str:
        return f"nrr-phi:{self._model._llm_type}" if self._model else "nrr-phi"

    def _resolve_model_profile(self) -> ModelProfile | None:
        return self._model.profile if self._model else None

    def _get_ls_params(self, stop: list[str] | None = None, **kwargs: Any) -> LangSmithParams:
        kwargs.pop(_CONFIG, None)
        describe = self._model._get_ls_params if self._model else super()._get_ls_params
        return describe(stop, **kwargs)

    def _get_invocation_params(self, stop: list[str] | None = None, **kwargs: Any) -> Any:
        kwargs.pop(_CONFIG, None)
        if self._model:
            return self._model._get_invocation_params(stop, **kwargs)
        return super()._get_invocation_params(stop, **kwargs)

    def _should_stream(self, **kwargs: Any) -> bool:
        if getattr(self._model, "streaming", None) is True:
            kwargs.setdefault("stream", True)
        return super()._should_stream(**kwargs)

    def _generate(
        self,
        messages: list[BaseMessage],
        stop: list[str] | None = None,
        run_manager: CallbackManagerForLLMRun | None = None,
        **kwargs: Any,
    ) -> ChatResult:
        return run(self._answer(messages, stop, kwargs))

    async def _agenerate(
        self,
        messages: list[BaseMessage],
        stop: list[str] | None = None,
        run_manager: AsyncCallbackManagerForLLMRun | None = None,
        **kwargs: Any,
    ) -> ChatResult:
        return await arun(self._answer(messages, stop, kwargs))

    def _stream(
        self,
        messages: list[BaseMessage],
        stop: list[str] | None = None,
        run_manager: CallbackManagerForLLMRun | None = None,
        **kwargs: Any,
    ) -> Iterator[ChatGenerationChunk]:
        yield from Relay(*run(self._begin(messages, stop, kwargs, streaming=True))).stream()

    async def _astream(
        self,
        messages: list[BaseMessage],
        stop: list[str] | None = None,
        run_manager: AsyncCallbackManagerForLLMRun | None = None,
        **kwargs: Any,
    ) -> AsyncIterator[ChatGenerationChunk]:
        relay = Relay(*await arun(self._begin(messages, stop, kwargs, streaming=True)))
        async with aclosing(relay.astream()) as chunks:
            async for chunk in chunks:
                yield chunk

    def _answer(
        self, messages: list[BaseMessage], stop: list[str] | None, kwargs: dict[str, Any]
    ) -> Steps[ChatResult]:
        attempts, call, _ = yield from self._begin(messages, stop, kwargs, streaming=False)
        return (yield from whole_reply(attempts, call))

    def _begin(
        self,
        messages: list[BaseMessage],
        stop: list[str] | None,
        kwargs: dict[str, Any],
        streaming: bool,
    ) -> Steps[tuple[Attempts, Speculation, ThreadKey]]:
        arguments = dict(kwargs) if stop is None else {**kwargs, "stop": stop}
        outer = arguments.pop(_CONFIG, None) or ensure_config()
        arguments["config"] = RunnableConfig(callbacks=[], configurable=outer["configurable"])
        internal = is_internal(outer)
        thread = None if internal else thread_id(outer)
        key = id(self.memory), thread
        if thread is not None:
            yield from record_unfinished(key)
        context = (self.profile or {}).get("max_input_tokens")
        request = request_limit(context, self.llm, kwargs)
        tools = tools_of(self.llm, kwargs)
        call = Speculation(Unreported(self.llm, arguments), streaming, tools)
        speculates = self.extraction == "speculative" and not has_callbacks(self.llm)
        exchange = Exchange(
            *open_thread(self.memory, thread, remembers(outer)),
            zone=timezone(outer),
            durable=thread is not None,
            keeps_messages=thread is not None,
            history=self.history if thread is not None else "caller",
            limits=Limits(self.history_turns, self.history_tokens, request),
            timing=self.extraction,
            start_early=call.start if speculates else None,
            tools=tools,
            in_graph=is_in_graph(outer),
            internal=internal,
            user=None if thread is None else user_id(outer),
        )
        try:
            attempts = Attempts(exchange, (yield from exchange.prepare(messages)))
        except BaseException:
            yield from call.abandon()
            raise
        call.keep_if(attempts.messages)
        return attempts, call, key

    def _method(self, name: str) -> Any:
        for owner in (self.llm, self._model):
            if hasattr(owner, name):
                return getattr(owner, name)
        raise InputError(f"The wrapped {type(self.llm).__name__} has no {name}. Wrap a chat model.")

    def _derived(self, method: str, /, *args: Any, **kwargs: Any) -> Runnable[Any, Any]:
        """Call one of the wrapped model's methods, and keep its retry settings on the result."""
        if isinstance(self.llm, RunnableRetry):
            inner = self.model_copy(update={"llm": self.llm.bound})._derived(
                method, *args, **kwargs
            )
            return self.llm.model_copy(update={"bound": inner})
        return self._method(method)(*args, **kwargs)  # type: ignore[no-any-return]

    def _around(self, model: Runnable[Any, Any]) -> Runnable[LanguageModelInput, AIMessage]:
        """Wrap a model that was derived from the wrapped one, with this wrapper's settings."""
        if isinstance(model, RunnableBinding) and model.bound is self.llm and not model.config:
            return self.bind(**model.kwargs)
        return self.model_copy(update={"llm": model}).bind()


def _carrying(config: RunnableConfig | None, kwargs: dict[str, Any]) -> dict[str, Any]:
    return {**kwargs, _CONFIG: ensure_config(config)}
