"""Cutting sentences into clauses at their connectives."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ...core.record import Category
from ...languages.effects import Edit, Finding, Joint
from ...languages.folding import has_words
from ...text.sentences import sentence_spans

_LABELS: dict[Category, tuple[str, str]] = {
    "adversative": ("pre-adv", "post-adv"),
    "contrastive": ("contrast-A", "contrast-B"),
    "concessive": ("concede", "main"),
}
_LIST_NUMBER = re.compile(r" ?\d\d?[.)] ")


@dataclass(slots=True)
class Clause:
    """A whole sentence, or one side of a connective."""

    start: int
    end: int
    context: str = ""
    link: int = -1
    lead: list[tuple[int, int]] = field(default_factory=list)
    """Its words from before an inserted clause: "She says that [although …,] it works"."""
    asides: list[Edit] = field(default_factory=list)
    copula: str = ""
    connective: int | None = None
    """Where the connective starts, if that opens both sides: "Though tired, I went"."""
    partner: "Clause | None" = None
    borrow: Callable[[str, str], str | None] | None = None


def cut_clauses(folded: str, findings: list[Finding], links: Iterator[int]) -> list[Clause]:
    """Every sentence of the text in order, cut where a connective joins two clauses."""
    joints = [(f.start, f.category, f.effect) for f in findings if isinstance(f.effect, Joint)]
    sentences = sentence_spans(folded, {joint.end for _, _, joint in joints})
    joints.reverse()
    cutter = _Cutter(folded, links)
    for start, end in sentences:
        clause = Clause(start, end)
        while joints and joints[-1][0] < end:
            position, category, joint = joints.pop()
            if position >= clause.start:
                clause = cutter.cut(clause, _LABELS[category], joint)
        cutter.done.append(clause)
    return cutter.done


class _Cutter:
    def __init__(self, folded: str, links: Iterator[int]) -> None:
        self.folded = folded
        self.links = links
        self.done: list[Clause] = []

    def cut(self, clause: Clause, labels: tuple[str, str], joint: Joint) -> Clause:
        """Apply one connective to the rest of a sentence, and return what is then left of it."""
        if joint.aside:
            return self._answer(clause, labels, joint)
        if not has_words(self.folded, joint.end, clause.end):
            return clause
        resume = joint.end - joint.kept
        follows_words = has_words(self.folded, clause.start, joint.start) and not (
            _LIST_NUMBER.fullmatch(self.folded, clause.start, joint.start)
        )
        if joint.main is not None and self._worded(joint.end, joint.main, clause.end):
            if follows_words:
                clause.lead.append((clause.start, joint.start))
            clause.start = joint.main
            first = Clause(resume, joint.main, partner=clause, borrow=joint.borrow)
            first.connective = joint.start
            self._tie(first, clause, labels)
            self.done.append(first)
            return clause
        if joint.subordinates and labels[0] == "concede":
            labels = labels[1], labels[0]
        if follows_words:
            second = Clause(resume, clause.end, partner=clause, borrow=joint.borrow)
            clause.end, clause.copula = joint.start, joint.copula
            self._tie(clause, second, labels)
            self.done.append(clause)
            return second
        if self.done:
            clause.start = max(clause.start, resume)
            self._tie(self.done[-1], clause, labels)
        return clause

    def _answer(self, clause: Clause, labels: tuple[str, str], joint: Joint) -> Clause:
        """Set the clause that holds the connective against the one before it."""
        if self.done and not clause.context and has_words(self.folded, clause.start, joint.start):
            self._tie(self.done[-1], clause, labels)
            clause.asides.append(Edit(joint.start, joint.end))
        return clause

    def _worded(self, start: int, cut: int, end: int) -> bool:
        """Whether a cut leaves words on both sides."""
        return has_words(self.folded, start, min(cut, end)) and has_words(self.folded, cut, end)

    def _tie(self, first: Clause, second: Clause, labels: tuple[str, str]) -> None:
        """Make two clauses sides of one construction. In a chain each keeps its first label."""
        link = max(first.link, second.link)
        first.link = second.link = next(self.links) if link < 0 else link
        first.context = first.context or labels[0]
        second.context = second.context or labels[1]
