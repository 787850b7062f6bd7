"""What a reader guessed or left out. The command prints these, and programs find them logged."""

import logging
from collections.abc import Sequence

from ..core.plurals import counted

logger = logging.getLogger("nrr_phi_chain.files")
_SHOWN = 5


def notify(text: str) -> None:
    logger.warning("%s", text)


def places(noun: str, numbers: Sequence[int]) -> str:
    """Such as "line 3" or "lines 3, 7"."""
    shown = ", ".join(map(str, numbers[:_SHOWN])) + (", …" if numbers[_SHOWN:] else "")
    return f"{noun}{'s' if numbers[1:] else ''} {shown}"


def skipped(name: str, noun: str, numbers: Sequence[int], reason: str) -> None:
    if numbers:
        notify(f"{name}: skipped {counted(len(numbers), noun)} {reason} ({places(noun, numbers)}).")
