"""The marker engine: it finds the languages' markers, and cuts a text at them."""

from ...languages import DEFAULT_LANGUAGES, ENGLISH, JAPANESE, Language

__all__ = ["DEFAULT_LANGUAGES", "ENGLISH", "JAPANESE", "Language"]
