"""When a Japanese connective joins two clauses, and when it is a particle or part of a word."""

import re

from ..effects import FLAG, Effect, Joint
from .syntax import ends_in_predicate, is_kanji, opens_clause, text_before

_COMMAS = ("、", ",")
_COURTESIES = (
    *("すみません", "すいません", "申し訳ありません", "申し訳ございません", "申し訳ないです"),
    *("恐れ入ります", "失礼です", "恐縮です", "お手数です", "早速です", "突然です", "悪いんだ"),
)
# Softeners that cling to a connective and belong to neither clause: けどね, でもさ, けどw.
_SOFTENER = re.compile(r"(?:[ねさなよ][ぇぁあえー〜~]{0,4})?(?:w{1,9}|笑)?(?!\w)")
# が that starts a word or a set phrase: 行きたがる, したがって, あるがまま, がんばる.
_INSIDE_WORD = re.compile("[るっりられん故如]|ち(?![ょゃ])|ゆえ|ごと|ため|まま")
_OBEYING = re.compile("[いうえわ](?![ずつまろいか])")
_PURPOSE = re.compile(
    "は|も(?!う)|つい|対|関|気[づ付]|必要|便利|使|役|かか|掛|最適|十分|ちょうど|苦労|慣れ|飽き|驚"
)
_LASTING = ("た", "だ", "い", "いる", "てる", "でる", "ある", "です", "ます")
_ONE_SIDED = ("的", "通", "向", "教師", "の", "だ", "です", "であ", "に", "が", "を", "から", "は")


def _joint(folded: str, start: int, end: int) -> Effect:
    before = text_before(folded, start)
    if before.endswith(_COURTESIES) and any(
        opens_clause(before.removesuffix(phrase)) for phrase in _COURTESIES
    ):
        return FLAG  # すみませんが is politeness, not one side of a conflict
    softener = _SOFTENER.match(folded, end)
    return Joint(start, softener.end() if softener else end)


def kedo(folded: str, start: int, end: int) -> Effect | None:
    """けど, but not inside 受けどころ or 雪解けどき."""
    before = text_before(folded, start)
    if is_kanji(before[-1:]) and folded.startswith(("ころ", "き", "おり"), end):
        return None
    for copula in ("だ", "です"):
        if before.endswith(copula) and opens_clause(before.removesuffix(copula)):
            return _joint(folded, start - len(copula), end)  # だけど opens a sentence
    return _joint(folded, start, end)


def ga(folded: str, start: int, end: int) -> Effect | None:
    """が joins clauses after a predicate. After a noun it marks the subject."""
    before = text_before(folded, end - 1)
    if end - start > 1 and opens_clause(text_before(folded, start)):
        return Joint(start, end)  # だが and ですが open a sentence
    if not ends_in_predicate(before):
        alone = before.endswith(("。", "\n")) and folded.startswith(_COMMAS, end)
        return Joint(start, end) if alone else None
    if _INSIDE_WORD.match(folded, end) or (before.endswith("した") and _OBEYING.match(folded, end)):
        return None
    return _joint(folded, end - 1, end)


def demo(folded: str, start: int, end: int) -> Effect | None:
    """でも that opens a clause, not the particle of 何でも and 東京でも."""
    before = text_before(folded, start)
    spaced_noun = before[-1:] == " " and before[-2:].isascii() and before[-2:-1].isalnum()
    opens = opens_clause(before) and (not spaced_noun or folded.startswith(_COMMAS, end))
    return _joint(folded, start, end) if opens else None


def opening(folded: str, start: int, end: int) -> Effect | None:
    """A conjunction that is one only at the start of a clause."""
    return Joint(start, end) if opens_clause(text_before(folded, start)) else None


def shikashi(folded: str, start: int, end: int) -> Effect | None:
    """しかし, but not the しか of これしかしない."""
    if folded.startswith(("ない", "なか", "ませ", "て", "たら", "たく"), end):
        return opening(folded, start, end)
    return Joint(start, end)


def tada(folded: str, start: int, end: int) -> Effect | None:
    """ただ before a comma; otherwise it means "only" or "free"."""
    return opening(folded, start, end) if folded.startswith(_COMMAS, end) else None


def ippou(folded: str, start: int, end: int) -> Effect | None:
    """一方 and 反面 between clauses, not 一方的, 一方通行 or 増える一方だ."""
    if folded.startswith(_ONE_SIDED, end):
        return None
    before = text_before(folded, start)
    if before.endswith("な"):
        return Joint(start - 1, end, copula="だ")
    return Joint(start, end) if opens_clause(before) or ends_in_predicate(before) else None


def noni(folded: str, start: int, end: int) -> Effect | None:
    """のに that concedes, not the one of purpose in 行くのに一時間かかる."""
    before = text_before(folded, start)
    if _PURPOSE.match(folded, end):
        return None
    if folded[start] == "な":
        return Joint(start, end, copula="だ")
    paused = folded.startswith(_COMMAS, end) and not before.endswith("する")
    if ends_in_predicate(before) and (paused or before.endswith(_LASTING)):
        return _joint(folded, start, end)
    return None


def nevertheless(folded: str, start: int, end: int) -> Effect:
    """A concession that may follow a bare noun: 雨にもかかわらず concedes 雨だ."""
    bare = not ends_in_predicate(text_before(folded, start))
    return Joint(start, end, copula="だ" if bare else "")


def after_predicate(folded: str, start: int, end: int) -> Effect | None:
    """A conjunction like くせに, whose letters are other words after anything else."""
    return Joint(start, end) if ends_in_predicate(text_before(folded, start)) else None


def monono(folded: str, start: int, end: int) -> Effect | None:
    """ものの before a comma. Otherwise it may be the noun of 買ったものの値段."""
    return after_predicate(folded, start, end) if folded.startswith(_COMMAS, end) else None
