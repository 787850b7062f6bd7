"""Gemini on google-genai, also on Vertex."""

from google import genai
from google.genai import types

from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.extraction.adapter import Completion, Settings

from ._shared import GEMINI_MIN_TIMEOUT, read_gemini, refuse_options, secrets_of, with_limit_as


class GeminiAdapter:
    def __init__(self, settings: Settings) -> None:
        refuse_options(settings, "contents")
        self.model: str = settings.model
        self._config = _config(settings)
        client = settings.client
        if client is None:
            client = genai.Client(
                api_key=settings.key("GOOGLE_API_KEY", "GEMINI_API_KEY"),
                http_options=types.HttpOptions(
                    base_url=settings.base_url or None, headers=dict(settings.headers)
                ),
            )
        elif not isinstance(client, genai.Client):
            raise InputError(
                f"client must be a google.genai.Client, not {type(client).__name__}. "
                "It serves async calls too."
            )
        self._client = client
        self.secrets = secrets_of(getattr(client, "_api_client", None))

    def complete(self, prompt: str) -> Completion:
        send = self._client.models.generate_content
        return read_gemini(send(model=self.model, contents=prompt, config=self._config))

    async def acomplete(self, prompt: str) -> Completion:
        send = self._client.aio.models.generate_content
        return read_gemini(await send(model=self.model, contents=prompt, config=self._config))


def _config(settings: Settings) -> types.GenerateContentConfig:
    defaults = {"automatic_function_calling": {"disable": True}}
    options = with_limit_as("max_output_tokens", settings.options)
    config = types.GenerateContentConfig.model_validate({**defaults, **options})
    limits = {
        "timeout": round(max(settings.timeout, GEMINI_MIN_TIMEOUT) * 1000),
        "retry_options": types.HttpRetryOptions(attempts=1),
    }
    config.http_options = (config.http_options or types.HttpOptions()).model_copy(update=limits)
    return config
