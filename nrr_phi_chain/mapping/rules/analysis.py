"""From a message to its markers, and the drafts that they cut it into."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import count

from ...core.record import DOUBT, Kind, Marker
from ...languages.effects import Edit, Finding, Flag, Fork, Hedge
from ...languages.folding import fold, has_words, mask_verbatim
from ...text.wording import Wording
from ..drafts import Analysis, Draft
from .clauses import Clause, cut_clauses
from .rewriting import drop_lone_brackets, join, rewrite, strip, trim
from .scan import scanner_for

# The paper's fixed lookup from a context label to an item type.
_KINDS: dict[str, Kind] = {
    "literal": "segment",
    **dict.fromkeys(("pre-adv", "post-adv", "epistemic-stance"), "attitude"),
    **dict.fromkeys(("contrast-A", "contrast-B", "concede", "main"), "proposition"),
    **dict.fromkeys(("hedge-scope", "modal-world", "wide-scope", "narrow-scope"), "proposition"),
    **dict.fromkeys(("coord-A", "coord-B"), "segment"),
}
_FORK_LABELS = {"coordination": ("coord-A", "coord-B"), "scope": ("wide-scope", "narrow-scope")}
# How much of its partner a clause may borrow from, so that copying stays linear.
_PARTNER_CHARS = 240


def analyse(message: Wording) -> Analysis:
    """A blank message has no draft, and a message with nothing to split is one."""
    text = message.text
    folded = mask_verbatim(fold(text))
    findings = scanner_for(message.lexicon.languages).find(folded)
    if findings and (possible := message.recognition.possible) != message.lexicon.languages:
        findings = scanner_for(possible).find(folded)
    markers = [
        Marker(text=text[start:end], category=category, start=start, end=end)
        for start, end, category, _ in findings
    ]
    if not all(isinstance(finding.effect, Flag) for finding in findings):
        links = count()
        clauses = cut_clauses(folded, findings, links)
        writer = _Writer(message, findings, links)
        drafts = [draft for clause in clauses for draft in writer.drafts(clause)]
        if any(draft.link >= 0 for draft in drafts):
            return Analysis(message, markers, drafts)
    whole = _as_said(message, 0, len(text), findings)
    return Analysis(message, markers, [whole] if whole.text else [])


def _as_said(message: Wording, start: int, end: int, findings: list[Finding]) -> Draft:
    """Unsplit words, labelled by the stance that they are said with."""
    start, end = strip(message.text, start, end)
    found = {finding.category for finding in findings}
    context = (
        "epistemic-stance" if "epistemic" in found else "modal-world" if "modal" in found else ""
    ) or "literal"
    hedged = not found.isdisjoint(DOUBT)
    words = message.text[start:end]
    wording = message if words == message.text else message.lexicon.read(words)
    return Draft(wording, context, _KINDS[context], (start, end), "plain", hedged)


class _Writer:
    """Writes the drafts of each clause in turn."""

    def __init__(self, message: Wording, findings: list[Finding], links: Iterator[int]) -> None:
        self.message = message
        self.text = message.text
        self.read = message.lexicon.read
        self.findings = findings
        self.starts = [finding.start for finding in findings]
        self.doubts = [finding.start for finding in findings if finding.category in DOUBT]
        self.links = links
        self.last_side: Draft | None = None

    def drafts(self, clause: Clause) -> list[Draft]:
        """The clause itself, its two versions if it forks, and the scope of each hedge."""
        inside = self.findings[
            bisect_left(self.starts, clause.start) : bisect_left(self.starts, clause.end)
        ]
        if clause.context:
            said, front = self._side(clause)
        else:
            said, front = _as_said(self.message, clause.start, clause.end, inside), ""
        if not inside:
            return [said]
        versions = self._versions(clause, inside, front, said)
        if scopes := self._scopes(clause, inside, front):
            link = said.link if clause.context else next(self.links)
            return [draft._replace(link=link) for draft in (said, *scopes)] + versions
        return versions if versions and not clause.context else [said, *versions]

    def _side(self, clause: Clause) -> tuple[Draft, str]:
        """One side of a connective, and the words put in front of it to make it whole."""
        text = self.text
        start, end = trim(text, clause.start, clause.end)
        words = rewrite(text, start, end, clause.asides) if clause.asides else text[start:end]
        words = drop_lone_brackets(words) + clause.copula
        hedged = self._doubted(start, end)
        front = ""
        if clause.lead:
            front = join(text[slice(*trim(text, *span))] + " " for span in clause.lead) + " "
            hedged = hedged or any(self._doubted(*span) for span in clause.lead)
            start = trim(text, *clause.lead[0])[0]
        if clause.partner and clause.borrow:
            partner, doubted = self._partner(clause, clause.partner)
            borrowed = clause.borrow(front + words, partner)
            if 0 < len(borrowed) < _PARTNER_CHARS // 2:
                front = borrowed + front
                hedged = hedged or doubted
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

    def _partner(self, clause: Clause, partner: Clause) -> tuple[str, bool]:
        """The nearest words of the other side, and whether they are in doubt."""
        if partner.start < clause.start and self.last_side:
            return self.last_side.text[-_PARTNER_CHARS:], self.last_side.hedged
        spans = [*partner.lead[-1:], (partner.start, partner.end)]
        pieces = (self.text[start : min(end, start + _PARTNER_CHARS)] for start, end in spans)
        return " ".join(piece.strip(" ,") for piece in pieces), self._doubted(*spans[0])

    def _doubted(self, start: int, end: int) -> bool:
        return bisect_left(self.doubts, start) < bisect_left(self.doubts, end)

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

    def _scopes(self, clause: Clause, inside: list[Finding], front: str) -> list[Draft]:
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
                words = front + words if start == clause.start else words
                start, end = trim(self.text, start, end)
                kind = _KINDS["hedge-scope"]
                scopes.append(
                    Draft(self.read(words), "hedge-scope", kind, (start, end), "plain", True)
                )
        return scopes
