"""Which words of a message are the user's own, and which are quoted, pasted or reported."""

import re
from collections.abc import Callable

from ..languages import Language
from .sentences import sentence_spans

HIDDEN = "\ufffc"

_QUOTED = re.compile(
    r""" (?<![a-z0-9])"[^"]*"? | 「[^「」]*」? | 『[^『』]*』? | «[^«»]*»? | `+[^`]*`* | \A>.*
    | (?<!\w)' (?:[^']|(?<=\w)'(?=\w))*+ '""",
    re.VERBOSE,
)
_COLON = re.compile(r":(?![\d/()])")


def own_text(folded: str, rules: Language, is_cue: Callable[[str], bool]) -> str:
    """A folded message, with `HIDDEN` for each character that may not be the user speaking.

    Nothing marks where pasted text ends, so it is taken to run to the end of the message.
    """
    text = _QUOTED.sub(lambda quote: HIDDEN * len(quote[0]), folded)
    if rules.about_a_text.found_in(text):
        return HIDDEN * len(text)
    for start, end in sentence_spans(text):
        sentence = text[start:end]
        colon = _COLON.search(sentence)
        # "Correction: it is 8pm" brings in no other voice.
        introduces = colon and not is_cue(sentence[: colon.start()])
        if introduces or rules.reports.found_in(sentence) or text.endswith("\n", 0, start):
            return text[:start].ljust(len(text), HIDDEN)
    return text
