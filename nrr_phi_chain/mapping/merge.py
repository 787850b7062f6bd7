"""When two texts are one statement.

Vectors cannot decide this: they put "he is here" next to "he is not here". Two texts merge only
when they have the same words in the same order, apart from case, punctuation, contractions and
articles. Whatever an embedder would nominate beyond that differs in a word, so both are kept.
"""

from collections.abc import Sequence
from itertools import filterfalse

from .tokens import PAUSES, is_japanese
from .vocabulary import AUXILIARIES, CONNECTIVES, PRONOUNS

_IGNORED = PAUSES | {"the", "an", "a"}
_TRICKY = frozenset({"a", "no", "not", "never"})
# "Plan A is best" has no article, and "a few" is not "few".
_NOT_AFTER_AN_ARTICLE = AUXILIARIES | CONNECTIVES | PAUSES | {"few", "little", "not", ""}
_HARMLESS_AFTER_NO = PRONOUNS | {"thanks", "thank", "that", "the", "not"}


def statement_key(tokens: Sequence[str]) -> str:
    """A string that is equal for restatements and for nothing else."""
    if not _TRICKY.isdisjoint(tokens):
        kept = [t for i, t in enumerate(tokens) if t not in _IGNORED or _carries_meaning(tokens, i)]
    else:
        kept = list(filterfalse(_IGNORED.__contains__, tokens))
    key = " ".join(kept or tokens)
    if key.isascii():
        return key
    # Japanese has no spaces, so where a comma broke a run makes no difference.
    return "".join(token if is_japanese(token) else f" {token} " for token in kept or tokens)


def _carries_meaning(tokens: Sequence[str], i: int) -> bool:
    following = tokens[i + 1] if i + 1 < len(tokens) else ""
    if tokens[i] == "a":
        return following in _NOT_AFTER_AN_ARTICLE or is_japanese(following)
    # "No, more sugar" is the opposite of "No more sugar", and "Don't. Stop" of "Don't stop".
    before = tuple(tokens[max(0, i - 2) : i])
    if tokens[i] not in PAUSES or not before or not following or following in PAUSES:
        return False
    if before[-1] == "no":
        return following not in _HARMLESS_AFTER_NO
    return before[-1] in ("not", "never") or before == ("not", "sure")
