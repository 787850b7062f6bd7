"""From a message to its markers, and the drafts that they cut it into."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import count

from ...core.record import Kind, Marker
from ...languages.effects import Edit, Finding, Flag, Fork, Hedge
from ...languages.folding import fold, has_words, mask_verbatim
from ...text.sentences import Span, stripped
from ...text.wording import Wording
from ..drafts import Analysis, Draft
from .clauses import Clause, cut_clauses
from .doubts import Doubts
from .rewriting import drop_lone_brackets, join, rewrite, trim
from .scan import scanner_for
from .torn import with_torn_sides

# The paper's fixed lookup from a context label to an item type.
_KINDS: dict[str, Kind] = {
    "literal": "segment",
    **dict.fromkeys(("pre-adv", "post-adv", "epistemic-stance"), "attitude"),
    **dict.fromkeys(("contrast-A", "contrast-B", "concede", "main"), "proposition"),
    **dict.fromkeys(("hedge-scope", "modal-world", "wide-scope", "narrow-scope"), "proposition"),
    **dict.fromkeys(("coord-A", "coord-B"), "segment"),
}
_STANCES = {"epistemic": "epistemic-stance", "modal": "modal-world"}
_FORK_LABELS = {"coordination": ("coord-A", "coord-B"), "scope": ("wide-scope", "narrow-scope")}
# How much of its partner a clause may borrow from, so that copying stays linear.
_PARTNER_CHARS = 240


def analyse(message: Wording) -> Analysis:
    """A blank message has no draft, and a message with nothing to split is one."""
    folded = mask_verbatim(fold(message.text))
    return with_torn_sides(_cut(message, folded), folded)


def _cut(message: Wording, folded: str) -> Analysis:
    text = message.text
    findings = scanner_for(message.lexicon.languages).find(folded)
    if not findings:
        return Analysis(message, [], _unmarked(message))
    if (possible := message.recognition.possible) != message.lexicon.languages:
        findings = scanner_for(possible).find(folded)
    markers = [
        Marker(text=text[start:end], category=category, start=start, end=end)
        for start, end, category, _ in findings
    ]
    doubts = Doubts(message, folded, findings)
    links = count()
    writer = _Writer(message, doubts, links)
    if not all(isinstance(finding.effect, Flag) for finding in doubts.findings):
        clauses = cut_clauses(folded, doubts.findings, links)
        drafts = [draft for clause in clauses for draft in writer.drafts(clause)]
        if any(draft.link >= 0 for draft in drafts):
            return Analysis(message, markers, drafts)
    whole = writer.as_said(0, len(text), findings)
    return Analysis(message, markers, [whole, *writer.stances(whole)])


def _unmarked(message: Wording) -> list[Draft]:
    """The one draft of a message without markers. Most messages take this short way."""
    start, end = stripped(message.text, 0, len(message.text))
    words = message.text[start:end]
    wording = message if words == message.text else message.lexicon.read(words)
    return [Draft(wording, "literal", _KINDS["literal"], (start, end))] if start < end else []


class _Writer:
    """Writes the drafts of each clause in turn."""

    def __init__(self, message: Wording, doubts: Doubts, links: Iterator[int]) -> None:
        self.message = message
        self.text = message.text
        self.read = message.lexicon.read
        self.findings = doubts.findings
        self.starts = [finding.start for finding in self.findings]
        self.doubts = doubts
        self.links = links
        self.last_side: Draft | None = None

    def as_said(self, start: int, end: int, findings: list[Finding]) -> Draft:
        """Unsplit words, labelled by the stance that they are said with."""
        start, end = stripped(self.text, start, end)
        found = {finding.category for finding in findings}
        context = next((label for key, label in _STANCES.items() if key in found), "literal")
        words = self.text[start:end]
        wording = self.message if words == self.text else self.read(words)
        hedged = self.doubts.cover(start, end)
        return Draft(wording, context, _KINDS[context], (start, end), "plain", hedged)

    def stances(self, said: Draft, start: int = 0) -> list[Draft]:
        """The tentative clauses of a draft that also states something as fact."""
        if said.hedged or not said.span:
            return []
        spans = [trim(self.text, *span) for span in self.doubts.within(start, said.span[1])]
        return [self.as_said(*span, self._inside(*span)) for span in spans]

    def _inside(self, start: int, end: int) -> list[Finding]:
        return self.findings[bisect_left(self.starts, start) : bisect_left(self.starts, end)]

    def drafts(self, clause: Clause) -> list[Draft]:
        """The clause itself, its two versions if it forks, and the scope of each hedge."""
        inside = self._inside(clause.start, clause.end)
        if clause.context:
            said, front = self._side(clause)
        else:
            said, front = self.as_said(clause.start, clause.end, inside), ""
        if not inside:
            return [said]
        versions = self._versions(clause, inside, front, said)
        if scopes := self._scopes(clause, inside, front, said):
            link = said.link if clause.context else next(self.links)
            return [draft._replace(link=link) for draft in (said, *scopes)] + versions
        if versions and not clause.context:
            return versions
        return [said, *versions, *self.stances(said, clause.start)]

    def _side(self, clause: Clause) -> tuple[Draft, str]:
        """One side of a connective, and the words put in front of it to make it whole."""
        text = self.text
        start, end = trim(text, clause.start, clause.end)
        words = rewrite(text, start, end, clause.asides) if clause.asides else text[start:end]
        words = drop_lone_brackets(words) + clause.copula
        hedged = self.doubts.cover(start, end)
        front = ""
        if clause.lead:
            front = join(text[slice(*trim(text, *span))] + " " for span in clause.lead) + " "
            hedged = hedged or any(self.doubts.cover(*span) for span in clause.lead)
            start = trim(text, *clause.lead[0])[0]
        if clause.partner and clause.borrow:
            partner, doubted = self._partner(clause, clause.partner)
            borrowed = clause.borrow(front + words, partner)
            if borrowed != "":
                start, end = self._with_partner(clause, clause.partner, start, end)
                hedged = hedged or doubted
            if borrowed and len(borrowed) < _PARTNER_CHARS // 2:
                front = borrowed + front
        context = clause.context
        self.last_side = Draft(
            self.read(front + words),
            context,
            _KINDS[context],
            (start, end),
            "side",
            hedged,
            clause.link,
        )
        return self.last_side, front

    def _with_partner(self, clause: Clause, partner: Clause, start: int, end: int) -> Span:
        """A span for a fragment. Quoted without the other side, it would say something else."""
        if clause.connective is not None:
            return trim(self.text, clause.connective, partner.end)
        if self.last_side and self.last_side.span:
            earlier = self.last_side.span[0]
            if start - earlier <= _PARTNER_CHARS:
                return earlier, end
        return trim(self.text, partner.start, end)

    def _partner(self, clause: Clause, partner: Clause) -> tuple[str, bool]:
        """The nearest words of the other side, and whether they are in doubt."""
        if partner.start < clause.start and self.last_side:
            return self.last_side.text[-_PARTNER_CHARS:], self.last_side.hedged
        spans = [*partner.lead[-1:], (partner.start, partner.end)]
        pieces = (self.text[start : min(end, start + _PARTNER_CHARS)] for start, end in spans)
        return " ".join(piece.strip(" ,") for piece in pieces), self.doubts.cover(*spans[0])

    def _versions(
        self, clause: Clause, inside: list[Finding], front: str, said: Draft
    ) -> list[Draft]:
        """The two versions of the clause's first fork. Later ones would multiply the text."""
        for _, _, category, fork in inside:
            if isinstance(fork, Fork) and all(edit.start < clause.end for edit in fork.first):
                versions = [
                    rewrite(self.text, clause.start, clause.end, edits)
                    for edits in (fork.first, fork.second)
                ]
                if not all(has_words(words, 0, len(words)) for words in versions):
                    break
                shared = said._replace(role=fork.role, link=next(self.links))
                return [
                    shared._replace(
                        wording=self.read(front + words + gloss), context=label, kind=_KINDS[label]
                    )
                    for words, gloss, label in zip(
                        versions, fork.glosses, _FORK_LABELS[category], strict=True
                    )
                ]
        return []

    def _scopes(
        self, clause: Clause, inside: list[Finding], front: str, said: Draft
    ) -> list[Draft]:
        """What each hedge is about. Hedges on the same statement share one scope."""
        starts: list[int] = []
        ends: list[int] = []
        edits: list[list[Edit]] = []
        for finding in inside:
            if isinstance(hedge := finding.effect, Hedge):
                if not edits or hedge.opens > edits[-1][-1].start:
                    starts.append(max(hedge.opens, clause.start))
                    ends.append(hedge.closes)
                    edits.append([])
                edits[-1].append(hedge.edit)
        scopes = []
        for start, end, changes in zip(starts, [*ends[1:], clause.end], edits, strict=False):
            words = drop_lone_brackets(rewrite(self.text, start, end, changes))
            if has_words(words, 0, len(words)):
                span: Span | None = trim(self.text, start, end)
                if front and start == clause.start:
                    words, span = front + words, said.span
                kind = _KINDS["hedge-scope"]
                scopes.append(Draft(self.read(words), "hedge-scope", kind, span, "plain", True))
        return scopes
