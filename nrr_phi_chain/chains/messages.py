"""Reading LangChain messages, adding a note to one, and keeping them as plain JSON."""

import base64
import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from langchain_core.messages import (
    LC_AUTO_PREFIX,
    AIMessage,
    BaseMessage,
    ChatMessage,
    HumanMessage,
    message_chunk_to_message,
    message_to_dict,
)
from pydantic import BaseModel

from ..core.model import well_formed
from ..memory.note import OPENING, without_notes
from ..memory.stores import Event

METADATA_KEY = "phi"
Key = tuple[str, str]
"""What a user's message is recognised by: its text, and a digest of whatever else it holds."""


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

    @property
    def text(self) -> str:
        return self.key[0]

    @property
    def answer(self) -> str | None:
        return last_answer(self.after)


def utterances_of(messages: Sequence[BaseMessage], in_state: bool) -> list[Utterance]:
    found: list[Utterance] = []
    for position, message in enumerate(messages):
        if _is_users(message):
            message = _without_note(message)
            others = [block for block in _blocks(message) if block.get("type") != "text"]
            key = without_notes(well_formed(text_of(message))), digest(others) if others else ""
            # An id that LangChain made up names a Python object, which a prompt may use many times.
            named = in_state or not (message.id or "").startswith(LC_AUTO_PREFIX)
            found.append(Utterance(position, message, key, message.id if named else None, in_state))
        elif found and message.type != "system":
            found[-1].after.append(message)
    return found


def key_of(turn: Event) -> Key:
    return turn["text"], turn.get("message", {}).get("attachments", "")


def is_assistants(message: BaseMessage) -> bool:
    return isinstance(message, AIMessage) or getattr(message, "role", None) == "assistant"


def is_summary(message: BaseMessage) -> bool:
    return "lc_source" in message.additional_kwargs


def last_answer(messages: Sequence[BaseMessage]) -> str | None:
    """The text of the assistant's last message among these."""
    answers = [message for message in messages if is_assistants(message)]
    return well_formed(text_of(answers[-1]).strip()) if answers else None


def text_of(message: BaseMessage) -> str:
    if isinstance(message.content, str):
        return message.content
    texts = [b.get("text") or "" for b in _blocks(message) if b.get("type") == "text"]
    return ("" if is_assistants(message) else "\n").join(texts)


def with_note(message: BaseMessage, note: str | None) -> BaseMessage:
    """A copy of a message with the note as one more text block."""
    if not note:
        return message
    blocks = [*_blocks(message), {"type": "text", "text": note}]
    return message.model_copy(update={"content": blocks})


def is_thinking(block: object) -> bool:
    """Whether a block is signed reasoning, which is valid only after the very same messages."""
    if not isinstance(block, dict):
        return False
    signed = block.get("type") == "reasoning" and "signature" in block.get("extras", {})
    return signed or block.get("type") in ("thinking", "redacted_thinking", "reasoning_content")


def has_thinking(message: BaseMessage) -> bool:
    return not isinstance(message.content, str) and any(map(is_thinking, message.content))


def stored_form(message: BaseMessage) -> dict[str, Any]:
    """What is needed to send a message again, in the form that `messages_from_dict` reads."""
    stored = message_to_dict(message_chunk_to_message(message))
    data = stored["data"]
    data.pop("usage_metadata", None)
    data.pop("artifact", None)
    data["additional_kwargs"].pop("parsed", None)
    kept = ("model_provider", "output_version", "model_name")
    data["response_metadata"] = {k: v for k, v in data["response_metadata"].items() if k in kept}
    stored["data"] = {name: value for name, value in data.items() if value or name == "content"}
    return json.loads(_dumps(stored), parse_constant=str)  # type: ignore[no-any-return]


def digest(value: object) -> str:
    return hashlib.blake2b(_dumps(value).encode(), digest_size=12).hexdigest()


def _dumps(value: object) -> str:
    def plain(other: object) -> object:
        if isinstance(other, bytes):
            return base64.b64encode(other).decode()
        return other.model_dump() if isinstance(other, BaseModel) else str(other)

    return json.dumps(value, default=plain)


def _is_users(message: BaseMessage) -> bool:
    if isinstance(message, ChatMessage):
        return message.role in ("user", "human")
    # Summaries and Anthropic-style tool results also arrive in the user's role.
    return (
        isinstance(message, HumanMessage)
        and not is_summary(message)
        and not any(block.get("type") == "tool_result" for block in _blocks(message))
    )


def _blocks(message: BaseMessage) -> list[dict[str, Any]]:
    content = [message.content] if isinstance(message.content, str) else message.content
    return [{"type": "text", "text": b} if isinstance(b, str) else b for b in content if b]


def _without_note(message: BaseMessage) -> BaseMessage:
    """A message less our note, where the caller has handed back what we sent."""
    if isinstance(message.content, str):
        return message
    blocks = _blocks(message)
    text = blocks[-1].get("text") if len(blocks) > 1 else None
    if isinstance(text, str) and text.startswith(OPENING) and not without_notes(text):
        return message.model_copy(update={"content": blocks[:-1]})
    return message
