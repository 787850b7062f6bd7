"""Argument checks whose errors show the offending value."""

import math
from numbers import Integral, Real
from typing import TypeAlias
from uuid import UUID

from .errors import InputError

Id: TypeAlias = str | int | UUID
"""What names a thread or a user. It is stored as its `str`."""


def check_range(
    name: str, value: float, low: float, high: float = math.inf, *, strict: bool = False
) -> None:
    """Refuse anything but a finite number from `low` to `high`; `strict` excludes both ends."""
    given: object = value
    is_number = isinstance(given, Real) and not isinstance(given, bool) and math.isfinite(value)
    if is_number and (low < value < high if strict else low <= value <= high):
        return
    closed = not strict and high != math.inf
    domain = f"{'(' if strict else '['}{low:g}, {high:g}{']' if closed else ')'}"
    raise InputError(f"{name} must be a number in {domain}, not {value!r}.")


def check_count(name: str, value: int, low: int = 1) -> None:
    """Refuse anything but a whole number of at least `low`."""
    if not isinstance(value, int) or isinstance(value, bool) or value < low:
        raise InputError(f"{name} must be a whole number of at least {low}, not {value!r}.")


def as_id(name: str, value: Id | None) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Integral | UUID):
        raise InputError(
            f"{name} must be a str, an int or a UUID, not {type(value).__name__} ({value!r:.60})."
        )
    return str(value)


def check_text(name: str, value: str) -> None:
    """Refuse anything but a string."""
    if not isinstance(value, str):
        raise InputError(f"{name} must be a str, not {type(value).__name__} ({value!r:.60}).")
