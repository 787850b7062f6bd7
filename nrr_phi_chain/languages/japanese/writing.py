"""Finding terms and negation in Japanese, which is written without spaces."""

import re

from ..patterns import Script
from ..scripts import HAN, KANA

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

# Words and idioms that end like a negative and are none.
_FALSE_NEGATIVE = (
    "(?<!かもしれ)(?<!かも知れ)(?<!しか)(?<![少危切汚])(?<!つまら)(?<!もったい)(?<!違い)"
)
_OBLIGATION = "(?<!ればなら)(?<!ればなり)(?<!いけ)"
NEGATION = re.compile(
    f"{_FALSE_NEGATIVE}{_OBLIGATION}(?:ない(?!といけ)|なかった|なくて|(?<!すみ)(?<!すい)ません)"
    "|(?:では|じゃ|たく)なく(?!はない|もない)|(?<=[ぁ-ん])(?<!ま)ずに|おらず|(?<=[はも])無理"
)


# Japanese seldom goes further than this without a kana.
_LONGEST_COMPOUND = 6


def terms(run: str) -> list[str]:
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


def _could_be_japanese(kanji: str) -> bool:
    """Whether it is short, and has only characters of the Japanese standard set."""
    return len(kanji) <= _LONGEST_COMPOUND and b"?" not in kanji.encode("shift_jis", "replace")


SCRIPT = Script(
    letters=re.compile(f"[{KANA}{HAN}]+"),
    telltale=re.compile(f"[{KANA}]"),
    could_be=_could_be_japanese,
    terms=terms,
    negation=NEGATION,
)
