"""When two texts are one statement.

Vectors cannot decide this: they put "he is here" next to "he is not here". Two texts are one only
when they have the same words in the same order, apart from case, punctuation, contractions and
articles. Whatever an embedder would nominate beyond that differs in a word, so both are kept.
"""

from collections.abc import Sequence
from itertools import filterfalse

from ..languages import Language
from ..languages.punctuation import PAUSES
from ..languages.scripts import is_japanese


class StatementKey:
    """Gives a string that is equal for restatements and for nothing else."""

    def __init__(self, languages: Sequence[Language]) -> None:
        self._ignored = PAUSES.union(*(one.articles for one in languages))
        self._rules = [one.carries_meaning for one in languages if one.carries_meaning]
        # Without a finer rule, any pause after a negation counts: "No, quiero" is not "No quiero".
        self._negations = {
            word.casefold()
            for language in languages
            if not language.carries_meaning
            for word in language.phrases("negation")
        }
        self._sensitive = self._negations.union(*(one.sensitive for one in languages))

    def __call__(self, tokens: Sequence[str]) -> str:
        ignored = self._ignored
        if self._sensitive.isdisjoint(tokens):
            kept = list(filterfalse(ignored.__contains__, tokens))
        else:
            kept = [t for i, t in enumerate(tokens) if t not in ignored or self._counts(tokens, i)]
        key = " ".join(kept or tokens)
        if key.isascii():
            return key
        # Japanese has no spaces, so where a comma broke a run makes no difference.
        return "".join(token if is_japanese(token) else f" {token} " for token in kept or tokens)

    def _counts(self, tokens: Sequence[str], i: int) -> bool:
        if 0 < i < len(tokens) - 1 and tokens[i] in PAUSES and tokens[i - 1] in self._negations:
            return True
        return any(rule(tokens, i) for rule in self._rules)
