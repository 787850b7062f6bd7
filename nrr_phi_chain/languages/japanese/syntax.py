"""Japanese has no spaces, so a marker is judged by the word endings around it."""

WINDOW = 12
NUMERALS = frozenset("一二三四五六七八九十百幾何0123456789")

# The kanji that end the stem of an i-adjective. Any other kanji before い makes a noun (違い,
# 願い, 匂い), which takes the subject particle が.
_ADJECTIVE_STEMS = frozenset(
    "良善好悪高安低多無長短早速遅近遠強弱広狭深浅重軽古若暑熱寒温暖甘辛苦旨渋濃薄厚太細丸固硬堅"
    "赤青白黒暗痛眠怖恐凄偉酷汚臭鋭鈍荒粗緩幼賢憎醜尊淡脆痒怠狡拙煩易難愛潔清快儚味手"
)
_ADJECTIVE_ENDINGS = (
    *("ない", "たい", "しい", "いい", "よい", "ぽい", "くい", "すい", "づらい", "つらい"),
    *("きい", "さい", "るい", "かい", "ごい", "どい", "ばい", "まい", "つい", "ろい", "こわい"),
    *("からい", "えらい", "ずい", "むい", "そい", "よわい", "ぶい", "はやい", "ざい", "もい"),
)
_VERB_ENDINGS = (
    *("た", "だ", "る", "す", "む", "ぬ", "ません", "らん", "ろう", "でしょう", "ましょう"),
    *("いう", "まう", "らう", "なう", "あう", "かう", "がう", "もう"),
    *("いく", "おく", "だく", "つく", "ゆく", "きく", "めく"),
)
# Nouns and adverbs that end like a predicate.
_LOOKALIKES = tuple(
    """あなた あんた かた どなた あした うた また からだ あいだ まだ ただ さす 全く 向こう 向かい
    せかい やさい 住まい""".split()
)
_CLOSERS = frozenset('」』)”"%〜~・')


def is_kanji(char: str) -> bool:
    """Whether it is a Chinese character."""
    return "一" <= char <= "鿿" or char == "々"


def is_hiragana(char: str) -> bool:
    """Whether it is of the script that spells endings and particles."""
    return "ぁ" <= char <= "ゖ"


def text_before(folded: str, position: int) -> str:
    """The few characters before a position."""
    return folded[max(0, position - WINDOW) : position]


def opens_clause(before: str) -> bool:
    """Whether a new clause starts after this text, as it does after punctuation or an emoji."""
    last = before[-1:]
    return not last.isalnum() and last not in _CLOSERS


def ends_in_predicate(text: str) -> bool:
    """Whether the text ends with a verb, an adjective or the copula in its final form."""
    last, stem = text[-1:], text[-2:-1]
    if not is_hiragana(last) or text.endswith(_LOOKALIKES):
        return False
    if last == "い":
        return stem in _ADJECTIVE_STEMS or text.endswith(_ADJECTIVE_ENDINGS)
    if last == "く" and stem in _ADJECTIVE_STEMS:
        return False  # 多く and 近く are nouns
    if is_kanji(stem) and last in "うくぐつぶ":
        return stem not in NUMERALS
    return text.endswith(_VERB_ENDINGS)
