"""The chat apps' exports: the branch of each conversation that its owner last saw.

Editing a message or asking again starts a branch, so each of them holds a tree.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from .messages import SavedMessage

_TimeOf = Callable[[Any], Any]
_SHOWN_CONTENT = ("text", "multimodal_text")
_HIDDEN = ("is_visually_hidden_from_conversation", "is_thinking_preamble_message")
# ChatGPT draws these as links. An entity's markup holds the words of its link.
_MARKUP = re.compile('\ue200(?:entity\ue202\\["[^"]*", ?"([^"]*)")?[^\ue200\ue201]*\ue201')
# Open WebUI folds reasoning and tool calls into a reply's text.
_FOLDED = re.compile(r'<details type="\w+".*?(?:</details>\s*|\Z)', re.S)


class Branch(NamedTuple):
    messages: list[Any]
    aside: int = 0
    """How many messages lie on the other branches."""


def exported_branch(value: Mapping[str, Any]) -> Branch | None:
    """None unless this is a conversation of ChatGPT, Claude or Open WebUI."""
    match value:
        case {"mapping": dict()}:
            return _chatgpt(value)
        case {"chat_messages": list()}:
            return _claude(value)
        case {"chat": {"history": dict(history)}} | {"history": dict(history)}:
            return _open_webui(history)
    return None


def with_children(items: Sequence[Any]) -> Iterator[Any]:
    """Each item, then those under its `children`, as LibreChat nests its messages."""
    waiting = list(reversed(items))
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict) and isinstance(children := item.get("children"), list):
            item = {**item, "children": None}
            waiting += [child for child in reversed(children) if isinstance(child, dict)]
        yield item


def librechat_branch(messages: list[SavedMessage]) -> Branch:
    """LibreChat shows the last branch. The messages of any other program all stand."""
    keys = {"iscreatedbyuser", "messageid", "parentmessageid"}
    linked = [message for message in messages if keys <= message.fields.keys()]
    if not linked or linked[-1] is not messages[-1]:
        return Branch(messages)
    nodes = {message.fields["messageid"]: message.fields for message in linked}
    path = _branch(nodes, linked[-1].fields["messageid"], "parentmessageid", lambda node: 0)
    aside = nodes.keys() - {fields["messageid"] for fields in path}
    shown = [message for message in messages if message.fields.get("messageid") not in aside]
    return Branch(shown, len(aside))


def _chatgpt(conversation: Mapping[str, Any]) -> Branch:
    nodes = conversation["mapping"]
    path = _branch(nodes, conversation.get("current_node"), "parent", _created)
    return Branch(list(_shown_by_chatgpt(path)), len(nodes) - len(path))


def _shown_by_chatgpt(path: Sequence[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    for node in path:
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


def _claude(conversation: Mapping[str, Any]) -> Branch:
    """Older exports are a plain list. Newer ones name each message's parent, and hold branches."""
    messages: list[Any] = conversation["chat_messages"]
    nodes = {message["uuid"]: message for message in messages if "uuid" in message}
    if not any(message.get("parent_message_uuid") in nodes for message in messages):
        return Branch(messages)
    leaf = conversation.get("current_leaf_message_uuid")
    path = _branch(nodes, leaf, "parent_message_uuid", lambda node: node.get("created_at") or "")
    return Branch(path, len(messages) - len(path))


def _open_webui(history: Mapping[str, Any]) -> Branch | None:
    nodes, leaf = history.get("messages"), history.get("currentId")
    if not (isinstance(nodes, dict) and nodes and all(isinstance(n, dict) for n in nodes.values())):
        return None
    path = list(map(dict, _branch(nodes, leaf, "parentId", lambda n: n.get("timestamp") or 0)))
    for message in path:
        if message.get("role") == "assistant" and isinstance(message.get("content"), str):
            said = (item for item in message.get("output") or () if item.get("type") == "message")
            blocks = [block for item in said for block in item["content"]]
            message["content"] = _FOLDED.sub("", message["content"]) or blocks
    return Branch(path, len(nodes) - len(path))


def _created(node: Mapping[str, Any]) -> float:
    return float((node.get("message") or {}).get("create_time") or 0)


def _branch(nodes: dict[str, Any], leaf: Any, parent_key: str, time_of: _TimeOf) -> list[Any]:
    if leaf not in nodes:
        leaf = max(reversed(nodes), key=lambda id_: time_of(nodes[id_]), default=None)
    path = {}
    while leaf in nodes and leaf not in path:
        path[leaf] = nodes[leaf]
        leaf = nodes[leaf].get(parent_key)
    return list(reversed(path.values()))
