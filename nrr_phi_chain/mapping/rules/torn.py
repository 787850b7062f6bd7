"""Finding the held sides between which the user is torn."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ...text.wording import Wording
from ..drafts import Draft

# A longer message is more likely pasted than confided.
_LONGEST_MESSAGE = 2000
_CODE = re.compile(r"`|^(?: {4}|\t)\S|[{}]|\w\(\)", re.MULTILINE)
_QUOTED = re.compile(
    r""" "[^"]*" | “[^“”]*” | 「[^「」]*」 | 『[^『』]*』 | ^>.*
    | (?<!\w)['‘] (?:[^'‘’]|(?<=\w)['’](?=\w))*+ ['’]""",
    re.VERBOSE | re.MULTILINE,
)


def torn_sides(message: Wording, drafts: Sequence[Draft]) -> tuple[int, ...]:
    """The indexes of the first two sides in which the user's own wishes or feelings are opposed."""
    sides = [(index, draft) for index, draft in enumerate(drafts) if draft.role == "side"]
    if len(sides) < 2 or len(message.text) > _LONGEST_MESSAGE or not message.language:
        return ()
    is_torn = message.language.grammar.is_torn
    if is_torn is None:
        return ()
    for (i, first), (j, second) in pairwise(sides):
        if (
            first.link == second.link
            and is_torn(first.wording.joined, second.wording.joined, message.joined)
            and _is_own(message.text, second)
        ):
            return i, j
    return ()


def _is_own(text: str, side: Draft) -> bool:
    """Whether a side is the user speaking, and no part of something quoted or pasted."""
    start = side.span[0] if side.span else 0
    quoted = any(quote.start() <= start < quote.end() for quote in _QUOTED.finditer(text))
    return not quoted and not _CODE.search(text)
