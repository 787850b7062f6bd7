"""A request as the server saw it, with one view over the four formats."""

import re
from dataclasses import dataclass


@dataclass
class Received:
    path: str
    headers: dict
    """Names are in lower case."""
    body: dict

    @property
    def api(self):
        """`chat` or `responses` (both OpenAI), `anthropic`, `gemini`, or None."""
        route = self.path.partition("?")[0]
        endings = {
            "chat": ("/chat/completions",),
            "responses": ("/responses",),
            "anthropic": ("/messages", "/invoke", ":rawPredict"),
            "converse": ("/converse",),  # Bedrock's. It can be answered with a `Fault` only.
            "gemini": (":generateContent", ":streamGenerateContent"),
        }
        return next((api for api, ends in endings.items() if route.endswith(ends)), None)

    @property
    def stream(self):
        return bool(self.body.get("stream")) or ":streamGenerateContent" in self.path

    @property
    def model(self):
        in_path = re.search(r"/models?/([^:/]+)", self.path)
        return self.body.get("model") or (in_path[1] if in_path else "")

    @property
    def messages(self):
        """The (role, text) of each message, with text blocks joined by a newline."""
        body = self.body
        system = body.get("system") or body.get("instructions") or body.get("systemInstruction")
        turns = body.get("messages") or body.get("input") or body.get("contents") or []
        if isinstance(turns, str):
            turns = [{"role": "user", "content": turns}]
        roles = {"model": "assistant", "developer": "system", None: "tool"}
        messages = [(roles.get(t.get("role"), t.get("role")), _text(t)) for t in turns]
        return [("system", _text(system)), *messages] if system else messages

    @property
    def prompt(self):
        """The text of the last user message."""
        return next((text for role, text in reversed(self.messages) if role == "user"), "")

    @property
    def is_extraction(self):
        return self.prompt.startswith("Given the text:") and "INTERP:" in self.prompt


def _text(node):
    if isinstance(node, list):
        return "\n".join(filter(None, map(_text, node)))
    if isinstance(node, dict):
        return _text(node.get("text") or node.get("content") or node.get("parts"))
    return node or ""
