"""Read saved conversations: role and content, LangChain's messages, and the chat apps' exports."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.model import well_formed
from ..core.plurals import counted
from .chat_exports import exported_branch, librechat_branch, with_children
from .chat_files import files_in, parts_of
from .decoding import decode
from .json_values import json_values
from .messages import (
    Fields,
    SavedMessage,
    as_message,
    count_messages,
    count_nested,
    date_of,
    fields_of,
    label,
    written_date,
)
from .names import fold_name
from .notices import notify

UNREADABLE = "unreadable"

_THREAD_KEYS = ("conversationid", "threadid", "sessionid", "chatid", "thread", "conversation")
# Keys that wrap messages or conversations, where any other key is a conversation's id.
_WRAPPERS = """
    messages conversation conversations history chathistory turns contents chats threads
    data items values kwargs messagestree
""".split()
_ASIDE = "on other branches than the one last shown"
_NESTED = 'nested where no conversation is read. Move them into its list of "messages"'


@dataclass(frozen=True)
class ChatLog:
    """One conversation. `id` is the file's own for it, or else comes from the file's name."""

    id: str = ""
    title: str = ""
    started: datetime | None = None
    messages: tuple[SavedMessage, ...] = ()


def read_chat_logs(*paths: str | os.PathLike[str], encoding: str | None = None) -> list[ChatLog]:
    """The conversations of JSON or JSON Lines files, and of folders or zip archives of them.

    Each holds only what its user and its assistant said, and has an id of its own.
    """
    logs: list[ChatLog] = []
    for path in map(Path, paths):
        files = files_in(path) if path.is_dir() else [path]
        found = [log for file in files for log in _logs_of(file, encoding)]
        if not found:
            raise InputError(
                f"{path} holds no message of a user. Give a list of messages such as "
                '{"role": "user", "content": "Hello"}, LangChain\'s serialised messages, or an '
                "export of ChatGPT, Claude, LibreChat or Open WebUI."
            )
        logs += found
    return _distinct(logs)


def find_chat_logs(values: list[Any], name: str) -> list[ChatLog]:
    """The conversations among JSON values, with the messages of every role."""
    unread: Counter[str] = Counter()
    try:
        logs = list(_search(values, ChatLog(), unread))
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not laid out as the chat apps export their conversations "
            f"({type(error).__name__}: {error}). Export them again."
        ) from None
    for where, count in (+unread).items():
        notify(f"{name}: skipped {counted(count, 'message')} {where}.")
    return logs


def _logs_of(file: Path, encoding: str | None) -> list[ChatLog]:
    found: list[ChatLog] = []
    for part, data in parts_of(file):
        more = find_chat_logs(json_values(decode(data, encoding, part), part), part)
        if not more:
            notify(f"{part}: found no conversation in it.")
        found += more
    logs = [_spoken(log) for log in found]
    stem = well_formed(file.stem)
    logs = [
        replace(log, id=log.id or (f"{stem}-{number}" if logs[1:] else stem))
        for number, log in enumerate(logs, 1)
        if any(message.role == "user" for message in log.messages)
    ]
    _report_losses([message for log in found for message in log.messages], str(file))
    if empty := len(found) - len(logs):
        notify(f"{file}: skipped {counted(empty, 'conversation')} with no message of a user.")
    return logs


def _search(value: Any, around: ChatLog, unread: Counter[str]) -> Iterator[ChatLog]:
    """`around` holds what the enclosing objects say. `unread` counts what is passed over."""
    if isinstance(value, list):
        yield from _search_list(value, around, unread)
    elif isinstance(value, dict):
        log = _described(fields_of(value), around)
        if branch := exported_branch(value):
            unread[_ASIDE] += branch.aside
            yield replace(log, messages=_messages(branch.messages))
            return
        if (message := as_message(value)) and message.role in ("user", "assistant"):
            unread[_NESTED] += 1
        nested = {key: item for key, item in value.items() if isinstance(item, list | dict)}
        wrappers = [key for key in nested if fold_name(key) in _WRAPPERS]
        for key, item in nested.items():
            if key in wrappers:
                yield from _search(item, log, unread)
            elif wrappers:
                unread[_NESTED] += count_messages(item)
            else:
                yield from _search(item, replace(log, id=log.id or well_formed(key)), unread)


def _search_list(items: list[Any], around: ChatLog, unread: Counter[str]) -> Iterator[ChatLog]:
    if not any(map(as_message, items)):
        for item in items:
            yield from _search(item, around, unread)
        return
    # A log of one message a line may hold the lines of many conversations, interleaved.
    threads: dict[str, list[SavedMessage]] = {}
    thread = around.id
    for message in _messages(with_children(items)):
        thread = label(message.fields, _THREAD_KEYS) or thread
        threads.setdefault(thread, []).append(message)
        unread[_NESTED] += count_nested(message)
    for thread, messages in threads.items():
        branch = librechat_branch(messages)
        unread[_ASIDE] += branch.aside
        yield replace(around, id=thread, messages=tuple(branch.messages))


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
