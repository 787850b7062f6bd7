"""Which of a text's topic terms it affirms, and which it denies."""

import re
from collections.abc import Sequence

from ..mapping.terms import japanese_terms, terms_of, terms_of_token
from ..mapping.tokens import PAUSES, is_japanese
from ..mapping.vocabulary import OPPOSITES, STOP_WORDS

NEGATORS = frozenset(
    "not never without nor neither nobody nothing none "
    "refuse refuses refused doubt against forget avoid except".split()
)
_CLAUSE_BREAKS = PAUSES | {"but", "because", "so", "though", "although", "however"}
_ENDS_SCOPE = frozenset({"i", "we", "just", "only", "rather", "instead"})
_CARRIES_SCOPE = frozenset(
    "think believe mean meant say said saying that if what like not doubt way chance".split()
)
# "not sure" and "can't wait" deny nothing that follows them.
_DISARMS = frozenset("sure know only just mind certain care wait forget".split())
_REJECTS = {
    *[("rather", "than"), ("instead", "of"), ("other", "than"), ("no", "way"), ("no", "chance")],
    *[("anything", "but"), ("anywhere", "but"), ("everything", "but")],
}
# "The river is wrong" and "quitting is not an option" deny their subject.
_VERDICTS = {
    1: frozenset(terms_of(["wrong", "incorrect", "mistake"])),
    -1: frozenset(terms_of(["option", "right", "correct", "possible", "happening", "answer"])),
}
_MAY_DENY = {
    *NEGATORS,
    *OPPOSITES,
    *(first for first, _ in _REJECTS),
    "wrong",
    "incorrect",
    "mistake",
}

# Words and idioms that end like a negative and are none.
_FALSE_NEGATIVE = (
    "(?<!かもしれ)(?<!かも知れ)(?<!しか)(?<![少危切汚])(?<!つまら)(?<!もったい)(?<!違い)"
)
_OBLIGATION = "(?<!ればなら)(?<!ればなり)(?<!いけ)"
JAPANESE_NEGATION = re.compile(
    f"{_FALSE_NEGATIVE}{_OBLIGATION}(?:ない(?!といけ)|なかった|なくて|(?<!すみ)(?<!すい)ません)"
    "|(?:では|じゃ|たく)なく(?!はない|もない)|(?<=[ぁ-ん])(?<!ま)ずに|(?<=[はも])無理"
)


def signed_terms(tokens: Sequence[str]) -> dict[str, int]:
    """Each term with 1 if it is affirmed, -1 if it is denied, and 0 if it is both or neither."""
    if _MAY_DENY.isdisjoint(tokens) and all(map(str.isascii, tokens)):
        return dict.fromkeys(terms_of(tokens), 1)
    signs: dict[str, int] = {}
    start = 0
    for end, token in enumerate([*tokens, "."]):
        if token in _CLAUSE_BREAKS and not (end and (tokens[end - 1], token) in _REJECTS):
            for term, sign in _clause(tokens[start:end]):
                signs[term] = sign if signs.get(term, sign) == sign else 0
            start = end + 1
    return signs


def _clause(tokens: Sequence[str]) -> list[tuple[str, int]]:
    found: list[tuple[str, int]] = []
    sign, scope_start = 1, 0
    for previous, token, following in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        if is_japanese(token):
            found += _japanese(token)
        elif token in NEGATORS or (previous, token) in _REJECTS:
            harmless = following in _DISARMS or (previous, token) in (
                ("not", "forget"),
                ("no", "doubt"),
            )
            sign, scope_start = (1 if harmless else -1), len(found)
        elif token == "no":
            # At the start, or before a function word, "no" answers a question.
            if previous not in ("", "no", "oh") and following and following not in STOP_WORDS:
                sign, scope_start = -1, len(found)
        elif token in _ENDS_SCOPE and previous not in _CARRIES_SCOPE:
            sign = 1
        elif token in OPPOSITES:
            # Hating a job denies loving it, and neither affirms nor denies the job.
            found += [(term, -(sign or 1)) for term in terms_of_token(OPPOSITES[token])]
            sign = 0
        else:
            found += [(term, sign) for term in terms_of_token(token)]
            if sign < 0 and found[scope_start:] and tuple(tokens[:2]) == ("do", "not"):
                sign = 0  # "Don't be late at the river" forbids only the lateness.
    judged = len(found) > 1 and found[-1][0] in _VERDICTS.get(found[-1][1], ())
    if judged or (sign < 0 and scope_start == len(found)):
        # "The river is not what I meant" denies what came before.
        return [(term, -1) for term, _ in found]
    return found


def _japanese(run: str) -> list[tuple[str, int]]:
    # Negation comes last in Japanese, so it denies what stands before it.
    found: list[tuple[str, int]] = []
    start = 0
    for negation in JAPANESE_NEGATION.finditer(run):
        found += [(term, -1) for term in japanese_terms(run[start : negation.end()])]
        start = negation.end()
    return found + [(term, 1) for term in japanese_terms(run[start:])]
