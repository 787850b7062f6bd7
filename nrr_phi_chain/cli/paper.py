"""`nrr-phi audit` and `nrr-phi conformance`."""

from pathlib import Path
from typing import Annotated

import typer

from ..core.weights import EPSILON
from .report_output import Destinations, FormatOption, HtmlOption, OutputOption, ReadingsOption


def audit(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A copy of the paper's repository.")
    ],
    readings: ReadingsOption = False,
    format: FormatOption = "table",
    output: OutputOption = None,
    html: HtmlOption = None,
) -> None:
    """Run the paper's 68 sentences through our parser and φ, beside its figures.

    Exits with 1 unless the nine cells of model by category match the paper.
    """
    from .. import evaluation
    from ..reports.audit_report import audit_report

    destinations = Destinations(format, output, html, list(folder.glob("*/*.json")))
    result = evaluation.audit(folder)
    destinations.send(lambda: audit_report(result), lambda: audit_report(result, readings=readings))
    if not result.reproduced:
        raise typer.Exit(1)


def conformance(
    states: Annotated[
        Path | None,
        typer.Option(help="The paper's operator_validation_states.json, or a file like it."),
    ] = None,
    seed: Annotated[int, typer.Option(help="Generates the states when there is no file.")] = 0,
    epsilon: Annotated[float, typer.Option(help="The loss of entropy allowed, in bits.")] = EPSILON,
    format: FormatOption = "table",
    output: OutputOption = None,
    html: HtmlOption = None,
) -> None:
    """Check that the operators lose neither entropy nor records.

    Exits with 1 when a declared operator fails.
    """
    from .. import evaluation
    from ..reports.conformance_report import conformance_report

    inputs = [states, *states.glob("*/*.json")] if states else []
    destinations = Destinations(format, output, html, inputs)
    result = evaluation.conformance(states, epsilon=epsilon, seed=seed)
    destinations.send(lambda: conformance_report(result))
    if not result.passed:
        raise typer.Exit(1)
