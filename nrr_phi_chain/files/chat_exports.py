"""ChatGPT's and Claude's exports: the branch of each conversation that its owner last saw."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

_SHOWN_CONTENT = ("text", "multimodal_text")
_HIDDEN = ("is_visually_hidden_from_conversation", "is_thinking_preamble_message")
# ChatGPT draws these as links. An entity's markup holds the words of its link.
_MARKUP = re.compile('\ue200(?:entity\ue202\\["[^"]*", ?"([^"]*)")?[^\ue200\ue201]*\ue201')


def chatgpt_messages(conversation: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Editing a message or asking again starts a branch, and `current_node` ends the one shown."""
    nodes = conversation["mapping"]
    leaf = conversation.get("current_node")
    if leaf not in nodes:
        leaf = max(reversed(nodes), key=lambda id_: _created(nodes[id_]), default=None)
    for node in _branch(nodes, leaf, "parent"):
        message = node.get("message") or {}
        content, metadata = message.get("content") or {}, message.get("metadata") or {}
        if (
            content.get("content_type", "text") in _SHOWN_CONTENT
            and (message.get("recipient") or "all") == "all"
            and not any(map(metadata.get, _HIDDEN))
            and (parts := content.get("parts"))
        ):
            yield {
                "role": message["author"]["role"],
                "content": [_MARKUP.sub(r"\1", p) if isinstance(p, str) else p for p in parts],
                "attachments": metadata.get("attachments"),
                "create_time": message.get("create_time"),
            }


def claude_messages(conversation: Mapping[str, Any]) -> list[Any]:
    """Older exports are a plain list. Newer ones name each message's parent, and hold branches."""
    messages: list[Any] = conversation["chat_messages"]
    nodes = {message["uuid"]: message for message in messages if "uuid" in message}
    if not any(message.get("parent_message_uuid") in nodes for message in messages):
        return messages
    leaf = conversation.get("current_leaf_message_uuid")
    if leaf not in nodes:
        leaf = max(reversed(nodes), key=lambda id_: nodes[id_].get("created_at") or "")
    return _branch(nodes, leaf, "parent_message_uuid")


def _created(node: Mapping[str, Any]) -> float:
    return float((node.get("message") or {}).get("create_time") or 0)


def _branch(nodes: Mapping[str, Any], leaf: Any, parent_key: str) -> list[Any]:
    path = {}
    while leaf in nodes and leaf not in path:
        path[leaf] = nodes[leaf]
        leaf = nodes[leaf].get(parent_key)
    return list(reversed(path.values()))
