"""What several adapters need."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import SecretStr

from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.extraction.adapter import Completion, Finish, Settings
from nrr_phi_chain.extraction.faults import fault

# Every provider's finish reasons, in lower case, since LangChain passes them all on.
# Any other counts as a reply that was cut short, like "length" and "max_tokens".
_FINISHES: dict[Finish, str] = {
    "refusal": "refusal",
    "safety": "content_filter content_filtered guardrail_intervened safety recitation language "
    "blocklist prohibited_content spii escalation model_armor pup_limited_disabled "
    "image_safety image_prohibited_content image_recitation",
    "stop": "stop stop_sequence end_turn end eos eos_token complete completed finished "
    "tool_calls tool_use function_call",
}
_FAILURES = {"error", "failed"}
_REPEATED = re.compile(r"^(.{3,40}?)\1+$")
# Google refuses a shorter time-out. The extractor stops waiting in time all the same.
GEMINI_MIN_TIMEOUT = 10
_SECRET_NAMES = ("api_key", "auth_token", "access_token", "aws_secret_key", "aws_session_token")


def finish_of(*reasons: object) -> Finish:
    """Our word for a provider's finish reasons, which may be enums. The gravest one counts."""
    names = {str(getattr(r, "name", r)).lower() for r in reasons if r not in (None, "")}
    # LangChain joins the reasons of a stream's chunks into "stopstop".
    names = {_REPEATED.sub(r"\1", name) for name in names}
    if names & _FAILURES:
        raise fault("server", "The reply ended with an error.")
    for finish in ("refusal", "safety"):
        if names.intersection(_FINISHES[finish].split()):
            return finish
    return "stop" if names.issubset(_FINISHES["stop"].split()) else "length"


def with_limit_as(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with `max_tokens` under an SDK's own name for it."""
    if name != "max_tokens" and {name, "max_tokens"} <= options.keys():
        raise InputError(f"options sets both max_tokens and {name}. Remove one.")
    return {name if key == "max_tokens" else key: value for key, value in options.items()}


def secrets_of(*holders: object) -> list[str]:
    """The keys that SDK clients or chat models hold."""
    secrets = []
    for holder in holders:
        for name, value in getattr(holder, "__dict__", {}).items():
            if isinstance(value, SecretStr):
                secrets.append(value.get_secret_value())
            elif isinstance(value, str) and name.endswith(_SECRET_NAMES):
                secrets.append(value)
    return secrets


def refuse_options(settings: Settings, *names: str) -> None:
    """Refuse options that the adapter sets itself."""
    if taken := sorted(settings.options.keys() & {"model", "stream", "timeout", *names}):
        raise InputError(f"options cannot set {', '.join(taken)}; the extractor does. Remove it.")


def read_gemini(response: Any) -> Completion:
    """Read a response of either Google SDK. Their `.text` hides or raises on a block."""
    usage = response.usage_metadata
    counts = [getattr(usage, f"{kind}_token_count", None) for kind in ("candidates", "thoughts")]
    spent = sum(filter(None, counts)) if usage else None
    tokens = getattr(usage, "prompt_token_count", None), spent
    if getattr(response.prompt_feedback, "block_reason", None):
        return Completion("", "safety", *tokens)
    if not response.candidates:
        if not usage:
            raise fault("bad_response")
        return Completion("", "stop", *tokens)
    candidate = response.candidates[0]
    parts = getattr(candidate.content, "parts", None) or ()
    text = "".join(part.text or "" for part in parts if not getattr(part, "thought", False))
    return Completion(text, finish_of(candidate.finish_reason), *tokens)
