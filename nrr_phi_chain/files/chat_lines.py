"""The user's lines of a chat log, where a file of sentences turns out to be one."""

import re
from collections.abc import Sequence
from typing import Any

from .chat_logs import find_chat_logs
from .columns import Sentence, report_other_speakers, tidy
from .messages import ATTACHMENT, label
from .names import role_of

_SPEAKER = re.compile(r"(?:\[[^\]]*\]\s*)?\**(\w+)\**\s*[:：]\**\s*(.*)")


def users_messages(values: list[Any], name: str) -> list[Sentence] | None:
    """None unless these JSON values are a chat log."""
    messages = [message for log in find_chat_logs(values, name) for message in log.messages]
    roles = {message.role for message in messages}
    # A "customer" among nurses and pilots is a label, and no side of a chat.
    if "user" not in roles or not ("assistant" in roles or roles <= {"user", "system"}):
        return None
    sentences = [
        Sentence(text, label(message.fields, ("category",)), label(message.fields, ("id",)))
        for message in messages
        if message.role == "user" and message.text != ATTACHMENT and (text := tidy(message.text))
    ]
    report_other_speakers(name, len(messages) - len(sentences), "message")
    return sentences


def users_lines(lines: Sequence[str], name: str) -> list[str]:
    """All the lines, unless they are a transcript with "User:" and "Assistant:" before turns."""
    spoken: list[tuple[str | None, str]] = []
    role = None
    for line in lines:
        if (found := _SPEAKER.fullmatch(line)) and role_of(found[1]):
            role, line = role_of(found[1]), found[2]
        spoken.append((role, line))
    roles = [role for role, _ in spoken]
    # A list of sentences may quote a dialogue, but a transcript has little before its first turn.
    if not {"user", "assistant"} <= set(roles) or roles.count(None) * 2 > len(roles):
        return list(lines)
    report_other_speakers(name, len(roles) - roles.count("user"), "line")
    return [line for role, line in spoken if role == "user" and line]
