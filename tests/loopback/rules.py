"""A `respond` callback that rejects what the providers document that they reject."""

import hashlib
import json
from dataclasses import dataclass, field

from .answers import Fault, Reply

BLOCKED = "forbidden-topic"
"""A request that holds this is refused with status 200."""


@dataclass
class Strict:
    context: int | None = None
    """In tokens of four characters. Like a compatible server, it gives no code for an overflow."""
    strings_only: bool = False
    thinks: bool = False
    """Replies begin with thinking. For Anthropic it names the request that it is bound to."""
    text: str = "Noted."
    script: list = field(default_factory=list)
    """Answers for the next requests that break no rule."""
    rejects: set = field(default_factory=set)
    """A request that holds one of these, such as an expired address, gets a 400."""
    faults: list = field(default_factory=list)
    """Why each rejected request was."""

    def __call__(self, request):
        turns = turns_of(request)
        if why := next(self._broken(request, turns), None):
            self.faults.append(why)
            return Fault(400, why)
        if BLOCKED in json.dumps(turns):
            return Reply(finish="safety")
        answer = self.script.pop(0) if self.script else Reply(self.text)
        if isinstance(answer, Reply) and self.thinks:
            answer.thinking = _binding(request, turns)
        return answer

    def _broken(self, request, turns):
        whole = json.dumps(request.body)
        if self.context and sum(len(text) for _, text in request.messages) / 4 > self.context:
            yield "That is more than fits."
        if any(each in whole for each in self.rejects):
            yield "The request could not be processed."
        if self.strings_only and not all(isinstance(t.get("content"), str) for t in turns):
            yield "content must be a string."
        if request.api == "anthropic":
            yield from _anthropic(request, turns, whole)
        if request.api == "responses":
            for item, later in zip(turns, [*turns[1:], {"role": "user"}], strict=True):
                if item.get("type") == "reasoning" and later.get("role") == "user":
                    yield "A reasoning item was provided without its required following item."


def turns_of(request):
    return request.body.get("messages") or request.body.get("input") or request.body["contents"]


def _anthropic(request, turns, whole):
    if whole.count('"cache_control"') > 4:
        yield "A maximum of 4 blocks with cache_control may be provided."
    for i, turn in enumerate(turns):
        blocks = _blocks(turn["content"])
        if not blocks or any(b["type"] == "text" and not b["text"].strip() for b in blocks):
            yield "Messages must have non-empty content."
        elif blocks[-1]["type"] == "thinking":
            yield "The final block in an assistant message cannot be `thinking`."
        for block in blocks:
            if block["type"] == "thinking" and block["thinking"] != _binding(request, turns[:i]):
                yield "Invalid `signature` in `thinking` block."
            if block["type"] == "tool_use" and block["id"] not in json.dumps(turns[i + 1 : i + 2]):
                yield "A `tool_use` block was found without its `tool_result`."


def _binding(request, turns):
    if request.api != "anthropic":
        return "Hmm."
    earlier = [[turn["role"], _blocks(turn["content"])] for turn in turns]
    bound = [_blocks(request.body.get("system")), _blocks(request.body.get("tools")), earlier]
    return hashlib.sha256(json.dumps(bound, sort_keys=True).encode()).hexdigest()[:16]


def _blocks(content):
    blocks = [{"type": "text", "text": content}] if isinstance(content, str) else content or []
    return [{k: v for k, v in block.items() if k != "cache_control"} for block in blocks]
