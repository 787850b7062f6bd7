"""Keep what a user might mean alive across a conversation."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import operators
from .core.errors import (
    InputError,
    MissingPackageError,
    ParseError,
    PhiError,
    ProviderError,
    SetupError,
    StoreError,
)
from .core.groups import Advice, Group
from .core.record import Reading, Record
from .core.state import State

if TYPE_CHECKING:
    from .chains.chat_model import PhiChatModel
    from .chains.step import PhiStep
    from .extraction.extractor import psi_llm
    from .extraction.parsing.parser import parse_readings
    from .languages import Language
    from .mapping.phi import aphi, phi
    from .memory.facts import Fact
    from .memory.memory import PhiMemory
    from .memory.turn import Turn

__all__ = [
    "Advice",
    "Fact",
    "Group",
    "InputError",
    "Language",
    "MissingPackageError",
    "ParseError",
    "PhiChatModel",
    "PhiError",
    "PhiMemory",
    "PhiStep",
    "ProviderError",
    "Reading",
    "Record",
    "SetupError",
    "State",
    "StoreError",
    "Turn",
    "aphi",
    "operators",
    "parse_readings",
    "phi",
    "psi_llm",
]

# Imported on first use, so that `phi` alone never pays for LangChain.
_LAZY = {
    "Fact": ".memory.facts",
    "Language": ".languages",
    "PhiChatModel": ".chains.chat_model",
    "PhiMemory": ".memory.memory",
    "PhiStep": ".chains.step",
    "Turn": ".memory.turn",
    "aphi": ".mapping.phi",
    "parse_readings": ".extraction.parsing.parser",
    "phi": ".mapping.phi",
    "psi_llm": ".extraction.extractor",
}

# In a checkout, adapters/ and prompts/ lie beside this package; installed, they lie inside it.
_here = Path(__file__).parent
if not (_here / "adapters" / "__init__.py").exists():
    __path__.append(str(_here.parent))

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(_LAZY[name], __name__), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
