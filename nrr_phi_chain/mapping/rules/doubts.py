"""How far a hedge or a stance reaches: over its own clause, unless that only asks."""

import re
from bisect import bisect_left, bisect_right
from itertools import pairwise

from ...core.record import DOUBT
from ...languages.effects import FLAG, Finding
from ...languages.folding import has_words
from ...text.sentences import Span, sentence_spans
from ...text.wording import Wording

_LONGEST_STANCE = 20
# A clause has two words, or three characters of a script without spaces.
_CLAUSE = re.compile(r"\w\W++\w|\w'\w|[^\W\0-\u0dff]{3}")


class Doubts:
    """The clauses of a message that are put tentatively."""

    def __init__(self, message: Wording, folded: str, findings: list[Finding]) -> None:
        self.findings = findings
        """The findings, of which a hedge in a question or a request now splits nothing."""
        self._message, self._folded = message, folded
        self._clauses: list[Span] = []
        self._markers: list[int] = []
        if any(finding.category in DOUBT for finding in findings):
            self._clauses = _clauses(message, folded, findings)
            self._sort_out(findings)

    def cover(self, start: int, end: int) -> bool:
        """Whether every clause of a stretch is tentative."""
        if not self._marked(start, end):
            return False
        return all(self._marked(*span) or self._is_aside(*span) for span in self._cut(start, end))

    def within(self, start: int, end: int) -> list[Span]:
        """The tentative clauses of a stretch."""
        if not self._marked(start, end):
            return []
        return [span for span in self._cut(start, end) if self._marked(*span)]

    def _sort_out(self, findings: list[Finding]) -> None:
        self.findings = []
        asks: dict[Span, bool] = {}
        for finding in findings:
            if finding.category in DOUBT:
                span = self._clauses[self._index(finding.start)]
                if span not in asks:
                    clause = self._read(*span)
                    asks[span] = clause.asks or clause.has("requests")
                if asks[span]:
                    finding = finding._replace(effect=FLAG)
                else:
                    self._markers.append(finding.start)
            self.findings.append(finding)

    def _index(self, position: int) -> int:
        return max(0, bisect_right(self._clauses, position, key=lambda span: span[0]) - 1)

    def _cut(self, start: int, end: int) -> list[Span]:
        clauses = self._clauses[self._index(start) : self._index(end - 1) + 1]
        return [(max(start, first), min(end, last)) for first, last in clauses]

    def _marked(self, start: int, end: int) -> bool:
        return bisect_left(self._markers, start) < bisect_left(self._markers, end)

    def _is_aside(self, start: int, end: int) -> bool:
        return not _CLAUSE.search(self._folded, start, end) or bool(self._read(start, end).filler)

    def _read(self, start: int, end: int) -> Wording:
        return self._message.lexicon.read(self._message.text[start:end])


def _clauses(message: Wording, folded: str, findings: list[Finding]) -> list[Span]:
    """The sentences, cut between their clauses and before each connective."""
    patterns = [p for one in message.lexicon.languages if (p := one.clause_boundary)]
    cuts = [m.span() for pattern in patterns for m in pattern.finditer(folded) if m["cut"]]
    cuts += [(f.start, f.start) for f in findings if f.category == "adversative"]
    cuts.sort()
    doubt_ends = {finding.start: finding.end for finding in findings if finding.category in DOUBT}
    marker_ends = {end for end in doubt_ends.values() if folded.startswith(",", end)}
    clauses: list[Span] = []
    for start, end in sentence_spans(folded):
        inner = cuts[bisect_left(cuts, (start + 1,)) : bisect_left(cuts, (end,))]
        for (_, first), (last, _) in pairwise([(start, start), *inner, (end, end)]):
            # In "It is late, I think" and "I think, it is late" the stance is no clause.
            marker_end = doubt_ends.get(first + folded.startswith(" ", first))
            trails = marker_end and not has_words(folded, marker_end, last)
            leads = first > start and _is_bare_stance(folded, *clauses[-1], marker_ends)
            if first > start and (trails or leads):
                first = clauses.pop()[0]
            clauses.append((first, max(first, last)))
    return clauses


def _is_bare_stance(folded: str, start: int, end: int, marker_ends: set[int]) -> bool:
    return end in marker_ends and end - start <= _LONGEST_STANCE
