"""The report of the operator suite."""

from typing import Any

from ..core.plurals import counted
from ..core.weights import EPSILON
from ..evaluation.operator_checks import Conformance, Measurement, OperatorCheck
from ..evaluation.published import OPERATORS
from ..evaluation.state_sets import PAPER_SIZES
from . import document as doc
from .document import figure

_NAMES = {
    "uniform_subtraction": "subtraction",
    "dampening": "δ dampening",
    "calibration": "σ calibration",
    "hold": "τ hold",
    "integration": "κ integration",
    "persistence": "π persistence",
}
_FAILURES_SHOWN = 20


def conformance_report(result: Conformance) -> doc.Report:
    # The paper's figures say nothing about other states or another ε.
    comparable = (
        result.file is not None
        and result.epsilon == EPSILON
        and {(check.data, len(check.measurements)) for check in result.checks}
        == set(PAPER_SIZES.items())
    )
    rows = [_row(check, comparable) for check in result.checks]
    source = (
        f"on the states in {result.file}"
        if result.file is not None
        else f"on states generated from seed {result.seed}. They are not the paper's states: "
        "pass --states FILE for those"
    )
    blocks: list[doc.Block] = [
        doc.Paragraph(f"{counted(result.measurement_count, 'measurement')} {source}."),
        _table(result, rows, comparable),
        doc.Paragraph(
            f"A violation loses more than ε = {result.epsilon:g} bits. A lost record was dropped "
            "or left with no weight. Subtraction is the negative control, which is meant to fail. "
            "ΔH for κ is against the higher of its inputs, and for π against the current state.",
            "muted",
        ),
        doc.Bars(
            "Share of states with a violation",
            ["Violations"],
            [
                (_label(c), [c.violations / len(c.measurements)])
                for c in result.checks
                if c.measurements
            ],
            ".1%",
        ),
        *_verdict(result),
    ]
    data = {
        "file": result.file,
        "seed": result.seed,
        "epsilon": result.epsilon,
        "measurements": result.measurement_count,
        "passed": result.passed,
        "checks": [
            row | {"failures": [_failure(m) for m in check.failures]}
            for row, check in zip(rows, result.checks, strict=True)
        ],
    }
    return doc.Report("Operator conformance", blocks, data, rows)


def _label(check: OperatorCheck) -> str:
    return f"{_NAMES[check.name]} {check.setting}".strip()


def _row(check: OperatorCheck, comparable: bool) -> dict[str, Any]:
    violations, change = OPERATORS[check.name, check.setting] if comparable else (None, None)
    return {
        "operator": check.name,
        "setting": check.setting,
        "data": check.data,
        "declared": check.declared,
        "measurements": len(check.measurements),
        "skipped": check.skipped,
        "violations": check.violations,
        "paper_violations": violations,
        "mean_entropy_change": check.mean_change,
        "paper_mean_entropy_change": change,
        "lost_records": check.lost_records,
        "passed": check.passed,
    }


def _failure(measurement: Measurement) -> dict[str, Any]:
    return {
        "case": measurement.case,
        "weights": [state.weights for state in measurement.inputs],
        "entropy_change": measurement.change,
        "lost": [record.text for record in measurement.lost],
        "error": measurement.error,
    }


def _table(result: Conformance, rows: list[dict[str, Any]], comparable: bool) -> doc.Table:
    def beside(ours: str, paper: str) -> list[doc.Cell]:
        return [ours, doc.Toned(paper, "muted")] if comparable else [ours]

    def verdict(check: OperatorCheck) -> doc.Toned:
        if not (check.declared and check.measurements):
            return doc.Toned("not run" if check.declared else "control", "muted")
        return doc.Toned("pass", "good") if check.passed else doc.Toned("FAIL", "bad")

    paper = ["Paper"] if comparable else []
    columns = ["Operator", "n", "Violations", *paper, "Mean ΔH", *paper, "Lost", "Result"]
    cells: list[list[doc.Cell]] = [
        [
            _label(check),
            str(len(check.measurements)),
            *beside(str(check.violations), str(row["paper_violations"])),
            *beside(
                figure(check.mean_change, "+.3f"), figure(row["paper_mean_entropy_change"], "+.3f")
            ),
            str(check.lost_records),
            verdict(check),
        ]
        for check, row in zip(result.checks, rows, strict=True)
    ]
    return doc.Table(columns, "l" + "r" * (len(columns) - 1), cells)


def _verdict(result: Conformance) -> list[doc.Block]:
    blocks: list[doc.Block] = []
    if skipped := sum(check.skipped for check in result.checks):
        text = f"Left out: {counted(skipped, 'measurement')} of σ, which needs a weight above b."
        blocks.append(doc.Paragraph(text, "warn"))
    if all(check.passed for check in result.checks if not check.declared):
        text = "The negative control did not fail, so these states are an easy test."
        blocks.append(doc.Paragraph(text, "warn"))
    if result.passed:
        return [*blocks, doc.Paragraph("Every declared operator passed.", "good")]
    failures = [(check, m) for check in result.checks if check.declared for m in check.failures]
    rows = [
        [
            _label(check),
            m.case,
            " and ".join(str(state.weights) for state in m.inputs),
            m.error or f"ΔH {figure(m.change, '+.3f')}, {len(m.lost)} lost",
        ]
        for check, m in failures[:_FAILURES_SHOWN]
    ]
    text = f"Declared operators failed {counted(len(failures), 'measurement')}."
    more = " The JSON report lists them all." if len(failures) > len(rows) else ""
    table = doc.Table(["Operator", "State", "Weights", "Outcome"], "lltt", rows)
    return [*blocks, doc.Paragraph(text + more, "bad"), table]
