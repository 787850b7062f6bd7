"""Japanese has no spaces, so each marker is judged by the word endings around it."""

import re

from .effects import FLAG, Edit, Effect, Fork, Hedge, Joint
from .plain_rules import sentence_rest

_WINDOW = 12

# The stems of the i-adjectives that are written with one kanji before the ending. Any other
# kanji before い makes a noun (違い, 願い, 匂い), which takes the subject particle が.
_ADJECTIVE_STEMS = frozenset(
    "良善好悪高安低多少無長短早速遅近遠強弱広狭深浅重軽古若暑熱寒温暖甘辛苦旨美渋濃薄厚太細丸固硬堅"
    "赤青白黒暗痛眠怖恐凄偉酷汚臭鋭鈍荒粗緩幼賢憎醜尊淡脆惜辛痒怠狡拙煩易難愛潔清快儚"
)
_ADJECTIVE_ENDINGS = (
    *("ない", "たい", "しい", "いい", "よい", "ぽい", "にくい", "やすい", "づらい", "がたい"),
    *("きい", "さい", "るい", "かい", "ごい", "どい", "ばい", "まい", "つい", "ろい", "わい"),
    *("つらい", "からい", "えらい", "ずい", "むい", "そい", "よわい", "くい", "ぶい", "はやい"),
)
_VERB_ENDINGS = (
    "た",
    "だ",
    "る",
    "です",
    "ます",
    "ません",
    "いう",
    "しまう",
    "もらう",
    "ろう",
    "ょう",
)
_KANA_VERBS = (
    "いく",
    "おく",
    "いただく",
    "つく",
    "なす",
    "らす",
    "かす",
    "わす",
    "やす",
    "らん",
    "ぬ",
)
# Nouns and adverbs that end like a predicate.
_LOOKALIKES = (
    *("あなた", "かた", "どなた", "あした", "うた", "ふた", "ぶた", "ねた", "へた", "また"),
    *("からだ", "あいだ", "なみだ", "まだ", "ただ", "はだ", "くるまだ", "おさる", "ひる", "よる"),
    *(
        "近く",
        "多く",
        "遠く",
        "全く",
        "早く",
        "若く",
        "向こう",
        "おせっかい",
        "しょうかい",
        "せかい",
    ),
    *(
        "つかい",
        "づかい",
        "まちがい",
        "住まい",
        "ふるまい",
        "見舞い",
        "やさい",
        "あんない",
        "もんだい",
    ),
    *(
        "ちょう",
        "しょうが",
        "じょう",
        "きょう",
        "りょう",
        "びょう",
        "いっさい",
        "だいたい",
        "いったい",
    ),
)
_NOT_LOOKALIKES = ("による", "なかた")
_NUMERALS = frozenset("一二三四五六七八九幾0123456789")
_POLITE_OPENINGS = (
    *("すみません", "すいません", "申し訳ありません", "申し訳ございません", "申し訳ないです"),
    *("恐れ入ります", "失礼です", "恐縮です", "お手数です", "早速です", "突然です", "悪いんだ"),
)
# が that starts an ending or a set phrase: 行きたがる, したがって, あるがまま.
_AFTER_NO_GA = (
    "る",
    "っ",
    "り",
    "ら",
    "ち",
    "れ",
    "ゆえ",
    "故",
    "ごと",
    "如",
    "ため",
    "まま",
    "よい",
)
_PURPOSES = (
    *("は", "も", "つい", "対", "関", "気づ", "気付", "必要", "便利", "使", "役", "かか", "掛"),
    *("最適", "十分", "ちょうど", "苦労", "慣れ", "飽き", "驚", "疲れた", "いい", "良い", "向い"),
)
_BEFORE_DEMO = (
    *("ました", "ます", "です", "ません", "かった", "だった", "んだ", "きたい", "したい", "べたい"),
    *(
        "めたい",
        "りたい",
        "いたい",
        "みたい。",
        "しい",
        "てる",
        "ている",
        "くない",
        "好きだ",
        "w",
        "笑",
    ),
)
_PARTICLES = re.compile("(?:です)?(?:よね|よ|ね|な|わ)?[ぇぁあえー〜~]*+")
_REASON = re.compile(
    "(?s:.*)(?:ないし|だし|るし|たし|ろうし|から、|ので、|ない、|かも、|ろう、)、?"
)


