"""What the comparison and the audit both show of a state."""

from typing import Any

from ..core.state import State
from ..core.weights import shares
from ..files.columns import Sentence
from . import document as doc

NOT_A_RANKING = (
    "Entropy is not a ranking of quality. It shows how many readings came back and how evenly "
    "they are weighted, not whether they are right, distinct or complete."
)


def state_panel(title: str, state: State, remark: str = "") -> doc.Panel:
    summary = f"|S| = {len(state.records)}, H = {state.entropy:.3f}{remark}"
    pairs = zip(state.records, shares(state.weights), strict=True)
    records = [doc.RecordShare(share, record.text, record.context) for record, share in pairs]
    return doc.Panel(title, doc.Toned(summary, "muted"), records)


def sentence_panels(sentence: Sentence, panels: list[doc.Panel]) -> doc.SideBySide:
    detail = ", ".join(filter(None, [sentence.id, sentence.category]))
    return doc.SideBySide(sentence.text, detail, panels)


def state_data(state: State) -> dict[str, Any]:
    fields = {"text", "context", "weight", "source"}
    return {
        "size": len(state.records),
        "entropy": state.entropy,
        "records": [record.model_dump(include=fields) for record in state.records],
    }
