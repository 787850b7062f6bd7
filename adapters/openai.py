"""OpenAI, Azure OpenAI, and compatible servers such as Ollama and vLLM."""

from typing import Any

import openai

from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.extraction.adapter import Completion, Settings

from ._clients import ClientAdapter, check_client, raise_error_in
from ._shared import finish_of, refuse_options, with_limit_as


class OpenAIAdapter(ClientAdapter):
    def __init__(self, settings: Settings) -> None:
        check_client(settings, "openai")
        refuse_options(settings, "messages", "input")
        self._options = dict(settings.options)
        self._api = self._options.pop("api", None)
        if self._api not in (None, "chat", "responses"):
            raise InputError(f'options["api"] must be "chat" or "responses", not {self._api!r}.')
        super().__init__(settings, openai.OpenAI, openai.AsyncOpenAI, _key(settings))
        self._options = with_limit_as(self._limit_name(self._sync or self._async), self._options)

    def _limit_name(self, client: Any) -> str:
        if self._api == "responses":
            return "max_output_tokens"
        # OpenAI's own reasoning models refuse the old name, and other servers may lack the new.
        is_azure = isinstance(client, openai.AzureOpenAI | openai.AsyncAzureOpenAI)
        is_openai = is_azure or default_api(client.base_url.host) == "responses"
        return "max_completion_tokens" if is_openai else "max_tokens"

    def _endpoint(self, client: Any) -> Any:
        self._api = self._api or default_api(client.base_url.host)
        return client.chat.completions if self._api == "chat" else client.responses

    def _arguments(self, prompt: str) -> dict[str, Any]:
        if self._api == "chat":
            return {"messages": [{"role": "user", "content": prompt}], **self._options}
        # OpenAI would otherwise keep the user's text.
        return {"input": prompt, "store": False, **self._options}

    def _read(self, response: Any) -> Completion:
        return _read_chat(response) if self._api == "chat" else _read_response(response)


def default_api(host: str) -> str:
    """Other servers all have chat completions, and few have responses."""
    return "responses" if f".{host}".endswith(".api.openai.com") else "chat"


def _key(settings: Settings) -> str:
    if settings.client is not None:
        return ""
    # Local servers need no key, but the SDK wants one.
    return settings.key("OPENAI_API_KEY", default="no-key" if settings.base_url else "")


def _read_chat(response: Any) -> Completion:
    choice = response.choices[0]
    raise_error_in(choice)
    message = choice.message
    text = message.refusal or message.content or ""
    if not isinstance(text, str):  # Some servers send a list of parts.
        text = "".join(part["text"] for part in text if part["type"] == "text")
    return Completion(
        text,
        "refusal" if message.refusal else finish_of(choice.finish_reason),
        getattr(response.usage, "prompt_tokens", None),
        getattr(response.usage, "completion_tokens", None),
    )


def _read_response(response: Any) -> Completion:
    finish = finish_of(response.status, getattr(response.incomplete_details, "reason", None))
    messages = [item for item in response.output if item.type == "message"]
    parts = [part for item in messages for part in item.content]
    refusal = "".join(part.refusal for part in parts if part.type == "refusal")
    answers = [
        "".join(part.text or "" for part in item.content if part.type == "output_text")
        for item in messages
        if item.phase != "commentary"
    ]
    return Completion(
        refusal or "\n".join(answers),
        "refusal" if refusal else finish,
        getattr(response.usage, "input_tokens", None),
        getattr(response.usage, "output_tokens", None),
    )
