"""The ids on a reply's SUPPORTED and CONTRADICTED lines."""

import re
from collections.abc import Iterable

from .echo import Echoes
from .labels import Field, Kind

Ids = tuple[str, ...] | None

_WORD = re.compile(r"[A-Za-z0-9]++(?:[._:-][A-Za-z0-9]++)*+|[^\W_A-Za-z0-9]++")
_ASIDE = re.compile(r'[(（][^()（）\n]*+[)）]|"[^"\n]*+"|“[^“”\n]*+”')
_ITEM_END = re.compile(r"[,;、，]")
_BULLET = re.compile(r"\d{1,2}[.)] ")
_NOTHING = {"none", "no", "n", "na", "nothing", "neither", "null", "nil", "なし", "該当なし"}
_FILLERS = {"and", "both", "only", "id", "ids", "reading", "readings", "と"}


def read_evidence(
    fields: Iterable[Field], offered: Iterable[str], echoes: Echoes
) -> tuple[Ids, Ids, list[str]]:
    """The supported ids, the contradicted ids, and the problems. None is "it did not say"."""
    known = {id_.casefold(): id_ for id_ in offered}
    planted = {kind: set(_words(echoes.after(kind))) for kind in ("supported", "contradicted")}
    found: dict[Kind, dict[str, None]] = {}
    problems: dict[str, None] = {}
    for field in fields if known else ():
        named = _named(field.value, known)
        if named is None:
            continue
        own = [word for word in named if word not in planted[field.kind]]
        if len(own) < len(named):
            problems[f"A {field.kind.upper()} line was copied from the conversation."] = None
        if any(word not in known for word in own):
            problems[f"{field.kind.upper()} names an id that was not offered."] = None
        if own or not named:
            ids = found.setdefault(field.kind, {})
            ids.update((known[word], None) for word in own if word in known)
    both = found.get("supported", {}).keys() & found.get("contradicted", {}).keys()
    if both:
        problems[f"Both supported and contradicted: {', '.join(sorted(both))}."] = None
    kept = {kind: tuple(id_ for id_ in ids if id_ not in both) for kind, ids in found.items()}
    return kept.get("supported"), kept.get("contradicted"), list(problems)


def _named(value: str, known: dict[str, str]) -> list[str] | None:
    """The ids that a value lists before it turns to explaining. None if it answers nothing."""

    def is_id(word: str) -> bool:
        return word in known or any(char.isdigit() for char in word)

    def ids_only(aside: re.Match[str]) -> str:
        return aside[0] if all(is_id(w) or w in _NOTHING for w in _words(aside[0])) else " "

    words = _words(value)
    if words[:3] == ["ids", "or", "none"]:  # The template's own slot.
        return None
    if not words and value.strip():  # "-" or "[]"
        return []
    named: list[str] = []
    for line in _ASIDE.sub(ids_only, value).splitlines():
        bullet = _BULLET.match(line)
        for item in _ITEM_END.split(line[bullet.end() :] if bullet else line):
            words = [word for word in _words(item) if word in known or word not in _FILLERS]
            if words and words[0] in _NOTHING and not named:
                return []
            count = next((i for i, word in enumerate(words) if not is_id(word)), len(words))
            named += words[:count]
            if len(words) > max(count, 1):
                break
    return named or None


def _words(text: str) -> list[str]:
    return _WORD.findall(text.casefold())
