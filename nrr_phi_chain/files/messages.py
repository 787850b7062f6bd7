"""One saved message, in whichever form a program wrote it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ..core.model import well_formed
from .names import ROLE_KEYS, fold_name, role_of

Fields = Mapping[str, Any]
"""An object's values, by folded key."""

TEXT_KEYS = ("content", "text", "parts", "value", "message", "utterance", "body")
ATTACHMENT = "[attachment]"
"""Stands for a message of the user that has no words, so that its reply still answers something."""

_DATE_KEYS = ("createdat", "createtime", "timestamp", "at", "time", "date", "created", "ts")
_DATE = TypeAdapter(datetime)


@dataclass(frozen=True)
class SavedMessage:
    role: str
    """`user`, `assistant`, `system` for all that neither of them said, or else the file's word."""
    text: str
    at: datetime | None = None
    speaker: str | None = None
    fields: Fields = field(default_factory=dict, compare=False, repr=False)


def fields_of(item: Mapping[str, Any]) -> Fields:
    return {fold_name(key): value for key, value in item.items() if value is not None}


def label(fields: Fields, keys: tuple[str, ...]) -> str:
    """The first name or number under one of the keys."""
    for value in map(fields.get, keys):
        if isinstance(value, str | int | float) and (text := str(value).strip()):
            return well_formed(text.removesuffix(".0") if isinstance(value, float) else text)
    return ""


def written_date(fields: Fields) -> str:
    return label(fields, _DATE_KEYS)


def date_of(fields: Fields) -> datetime | None:
    """An ISO 8601 date, or Unix seconds or milliseconds. One with no zone is taken as UTC."""
    try:
        date = _DATE.validate_python(written_date(fields))
    except ValidationError:
        return None
    # A small number is a counter or an offset, and no date.
    if not 1970 < date.year < 3000:
        return None
    return date.replace(tzinfo=date.tzinfo or UTC).astimezone(UTC)


def as_message(item: Any) -> SavedMessage | None:
    """The message that a JSON value stands for, if it does."""
    match item:
        case [str(role), str(text)] if role_of(role):
            item = {"role": role, "content": text}
        case {"lc": _, "id": [*_, str(kind)], "kwargs": dict(inner)}:
            item = {"type": kind, **inner}
        case {"type": str(), "data": dict(inner)} | {"message": dict(inner)}:
            item = {**item, **inner}
    if not isinstance(item, dict):
        return None
    fields = fields_of(item)
    if isinstance(extra := fields.get("additionalkwargs"), dict):
        fields = {**fields_of(extra), **fields}
    names = [label(fields, (key,)) for key in (*ROLE_KEYS, "type")]
    role = next(filter(None, map(role_of, names)), label(fields, ROLE_KEYS))
    if isinstance(by_user := fields.get("iscreatedbyuser"), bool):
        # LibreChat's `sender` is any name, and it saves a failed call's error as a reply.
        role = "user" if by_user else "system" if fields.get("error") else "assistant"
    contents = [fields[key] for key in TEXT_KEYS if key in fields]
    if not role or not any(fold_name(key) in (*TEXT_KEYS, "toolcalls") for key in item):
        return None
    blocks = _blocks(next(filter(None, contents), ""))
    text = well_formed("\n".join(filter(None, map(_text, blocks))))
    # Tool results, and LangChain's summaries, are sent in the user's role.
    if "lcsource" in fields or (not text and any(map(_is_tool_result, blocks))):
        role = "system"
    attached = fields.get("attachments") or fields.get("files") or any(map(_is_media, blocks))
    if role == "user" and attached and not text.strip():
        text = ATTACHMENT
    return SavedMessage(role, text, date_of(fields), label(fields, ("name",)) or None, fields)


def count_messages(value: Any) -> int:
    """How many messages of a user or an assistant a JSON value holds, at any depth."""
    if isinstance(value, dict) and (message := as_message(value)):
        return (message.role in ("user", "assistant")) + count_nested(message)
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return sum(map(count_messages, inner))


def count_nested(message: SavedMessage) -> int:
    """How many more lie inside a message. Under some keys, an object is the message itself."""
    return sum(
        count_messages(value)
        for key, value in message.fields.items()
        if isinstance(value, list) or (isinstance(value, dict) and key not in ("data", "message"))
    )


def _blocks(content: Any) -> list[Any]:
    if isinstance(content, dict):
        content = content.get("parts", content)
    return content if isinstance(content, list) else [content]


def _text(block: Any) -> str:
    if not isinstance(block, dict):
        return "" if block is None else str(block)
    is_words = block.get("type", "text") in ("text", "input_text", "output_text")
    text = block.get("text")
    words = text.get("value") if isinstance(text, dict) else text
    return str(words or "") if is_words and not block.get("thought") else ""


def _is_tool_result(block: Any) -> bool:
    if not isinstance(block, dict):
        return False
    return block.get("type") == "tool_result" or "functionresponse" in fields_of(block)


def _is_media(block: Any) -> bool:
    return isinstance(block, dict) and block.get("type") != "text"
