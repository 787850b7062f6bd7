"""Anthropic, also on Bedrock, Vertex and Foundry."""

from typing import Any

import anthropic

from nrr_phi_chain.extraction.adapter import Completion, Settings

from ._clients import ClientAdapter, check_client
from ._shared import finish_of, refuse_options

# The API wants a limit, and thinking counts towards it.
MAX_TOKENS = 4096
_SAMPLING = {"temperature", "top_p", "top_k"}


class AnthropicAdapter(ClientAdapter):
    def __init__(self, settings: Settings) -> None:
        check_client(settings, "anthropic")
        refuse_options(settings, "messages")
        key = settings.key("ANTHROPIC_API_KEY") if settings.client is None else ""
        super().__init__(settings, anthropic.Anthropic, anthropic.AsyncAnthropic, key)
        self._options = {"max_tokens": MAX_TOKENS, **settings.options}
        # The SDK has no arguments for these, though the API takes them for some models.
        if sampling := {name: self._options.pop(name) for name in _SAMPLING & self._options.keys()}:
            self._options["extra_body"] = {**sampling, **(self._options.get("extra_body") or {})}

    def _endpoint(self, client: Any) -> Any:
        return client.messages

    def _arguments(self, prompt: str) -> dict[str, Any]:
        return {"messages": [{"role": "user", "content": prompt}], **self._options}

    def _read(self, response: Any) -> Completion:
        return Completion(
            "".join(block.text for block in response.content if block.type == "text"),
            finish_of(response.stop_reason),
            getattr(response.usage, "input_tokens", None),
            getattr(response.usage, "output_tokens", None),
        )
