"""The text and the number behind a label."""

import math
import re
import unicodedata

_WRAPPERS = [("**", "**"), ("__", "__"), *zip("<[\"'“「`*", ">]\"'”」`*", strict=True)]
_OPENERS = tuple(left for left, _ in _WRAPPERS)
_PLACEHOLDER = re.compile(
    r"[-–—….?_*\[\]<> ]*+|\[\d+\]"
    r"|[\[<({]?(?:(?:the|your|first|second|insert) )?(?:interpretation|context(?:/condition)?)"
    r"(?: \d+| here| text)?[\]>)}]?"
    r"|(?:the interpretation )?\(?a clear restatement of one possible meaning\)?\.?"
    r"|(?:the context/condition )?under which this interpretation holds\.?",
    re.I,
)

_NUMBER = r"(?:\d{1,9}+(?:[.,]\d++)?+|\.\d++)(?:e[-+]?\d{1,3})?+"
_CONFIDENCE = re.compile(
    r"(?:(?:very )?(?:high|medium|moderate|low) ?[-–—,:(])?"
    r"""[\s\[("'*_`$]*+(?:<(?=[\d.]++>)|~|≈|about|approx(?:imately|\.)?|around|roughly|約)? ?\+?"""
    rf"(?P<number>{_NUMBER})"
    rf"(?: ?(?P<percent>%|percent\b)| ?(?:/|out of) ?(?P<whole>{_NUMBER}))?+"
    # A range or a choice is no confidence, and neither is "0.5.1" or "2nd".
    rf"(?! ?(?:[-–—~〜]|to|or|in|から) ?{_NUMBER}(?![a-z])|[.,]?\d|\.?[a-z])",
    re.I,
)
_CUT_OR_LIST_NUMBER = re.compile(r"0[.,]$|[01][.)] +\S")


def clean_text(value: str) -> str:
    """A value without the marks around it; empty if it is only a slot of the template."""
    text = " ".join(value.split())
    if text.startswith('"') and text.endswith('",'):  # A line of JSON without quoted keys.
        text = text[:-1]
    for _ in range(3):
        if _PLACEHOLDER.fullmatch(text):
            return ""
        if not text.startswith(_OPENERS):
            break
        text = _unwrapped(text)
    return text


def _unwrapped(text: str) -> str:
    for left, right in _WRAPPERS:
        inner = text[len(left) : -len(right)]
        if text.startswith(left) and text.endswith(right) and right not in inner:
            return inner.strip()
    return text


def read_confidence(value: str) -> float | None:
    """The one number from 0 to 1 that the value states, or None. Nothing is guessed or clipped."""
    text = unicodedata.normalize("NFKC", value.strip()[:100])
    match = _CONFIDENCE.match(text)
    if not match or _CUT_OR_LIST_NUMBER.match(text):
        return None
    whole = 100.0 if match["percent"] else float((match["whole"] or "1").replace(",", "."))
    number = float(match["number"].replace(",", "."))
    if not (number <= whole and 0 < whole < math.inf):
        return None
    return number if whole == 1 else round(number / whole, 12)
