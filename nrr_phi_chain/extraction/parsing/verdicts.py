"""The lines that follow the readings: the ids that they name, and the answer to UNCLEAR."""

import re
import unicodedata
from collections.abc import Sequence

from ..types import Extraction, Request, VerdictLabel
from .echo import Echoes
from .labels import Field

_WORD = re.compile(r"[A-Za-z0-9]++(?:[._:-][A-Za-z0-9]++)*+|[^\W_A-Za-z0-9]++")
_ASIDE = re.compile(r'[(（][^()（）\n]*+[)）]|"[^"\n]*+"|“[^“”\n]*+”')
_ITEM_END = re.compile(r"[,;、，]")
_BULLET = re.compile(r"\d{1,2}[.)] ")
_NOTHING = {"none", "no", "n", "na", "nothing", "neither", "null", "nil", "なし", "該当なし"}
_FILLERS = set("and both only id ids reading readings statement statements side と".split())
_ANSWER = re.compile(
    r"[\W_]*+(?:(?P<yes>yes|true|はい)|no|false|いいえ)(?![a-z])"
    r"(?! ?(?:or|/|\|) ?(?:yes|no)\b)",  # The template's own slot.
    re.I,
)


def read_verdicts(fields: Sequence[Field], request: Request, echoes: Echoes) -> Extraction:
    """An extraction that holds only the verdicts, and what was wrong with them."""
    ids: dict[VerdictLabel, tuple[str, ...]] = {}
    problems: list[str] = []
    for line, offered in request.offered.items():
        values = [field.value for field in fields if field.kind == line]
        named, faults = _read_ids(line.upper(), values, offered, echoes.after(line))
        problems += faults
        if named is not None:
            ids[line] = named
    both = set(ids.get("supported", ())) & set(ids.get("contradicted", ()))
    if both:
        problems.append(f"Both supported and contradicted: {', '.join(sorted(both))}.")
    answers = [_answer(field.value) for field in fields if field.kind == "unclear"]
    planted = set(map(_answer, echoes.after("unclear"))) - {None}
    if planted.intersection(answers):
        problems.append("An UNCLEAR line was copied from the conversation.")
    own = set(answers) - planted - {None}
    return Extraction(
        supported=_without(ids.get("supported"), both),
        # A correction always contradicts what it corrects, so REPLACED says more.
        contradicted=_without(ids.get("contradicted"), both.union(ids.get("replaced", ()))),
        replaced=ids.get("replaced"),
        forget=ids.get("forget"),
        decided=ids.get("decided"),
        unclear=own.pop() if len(own) == 1 else None,
        problems=tuple(dict.fromkeys(problems)),
    )


def _answer(value: str) -> bool | None:
    match = _ANSWER.match(unicodedata.normalize("NFKC", value[:100]))
    return bool(match["yes"]) if match else None


def _without(ids: tuple[str, ...] | None, dropped: set[str]) -> tuple[str, ...] | None:
    return ids and tuple(id_ for id_ in ids if id_ not in dropped)


def _read_ids(
    label: str, values: list[str], offered: list[str], echoed: list[str]
) -> tuple[tuple[str, ...] | None, list[str]]:
    """The offered ids on the lines with one label, or None if they say nothing; and problems."""
    known = {id_.casefold(): id_ for id_ in offered}
    planted = set(_words(" ".join(echoed)))
    found: list[str] = []
    problems: list[str] = []
    is_answered = False
    for value in values:
        named = _named(value, known)
        if named is None:
            continue
        own = [word for word in named if word not in planted]
        if len(own) < len(named):
            problems.append(f"A {label} line was copied from the conversation.")
        if any(word not in known for word in own):
            problems.append(f"{label} names an id that was not offered.")
        is_answered |= bool(own) or not named
        found += [known[word] for word in own if word in known]
    return (tuple(dict.fromkeys(found)) if is_answered else None), problems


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
