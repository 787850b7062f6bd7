"""Keeps the wrapped model's call out of callbacks and traces.

The wrapper's own run reports each token and the usage. `callbacks=[]` is not enough to stop a
second report, because usage counters and tracers attach themselves through context variables.
"""

from collections.abc import AsyncGenerator, Generator, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from langchain_core.messages import BaseMessage
from langchain_core.runnables import Runnable
from langchain_core.tracers import context
from langsmith import tracing_context


class Unreported:
    """Calls a model with fixed arguments, hidden from callbacks and tracers."""

    def __init__(self, model: Runnable[Any, Any], arguments: dict[str, Any]) -> None:
        self._model, self._arguments = model, arguments

    def invoke(self, messages: Sequence[BaseMessage]) -> Any:
        with _unhooked():
            return self._model.invoke(messages, **self._arguments)

    async def ainvoke(self, messages: Sequence[BaseMessage]) -> Any:
        with _unhooked():
            return await self._model.ainvoke(messages, **self._arguments)

    # Only the first chunk is fetched with hooks off: a stream gathers its callbacks then, and the
    # caller's code, which runs between chunks, must see the context as it was.
    def stream(self, messages: Sequence[BaseMessage]) -> Generator[Any, None, None]:
        chunks = iter(self._model.stream(messages, **self._arguments))
        with _unhooked():
            first = list(islice(chunks, 1))
        yield from first
        yield from chunks

    async def astream(self, messages: Sequence[BaseMessage]) -> AsyncGenerator[Any, None]:
        chunks = self._model.astream(messages, **self._arguments)
        with _unhooked():
            chunk = await anext(chunks, None)
        while chunk is not None:
            yield chunk
            chunk = await anext(chunks, None)


@contextmanager
def _unhooked() -> Iterator[None]:
    hooks = [hook[0] for hook in getattr(context, "_configure_hooks", ())]
    tokens = [var.set(None) for var in (*hooks, context.tracing_v2_callback_var) if var.get()]
    try:
        with tracing_context(enabled=False):
            yield
    finally:
        for token in reversed(tokens):
            token.var.reset(token)
