"""The rules' drafts and the readings, united and weighted."""

from collections.abc import Mapping, Sequence

from ..core.record import DOUBT, Kind, Reading, Source
from .drafts import BETA, RULE_SCORE, Analysis, Draft


def merge(
    analysis: Analysis,
    readings: Mapping[Source, Sequence[Reading]],
    rule_score: float = RULE_SCORE,
    beta: float = BETA,
) -> list[Draft]:
    """One draft for each distinct statement, with w = conf · (1 + β · conflict)."""
    boost = 1 + beta * bool(analysis.markers)
    count = sum(map(len, readings.values()))
    merged = _distinct(analysis, rule_score * boost, has_readings=count > 0)
    if not count:
        return list(merged.values())
    doubtful = any(marker.category in DOUBT for marker in analysis.markers)
    kind: Kind = "epistemic-alternative" if doubtful else "candidate-reading"
    hedged = doubtful and all(draft.hedged for draft in analysis.drafts)
    for source, given in readings.items():
        for reading in given:
            wording = analysis.message.lexicon.read(reading.text)
            weight = reading.confidence * boost
            if same := merged.get(wording.key):
                merged[wording.key] = _absorbed(same, source, weight, count > 1)
            else:
                merged[wording.key] = Draft(
                    wording,
                    reading.context,
                    kind,
                    role="rival",
                    hedged=hedged,
                    weight=weight,
                    sources=(source,),
                )
    return list(merged.values())


def _distinct(analysis: Analysis, weight: float, has_readings: bool) -> dict[str, Draft]:
    """The rules' drafts by statement."""
    # A message has one set of rivals: its readings, or else its first "either X or Y".
    links = (draft.link for draft in analysis.drafts if draft.role == "rival")
    rival_link = None if has_readings else next(links, None)
    merged: dict[str, Draft] = {}
    for index, draft in enumerate(analysis.drafts):
        role = "plain" if draft.role == "rival" and draft.link != rival_link else draft.role
        torn = index in analysis.torn
        if same := merged.get(draft.wording.key):
            draft, torn = same, torn or same.torn
            role = role if same.role == "plain" else same.role
        if (draft.role, draft.weight, draft.torn) != (role, weight, torn):
            draft = draft._replace(role=role, weight=weight, torn=torn)
        merged[draft.wording.key] = draft
    return merged


def _absorbed(draft: Draft, source: Source, weight: float, has_rivals: bool) -> Draft:
    """A draft after a reading has said the same."""
    if source not in draft.sources:
        draft = draft._replace(sources=(*draft.sources, source))
    if draft.role == "rival":
        return draft._replace(weight=max(draft.weight, weight))
    if draft.role == "plain" and has_rivals:
        # The rule score would give this reading a lead over its rivals that nobody stated.
        return draft._replace(role="rival", weight=weight)
    return draft
