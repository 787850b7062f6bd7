"""Japanese coordination: AもBも holds both, and AかBか means one of them."""

import re

from ..effects import Edit, Effect, Fork, Role
from .syntax import NUMERALS, text_before

_NOUN = "[々一-鿿ァ-ヺーa-z0-9]{1,12}"
# A noun, or a verb that is written with kanji.
_OPTION = f"{_NOUN}(?:[うくすつぶむる]|[ぁ-ん]{{0,2}}ない|する)?"
_NOUN_BEFORE = re.compile(rf"{_NOUN}\Z")
# An option with an object of its own cannot lend that to the other.
_OPTION_BEFORE = re.compile(rf"(?<![々一-鿿ァ-ヺーa-z0-9をにへ]){_OPTION}\Z")
_SECOND_MO = re.compile(f"、?({_NOUN})も(?![らのうっち])")
_SECOND_KA = re.compile(f"、?(?:それとも)?({_OPTION})か(?![ぁ-ん])")
# These open adverbs and pronouns: 何も, 最も, 一度も, 誰か.
_NO_NOUN = NUMERALS | set("誰最確静")


def mo(folded: str, start: int, end: int) -> Effect | None:
    """AもBも, where A and B are nouns."""
    return _fork(folded, start, _NOUN_BEFORE, _SECOND_MO, "side")


def ka(folded: str, start: int, end: int) -> Effect | None:
    """AかBか, where A and B are nouns or verbs."""
    return _fork(folded, start, _OPTION_BEFORE, _SECOND_KA, "rival")


def _fork(
    folded: str, particle: int, before: re.Pattern[str], after: re.Pattern[str], role: Role
) -> Fork | None:
    second = after.match(folded, particle + 1)
    first = second and before.search(text_before(folded, particle))
    if not (first and second) or first[0][0] in _NO_NOUN or second[1][0] in _NO_NOUN:
        return None
    to_second = Edit(particle - len(first[0]), second.start(1))
    return Fork((Edit(particle + 1, second.end()),), (to_second,), role)
