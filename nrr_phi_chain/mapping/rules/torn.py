"""Finding the sides between which the user is torn."""

import re
from itertools import pairwise

from ...languages.effects import Role
from ...languages.grammar import Feelings
from ...text.sentences import sentence_spans, stripped
from ...text.wording import Wording
from ..drafts import Analysis, Draft
from .rewriting import trim

# A longer message is more likely pasted than confided.
_LONGEST_MESSAGE = 2000
_CODE = re.compile(r"`|^(?: {4}|\t)\S|[{}]|\w\(\)", re.MULTILINE)
_QUOTED = re.compile(
    r""" "[^"]*" | “[^“”]*” | 「[^「」]*」 | 『[^『』]*』 | ^>.*
    | (?<!\w)['‘] (?:[^'‘’]|(?<=\w)['’](?=\w))*+ ['’]""",
    re.VERBOSE | re.MULTILINE,
)


def with_torn_sides(analysis: Analysis, folded: str) -> Analysis:
    """The analysis with its torn sides. Those that no marker has cut out are added as drafts."""
    message, drafts = analysis.message, analysis.drafts
    if len(folded) > _LONGEST_MESSAGE:
        return analysis
    if not (message.language and (feelings := message.language.grammar.feelings)):
        return analysis
    sides = _opposed(analysis, feelings) or _declared(analysis, feelings, folded)
    if not (sides and _is_own(message, sides, feelings, folded)):
        return analysis
    drafts = [*drafts, *(side for side in sides if side not in drafts)]
    return analysis._replace(drafts=drafts, torn=tuple(map(drafts.index, sides)))


def _pairs(analysis: Analysis, role: Role = "side") -> list[list[Draft]]:
    drafts = (draft for draft in analysis.drafts if draft.role == role)
    return [[first, second] for first, second in pairwise(drafts) if first.link == second.link]


def _opposed(analysis: Analysis, feelings: Feelings) -> list[Draft]:
    """The first two sides of a connective in which wishes or feelings pull apart."""
    for first, second in _pairs(analysis):
        words = first.wording.joined, second.wording.joined
        if first.context == "coord-A" or feelings.practical.found_in(" ".join(words)):
            continue
        # "Although B, A" says what "B but A" does, and so does "A, although B".
        conceded_last = second.context == "concede"
        if feelings.pull_apart(*words) or (conceded_last and feelings.pull_apart(*words[::-1])):
            return [first, second]
    return []


def _declared(analysis: Analysis, feelings: Feelings, folded: str) -> list[Draft]:
    """What the user says outright that they are torn between, or else the sentence that says so."""
    message = analysis.message
    for pattern in feelings.halves:
        if halves := pattern.regex.search(folded):
            return _options(message, halves)
    for pattern in feelings.loose_joints:
        if (joint := pattern.regex.search(folded)) and not feelings.practical.found_in(joint[0]):
            sides = _options(message, joint)
            if feelings.pull_apart(*(side.wording.joined for side in sides)):
                return sides
    if not (cue := feelings.declared.regex.search(folded)):
        return []
    start, end = next(span for span in sentence_spans(folded) if cue.end() <= span[1])
    if feelings.practical.found_in(folded[start:end]):
        return []
    span = stripped(message.text, start, end)
    if rivals := [pair for pair in _pairs(analysis, "rival") if pair[0].span == span]:
        return rivals[0]
    if options := feelings.options.regex.search(folded, start, end):
        return _options(message, options)
    whole = Draft(message.lexicon.read(message.text[slice(*span)]), "literal", "segment", span)
    return next(iter(_pairs(analysis)), [whole])


def _options(message: Wording, found: re.Match[str]) -> list[Draft]:
    spans = (trim(message.text, *found.span(name)) for name in ("first", "second"))
    return [
        Draft(message.lexicon.read(message.text[slice(*span)]), context, "segment", span, "side")
        for span, context in zip(spans, ("coord-A", "coord-B"), strict=True)
    ]


def _is_own(message: Wording, sides: list[Draft], feelings: Feelings, folded: str) -> bool:
    """Whether the sides are the user speaking, and no part of something quoted or pasted."""
    text = message.text
    middle = sum(sides[-1].span or ()) // 2
    quoted = any(quote.start() <= middle < quote.end() for quote in _QUOTED.finditer(text))
    return not (quoted or _CODE.search(text) or feelings.about_a_text.found_in(folded))
