"""Finding the sides between which the user is torn. A chat model sees the subtler cases itself."""

from itertools import pairwise

from ...text.sentences import sentence_spans, stripped
from ...text.wording import Wording
from ..drafts import Analysis, Draft
from .rewriting import trim

# A longer message is more likely pasted than confided.
_LONGEST_MESSAGE = 2000


def with_torn_sides(analysis: Analysis, folded: str) -> Analysis:
    """The analysis with its torn sides. Those that no marker has cut out are added as drafts."""
    message, drafts = analysis.message, analysis.drafts
    if len(folded) > _LONGEST_MESSAGE or not message.language:
        return analysis
    sides = _opposed(analysis) or _declared(analysis, folded)
    if not (sides and all(message.is_own(side.span) for side in sides)):
        return analysis
    drafts = [*drafts, *(side for side in sides if side not in drafts)]
    return analysis._replace(drafts=drafts, torn=tuple(map(drafts.index, sides)))


def _opposed(analysis: Analysis) -> list[Draft]:
    """The first two sides of a connective that pull apart."""
    for first, second in pairwise(draft for draft in analysis.drafts if draft.role == "side"):
        if first.link == second.link and _pull_apart(first.wording, second.wording):
            return [first, second]
    return []


def _pull_apart(wish: Wording, other: Wording) -> bool:
    """A wish meets a fear or a pain, or its own denial. A bare obstacle pulls one way only."""
    if not wish.has("wanting"):
        return False
    same_words = bool(other.terms) and set(other.terms) <= set(wish.terms)
    same_act = same_words or (wish.has("leaving") and other.has("leaving"))
    return other.has("distress") or (same_act and other.has("unwilling"))


def _declared(analysis: Analysis, folded: str) -> list[Draft]:
    """What the user says outright that they are torn between, or else the sentence that says so."""
    message = analysis.message
    patterns = message.language.torn if message.language else ()
    if not (found := next(filter(None, (each.regex.search(folded) for each in patterns)), None)):
        return []
    text, read = message.text, message.lexicon.read
    if not found.groupdict():
        span = stripped(text, *next(s for s in sentence_spans(folded) if found.end() <= s[1]))
        return [Draft(read(text[slice(*span)]), "literal", "segment", span)]
    if rivals := [draft for draft in analysis.drafts if draft.role == "rival"]:
        return rivals[:2]
    spans = (trim(text, *found.span(name)) for name in ("first", "second"))
    return [
        Draft(read(text[slice(*span)]), context, "segment", span, "side")
        for span, context in zip(spans, ("coord-A", "coord-B"), strict=True)
    ]
