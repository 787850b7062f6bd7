"""One conversation, as each program saves it."""

import json
from datetime import UTC, datetime, timedelta

from langchain_core.load import dumpd
from langchain_core.messages import (
    AIMessage,
    HumanMessage,
    SystemMessage,
    ToolMessage,
    messages_to_dict,
)

SAID = [
    ("user", "I want to quit, but I don't want to quit."),
    ("assistant", "What pulls you each way?"),
    ("user", "The café is all I have."),
    ("assistant", "That is a lot."),
]
DATES = [datetime(2024, 3, 1, 9, tzinfo=UTC) + timedelta(minutes=n) for n in range(4)]
PLAIN = [{"role": role, "content": text} for role, text in SAID]
DATED = [m | {"timestamp": at.isoformat()} for m, at in zip(PLAIN, DATES, strict=True)]
LANGCHAIN = [
    SystemMessage("Be kind."),
    HumanMessage("A summary so far.", additional_kwargs={"lc_source": "summarization"}),
    HumanMessage(SAID[0][1]),
    AIMessage("", tool_calls=[{"name": "look", "args": {}, "id": "1"}]),
    ToolMessage("Found.", tool_call_id="1"),
    AIMessage([{"type": "thinking", "thinking": "Hmm."}, {"type": "text", "text": SAID[1][1]}]),
    HumanMessage([{"type": "text", "text": SAID[2][1]}, {"type": "image", "url": "a.png"}]),
    AIMessage(SAID[3][1]),
]


def lines(values):
    return "".join(json.dumps(value, ensure_ascii=False) + "\n" for value in values)


def chatgpt(id_="c1"):
    """The abandoned edit is the newest node, so only `current_node` tells the branch shown."""
    mapping = {"root": {"id": "root", "message": None, "parent": None}}

    def add(node, parent, role, parts, at=None, kind="text", **more):
        content = {"content_type": kind, "parts": parts}
        message = {"author": {"role": role}, "content": content, "recipient": "all"}
        message |= {"create_time": at and at.timestamp(), "metadata": {}, **more}
        mapping[node] = {"id": node, "message": message, "parent": parent}

    hidden = {"is_visually_hidden_from_conversation": True}
    spoken = [{"content_type": "image_asset_pointer"}, {"text": SAID[2][1]}]
    add("system", "root", "system", [""])
    add("profile", "system", "user", ["I am a baker."], metadata=hidden)
    add("u1", "profile", "user", [SAID[0][1]], DATES[0])
    add("thought", "u1", "assistant", ["Hmm."], kind="thoughts")
    add("call", "thought", "assistant", ["Wants to quit."], recipient="bio")
    add("tool", "call", "tool", ["Saved."])
    add("a1", "tool", "assistant", [SAID[1][1] + "\ue200cite\ue202turn0search1\ue201"], DATES[1])
    add("u2", "a1", "user", spoken, DATES[2], kind="multimodal_text")
    add("a2", "u2", "assistant", ['That is \ue200entity\ue202["thing","a lot"]\ue201.'], DATES[3])
    add("edit", "a1", "user", ["Never mind."], DATES[3] + timedelta(hours=1))
    return {"title": "Quitting", "conversation_id": id_, "mapping": mapping, "current_node": "a2"}


def claude(branched=False):
    messages = [
        {
            "uuid": f"m{n}",
            "sender": "human" if role == "user" else role,
            "text": f"Hmm. {text}",
            "content": [{"type": "thinking", "thinking": "Hmm."}, {"type": "text", "text": text}],
            "created_at": DATES[n].strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
            "attachments": [],
            **({"parent_message_uuid": f"m{n - 1}"} if branched else {}),
        }
        for n, (role, text) in enumerate(SAID)
    ]
    if branched:
        messages.insert(2, messages[2] | {"uuid": "old", "text": "Never mind.", "content": []})
    return {"uuid": "c1", "name": "Quitting", "account": {"uuid": "me"}, "chat_messages": messages}


