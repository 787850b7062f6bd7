"""Where sentences start and end."""

import re
from collections.abc import Container

from .folding import has_words

# How far a rule looks for the other half of a construction.
REACH = 300

_EMOJI = r"\u2600-\u27bf\ufe0f\u200d\U0001f000-\U0001faff"
_ENDING = re.compile(rf"""([.!?。\n][.!?。]*+)["')\]」』]*+(?: ?[{_EMOJI}])*+""")
_ABBREVIATION = re.compile(
    r"(?<![\w'])(?:mrs?|ms|dr|prof|st|mt|ft|jr|sr|vs|etc|inc|ltd|co|corp|dept|gov|sen|gen|approx"
    r"|jan|feb|aug|sept?|oct|nov|dec|[a-z]\.[a-z]|[b-hj-tvwz])\Z"
)


def sentence_spans(folded: str, joint_ends: Container[int]) -> list[tuple[int, int]]:
    """Spans that cover the text. A stretch without words belongs to its neighbour."""
    spans: list[tuple[int, int]] = []
    start = searched = 0
    for ending in _ENDING.finditer(folded):
        if not _ends_sentence(folded, ending, joint_ends):
            continue
        if has_words(folded, searched, ending.start()):
            spans.append((start, ending.end()))
            start = ending.end()
        elif spans:
            start = ending.end()
            spans[-1] = (spans[-1][0], start)
        searched = ending.end()
    if spans and not has_words(folded, start, len(folded)):
        start = spans.pop()[0]
    return [*spans, (start, len(folded))]


def sentence_rest(folded: str, position: int, reach: int = REACH) -> int:
    """Where the sentence ends, if that is within reach, and otherwise where the reach does."""
    limit = min(len(folded), position + reach)
    for ending in _ENDING.finditer(folded, position, limit):
        if _ends_sentence(folded, ending, ()):
            return ending.start()
    return limit


def _ends_sentence(folded: str, ending: re.Match[str], joint_ends: Container[int]) -> bool:
    start, end = ending.span()
    stop, after = ending[1], folded[end : end + 1]
    if stop[0] == "\n":
        # A line that ends in a comma or a connective runs on.
        line = folded[max(0, start - 4) : start]
        last = start - len(line) + len(line.rstrip())
        return last not in joint_ends and folded[last - 1 : last] not in (",", "、")
    if folded[end - 1] in "」』)" and after.isalpha():
        return False  # 「行く。」と言った
    if stop[0] != ".":
        return after not in ("=", ",")
    if after.isascii() and after.strip():
        return False  # 3.5, example.com
    if stop != ".":
        return start not in joint_ends  # "I want to, but... I can't"
    if (
        folded[start - 1 : start].isdigit()
        and "\n" in f"\n{folded[max(0, start - 3) : start]}"[-3:]
    ):
        return False  # the number of a list item
    return not _ABBREVIATION.search(folded, max(0, start - 6), start)
