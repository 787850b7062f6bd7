"""Which marks end a sentence or a clause, and which bind a word to its neighbour."""

import re
from collections.abc import Container

SENTENCE_ENDS = frozenset(".!?。\n")
PAUSES = SENTENCE_ENDS | frozenset(",;:、—–()")


QUESTION_ENDS = ("?", "か。")
"""How a folded sentence of the assistant's ends when it asks."""
# Next to these a word is part of a name, a path or a compound: maybe_none, but.py, yet-unseen.
GLUED_BEFORE = frozenset("_@#$\\")
GLUED_AFTER = re.compile(r"[_@=]|-[a-z]|\(\)|\.[a-z]{1,4}\b(?<!\.i)(?<!\.it)(?<!\.we)(?!')")
# How far a rule looks for the other half of a construction.
REACH = 300

_EMOJI = r"\u2600-\u27bf\ufe0f\u200d\U0001f000-\U0001faff"
# The mark of an erasure also ends a sentence, since it may have taken the full stop with it.
_STOP = r"[.!?。\n]|\](?<=\[erased\])"
ENDING = re.compile(rf"""((?:{_STOP})[.!?。]*+)["')\]」』]*+(?: ?[{_EMOJI}])*+""")
_ABBREVIATION = re.compile(
    r"(?<![\w'])(?:mrs?|ms|dr|prof|st|mt|ft|jr|sr|vs|etc|inc|ltd|co|corp|dept|gov|sen|gen|approx"
    r"|jan|feb|aug|sept?|oct|nov|dec|[a-z]\.[a-z]|[b-hj-tvwz])\Z"
)


def sentence_rest(folded: str, position: int, reach: int = REACH) -> int:
    """Where the sentence ends, if that is within reach, and otherwise where the reach does."""
    limit = min(len(folded), position + reach)
    for ending in ENDING.finditer(folded, position, limit):
        if ends_sentence(folded, ending, ()):
            return ending.start()
    return limit


def ends_sentence(folded: str, ending: re.Match[str], joint_ends: Container[int]) -> bool:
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
