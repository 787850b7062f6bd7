"""The topic words of a text, cut down so that forms of one word match."""

import re
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, ClassVar, TypeVar

from .tokens import is_japanese
from .vocabulary import COMMON_WORDS, FRAME_WORDS, IRREGULAR, STOP_WORDS, SYNONYMS

_INFLECTION = re.compile(r"(?<=[a-z]{2})(?:ies|ied)$|(?<=[a-z]{3})(?:ings?|(?<!e)ed|(?<![su])s)$")
_DERIVATION = re.compile(
    r"(?<=[a-z]{4})(?:ational|ation|ative|ator|ate|at|ical|ically|ally|ment|ness|ful|ity|ism|ist"
    r"|(?<=[st])ion|ive|ous|al|ic|ly|er)$"
)
_DOUBLED = re.compile(r"([bdgmnprt])\1$")

_SCRIPT_RUN = re.compile("([々㐀-鿿]+)|([ァ-ヺー]{2,})|([ぁ-ゖ]+)")
# Particles, auxiliaries and pro-words, longest first. What they leave is a word spelt in kana.
_KANA_GRAMMAR = re.compile(
    "ではありません|ありません|かもしれ|ありがとう|"
    "ございま|ください|について|やっぱり|ちょっと|ありま|でしょう|たくな|なかった"
    "|じゃな|ではな|という|だから|けれど|とても|そして|いいえ|ですか?|でした|ました|ません|ますか?"
    "|だった|だろう|ている|ていな|ていた|してい?|します?|される?|[こそあど](?:れ|の|こ|ちら|っち)|そう"
    "|する|した|ある|あり|いる|なる|ない|たい|たく|こと|もの|ほう|よう|から|まで|より|けど|でも|ので"
    "|のに|って|った|はい|いや|もう|まだ|^[はがをにでとのもへ]|[はがをにでとのもへねよだかな]$|を"
)
_COMMON_JAPANESE = frozenset(
    "私 僕 俺 今 何 方 事 人 思 言 行 来 見 今日 明日 本当 意味 自分 話".split()
)

COMMON = 0.3
FRAME = 0.1
_KNOWN_LIMIT = 50_000
_LONGEST_WORD = 40

T = TypeVar("T")


def stem(word: str) -> str:
    """A light English stem. Words of other languages mostly pass through."""
    word = IRREGULAR.get(word, word)
    word = SYNONYMS.get(word) or SYNONYMS.get(word.removesuffix("s"), word)
    if word == "news":
        return word
    word = _INFLECTION.sub(lambda ending: "y" if ending[0] in ("ies", "ied") else "", word)
    word = _DOUBLED.sub(r"\1", _DERIVATION.sub("", word))
    return word[:-1] if len(word) > 3 and word[-1] in "ey" else word


def japanese_terms(run: str) -> list[str]:
    """Katakana words, pairs of kanji, and kana that are not grammar. No dictionary is needed."""
    found: list[str] = []
    after_kanji = False
    for kanji, katakana, kana in _SCRIPT_RUN.findall(run):
        if kanji:
            found += [kanji[i : i + 2] for i in range(max(1, len(kanji) - 1))]
        elif katakana:
            found.append(katakana.rstrip("ー") or katakana)
        else:
            pieces = _KANA_GRAMMAR.split(kana)
            # Kana straight after a kanji only inflect it.
            found += [piece[:3] for piece in pieces[after_kanji:] if len(piece) > 1]
        after_kanji = bool(kanji)
    return found


class PerToken(dict[str, T]):
    """The results of a function of one token, kept for short words up to a limit."""

    everyone: ClassVar[list["PerToken[Any]"]] = []

    def __init__(self, function: Callable[[str], T]) -> None:
        self._function = function
        self.everyone.append(self)

    def __missing__(self, token: str) -> T:
        result = self._function(token)
        if len(token) <= _LONGEST_WORD:
            if len(self) >= _KNOWN_LIMIT:
                self.clear()
            self[token] = result
        return result


def _terms(token: str) -> tuple[str, ...]:
    if is_japanese(token):
        return tuple(japanese_terms(token))
    if token in STOP_WORDS or not (token[0].isalnum() or token[-1].isalnum()):
        return ()
    return (stem(token[:_LONGEST_WORD]),)


terms_of_token = PerToken(_terms).__getitem__
_SPECIFICITY = {
    **dict.fromkeys([*map(stem, COMMON_WORDS), *_COMMON_JAPANESE], COMMON),
    **dict.fromkeys(map(stem, FRAME_WORDS), FRAME),
}


def terms_of(tokens: Iterable[str]) -> list[str]:
    """The topic terms of some tokens, in order and with repeats."""
    return list(chain.from_iterable(map(terms_of_token, tokens)))


def _specificity(term: str) -> float:
    return _SPECIFICITY.get(term) or (COMMON if len(term) < 3 and term.isascii() else 1.0)


specificity = PerToken(_specificity).__getitem__
"""How much sharing a term says about sharing a topic, from 0 to 1."""


def forget_words() -> None:
    """Empty the caches, which hold words that users typed."""
    for cache in PerToken.everyone:
        cache.clear()
