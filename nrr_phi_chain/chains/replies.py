"""The wrapped model's replies on their way back to the caller."""

from typing import TypeVar

from langchain_core.messages import AIMessage, AIMessageChunk, BaseMessage
from langchain_core.messages.ai import add_ai_message_chunks
from langchain_core.outputs import ChatGeneration, ChatGenerationChunk, ChatResult

from ..core.errors import InputError
from ..core.steps import Steps
from .exchange import Exchange
from .messages import METADATA_KEY

Reply = TypeVar("Reply", bound=BaseMessage)


def annotated(reply: Reply, exchange: Exchange) -> Reply:
    """A copy of a reply with the memory's summary in its metadata."""
    metadata = {**reply.response_metadata, METADATA_KEY: exchange.summary}
    return reply.model_copy(update={"response_metadata": metadata})


def finish(answer: object, exchange: Exchange) -> Steps[ChatResult]:
    """Record a whole reply, and make the result of it."""
    reply = _checked(answer)
    yield from exchange.record(reply)
    # Callbacks that count costs read these two from the result.
    metadata = reply.response_metadata
    output = {name: metadata[name] for name in ("token_usage", "model_name") if name in metadata}
    generation = ChatGeneration(message=annotated(reply, exchange))
    return ChatResult(generations=[generation], llm_output=output or None)


class Relay:
    """Passes a stream's chunks on, and records the reply once it is whole."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._chunks: list[AIMessageChunk] = []

    def take(self, piece: object) -> ChatGenerationChunk:
        chunk = _checked(piece)
        if not isinstance(chunk, AIMessageChunk):
            # A model that cannot stream gives its whole reply as one message.
            chunk = AIMessageChunk(**{k: v for k, v in vars(chunk).items() if k != "type"})
        passed = chunk.model_copy() if self._chunks else annotated(chunk, self._exchange)
        self._chunks.append(chunk)
        return ChatGenerationChunk(message=passed)

    def finish(self) -> Steps[None]:
        if self._chunks:
            yield from self._exchange.record(add_ai_message_chunks(*self._chunks))


def _checked(reply: object) -> AIMessage:
    if not isinstance(reply, AIMessage):
        raise InputError(
            f"The wrapped model gave a {type(reply).__name__}, not an AIMessage. Wrap the plain "
            "chat model, and put parsers or with_structured_output after the wrapper."
        )
    return reply