def is_kanji(char: str) -> bool:
    return "一" <= char <= "鿿" or char == "々"


def is_hiragana(char: str) -> bool:
    return "ぁ" <= char <= "ゖ"


def _is_noun_letter(char: str) -> bool:
    """Kanji, katakana and Latin letters spell content words; hiragana spells the grammar."""
    return char.isalnum() and not is_hiragana(char)


def _before(folded: str, position: int) -> str:
    return folded[max(0, position - _WINDOW) : position]


def ends_in_predicate(text: str) -> bool:
    """Whether the text ends with a verb, an adjective or the copula in its final form."""
    last, stem = text[-1:], text[-2:-1]
    if not is_hiragana(last):
        return False
    if text.endswith(_LOOKALIKES) and not text.endswith(_NOT_LOOKALIKES):
        return False
    if last == "い":
        return stem in _ADJECTIVE_STEMS or text.endswith(_ADJECTIVE_ENDINGS)
    if is_kanji(stem) and last in "うくぐすつぬぶむ":
        return stem not in _NUMERALS
    return text.endswith(_VERB_ENDINGS + _KANA_VERBS)


def _opens_clause(before: str) -> bool:
    last = before[-1:]
    return (
        not last.isalnum()
        and last not in ("」", "』", ")", "”", '"', "%", "〜", "~", "・")
        or not last
    )


def _after_predicate(folded: str, start: int, end: int) -> Effect:
    before = _before(folded, start)
    for opening in _POLITE_OPENINGS:
        if before.endswith(opening) and _opens_clause(before[: -len(opening)]):
            return FLAG  # すみませんが is courtesy, not one side of a conflict
    return Joint(start, end)


def kedo(folded: str, start: int, end: int) -> Effect | None:
    """けど, but not inside 受けどころ or 雪解けどき."""
    before = _before(folded, start)
    if is_kanji(before[-1:]) and folded.startswith(("ころ", "き", "おり"), end):
        return None
    for copula in ("だ", "です"):
        if before.endswith(copula) and _opens_clause(before.removesuffix(copula)):
            return Joint(start - len(copula), end)  # だけど opens a sentence
    return _after_predicate(folded, start, end)


def ga(folded: str, start: int, end: int) -> Effect | None:
    """が joins clauses after a predicate. After a noun it marks the subject."""
    before = folded[max(0, start - _WINDOW) : end - 1]
    if _opens_clause(_before(folded, start)) and (end - start > 1 or folded.startswith("、", end)):
        if end - start > 1 or before.endswith(("。", "\n")):
            return Joint(start, end)  # だが and ですが also open a sentence
    if not ends_in_predicate(before) or folded.startswith(_AFTER_NO_GA, end):
        return None
    if before.endswith("した") and folded.startswith(("い", "う", "え", "わ"), end):
        if not folded.startswith(
            ("いず", "いつ", "いま", "いろ", "いい", "うま", "わか", "わず"), end
        ):
            return None  # したがい
    return _after_predicate(folded, end - 1, end)


def demo(folded: str, start: int, end: int) -> Effect | None:
    """でも that opens a clause, not the particle of 何でも and 東京でも."""
    before = _before(folded, start)
    if _opens_clause(before) or (
        before.endswith(_BEFORE_DEMO) and not folded.startswith(("な", "あ", "いい"), end)
    ):
        spaced_noun = before[-1:] == " " and before[-2:-1].isascii() and before[-2:-1].isalnum()
        if not spaced_noun or folded.startswith(("、", ","), end):
            return Joint(start, end)
    return None


def opening(folded: str, start: int, end: int) -> Effect | None:
    """A conjunction that is one only at the start of a clause."""
    return Joint(start, end) if _opens_clause(_before(folded, start)) else None


def shikashi(folded: str, start: int, end: int) -> Effect | None:
    """しかし, but not the しか of これしかしない."""
    only = folded.startswith(("ない", "なか", "ませ", "て", "たら", "たく"), end)
    return None if only and not _opens_clause(_before(folded, start)) else Joint(start, end)


def tada(folded: str, start: int, end: int) -> Effect | None:
    """ただ before a comma; otherwise it means "only" or "free"."""
    return opening(folded, start, end) if folded.startswith(("、", ","), end) else None


