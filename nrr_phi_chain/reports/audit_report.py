"""The report of the construction audit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from ..core.plurals import counted
from ..evaluation.paper_audit import OVERALL, Audit, Audited, Cell
from . import document as doc
from .document import figure
from .panels import NOT_A_RANKING, sentence_panels, state_data, state_panel

_SOURCES = {"models": "mean of models", "hybrid": "paper's hybrid"}


def audit_report(result: Audit, *, readings: bool = True) -> doc.Report:
    matching = sum(bool(cell.matches) for cell in result.model_cells)
    blocks: list[doc.Block] = [
        doc.Paragraph(
            f"{counted(len(result.sentences), 'sentence')} through our own parser and φ. "
            f"{NOT_A_RANKING}"
        ),
        doc.Heading("Archived models"),
        *_archived(result),
        doc.Paragraph(
            f"{matching} of the {len(result.model_cells)} cells of model by category match the "
            "paper, H to three decimals.",
            "good" if result.reproduced else "bad",
        ),
        *_errors(result),
        doc.Heading("Rules"),
        _beside_paper([*_of(result, "rules"), result.cells["hybrid", OVERALL]]),
        *_other_weights(result),
        *_further_splits(result),
        doc.Heading("Rules and readings merged"),
        *_merged(result),
    ]
    if readings:
        blocks += [doc.Heading("Readings"), *map(_side_by_side, result.sentences)]
    rows = [
        {"source": cell.source, "category": cell.category, **asdict(cell), "matches": cell.matches}
        for cell in result.cells.values()
    ]
    data = {
        "reproduced": result.reproduced,
        "note": NOT_A_RANKING,
        "cells": rows,
        "sentences": [_sentence_data(item) for item in result.sentences],
    }
    return doc.Report("Construction audit", blocks, data, rows)


def _of(result: Audit, source: str) -> list[Cell]:
    return [c for c in result.cells.values() if c.source == source and c.category != OVERALL]


def _beside_paper(cells: Sequence[Cell]) -> doc.Table:
    verdicts: dict[bool | None, doc.Cell] = {
        True: doc.Toned("same", "good"),
        False: doc.Toned("differs", "warn"),
        None: "",
    }
    rows = [
        [
            cell.category,
            _SOURCES.get(cell.source, cell.source),
            str(cell.sentences),
            figure(cell.size, ".2f"),
            doc.Toned(figure(cell.paper_size, ".2f"), "muted"),
            figure(cell.entropy),
            doc.Toned(figure(cell.paper_entropy), "muted"),
            figure(cell.share_open, ".0%"),
            verdicts[cell.matches],
        ]
        for cell in cells
    ]
    columns = ["Category", "Source", "n", "|S|", "Paper", "H", "Paper", "H>0", "Result"]
    return doc.Table(columns, "llrrrrrrr", rows)


def _chart(title: str, result: Audit, sources: Sequence[str], measure: str = "entropy") -> doc.Bars:
    groups = [
        (cell.category, [getattr(result.cells[s, cell.category], measure) for s in sources])
        for cell in _of(result, "models")
    ]
    names = [_SOURCES.get(source, source) for source in sources]
    return doc.Bars(title, names, groups, ".3f" if measure == "entropy" else ".2f")


def _archived(result: Audit) -> Iterator[doc.Block]:
    yield doc.Row(
        [
            _chart("Mean entropy H, in bits", result, result.models),
            _chart("Mean number of readings |S|", result, result.models, "size"),
        ]
    )
    others = ("rules", "merged", "hybrid")
    yield _beside_paper([cell for cell in result.cells.values() if cell.source not in others])


def _errors(result: Audit) -> Iterator[doc.Block]:
    rows = [[i.sentence.id, *error] for i in result.sentences for error in i.errors.items()]
    if rows:
        yield doc.Table(["Sentence", "Model", "Reason"], "llt", rows, "Left out of the means")


def _further_splits(result: Audit) -> Iterator[doc.Block]:
    rows = [
        [i.sentence.id, i.sentence.text, ", ".join(marker.text for marker in i.rules.markers)]
        for i in result.sentences
        if not i.author_weights and len(i.rules.records) > 1
    ]
    if rows:
        yield doc.Paragraph(
            "The author's rules leave every sentence of the other categories whole. Ours act on "
            f"more markers, and split {len(rows)}:"
        )
        yield doc.Table(["Id", "Sentence", "Markers"], "ltl", rows)


def _other_weights(result: Audit) -> Iterator[doc.Block]:
    by_rule = [item for item in result.sentences if item.author_weights]
    unlike = [i for i in by_rule if not math.isclose(i.rules.entropy, i.author_entropy)]
    uneven = sum(len(set(item.author_weights)) > 1 for item in by_rule)
    if not unlike:
        return
    yield doc.Paragraph(
        f"Why the rule rows differ: the author's script sets uneven weights sentence by sentence "
        f"for {uneven} of the {len(by_rule)}, while we give every rule record the same score. "
        "The hybrid row, which has rules on those sentences and models on the rest, inherits the "
        f"difference. H differs on {counted(len(unlike), 'sentence')}:"
    )
    rows = [
        [
            item.sentence.id,
            item.sentence.text,
            str(len(item.rules.records)),
            figure(item.rules.entropy),
            " ".join(f"{weight:g}" for weight in item.author_weights),
            figure(item.author_entropy),
        ]
        for item in unlike
    ]
    yield doc.Table(
        ["Id", "Sentence", "|S|", "H", "Author's weights", "Author's H"], "ltrrrr", rows
    )


def _merged(result: Audit) -> Iterator[doc.Block]:
    yield doc.Paragraph(
        "The paper runs rules and models on separate sentences. Here both run on each sentence "
        "that has archived readings, and φ merges them. The rule record of the sentence itself "
        "stays beside its readings, which raises |S| and H without adding a meaning. Overall, "
        "sentences with no archived readings have their rule records alone."
    )
    yield _chart("Mean entropy H, in bits", result, ["rules", "models", "merged"])
    rows = []
    for category in [*(cell.category for cell in _of(result, "merged")), OVERALL]:
        sources = ("rules", "hybrid" if category == OVERALL else "models", "merged")
        cells = [result.cells[source, category] for source in sources]
        pairs = [text for c in cells for text in (figure(c.size, ".2f"), figure(c.entropy))]
        rows.append([category, str(cells[-1].sentences), *pairs])
    columns = [f"{name} {m}" for name in ("Rules", "Unmerged", "Merged") for m in ("|S|", "H")]
    yield doc.Table(["Category", "n", *columns], "lrrrrrrr", rows)


def _side_by_side(item: Audited) -> doc.SideBySide:
    panels = [state_panel(model, state) for model, state in item.readings.items()]
    panels += [doc.Panel(model, doc.Toned(why, "bad")) for model, why in item.errors.items()]
    return sentence_panels(item.sentence, panels or [state_panel("rules", item.rules)])


def _sentence_data(item: Audited) -> dict[str, Any]:
    return {
        **asdict(item.sentence),
        "rules": state_data(item.rules),
        "author_weights": item.author_weights or None,
        "readings": {model: state_data(state) for model, state in item.readings.items()},
        "merged": {model: state_data(state) for model, state in item.merged.items()},
        "errors": item.errors,
    }
