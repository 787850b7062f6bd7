"""Messages as plain JSON, for the log and for digests."""

import base64
import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

from langchain_core.messages import (
    BaseMessage,
    message_chunk_to_message,
    message_to_dict,
    messages_from_dict,
)
from pydantic import BaseModel

Form = dict[str, Any]
Path = list[str | int]

# Only this metadata is stored, since chat models read it from earlier replies to build a request.
_KEPT_METADATA = ("model_provider", "output_version", "model_name", "id", "container")


def stored_form(message: BaseMessage) -> Form:
    """Turn a message into JSON for resending. Its `bytes` key lists the paths that hold base64."""
    form = message_to_dict(message_chunk_to_message(message))
    data = form["data"]
    data.pop("usage_metadata", None)
    data.pop("artifact", None)
    data["additional_kwargs"].pop("parsed", None)
    metadata = data["response_metadata"]
    data["response_metadata"] = {key: metadata[key] for key in _KEPT_METADATA if metadata.get(key)}
    form["data"] = {name: value for name, value in data.items() if value or name == "content"}
    if paths := [path for path, value in leaves(form, []) if isinstance(value, bytes | bytearray)]:
        form["bytes"] = paths
    return json.loads(_dumps(form), parse_constant=str)  # type: ignore[no-any-return]


def message_of(form: Form) -> BaseMessage:
    # A provider's client may edit the blocks that it is given, and the log must not change.
    form = deepcopy(form)
    # Older releases stored no `bytes` list, so the path that Bedrock uses is assumed.
    usual = (path for path, _ in leaves(form, []) if path[-2:] == ["source", "bytes"])
    for *parents, last in form.get("bytes") or list(usual):
        holder: Any = form
        for key in parents:
            holder = holder[key]
        with suppress(ValueError, TypeError):
            holder[last] = base64.b64decode(holder[last], validate=True)
    return messages_from_dict([form])[0]


def gist(form: Form) -> tuple[object, ...]:
    """Return the parts of a stored message that decide whether two copies are the same message."""
    data = form["data"]
    content = without_cache_marks(data["content"])
    return form["type"], content, data.get("tool_calls"), data.get("tool_call_id")


def digest(value: object) -> str:
    """Hash a value without its cache marks, since callers move those between requests."""
    return hashlib.blake2b(_dumps(without_cache_marks(value)).encode(), digest_size=12).hexdigest()


def count_cache_marks(value: object) -> int:
    paths = (path for path, _ in leaves(value, []))
    return sum(path[-2:] in (["cache_control", "type"], ["cachePoint", "type"]) for path in paths)


def without_cache_marks(value: Any) -> Any:
    if isinstance(value, dict):
        return {k: without_cache_marks(v) for k, v in value.items() if k != "cache_control"}
    if isinstance(value, list):
        kept = (each for each in value if not (isinstance(each, dict) and "cachePoint" in each))
        return [without_cache_marks(each) for each in kept]
    return value


def leaves(value: object, path: Path) -> Iterator[tuple[Path, object]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from leaves(inner, [*path, str(key)])
    elif isinstance(value, list | tuple):
        for index, inner in enumerate(value):
            yield from leaves(inner, [*path, index])
    else:
        yield path, value


def _dumps(value: object) -> str:
    def plain(other: object) -> object:
        if isinstance(other, bytes | bytearray):
            return base64.b64encode(other).decode()
        return other.model_dump() if isinstance(other, BaseModel) else str(other)

    return json.dumps(value, default=plain)