def ippou(folded: str, start: int, end: int) -> Effect | None:
    """一方 and 反面 between clauses, not 一方的, 一方通行 or 増える一方だ."""
    if folded.startswith(
        ("的", "通", "向", "教師", "の", "だ", "です", "であ", "す", "に", "が", "を", "から"), end
    ):
        return None
    before = _before(folded, start)
    if _opens_clause(before) or ends_in_predicate(before) or before.endswith("な"):
        return Joint(start - before.endswith("な"), end)
    return None


def noni(folded: str, start: int, end: int) -> Effect | None:
    """のに that concedes, not the one of purpose in 行くのに一時間かかる."""
    before = _before(folded, start)
    if folded.startswith("な", start):
        return None if folded.startswith(("は", "対", "気"), end) else Joint(start, end)
    if not ends_in_predicate(before):
        return None
    if folded.startswith(("、", ","), end) and not before.endswith("する"):
        return Joint(start, end)
    lasting = before.endswith(("た", "だ", "い", "いる", "てる", "でる", "ある", "です", "ます"))
    purpose = folded.startswith(_PURPOSES, end) and not folded.startswith("もう", end)
    return Joint(start, end) if lasting and not purpose else None


def after_predicate(folded: str, start: int, end: int) -> Effect | None:
    """A conjunction like くせに, whose letters are other words after anything else."""
    return Joint(start, end) if ends_in_predicate(_before(folded, start)) else None


def monono(folded: str, start: int, end: int) -> Effect | None:
    """ものの that concedes, not the noun of 買ったものの値段."""
    return after_predicate(folded, start, end) if folded.startswith(("、", ","), end) else None


def _hedge(folded: str, edit: Edit) -> Hedge:
    earlier = _REASON.match(folded, max(0, edit.start - 40), edit.start)
    boundary = earlier.end() if earlier and earlier.end() < edit.start + (not edit.insert) else 0
    return Hedge(edit, boundary, boundary)


def tabun(folded: str, start: int, end: int) -> Effect | None:
    """A hedging adverb, but not 多分に or the ぶん of 食べたぶん."""
    before = _before(folded, start)
    if folded.startswith(("に", "野", "だけ", "の"), end) and folded[end - 1] in "分ん":
        return None
    if folded[start] == "た" and before.endswith(("っ", "べ", "い", "ん", "れ", "め", "え")):
        if not ends_in_predicate(before) and not before.endswith(
            ("さん", "くん", "ゃん", "これ", "それ", "あれ")
        ):
            return None
    return _hedge(folded, Edit(start, end + folded.startswith(("、", ","), end)))


def _closing_hedge(folded: str, start: int, end: int) -> Effect:
    """A hedge that ends its clause. A noun before it gets the copula back: 雨かも is 雨だ."""
    before = _before(folded, start)
    if _opens_clause(before):
        return FLAG
    nominaliser = next((n for n in ("なの", "なん", "の") if before.endswith(n)), "")
    if nominaliser == "の" and not ends_in_predicate(before[:-1]):
        nominaliser = ""
    elif before.endswith("ん") and ends_in_predicate(before[:-1]):
        nominaliser = "ん"
    stem = before.removesuffix(nominaliser)
    particles = _PARTICLES.match(folded, end)
    if particles and not folded[particles.end() : particles.end() + 1].isalnum():
        end = particles.end()
    bare = ends_in_predicate(stem) or stem.endswith("べき")
    if folded.startswith(("ので", "のに", "んだ", "んで"), end):
        copula = "な"
    else:
        copula = "" if folded.startswith("です", end) else "だ"
    return _hedge(folded, Edit(start - len(nominaliser), end, "" if bare else copula))


def kamoshirenai(folded: str, start: int, end: int) -> Effect:
    """かもしれない in any of its spellings."""
    return _closing_hedge(folded, start, end)


def kamo(folded: str, start: int, end: int) -> Effect | None:
    """かも at the end of a clause, not in しかも, 何もかも, かもめ or いつ来るかも知らない."""
    before, after = _before(folded, start), folded[end : end + 3]
    if before.endswith(("何も", "なにも", "あた", "どう")) or (
        before.endswith("し") and (_opens_clause(before[:-1]) or after[:1] in ("、", ","))
    ):
        return None
    follows = ("ね", "な", "よ", "です", "だ", "と", "って", "けど", "w", "笑", "ー", "ぉ")
    if after[:1].isalnum() and not after.startswith(follows):
        return None
    return _closing_hedge(folded, start, end)


