"""What can be learnt of the wrapped model through its bindings, retries and fallbacks."""

from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Any

from langchain_core.language_models import BaseChatModel
from langchain_core.runnables import RunnableSequence, RunnableWithFallbacks

_OUTPUT_LIMITS = ("max_tokens", "max_completion_tokens", "max_output_tokens")
_USUAL_OUTPUT = 4096


def model_in(llm: object) -> BaseChatModel | None:
    """The chat model that is tried first."""
    # The search stops at a chain, since its model alone cannot stand in for the whole chain.
    layers = takewhile(lambda layer: not isinstance(layer, RunnableSequence), _layers(llm))
    return next((layer for layer in layers if isinstance(layer, BaseChatModel)), None)


def tools_of(llm: object, arguments: Mapping[str, Any]) -> object:
    """The tools of a call, wherever they were bound."""
    if "tools" in arguments:
        return arguments["tools"]
    found = [tools for each in _settings(llm) if (tools := each.get("tools"))]
    return found[0] if len(found) == 1 else found or None


def has_callbacks(llm: object) -> bool:
    """Tell whether callbacks are set on the model itself, since `Unreported` cannot mute those."""
    return any(
        fields.get("callbacks")
        or fields.get("config_factories")
        or (fields.get("config") or {}).get("callbacks")
        for fields in map(vars, _layers(llm))
    )


def request_limit(context: int | None, llm: object, arguments: Mapping[str, Any]) -> int | None:
    """The tokens that a request may take. Many models count the reply against their context."""
    if not context:
        return None
    given = (each.get(name) for each in (arguments, *_settings(llm)) for name in _OUTPUT_LIMITS)
    reply = next((each for each in given if isinstance(each, int)), None)
    return context - (min(reply, context // 2) if reply else min(_USUAL_OUTPUT, context // 8))


def _settings(llm: object) -> Iterator[Mapping[str, Any]]:
    """Bound arguments and models' fields, the outermost first."""
    for layer in _layers(llm):
        fields = vars(layer)
        if isinstance(layer, BaseChatModel):
            yield {**fields, **(fields.get("model_kwargs") or {})}
        else:
            yield fields.get("kwargs") or {}


def _layers(llm: object) -> Iterator[object]:
    yield llm
    if isinstance(llm, RunnableWithFallbacks):
        for each in llm.runnables:
            yield from _layers(each)
    elif isinstance(llm, RunnableSequence):
        for each in llm.steps:
            yield from _layers(each)
    elif not isinstance(llm, BaseChatModel) and (
        inner := vars(llm).get("bound") or vars(llm).get("default")
    ):
        yield from _layers(inner)
