"""Japanese coordination: AもBも holds both, and AかBか means one of them."""

import re

from ..effects import Edit, Effect, Fork
from ..punctuation import sentence_rest
from .syntax import (
    NUMERALS,
    WINDOW,
    ends_in_predicate,
    is_hiragana,
    is_noun_letter,
    text_before,
)

_NOUN_ENDINGS = ("ども", "たち", "さん", "ちゃん", "くん", "み", "り", "れ", "び", "え")
_DEMONSTRATIVES = ("これ", "それ", "あれ")
_BEFORE_SECOND = re.compile("[、,]?(?:それとも)?")
_CASE_PARTICLES = ("で", "を", "が", "は", "の", "に", "だ")
_AFTER_CHOICE = (*_CASE_PARTICLES, "どっち", "どちら", "わか", "まよ", "まだ")
_PHRASE_START = re.compile("(?s:.*)[はもら、。,!?\n ]")


def _noun_start(folded: str, end: int) -> int:
    """Where the noun that ends here starts, or `end` if none does."""
    before = text_before(folded, end)
    if before.endswith(_DEMONSTRATIVES):
        return end - 2
    stem_end = end - next((len(kana) for kana in _NOUN_ENDINGS if before.endswith(kana)), 0)
    start = _run_start(folded, stem_end)
    if start == stem_end:
        return end
    return start - (folded[start - 1 : start] in ("お", "ご"))


def _run_start(folded: str, end: int) -> int:
    start = end
    while start > max(0, end - WINDOW) and is_noun_letter(folded[start - 1]):
        start -= 1
    return start


def mo(folded: str, start: int, end: int) -> Effect | None:
    """AもBも, where A and B are nouns."""
    second = end + folded.startswith(("、", ","), end)
    close = folded.find("も", second + 1, second + WINDOW)
    if close < 0:
        return None
    close += folded.startswith("どもも", close - 1)
    first = _noun_start(folded, start)
    if first == start or _noun_start(folded, close) != second:
        return None
    # 何も, 最も and 一度も are adverbs, and もらう and もの are other words.
    if any(folded[place] in NUMERALS or folded[place] in "誰最" for place in (first, second)):
        return None
    if folded.startswith(("ら", "の", "う少", "っと", "ちろん"), close + 1):
        return None
    return Fork((Edit(end, close + 1),), (Edit(first, second),), "side")


def ka(folded: str, start: int, end: int) -> Effect | None:
    """AかBか, where A and B are nouns or predicates."""
    gap = _BEFORE_SECOND.match(folded, end)
    second = gap.end() if gap else end
    in_kana = folded.startswith(("しない", "やめ", "やら", "お"), second)
    if not (in_kana or is_noun_letter(folded[second : second + 1])):
        return None
    if not _is_or(folded, start) or folded.endswith(("です", "ます"), 0, start):
        return None
    close = _second_ka(folded, second)
    if close is None:
        return None
    first = _first_start(folded, start, folded[second:close])
    tail = close + (4 if folded.startswith(("どっち", "どちら"), close + 1) else 1)
    if is_noun_letter(folded[start - 1]) and folded.startswith(_CASE_PARTICLES, tail):
        # 電車かバスかで行く is 電車で行く or バスで行く.
        return Fork((Edit(start, tail),), (Edit(first, second), Edit(close, tail)), "rival")
    return Fork((Edit(end, close + 1),), (Edit(first, second),), "rival")


def _is_or(folded: str, position: int) -> bool:
    """Whether the か here follows an alternative, and is not a syllable of some word."""
    before = text_before(folded, position)
    if before.endswith(("何", "誰", "確", "静", "僅", "豊", "愚", "幾")):
        return False
    return is_noun_letter(before[-1:]) or ends_in_predicate(before.removesuffix("の"))


def _second_ka(folded: str, start: int) -> int | None:
    for place in range(start + 1, sentence_rest(folded, start, 20)):
        if folded[place] in "、,":
            break
        if folded[place] == "か" and _is_or(folded, place):
            after = folded[place + 1 : place + 4]
            if not is_hiragana(after[:1]) or after.startswith(_AFTER_CHOICE):
                return place
    return None


def _first_start(folded: str, end: int, second: str) -> int:
    """Where the first alternative starts: it is a whole phrase if the second is, else one word."""
    window = max(0, end - 30)
    topic = _PHRASE_START.match(folded, window, end - 1)
    phrase = topic.end() if topic else window
    if not is_noun_letter(folded[end - 1]) and any(particle in second for particle in "をにへが"):
        return phrase
    stem_end = end
    while stem_end > phrase and is_hiragana(folded[stem_end - 1]):
        stem_end -= 1
    return max(phrase, _run_start(folded, stem_end))
