"""Text as a list of comparable tokens."""

import re
import unicodedata
from collections.abc import Sequence

from ..languages import Language
from ..languages.scripts import HAN, HANGUL, KANA, MARKS, SOUTHEAST_ASIAN, UNSPACED, is_unspaced

_TOKEN = re.compile(
    rf"""\ ?(
      [a-z]++(?![^\W{UNSPACED}]|[+\#{MARKS}])
    | (?:(?<![\w.)])[-−+]?\.?)?\d+(?:[.,:/-]\d+)*       # a number keeps its sign and its parts
    | [{KANA}{HAN}]+ | [{HANGUL}]+ | [{SOUTHEAST_ASIAN}]+
    | (?:[^\W_{UNSPACED}]++[{MARKS}]*+)++[+\#]*         # C++ and C# are not C
    | 's\b | != | \n | (?<=\d\ )[-*](?=\ ?\d) | (?<=\d)\*(?=\d)
    | [^\s'"“”„«»「」『』\[\]{{}}*_`~・‐\-\ufe0f\u200b\ufeff]
    )""",
    re.VERBOSE,
)
_SUPERSCRIPT = re.compile("[²³¹⁰⁴-⁹]+")
_KANA = re.compile(f"[{KANA}]")


class Tokenizer:
    """Lower-case words, numbers, symbols, pauses and unspaced runs, contractions spelt out."""

    def __init__(self, languages: Sequence[Language]) -> None:
        self._spell_outs = [one.spell_out for one in languages if one.spell_out]
        self._run_together = {k: v for one in languages for k, v in one.run_together.items()}
        # An added language without spaces is cut at its listed words, so that they can be found.
        listed = {
            _normalized(word)
            for language in languages
            if not language.script
            for word in (*language.phrases("negation"), *language.phrases("stop_words"))
            if is_unspaced(word)
        }
        words = "|".join(map(re.escape, sorted(listed, key=lambda word: (-len(word), word))))
        self._inner_words = re.compile(f"({words})") if words else None

    def __call__(self, text: str) -> list[str]:
        text = _normalized(text)
        for spell_out in self._spell_outs:
            text = spell_out(text)
        if self._inner_words and not _KANA.search(text):
            text = self._inner_words.sub(r" \1 ", text)
        tokens: list[str] = _TOKEN.findall(text)
        if self._run_together.keys().isdisjoint(tokens):
            return tokens
        return [part for token in tokens for part in self._run_together.get(token, (token,))]


def is_word(token: str) -> bool:
    """Whether a token is made of letters, and is no number, pause or symbol."""
    return token[0].isalpha()


def _normalized(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text.replace("´", "'")))
        text = text.replace("’", "'").replace("‘", "'").replace("ʼ", "'")
    return text.casefold()