def librechat(nested, branched=False):
    """The last reply is an agent's, which has blocks in place of `text`."""
    messages = [
        {
            "messageId": f"m{n}",
            "parentMessageId": f"m{n - 1}" if n else "00000000-0000-0000-0000-000000000000",
            "conversationId": "c1",
            "isCreatedByUser": role == "user",
            "sender": "User" if role == "user" else "GPT-4o",
            "text": text,
            "error": False,
            "createdAt": DATES[n].isoformat(),
        }
        for n, (role, text) in enumerate(SAID)
    ]
    blocks = [{"type": "think", "think": "Hmm."}, {"type": "text", "text": {"value": SAID[3][1]}}]
    messages[3] |= {"text": "", "content": blocks}
    if branched:
        messages.insert(2, messages[2] | {"messageId": "old", "text": "Never mind."})

    def under(parent):
        found = [message for message in messages if message["parentMessageId"] == parent]
        return [message | {"children": under(message["messageId"])} for message in found]

    tree = under(messages[0]["parentMessageId"])
    export = {"conversationId": "c1", "title": "Quitting", "options": {"model": "gpt-4o"}}
    return export | ({"messagesTree": tree} if nested else {"messages": messages})


def open_webui(branched=False):
    """The abandoned edit is the newest message, and the flat list holds only the first two."""
    messages = {
        f"m{n}": {"id": f"m{n}", "parentId": f"m{n - 1}" if n else None, **PLAIN[n]}
        | {"timestamp": int(DATES[n].timestamp())}
        for n in (3, 2, 1, 0)
    }
    thought = '<details type="reasoning" done="true">\n<summary>Thought</summary>\nHmm.</details>\n'
    messages["m1"]["content"] = thought + SAID[1][1]
    said = {"type": "message", "content": [{"type": "output_text", "text": SAID[3][1]}]}
    messages["m3"] |= {"content": "", "output": [{"type": "reasoning"}, said]}
    if branched:
        messages["new"] = messages["m2"] | {"content": "Never mind.", "timestamp": 2_000_000_000}
    chat = {"id": "", "history": {"messages": messages, "currentId": "m3"}, "messages": PLAIN[:2]}
    return {"id": "c1", "user_id": "me", "title": "Quitting", "chat": chat}


FORMS = {
    "a list": json.dumps(PLAIN),
    "under a key": json.dumps({"model": "m", "messages": PLAIN, "tools": [{"type": "function"}]}),
    "a message a line": lines(DATED),
    "a conversation a line": lines([{"messages": PLAIN}]),
    "a list a line": lines([PLAIN]),
    "pairs": json.dumps(SAID),
    "other case": json.dumps([{"Role": role.title(), "Content": text} for role, text in SAID]),
    "messages_to_dict": json.dumps(messages_to_dict(LANGCHAIN)),
    "dumpd": json.dumps(dumpd(LANGCHAIN)),
    "model_dump": lines(message.model_dump() for message in LANGCHAIN),
    "chatgpt with branches": json.dumps([chatgpt()]),
    "claude": json.dumps([claude()]),
    "claude with branches": json.dumps([claude(branched=True)]),
    "librechat tree": json.dumps(librechat(nested=True)),
    "librechat tree with branches": json.dumps(librechat(nested=True, branched=True)),
    "librechat list": json.dumps(librechat(nested=False)),
    "librechat list with branches": json.dumps(librechat(nested=False, branched=True)),
    "librechat without ids": json.dumps(
        [{"isCreatedByUser": role == "user", "sender": "Ann", "text": text} for role, text in SAID]
    ),
    "children without ids": json.dumps([PLAIN[n] | {"children": [PLAIN[n + 1]]} for n in (0, 2)]),
    "open webui": json.dumps([open_webui()]),
    "open webui with branches": json.dumps([open_webui(branched=True)]),
    "open webui, older": json.dumps([open_webui()["chat"]]),
}
