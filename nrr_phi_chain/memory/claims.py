"""Which statements deny each other: the same words, with and without a negation."""

import re
from collections.abc import Sequence
from itertools import islice

from ..languages import DEFAULT_LANGUAGES, ENGLISH, JAPANESE
from ..languages.english.vocabulary import OPPOSITES
from ..languages.japanese.writing import NEGATION as JAPANESE_NEGATION
from ..languages.punctuation import PAUSES, SENTENCE_ENDS
from ..languages.scripts import is_japanese
from ..text.caches import PerToken
from ..text.lexicon import lexicon_for

terms_of_token = lexicon_for(DEFAULT_LANGUAGES).vocabulary(ENGLISH, JAPANESE).terms_of

_BREAKS = PAUSES | {"and", "because", "but"}
_FILLER = frozenset(
    "a an the this that these those my our any some do does did really actually honestly just "
    "still also too very so quite even always ever anymore longer now yet all at truly absolutely "
    "definitely totally well oh yes yeah ok okay".split()
)
# Verbs that are too common to be topic words, and so are not stemmed.
_BASE_FORMS = {
    form: forms.split()[0]
    for forms in (
        "like likes liked", "want wants wanted", "need needs needed", "have has had",
        "get gets got", "know knows knew", "say says said", "tell tells told", "mean means meant",
    )
    for form in forms.split()
}  # fmt: skip
_JAPANESE_FILLER = frozenset("私 僕 俺 実 本当 全然 大".split())
# A leading "no" answers a question, and "I don't think I can" denies "I can".
_OPENER = re.compile(r"(?:no )*(?:i (¬ )?(?:think|guess|believe|mean) )?")
_LONGEST_GENERAL = 8
_MOST_SCANNED = 2000
_MOST = 8

Claim = tuple[bool, str, str]
"""Whether it is denied, its first two words, and all of its words. Topic words end in `*`."""


def _sketch(token: str) -> str:
    """What a token adds: `#` ends a sentence, `|` a clause, `?` voids it, and `¬` negates it."""
    if token in _BREAKS:
        return "?#" if token == "?" else "#" if token in SENTENCE_ENDS else "|"
    if token in _FILLER or not token[0].isalnum():
        return ""
    if token in ("not", "never"):
        return "¬ "
    if not is_japanese(token):
        terms = "" if token in _BASE_FORMS else "".join(f"{t}* " for t in terms_of_token(token))
        return terms.replace("#", "♯") or f"{_BASE_FORMS.get(token, token)} "
    # With its verb last, a Japanese claim has no more general beginning, so no word gets a `*`.
    liking = token.replace("嫌い", "好き")
    words = [term for term in terms_of_token(liking) if term not in _JAPANESE_FILLER]
    denials = len(JAPANESE_NEGATION.findall(token)) + (liking != token)
    grammar = "たい" * ("たい" in token or "たく" in token) + "を" * (
        "を" in token and len(words) < 2
    )
    return (
        f"· {' '.join(words)} ·{grammar} {'¬ ' * denials}{'?' * token.endswith('か')}"
        if words
        else ""
    )


_sketches = PerToken(_sketch)
_DENIED_BY = {
    _sketch(word): [_sketch(opposite), *(["like "] if opposite.startswith("love") else [])]
    for word, opposite in OPPOSITES.items()
}


def claims_of(tokens: Sequence[str]) -> list[Claim]:
    """A claim for each clause that is not a question."""
    sketch = "".join(map(_sketches.__getitem__, tokens))
    if "if " in sketch:
        # A clause under a condition is claimed only together with it.
        sketch = "#".join(s.replace("|", "") if "if " in s else s for s in sketch.split("#"))
    has_opposite = not OPPOSITES.keys().isdisjoint(tokens)
    claims = []
    for clause in sketch.replace("#", "|").split("|"):
        if clause.count(" ") < 2 or "?" in clause:
            continue
        denials = 0
        if clause.startswith(("no ", "i ")) and (opener := _OPENER.match(clause)):
            clause, denials = clause[opener.end() :], bool(opener[1])
        if "¬" in clause or " no " in clause:
            denials += clause.count("¬") + clause.count(" no ")
            clause = clause.replace("¬ ", "").replace(" no ", " ")
        # "I am not" is too little to deny anything.
        if clause.count(" ") >= (2 if "*" in clause else 3):
            claims.append(_claim(denials % 2 == 1, clause))
            if has_opposite and not denials:
                claims += [
                    _claim(True, clause.replace(f" {word}", f" {opposite}", 1))
                    for word, opposites in _DENIED_BY.items()
                    if f" {word}" in clause
                    for opposite in opposites
                ]
    return claims


def _claim(denied: bool, words: str) -> Claim:
    return denied, words[: words.index(" ", words.index(" ") + 1)], words


class ClaimIndex:
    """Finds the earlier statements that a new one denies, or that deny it."""

    def __init__(self) -> None:
        self._affirmed: dict[str, dict[str, tuple[str, ...]]] = {}
        self._denied: dict[str, dict[str, tuple[str, ...]]] = {}

    def add(self, id_: str, claims: Sequence[Claim]) -> None:
        for denied, head, words in claims:
            alike = (self._denied if denied else self._affirmed).setdefault(head, {})
            alike[words] = (*alike.get(words, ())[1 - _MOST :], id_)

    def opposed(self, claims: Sequence[Claim]) -> list[str]:
        """Their ids. "I don't drink" denies "I drink wine", but not the other way round."""
        found: list[str] = []
        for denied, head, words in claims:
            alike = (self._affirmed if denied else self._denied).get(head)
            if not alike:
                continue
            if not denied:
                parts = words.split(" ", _LONGEST_GENERAL)
                starts = (" ".join(parts[:n]) + " " for n in range(2, len(parts)))
                related = [start for start in starts if "*" in start]
            elif "*" in words:
                latest = islice(reversed(alike), _MOST_SCANNED)
                related = [other for other in latest if other.startswith(words)][::-1]
            else:
                related = []
            found += [id_ for other in (*related, words) for id_ in alike.get(other, ())]
        return list(dict.fromkeys(found))[-_MOST:] if found else found
