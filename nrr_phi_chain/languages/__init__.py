"""Every word list and grammar rule, by language."""

from .english import ENGLISH
from .japanese import JAPANESE
from .language import Language

DEFAULT_LANGUAGES: tuple[Language, ...] = (ENGLISH, JAPANESE)

__all__ = ["DEFAULT_LANGUAGES", "ENGLISH", "JAPANESE", "Language"]
