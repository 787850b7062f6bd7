"""The values of a JSON or JSON Lines file."""

import json
import math
import re
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .decoding import read_text, unfenced

_BLANK = re.compile(r"[\s\x1e]*")


def json_values(text: str, name: str) -> list[Any]:
    """Each JSON value of a text: one for JSON, one a line for JSON Lines."""
    decoder = json.JSONDecoder(strict=False, parse_constant=lambda _: math.nan)
    text, values, at = unfenced(text), [], 0
    while (blank := _BLANK.match(text, at)) and blank.end() < len(text):
        try:
            value, at = decoder.raw_decode(text, blank.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{name}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
                "JSON needs double quotes, and allows no comments and no comma after a last item."
            ) from None
        except (RecursionError, ValueError):
            raise InputError(
                f"{name} has JSON too deep, or a number too long, to read. If it is a long "
                'conversation from LibreChat, export it again without "Recursive".'
            ) from None
        values.append(value)
    return values


def read_json_object(file: Path) -> dict[str, Any]:
    values = json_values(read_text(file), str(file))
    if len(values) != 1 or not isinstance(values[0], dict):
        raise InputError(f"{file} must hold one JSON object. Check that it is the right file.")
    return values[0]
