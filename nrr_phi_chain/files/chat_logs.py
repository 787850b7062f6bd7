"""Read saved conversations: role and content, LangChain's messages, and the chat apps' exports."""

import io
import os
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.model import well_formed
from ..core.plurals import counted
from .chat_exports import chatgpt_messages, claude_messages
from .decoding import ZIP, decode
from .json_values import json_values
from .messages import Fields, SavedMessage, as_message, date_of, fields_of, label, written_date
from .names import fold_name
from .notices import notify
from .sizes import MEGABYTE, check_size, read_bytes

# An export of some years is much larger than any file of sentences.
LIMIT = 250 * MEGABYTE
UNREADABLE = "unreadable"

_THREAD_KEYS = ("conversationid", "threadid", "sessionid", "chatid", "thread", "conversation")
# Keys that wrap messages or conversations, where any other key is a conversation's id.
_WRAPPERS = """
    messages conversation conversations history chathistory turns contents chats threads
    data items values kwargs
""".split()
_EXPORTED = re.compile(r"(.*/)?conversations(-\d+)?\.json")


@dataclass(frozen=True)
class ChatLog:
    """One conversation. `id` is the file's own for it, or else comes from the file's name."""

    id: str = ""
    title: str = ""
    started: datetime | None = None
    messages: tuple[SavedMessage, ...] = ()


def read_chat_logs(path: str | os.PathLike[str], *, encoding: str | None = None) -> list[ChatLog]:
    """The conversations of a JSON or JSON Lines file, or of an export's zip archive.

    Each holds only what its user and its assistant said, and has an id of its own.
    """
    file, name = Path(path), str(path)
    found = [
        log
        for part, data in _parts(read_bytes(file, LIMIT), name)
        for log in find_chat_logs(json_values(decode(data, encoding, part), part), part)
    ]
    logs = [_spoken(log) for log in found]
    stem = well_formed(file.stem)
    logs = [
        replace(log, id=log.id or (f"{stem}-{number}" if logs[1:] else stem))
        for number, log in enumerate(logs, 1)
        if any(message.role == "user" for message in log.messages)
    ]
    _report_losses([message for log in found for message in log.messages], name)
    if not logs:
        raise InputError(
            f"{name} holds no message of a user. Give a list of messages such as "
            '{"role": "user", "content": "Hello"}, LangChain\'s serialised messages, or the '
            "conversations.json of a ChatGPT or Claude export."
        )
    if empty := len(found) - len(logs):
        notify(f"{name}: skipped {counted(empty, 'conversation')} with no message of a user.")
    return _distinct(logs)


def find_chat_logs(values: list[Any], name: str) -> list[ChatLog]:
    """The conversations among JSON values, with the messages of every role."""
    try:
        return list(_search(values, ChatLog()))
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not laid out as ChatGPT or Claude export their conversations "
            f"({type(error).__name__}: {error}). Export them again."
        ) from None


def _parts(data: bytes, name: str) -> Iterator[tuple[str, bytes]]:
    """The file itself, or each conversations.json of an archive. Large exports have several."""
    if not data.startswith(ZIP):
        yield name, data
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [each for each in archive.infolist() if _EXPORTED.fullmatch(each.filename)]
            if not members:
                raise InputError(f"{name} holds no conversations.json. Name a JSON file instead.")
            check_size(sum(member.file_size for member in members), f"{name}, unpacked,", LIMIT)
            for member in members:
                yield f"{name}/{member.filename}", archive.read(member)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"Cannot unpack {name} ({error}). Unpack it, or fetch it again.") from None


def _search(value: Any, around: ChatLog) -> Iterator[ChatLog]:
    """`around` holds what the enclosing objects say of the conversation."""
    if isinstance(value, list):
        yield from _search_list(value, around)
    elif isinstance(value, dict):
        fields = fields_of(value)
        log = _described(fields, around)
        if isinstance(value.get("mapping"), dict):
            yield replace(log, messages=_messages(chatgpt_messages(value)))
        elif isinstance(value.get("chat_messages"), list):
            yield replace(log, messages=_messages(claude_messages(value)))
        else:
            nested = {key: item for key, item in value.items() if isinstance(item, list | dict)}
            wrapped = [item for key, item in nested.items() if fold_name(key) in _WRAPPERS]
            for item in wrapped:
                yield from _search(item, log)
            for key, item in () if wrapped else nested.items():
                yield from _search(item, replace(log, id=log.id or well_formed(key)))


def _search_list(items: list[Any], around: ChatLog) -> Iterator[ChatLog]:
    if not any(map(as_message, items)):
        for item in items:
            yield from _search(item, around)
        return
    # A log of one message a line may hold the lines of many conversations, interleaved.
    threads: dict[str, list[SavedMessage]] = {}
    thread = around.id
    for message in _messages(items):
        thread = label(message.fields, _THREAD_KEYS) or thread
        threads.setdefault(thread, []).append(message)
    for thread, messages in threads.items():
        yield replace(around, id=thread, messages=tuple(messages))


def _described(fields: Fields, around: ChatLog) -> ChatLog:
    return ChatLog(
        label(fields, (*_THREAD_KEYS, "uuid", "id")) or around.id,
        label(fields, ("title", "name")) or around.title,
        date_of(fields) or around.started,
    )


def _messages(items: Iterable[Any]) -> tuple[SavedMessage, ...]:
    return tuple(as_message(item) or SavedMessage(UNREADABLE, "") for item in items if item)


def _spoken(log: ChatLog) -> ChatLog:
    """What the user and the assistant said. A message with no date takes the one before it."""
    at = log.started or next((message.at for message in log.messages if message.at), None)
    started, messages = at, []
    for message in log.messages:
        at = message.at or at
        if message.role in ("user", "assistant") and message.text.strip():
            messages.append(replace(message, at=at, fields={}))
    return replace(log, started=started, messages=tuple(messages))


def _report_losses(messages: Sequence[SavedMessage], name: str) -> None:
    roles = Counter(m.role for m in messages if m.role not in ("user", "assistant", "system"))
    # An assistant's message has no text when it calls a tool, which is no loss.
    empty = sum(m.role == "user" and not m.text.strip() for m in messages)
    if unreadable := roles.pop(UNREADABLE, 0) + empty:
        notify(f"{name}: skipped {counted(unreadable, 'item')} with no role or no content.")
    if roles:
        notify(
            f"{name}: skipped {counted(roles.total(), 'message')} whose role is neither user nor "
            f"assistant: {list(roles)!r:.200}."
        )
    if dates := [date for m in messages if not m.at and (date := written_date(m.fields))]:
        notify(
            f"{name}: cannot read {counted(len(dates), 'date')}, such as {dates[0]!r:.40}. "
            "Write dates as 2025-01-31T09:30:00Z, or as Unix seconds."
        )


def _distinct(logs: Sequence[ChatLog]) -> list[ChatLog]:
    """One conversation that was saved twice is kept once. Two that share an id are numbered."""
    kept: dict[str, ChatLog] = {}
    seen: Counter[str] = Counter()
    for log in logs:
        earlier = kept.setdefault(log.id, log)
        if all(a == b for a, b in zip(earlier.messages, log.messages, strict=False)):
            kept[log.id] = max(earlier, log, key=lambda each: len(each.messages))
            continue
        id_ = log.id
        while id_ in kept:
            seen[log.id] += 1
            id_ = f"{log.id}-{seen[log.id] + 1}"
        kept[id_] = replace(log, id=id_)
    return list(kept.values())
