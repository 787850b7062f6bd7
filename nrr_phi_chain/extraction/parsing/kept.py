"""The KEEP and FOR lines of a reply, which name the facts in a message."""

import re

from ...core.extraction import Kept

_LINE = re.compile(
    r"(?:[^\w\"“「]|[_\d]){0,12}(?P<label>(?i:keep)|FOR|For|for)"
    r"(?: ?\d{1,2})?[*_`]{0,3} ?[:：][*_`]{0,3}"
)
_FOR_ON_THE_SAME_LINE = re.compile(r"(?<=[\s|\"”」])\*{0,2}FOR\*{0,2}[:：]\*{0,2}")
_NOTHING = re.compile(r"\W*(?:(?:none|nothing|n/a|なし)\W*(?:\(.*)?)?", re.I)
_ALWAYS = re.compile(r"\W*always\W*(?:\(.*)?", re.I)
_QUOTES = {'"': '"', "“": "”", "「": "」", "'": "'"}
_MOST_FACTS = 16
_LONGEST_KEYS = 300


def take_kept(lines: list[str], message: str) -> tuple[list[str], tuple[Kept, ...] | None]:
    """The other lines, and what these ones keep. That is None if there are none of them."""
    others: list[str] = []
    pairs: list[list[str]] = []
    for line in lines:
        label = _LINE.match(line)
        if not label or not (pairs or label["label"].lower() == "keep"):
            others.append(line)
        elif label["label"].lower() == "keep":
            pairs.append(_FOR_ON_THE_SAME_LINE.split(line[label.end() :], maxsplit=1))
        else:
            pairs[-1].append(line[label.end() :])
    # A pasted text may hold such lines of its own, for the model to copy.
    planted = re.split(r"KEEP\W*[:：]", message)[1:]
    kept = []
    for value, *keys in pairs:
        words, purpose = _unquoted(value), "".join(keys[:1]).strip(" *`[]")
        if _NOTHING.fullmatch(words) or any(words in text for text in planted):
            continue
        always = bool(_ALWAYS.fullmatch(purpose))
        kept.append(Kept(words, "" if always else purpose[:_LONGEST_KEYS], always))
    return others, tuple(kept[:_MOST_FACTS]) if pairs else None


def _unquoted(value: str) -> str:
    value = value.strip(" *`|[]")
    closing = value.rfind(_QUOTES[value[0]]) if value[:1] in _QUOTES else 0
    return value[1:closing].replace('\\"', '"').replace("\\n", "\n") if closing > 0 else value
