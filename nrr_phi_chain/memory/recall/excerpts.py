"""The parts of one message that are worth quoting: all of a short one, or whole sentences."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...languages.folding import fold
from ...text.lexicon import Lexicon
from ...text.sentences import Span, sentence_spans, stripped
from ...text.wording import Wording

# The tokens up to which a sentence is given those around it.
_SIZE = 80
# The next sentence always comes too, unless it is longer than this and denies nothing.
_LONGEST_PROSE = 200
_MOST_EXCERPTS = 3
# What a further excerpt of a message must score, against its first.
_FURTHER = 0.6
_LIST_ITEM = re.compile(r"\s*(?:[-*+•]\s|・|\d+[.)]\s)")


class Excerpt(NamedTuple):
    spans: list[Span]
    """Slices that are quoted together or not at all."""
    terms: frozenset[str]
    """The query's terms in them."""


def excerpts(
    text: str,
    lexicon: Lexicon,
    rarity: Mapping[str, float],
    cost: Callable[[str], int],
    budget: int,
) -> list[Excerpt]:
    """Runs of sentences around those with the rarest terms, best first. With none, the opening."""
    spans = sentence_spans(fold(text))
    sentences = [lexicon.read(text[start:end]) for start, end in spans]
    asked_as = {stem: term for term in rarity for stem in lexicon.family(term)}
    shared = [{asked_as[t] for t in asked_as.keys() & sentence.terms} for sentence in sentences]
    scores = [sum(rarity[term] for term in sorted(terms)) for terms in shared]
    ranked = sorted(range(len(spans)), key=lambda i: -scores[i])
    least = scores[ranked[0]] * _FURTHER

    def fits(first: int, last: int) -> bool:
        return cost(text[spans[first][0] : spans[last][1]]) <= min(_SIZE, budget)

    def may_take_back(sentence: Wording) -> bool:
        return (
            cost(sentence.text) <= _LONGEST_PROSE or sentence.corrects or sentence.has("negation")
        )

    found: list[Excerpt] = []
    free = set(ranked)
    for best in ranked:
        if found and (len(found) == _MOST_EXCERPTS or not 0 < least <= scores[best]):
            break
        if best not in free:
            continue
        first, last = best, best
        if last + 1 in free and may_take_back(sentences[last + 1]):
            last += 1
        while last + 1 in free and fits(first, last + 1):
            last += 1
        while first - 1 in free and fits(first - 1, last):
            first -= 1
        free.difference_update(range(first, last + 1))
        run = [(spans[first][0], spans[last][1])]
        if (heading := _heading(text, spans[best][0])) and heading[0] < run[0][0]:
            run.insert(0, (heading[0], min(heading[1], run[0][0])))
        terms = frozenset[str]().union(*shared[first : last + 1])
        found.append(Excerpt([stripped(text, *span) for span in run], terms))
    return found


def _heading(text: str, position: int) -> Span | None:
    """The line that introduces the list at a position. "Never take these:" governs each item."""
    position += len(text[position:]) - len(text[position:].lstrip())
    start = text.rfind("\n", 0, position) + 1
    if not _LIST_ITEM.match(text, start):
        return None
    while start:
        end = start - 1
        start = text.rfind("\n", 0, end) + 1
        line = text[start:end]
        if line.strip() and not (line[0].isspace() or _LIST_ITEM.match(line)):
            return start, end
    return None
