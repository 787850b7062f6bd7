"""Markers and the rule segments that they license."""

from .analysis import DEFAULT_LANGUAGES, analyse
from .english import ENGLISH
from .japanese import JAPANESE
from .language import Language

__all__ = ["DEFAULT_LANGUAGES", "ENGLISH", "JAPANESE", "Language", "analyse"]
