"""Which statements deny each other: the same words, with and without a negation."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..mapping.terms import terms_of
from ..mapping.tokens import PAUSES, is_japanese
from ..mapping.vocabulary import OPPOSITES
from .polarity import JAPANESE_NEGATION

_BREAKS = PAUSES | {"and", "because", "but"}
_DENIALS = frozenset({"not", "never", "no"})
_FILLER = frozenset(
    "a an the this that these those my our any some do does did really actually honestly just "
    "still also too very so quite even always ever anymore longer now yet all at truly absolutely "
    "definitely totally well oh yes yeah ok okay".split()
)
_OPENERS = (["i", "think"], ["i", "guess"], ["i", "believe"], ["i", "mean"])
_JAPANESE_FILLER = frozenset("私 僕 俺 実 本当 全然 大".split())
_GENERAL_FORMS = 3
_MOST = 8


class Claim(NamedTuple):
    denied: bool
    forms: list[int]
    """Hashes of the whole claim (last), and of the more general ones that it begins with."""


def claims_of(tokens: Sequence[str]) -> Iterator[Claim]:
    """A claim for each clause that is not a question."""
    start = 0
    for end, token in enumerate([*tokens, "."]):
        if token in _BREAKS:
            if token != "?" and end > start and (claim := _claim(tokens[start:end])):
                yield claim
            start = end + 1


def _claim(tokens: Sequence[str]) -> Claim | None:
    denied = False
    core: list[str] = []
    forms: list[int] = []
    for token in tokens:
        if token in _FILLER:
            continue
        if token in _DENIALS:
            # A leading "no" answers a question.
            denied ^= token != "no" or bool(core)
        elif not token.isascii() and is_japanese(token):
            if token.endswith("か"):
                return None
            liking = token.replace("大嫌い", "好き").replace("嫌い", "好き")
            denied ^= (len(JAPANESE_NEGATION.findall(token)) + (liking != token)) % 2 == 1
            core += [term for term in terms_of((liking,)) if term not in _JAPANESE_FILLER]
            core += ["たい"] * ("たい" in token or "たく" in token)
        elif token[0].isalnum():
            denied ^= token in OPPOSITES
            token = OPPOSITES.get(token, token)
            terms = terms_of((token,))
            core += terms or (token,)
            if terms and len(core) > 1 and len(forms) < _GENERAL_FORMS:
                forms.append(hash(tuple(core)))
            elif core in _OPENERS:
                core.clear()
    # "I do not" is too little to deny anything.
    if len(core) < (2 if forms or not "".join(core).isascii() else 3):
        return None
    return Claim(denied, [*forms, hash(tuple(core))])


class ClaimIndex:
    """Finds the earlier statements that a new one denies, or that deny it, in constant time."""

    def __init__(self) -> None:
        self._affirmed: dict[int, list[str]] = {}
        self._denied: dict[int, list[str]] = {}

    def add(self, id_: str, claims: Sequence[Claim]) -> None:
        for denied, forms in claims:
            table = self._denied if denied else self._affirmed
            for form in forms[-1:] if denied else set(forms):
                table.setdefault(form, []).append(id_)

    def opposed(self, claims: Sequence[Claim]) -> list[str]:
        """The ids. "I don't drink" denies "I drink wine", but not the other way round."""
        found: list[str] = []
        for denied, forms in claims:
            table = self._affirmed if denied else self._denied
            for form in forms[-1:] if denied else forms:
                found += table.get(form, ())[-_MOST:]
        return list(dict.fromkeys(found))[-_MOST:]
