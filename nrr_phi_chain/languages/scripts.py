"""Writing systems, as ranges for regular expressions."""

import re

KANA = "ぁ-ゖァ-ヺー"
HAN = "々㐀-䶿一-鿿"
HANGUL = "가-힣"
# Thai, Lao, Burmese and Khmer, without their digits.
SOUTHEAST_ASIAN = "\u0e01-\u0e4e\u0e81-\u0ecd\u1000-\u103f\u1780-\u17d3"
# Scripts whose words run together, or into their particles.
UNSPACED = KANA + HAN + HANGUL + SOUTHEAST_ASIAN
# Accents and vowel signs, which `\w` does not match.
MARKS = "\u0300-\u036f\u05b0-\u05bd\u064b-\u065f\u0900-\u0963\u0981-\u0df3"

_UNSPACED = re.compile(f"[{UNSPACED}]")


def is_unspaced(token: str) -> bool:
    """Whether a token may hold several words."""
    return _UNSPACED.match(token) is not None


def is_japanese(token: str) -> bool:
    """Whether a token is a run of kana and Chinese characters."""
    return "ぁ" <= token[0] <= "鿿" or token[0] == "々"
