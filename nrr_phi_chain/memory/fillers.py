"""Messages that carry no content of their own."""

import re
from collections.abc import Sequence
from typing import Literal

Filler = Literal["answer", "pleasantry"]

_ANSWERS = frozenset(
    "ok okay k kk yes yeah yep yup no nope nah sure right correct exactly alright fine indeed "
    "true agreed 👍 👎 👌".split()
)
_PLEASANTRIES = frozenset(
    "thanks thank thx ty cheers hi hello hey bye goodbye cool great nice awesome perfect lol haha "
    "hmm hm oh ah um wow please understood noted".split()
)
_PHRASES = re.compile(
    r"\b(?:thank you|thanks)(?: (?:so|very) much| a lot)?|\b(?:got it|i see|sounds good|see you"
    r"|good (?:morning|night|evening|afternoon)|no problem|makes sense)\b"
)
_JAPANESE_ANSWER = (
    "はい|いいえ|うん|ううん|ええ|いや|そう(?:です|だ)?[ねよ]?|違う|違います|ちがう"
    "|オーケー|おっけー"
)
_JAPANESE_PLEASANTRY = (
    "ありがとう(?:ございま(?:す|した))?|どうも|(?:了解|承知)(?:です|しました)?|[わ分]か(?:った|りました)|なるほど"
    "|こんにちは|こんばんは|おはよう(?:ございます)?|おやすみ(?:なさい)?|よろしく(?:お願いします)?|へ[えー]|ー"
)
_JAPANESE = re.compile(f"(?:({_JAPANESE_ANSWER})|{_JAPANESE_PLEASANTRY}){{1,4}}")
_LONGEST = 12


def filler_kind(tokens: Sequence[str]) -> Filler | None:
    """Whether a message is a bare answer ("yes"), a bare pleasantry ("thanks") or neither."""
    if len(tokens) > _LONGEST:
        return None
    kind: Filler = "pleasantry"
    for word in _PHRASES.sub("", " ".join(tokens)).split():
        japanese = None if word.isascii() else _JAPANESE.fullmatch(word)
        if word in _ANSWERS or (japanese and japanese[1]):
            kind = "answer"
        elif not japanese and word not in _PLEASANTRIES and any(map(str.isalnum, word)):
            return None
    return kind
