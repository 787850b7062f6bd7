"""The immutable pydantic base of the public data types."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, NoReturn

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from .base_errors import InputError

_SURROGATE = re.compile("[\ud800-\udfff]")


def well_formed(text: str) -> str:
    """Replace lone surrogates, which no encoder accepts, with U+FFFD. Offsets stay valid."""
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


Text = Annotated[str, BeforeValidator(lambda v: well_formed(v) if isinstance(v, str) else v)]


class FrozenDict(dict[str, Any]):
    """A dict that refuses changes and still serialises as one."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("Metadata is immutable. Use record.tagged(key=value) for a changed copy.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def freeze(value: Any) -> Any:
    """An immutable copy of JSON data, equal to itself after a JSON round trip."""
    if isinstance(value, str):
        return well_formed(value)
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, (list, tuple)):
        return tuple(map(freeze, value))
    if isinstance(value, (dict, Mapping)) and all(isinstance(key, str) for key in value):
        return FrozenDict({key: freeze(item) for key, item in value.items()})
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    raise InputError(f"Metadata must be plain JSON data, not {value!r:.80}.")


def explain(error: ValidationError) -> InputError:
    """Turn pydantic's error into ours, with each offending field and value."""
    faults = [
        f"{'.'.join(map(str, e['loc'])) or 'input'}: {e['msg']} (got {e['input']!r:.80})"
        for e in error.errors()[:5]
    ]
    return InputError(f"Invalid {error.title}. " + "; ".join(faults))


class Frozen(BaseModel):
    """Immutable, strict about unknown fields, and raising `InputError` when built wrongly."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **data: Any) -> None:
        try:
            super().__init__(**data)
        except ValidationError as error:
            raise explain(error) from None
