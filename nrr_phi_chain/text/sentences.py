"""Where sentences start and end."""

from collections.abc import Container

from ..languages.folding import has_words
from ..languages.punctuation import ENDING, ends_sentence

Span = tuple[int, int]


def sentence_spans(folded: str, joint_ends: Container[int] = ()) -> list[Span]:
    """Spans that cover the text. A stretch without words belongs to its neighbour."""
    spans: list[Span] = []
    start = searched = 0
    for ending in ENDING.finditer(folded):
        if not ends_sentence(folded, ending, joint_ends):
            continue
        if has_words(folded, searched, ending.start()):
            spans.append((start, ending.end()))
            start = ending.end()
        elif spans:
            start = ending.end()
            spans[-1] = (spans[-1][0], start)
        searched = ending.end()
    if spans and not has_words(folded, start, len(folded)):
        start = spans.pop()[0]
    return [*spans, (start, len(folded))]


def stripped(text: str, start: int, end: int) -> Span:
    """The span without the white space around it."""
    piece = text[start:end].lstrip()
    start = end - len(piece)
    return start, start + len(piece.rstrip())
