"""Japanese hedges and modals, and the plain statement under a hedge."""

import re

from ..effects import FLAG, Edit, Effect, Hedge
from .syntax import ends_in_predicate, opens_clause, text_before

_PARTICLES = re.compile(r"(?:です)?(?:よね|[よねなわ])?[ぇぁあえー〜~]{0,4}(?!\w)")
_NOTHING_MORE = re.compile(r"[ねな](?![\w、,])")
_EARLIER_CLAUSE = re.compile("(?s:.*)(?:(?:ない|[だるた]|ろう)し、|(?:から|ので|ない|かも|ろう)、)")
CLAUSE_BOUNDARY = re.compile("(?:(?<=[して])|(?<=から|ので))(?P<cut>、)")
_AFTER_KAMO = ("ね", "な", "よ", "です", "だ", "と", "って", "けど", "w", "笑", "ー", "ぉ")
_QUESTION = re.compile(
    r"(?:(?:何|なに|どう|どこ|いつ|誰|だれ)(?![かもでし])|なぜ(?!か)|(?:なんで|どうして)(?!も)|いかが"
    r"|(?<!\w)なん\Z)\w*\Z"
)


def _hedge(folded: str, edit: Edit) -> Hedge:
    earlier = _EARLIER_CLAUSE.match(folded, max(0, edit.start - 40), edit.start)
    boundary = earlier.end() if earlier else 0
    return Hedge(edit, boundary, boundary)


def tabun(folded: str, start: int, end: int) -> Effect | None:
    """A hedging adverb, but not 多分に or the ぶん of 食べたぶん."""
    if folded.startswith(("に", "野", "だけ"), end) and folded[end - 1] in "分ん":
        return None
    if folded[start] == "た" and text_before(folded, start).endswith(("っ", "べ", "め", "え")):
        return None
    if _NOTHING_MORE.match(folded, end) and opens_clause(text_before(folded, start)):
        return FLAG  # たぶんね has no statement under it
    return _hedge(folded, Edit(start, end + folded.startswith(("、", ","), end)))


def closing_hedge(folded: str, start: int, end: int) -> Effect:
    """A hedge that ends its clause. A noun before it gets the copula back: 雨かも is 雨だ."""
    before = text_before(folded, start)
    if opens_clause(before):
        return FLAG
    stem = before.removesuffix("なの").removesuffix("なん")
    if stem.endswith(("の", "ん")) and ends_in_predicate(stem[:-1]):
        stem = stem[:-1]
    if particles := _PARTICLES.match(folded, end):
        end = particles.end()
    if ends_in_predicate(stem) or stem.endswith("べき") or folded.startswith(("です", "だ"), end):
        copula = ""
    else:
        copula = "な" if folded.startswith(("ので", "のに", "んだ", "んで"), end) else "だ"
    return _hedge(folded, Edit(start - len(before) + len(stem), end, copula))


def kamo(folded: str, start: int, end: int) -> Effect | None:
    """かも at the end of a clause, not in しかも, 何もかも, かもめ or いつ来るかも知らない."""
    before = text_before(folded, start)
    moreover = before.endswith("し") and (opens_clause(before[:-1]) or folded.startswith("、", end))
    if moreover or before.endswith(("何も", "なにも", "あた", "どう")):
        return None
    if folded[end : end + 1].isalnum() and not folded.startswith(_AFTER_KAMO, end):
        return None
    return closing_hedge(folded, start, end)


def darou(folded: str, start: int, end: int) -> Effect | None:
    """だろう as a guess. In a question it only wonders."""
    asking = folded.startswith(("?", "か"), end) and not folded.startswith("から", end)
    if asking or _QUESTION.search(folded[max(0, start - 30) : start]):
        return None
    return closing_hedge(folded, start, end)


def hazu(folded: str, start: int, end: int) -> Effect | None:
    """はず, but not はずかしい, はずれ or the particle は before ずっと."""
    inside_word = ("かし", "れ", "す", "し", "さ", "み", "む", "っと", "いぶん", "る", "ら")
    return None if folded.startswith(inside_word, end) else FLAG
