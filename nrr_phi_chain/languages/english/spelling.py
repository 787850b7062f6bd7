"""English contractions, articles and commas: the ways to write one statement."""

import re
from collections.abc import Sequence

from ..punctuation import PAUSES
from ..scripts import is_unspaced
from .vocabulary import AUXILIARIES, CONNECTIVES, PRONOUNS

_CONTRACTION = re.compile(r"(?<![a-z])([a-z]++)'(t|m|re|ve|ll|d|s)(?![a-z])(?=(?: ([a-z]+))?)")
_NEGATED_STEMS = {"can": "can", "won": "will", "shan": "shall", "ain": "be"}
_ENDINGS = {"m": "am", "re": "are", "ve": "have", "ll": "will"}
_TAKES_IS = re.compile("he|she|it|that|there|here|what|who|where|how|when|why")
_SHOWS_IS = re.compile(r"a|an|the|not|so|very|too|in|at|on|\w{2,}ing")
_SHOWS_PERFECT = re.compile("been|got|had|better|gone|seen")
RUN_TOGETHER = {
    **{
        f"{verb}nt": (verb, "not")
        for verb in "do does did is are was were has have had would could should".split()
    },
    "cannot": ("can", "not"),
    "cant": ("can", "not"),
    "wont": ("will", "not"),
    "im": ("i", "am"),
    "ive": ("i", "have"),
    "youre": ("you", "are"),
    "theyre": ("they", "are"),
    "thats": ("that", "is"),
    "whats": ("what", "is"),
}
# "Plan A is best" has no article, and "a few" is not "few".
_NOT_AFTER_AN_ARTICLE = AUXILIARIES | CONNECTIVES | PAUSES | {"few", "little", "not", ""}
_HARMLESS_AFTER_NO = PRONOUNS | {"thanks", "thank", "that", "the", "not"}


def spell_out(text: str) -> str:
    """A lower-case text with its contractions written out."""
    return _CONTRACTION.sub(_spelt_out, text) if "'" in text else text


def _spelt_out(match: re.Match[str]) -> str:
    host, ending, following = match[1], match[2], match[3] or ""
    if ending == "t":
        return f"{_NEGATED_STEMS.get(host, host.removesuffix('n'))} not"
    if ending in _ENDINGS:
        return f"{host} {_ENDINGS[ending]}"
    perfect = _SHOWS_PERFECT.fullmatch(following)
    if ending == "d":
        return f"{host} {'had' if perfect else 'would'}"
    if host == "let":
        return "let us"
    if perfect and following != "better":
        return f"{host} has"
    if _TAKES_IS.fullmatch(host) or _SHOWS_IS.fullmatch(following):
        return f"{host} is"
    return match[0]


def carries_meaning(tokens: Sequence[str], i: int) -> bool:
    """Whether an article or a pause changes the statement at this place."""
    following = tokens[i + 1] if i + 1 < len(tokens) else ""
    if tokens[i] == "a":
        return following in _NOT_AFTER_AN_ARTICLE or is_unspaced(following)
    # "No, more sugar" is the opposite of "No more sugar", and "Don't. Stop" of "Don't stop".
    before = tuple(tokens[max(0, i - 2) : i])
    if tokens[i] not in PAUSES or not before or not following or following in PAUSES:
        return False
    if before[-1] == "no":
        return following not in _HARMLESS_AFTER_NO
    return before[-1] in ("not", "never") or before == ("not", "sure")
