"""Reading LangChain messages, and adding a note to one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from langchain_core.messages import (
    LC_AUTO_PREFIX,
    AIMessage,
    BaseMessage,
    ChatMessage,
    HumanMessage,
)

from ...core.model import well_formed
from ...memory.note import BEFORE_NOTE, OPENING, without_notes
from .forms import digest

METADATA_KEY = "phi"
Key = tuple[str, str]
"""What a user's message is recognised by: its text, and a digest of whatever else it holds."""

_FINISH_KEYS = ("normalized_finish_reason", "finish_reason", "stop_reason", "stopReason")
_REFUSALS = ("refusal", "content_filter", "content_filtered", "guardrail_intervened")


@dataclass
class Utterance:
    """A message of the user, its place in the input, and what follows it up to their next one."""

    position: int
    message: BaseMessage
    key: Key
    id: str | None
    in_state: bool
    """Whether it is in a graph's state, where middleware may rewrite it under the same id."""
    after: list[BaseMessage] = field(default_factory=list)
    private: bool = False

    @property
    def text(self) -> str:
        return self.key[0]

    @property
    def answer(self) -> str | None:
        return last_answer(self.after)

    @property
    def summary(self) -> dict[str, Any] | None:
        """Return the memory's summary of this turn, if the caller kept the reply's metadata."""
        found = (message.response_metadata.get(METADATA_KEY) for message in self.after)
        return next((each for each in found if isinstance(each, dict)), None)


def utterances_of(messages: Sequence[BaseMessage], in_state: bool) -> list[Utterance]:
    found: list[Utterance] = []
    for position, message in enumerate(messages):
        if is_users(message):
            message = _without_note(message)
            others = attachments_of(message)
            key = without_notes(well_formed(text_of(message))), digest(others) if others else ""
            # Outside graph state an automatic id is ignored, since a prompt may reuse a message.
            named = in_state or not (message.id or "").startswith(LC_AUTO_PREFIX)
            found.append(Utterance(position, message, key, message.id if named else None, in_state))
        elif found and message.type != "system":
            found[-1].after.append(message)
    # Only a reply says that a call was private, and it speaks for all the messages that it answers.
    private = False
    for each in reversed(found):
        private = bool((each.summary or {}).get("private")) if each.after else private
        each.private = private
    return found


def is_assistants(message: BaseMessage) -> bool:
    return isinstance(message, AIMessage) or getattr(message, "role", None) == "assistant"


def is_notification(message: BaseMessage) -> bool:
    """Whether a message in the user's role was added by the application."""
    return isinstance(message, HumanMessage) and "lc_source" in message.additional_kwargs


def is_summary(message: BaseMessage) -> bool:
    return message.additional_kwargs.get("lc_source") == "summarization"


def is_refusal(reply: BaseMessage) -> bool:
    """Whether the provider refused or blocked the request, though it answered with HTTP 200."""
    metadata = reply.response_metadata
    return bool(
        any(metadata.get(key) in _REFUSALS for key in _FINISH_KEYS)
        or (not reply.content and (metadata.get("prompt_feedback") or {}).get("block_reason"))
        or reply.additional_kwargs.get("refusal")
        or any(block.get("type") == "refusal" for block in blocks_of(reply))
    )


def last_answer(messages: Sequence[BaseMessage]) -> str | None:
    """The text of the assistant's last message among these."""
    answers = [message for message in messages if is_assistants(message)]
    return well_formed(text_of(answers[-1]).strip()) if answers else None


def blocks_of(message: BaseMessage) -> list[dict[str, Any]]:
    content = [message.content] if isinstance(message.content, str) else message.content
    return [{"type": "text", "text": b} if isinstance(b, str) else b for b in content if b]


def is_text(block: dict[str, Any]) -> bool:
    # Bedrock's blocks have no type.
    kind = block.get("type", "text" if "text" in block else None)
    return kind in ("text", "input_text", "output_text")


def text_of(message: BaseMessage) -> str:
    if isinstance(message.content, str):
        return message.content
    texts = [block.get("text") or "" for block in blocks_of(message) if is_text(block)]
    return ("" if is_assistants(message) else "\n").join(texts)


def attachments_of(message: BaseMessage) -> list[dict[str, Any]]:
    return [b for b in blocks_of(message) if not is_text(b) and "cachePoint" not in b]


def with_content(message: BaseMessage, content: object) -> BaseMessage:
    return message.model_copy(update={"content": content})


def with_note(message: BaseMessage, note: str | None, as_block: bool = False) -> BaseMessage:
    """A copy of a message that ends with the note. A string stays a string, unless `as_block`."""
    if not note:
        return message
    message = _without_note(message)
    if isinstance(message.content, str) and not as_block:
        return with_content(message, message.content + BEFORE_NOTE + note)
    return with_content(message, [*blocks_of(message), {"type": "text", "text": note}])


def is_thinking(block: object) -> bool:
    """Whether a block is signed reasoning, which is valid only after the very same messages."""
    if not isinstance(block, dict):
        return False
    signed = block.get("type") == "reasoning" and "signature" in block.get("extras", {})
    return signed or block.get("type") in ("thinking", "redacted_thinking", "reasoning_content")


def has_thinking(message: BaseMessage) -> bool:
    return not isinstance(message.content, str) and any(map(is_thinking, message.content))


def is_users(message: BaseMessage) -> bool:
    if isinstance(message, ChatMessage):
        return message.role in ("user", "human")
    # Notifications and Anthropic-style tool results also arrive in the user's role.
    return (
        isinstance(message, HumanMessage)
        and not is_notification(message)
        and not any(block.get("type") == "tool_result" for block in blocks_of(message))
    )


def _without_note(message: BaseMessage) -> BaseMessage:
    """Remove our note from a message, in case the caller has handed back what we sent."""
    if isinstance(message.content, str):
        text, found, rest = message.content.rpartition(BEFORE_NOTE + OPENING)
        return with_content(message, text) if found and _is_note(OPENING + rest) else message
    blocks = blocks_of(message)
    noted = len(blocks) > 1 and _is_note(blocks[-1].get("text"))
    return with_content(message, blocks[:-1]) if noted else message


def _is_note(text: object) -> bool:
    return isinstance(text, str) and text.startswith(OPENING) and not without_notes(text)