def darou(folded: str, start: int, end: int) -> Effect | None:
    """だろう as a guess. In a question it only wonders, and is left to the modal cue."""
    asking = folded.startswith(("?", "と、", "が何"), end) or (
        folded.startswith("か", end) and not folded.startswith("から", end)
    )
    clause = re.split("[。、!?\n]", folded[max(0, start - 30) : start])[-1]
    if asking or re.search(
        "(?:何|なに|どう|どこ|いつ|誰|だれ)(?![かもでし])|なぜ(?!か)|なんで(?!も)|どうして(?!も)|^なん$|いかが",
        clause,
    ):
        return None
    return _closing_hedge(folded, start, end)


def hazu(folded: str, start: int, end: int) -> Effect | None:
    """はず, but not はずかしい, はずれ or the particle は before ずっと."""
    if folded.startswith(
        ("かし", "れ", "す", "し", "さ", "み", "む", "っと", "いぶん", "る", "ら"), end
    ):
        return None
    return FLAG


def _noun_start(folded: str, end: int) -> int:
    """Where the noun that ends here starts."""
    start = end
    while start > max(0, end - _WINDOW) and _is_noun_letter(folded[start - 1]):
        start -= 1
    return start - (start < end and folded[start - 1 : start] in ("お", "ご"))


def mo(folded: str, start: int, end: int) -> Effect | None:
    """AもBも, where A and B are nouns."""
    first = _noun_start(folded, start)
    if first == start or folded[start - 1] in "何誰最" or folded[first] in _NUMERALS | {"何"}:
        return None
    second = end + folded.startswith(("、", ","), end)
    close = folded.find("も", second + 1, second + _WINDOW)
    if close < 0 or _noun_start(folded, close) != second or folded[close - 1] in "何誰最":
        return None
    if folded.startswith(("ら", "の", "う少", "っと", "ちろん"), close + 1):
        return None
    return Fork((Edit(end, close + 1),), (Edit(first, second),), "side")


def _is_or(folded: str, position: int) -> bool:
    """Whether the か here closes an alternative, and is not a syllable of some word."""
    before = _before(folded, position)
    if before.endswith(("何", "誰", "確", "静", "僅", "豊", "愚", "幾")):
        return False
    return _is_noun_letter(before[-1:]) or ends_in_predicate(before.removesuffix("の"))


def ka(folded: str, start: int, end: int) -> Effect | None:
    """AかBか: one of the two is meant."""
    second = end + folded.startswith(("、", ","), end)
    second += 4 if folded.startswith("それとも", second) else 0
    spelled = folded[second : second + 1]
    if not (
        _is_noun_letter(spelled) or folded.startswith(("しない", "やめ", "お", "やら"), second)
    ):
        return None
    if not _is_or(folded, start) or _before(folded, start).endswith(("です", "ます")):
        return None
    limit = sentence_rest(folded, second, 20)
    close = folded.find("か", second + 1, limit)
    while close >= 0 and not _closes_choice(folded, close):
        close = folded.find("か", close + 1, limit)
    if close < 0 or "、" in folded[second:close]:
        return None
    topic = re.match("(?s:.*)(?:[はもら、。,!?\n ]|^)", folded[max(0, start - 30) : start - 1])
    first = max(0, start - 30) + (topic.end() if topic else 0)
    if _is_noun_letter(folded[start - 1]) or not re.search("[をにへが]", folded[second:close]):
        first = max(first, _noun_start(folded, _stem_end(folded, start)))
    return Fork((Edit(end, close + 1),), (Edit(first, second),), "rival")


def _stem_end(folded: str, end: int) -> int:
    """Where the hiragana ending of the word that ends here starts."""
    start = end
    while start > max(0, end - 6) and is_hiragana(folded[start - 1]):
        start -= 1
    return start


def _closes_choice(folded: str, position: int) -> bool:
    after = folded[position + 1 : position + 4]
    goes_on = ("で", "を", "が", "は", "の", "に", "だ", "どっち", "どちら", "わか", "まよ", "まだ")
    return _is_or(folded, position) and (not is_hiragana(after[:1]) or after.startswith(goes_on))
