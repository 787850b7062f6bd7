"""The models of a comparison: each one's label, and how to reach it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.errors import InputError
from ..extraction.extractor import psi_llm
from ..extraction.types import Extractor

Models = Sequence[str] | Mapping[str, Any]

# A model's own name may hold an @, as on Vertex, but no scheme and no port follow it there.
_ADDRESSED = re.compile(r"(.*?)@(\w+://.*|[\w.-]+:\d+(?:/.*)?)", re.DOTALL)
_LOGIN_OR_QUERY = re.compile(r"(?<=://).*@|[?#][^@]*$", re.DOTALL)


def labelled(models: Models) -> dict[str, Any]:
    listed = [models] if isinstance(models, str) else models
    if not isinstance(listed, Mapping | Sequence) or not all(isinstance(m, str) for m in listed):
        raise InputError(
            'models must be a list of "provider:model", or a dict such as {"label": chat_model}.'
        )
    if not listed:
        raise InputError("There is no model to compare. Name some, such as openai:MODEL.")
    if isinstance(listed, Mapping):
        return dict(listed)
    # A label is saved and shown, so it leaves out what may be secret in an address.
    sources = {_LOGIN_OR_QUERY.sub("", spec): spec for spec in listed}
    if len(sources) < len(listed):
        raise InputError("A model is named twice. To ask it again, use --repeat.")
    return sources


def extractor_for(source: Any, **options: Any) -> Extractor:
    """`source` is an extractor, what `psi_llm` takes, or "provider:model@URL"."""
    if isinstance(source, Extractor):
        return source
    if isinstance(source, str) and (addressed := _ADDRESSED.fullmatch(source)):
        source, options["base_url"] = addressed.groups()
    # With a cache, repeats would measure the cache.
    return psi_llm(source, cache_size=0, **options)
