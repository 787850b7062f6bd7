"""A `GenerativeModel` of google-generativeai, which has reached its end of life."""

from collections.abc import Mapping
from typing import Any

from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.extraction.adapter import Completion, Settings

from ._shared import GEMINI_MIN_TIMEOUT, read_gemini, refuse_options, with_limit_as


class GenerativeAIAdapter:
    """Sync only: the package's async client dies with its loop and fails over REST."""

    def __init__(self, settings: Settings) -> None:
        refuse_options(settings, "contents", "request_options")
        self._model = settings.model
        if not hasattr(self._model, "generate_content"):
            raise InputError(f"model must be a GenerativeModel, not {type(self._model).__name__}.")
        self.model: str = self._model.model_name.removeprefix("models/")
        # Left alone, it retries a 503 for ten minutes.
        limits = {"retry": None, "timeout": max(settings.timeout, GEMINI_MIN_TIMEOUT)}
        self._options = {**_nested(settings.options), "request_options": limits}

    @property
    def secrets(self) -> list[str]:
        transport = getattr(self._model._client, "transport", None)
        return [getattr(getattr(transport, "_credentials", None), "token", None) or ""]

    def complete(self, prompt: str) -> Completion:
        return read_gemini(self._model.generate_content(prompt, **self._options))


def _nested(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with the limit and the temperature inside `generation_config`."""
    options = with_limit_as("max_output_tokens", given)
    names = options.keys() & {"max_output_tokens", "temperature"}
    if moved := {name: options.pop(name) for name in names}:
        config = options.get("generation_config") or {}
        fields = config if isinstance(config, dict) else vars(config)
        options["generation_config"] = fields | moved
    return options
