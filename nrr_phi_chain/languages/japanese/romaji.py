"""Japanese in Latin letters, where a marker may also be an English word or a name."""

import re

from ..effects import Edit, Effect, Fork, Rule
from ..punctuation import sentence_rest

_ROMAJI = re.compile(r"(?:(?:[kgsztdnhbpmrfjwy]{1,2}|t?ch|s?sh|t?ts)?[aiueoāīūēō]|n)++")
# English has words of such syllables too ("a", "time", "tomato"), but hardly any that end so.
_TELLTALE = re.compile(r"wa|ga|wo|ni|da|(?!you|menu|data)\w+(?:[uōū]|[aiou]i|[khmr]i|[sdb]ta|tta)")
_WORDS = re.compile(r"[^\W\d]+")
_PREDICATE = re.compile(r"(?:desu|masu|masen|[a-z]ta|\bda|nai|tai|[a-z]{2}[ou]i|ii|[aeiu]ru) +\Z")


def _reads_as_japanese(folded: str, start: int, end: int) -> bool:
    """Whether the words around it are made of Japanese syllables."""
    near = _WORDS.findall(folded, max(0, start - 40), start)[-2:]
    near += _WORDS.findall(folded, end, end + 40)[:2]
    return any(map(_TELLTALE.fullmatch, near)) and all(map(_ROMAJI.fullmatch, near))


def among_romaji(rule: Rule, folded: str, start: int, end: int) -> Effect | None:
    """Apply a rule only between Japanese words."""
    return rule(folded, start, end) if _reads_as_japanese(folded, start, end) else None


def after_clause(rule: Rule, folded: str, start: int, end: int) -> Effect | None:
    """Apply a rule between Japanese words, and only after a whole clause: not in "nan demo"."""
    before = folded[max(0, start - 12) : start]
    if before.rstrip()[-1:].isalnum() and (
        not _PREDICATE.search(before) or before.endswith(("anata ", "ashita ", "kata "))
    ):
        return None
    return among_romaji(rule, folded, start, end)


def twice(folded: str, start: int, end: int) -> Effect | None:
    """ "inu mo neko mo" and "iku ka ikanai ka"."""
    particle = folded[start:end]
    second = re.compile(rf" +(\w+ +{particle})\b").match(
        folded, end, sentence_rest(folded, end, 40)
    )
    first = re.search(r"\w+ +\Z", folded[max(0, start - 30) : start])
    if not first or not second or second[1].startswith(("dou ", "dō ")):
        return None
    earlier = Edit(start - len(first[0]), second.start(1))
    return Fork((Edit(end, second.end()),), (earlier,), "side" if particle == "mo" else "rival")
