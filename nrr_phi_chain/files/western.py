"""Whether text that was decoded as Windows-1252 reads as a Western language.

Other code pages decode without an error too, but then show signs inside words (Polish "by³o"),
capitals after small letters (the Mac's "donÕt"), or words of nothing but accents (Russian "íåò").
"""

import re

_LETTER = "A-Za-zÀ-ÖØ-öø-ÿŒœ"
_WORD = re.compile(f"[{_LETTER}]+")
# French, Spanish and Catalan, Portuguese, Italian, German and Swedish, Danish and Norwegian, Dutch.
# The letters that these lack, such as ð, ý and š, are common in Turkish and Czech read wrongly.
_ALPHABETS = "àâæçéèêëîïôœùûü áàçéèíïñóòúü áâãàçéêíóôõú àèéìòù äöüßåé æøåé áéèëïóöü".split()
_SHORT_WORDS = "à á å è é ó ø çà ää".split()
_ODD_SPELLING = re.compile("ì.|(?<!o)ù.|õ(?!e)|ã(?![oesm]|$)|ñ(?![aeiouáéíóú])|[^a-z]{4}")
_ODD_SIGN = re.compile(
    rf"""
    [^\x00-\x7f{_LETTER}\xa0\xad‘’“”„«»–—…•·´€£¥¢§©®™°±²³µ¼½¾×÷¡¿ªº]
    | [{_LETTER}] [‘“”„«»–•€£¥¢§©®™°±²³µ¼½¾×÷ªº] [a-zß-ÿ]
    | [{_LETTER}] [¡¿„¼½¾] | [A-Za-ln-z]³ | (?<!\w) [³ªº] | [£¥¼¾] [a-z]
    | [¡-¿×÷]{{3}}
    """,
    re.VERBOSE,
)


def is_western(text: str) -> bool:
    accented = {word for word in _WORD.findall(text) if not word.isascii()}
    return not _ODD_SIGN.search(text) and all(map(_is_western_word, accented))


def _is_western_word(word: str) -> bool:
    small = word.lower()
    accents = [letter for letter in small if not letter.isascii()]
    if len(accents) == len(small):
        return small in _SHORT_WORDS
    stray_capital = any(c.isupper() and not c.isascii() for c in word[1:])
    return (
        any(set(accents) <= set(alphabet) for alphabet in _ALPHABETS)
        and not _ODD_SPELLING.search(small)
        and (not stray_capital or word.replace("ß", "").isupper())
    )
