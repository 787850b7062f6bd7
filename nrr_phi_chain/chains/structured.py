"""Puts the memory inside the chain that a model's `with_structured_output` returns."""

from collections.abc import Callable
from typing import Any

from langchain_core.language_models import BaseChatModel
from langchain_core.messages import AIMessage
from langchain_core.runnables import (
    Runnable,
    RunnableBinding,
    RunnableParallel,
    RunnableSequence,
    RunnableWithFallbacks,
)
from langchain_core.runnables.retry import RunnableRetry
from langchain_core.tracers.schemas import Run
from pydantic_core import to_json

from ..memory.memory import PhiMemory
from .request.contents import METADATA_KEY
from .request.turn_log import void_reply

Chain = Runnable[Any, Any]
_PARSED = "parsed"


def around_model(chain: Chain, wrap: Callable[[Chain], Chain], memory: PhiMemory) -> Chain:
    """The chain with its model wrapped, so that the model's own parser and streaming still work."""
    if _is_model(chain):
        return wrap(chain)
    if isinstance(chain, RunnableSequence) and _starts_with_model(chain):
        parser = chain.last.with_listeners(on_error=lambda run: _unparsed(run, memory))
        return chain.model_copy(
            update={"first": around_model(chain.first, wrap, memory), "last": parser}
        )
    if isinstance(chain, RunnableParallel) and _starts_with_model(chain):
        return RunnableParallel({**chain.steps__, "raw": wrap(chain.steps__["raw"])})
    if isinstance(chain, RunnableRetry):
        return chain.model_copy(update={"bound": around_model(chain.bound, wrap, memory)})
    if isinstance(chain, RunnableWithFallbacks):
        first, *others = (around_model(each, wrap, memory) for each in chain.runnables)
        return chain.model_copy(update={"runnable": first, "fallbacks": others})
    # Any other chain is wrapped whole, and its result travels through the wrapper in a message.
    return wrap(chain | _as_message) | _from_message


def _unparsed(run: Run, memory: PhiMemory) -> None:
    """Mark a reply that the parser rejected as failed, so that its turn can be tried again."""
    summary = getattr(run.inputs.get("input"), "response_metadata", {}).get(METADATA_KEY, {})
    if summary.get("thread") is not None and not summary.get("private"):
        void_reply(memory, summary["thread"], summary["turn"])


def _is_model(chain: Chain | None) -> bool:
    while isinstance(chain, RunnableBinding):
        chain = chain.bound
    return isinstance(chain, BaseChatModel)


def _starts_with_model(chain: Chain) -> bool:
    first = chain.first if isinstance(chain, RunnableSequence) else chain
    return _is_model(first.steps__.get("raw") if isinstance(first, RunnableParallel) else first)


def _as_message(result: Any) -> AIMessage:
    text = to_json(result, fallback=str).decode()
    return AIMessage(text, additional_kwargs={_PARSED: result})


def _from_message(message: AIMessage) -> Any:
    return message.additional_kwargs[_PARSED]
