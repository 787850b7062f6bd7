"""`nrr-phi compare`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer
from rich.progress import TaskID

from ..core.errors import InputError
from ..reports.safe_text import visible
from .common import (
    ColumnOption,
    DelimiterOption,
    EmbeddingsFlag,
    EncodingOption,
    SheetOption,
    progress_bars,
    say,
)
from .report_output import Destinations, FormatOption, HtmlOption, OutputOption, ReadingsOption


def compare(
    file: Annotated[
        Path | None,
        typer.Argument(
            help="Text, CSV, TSV, xlsx, JSON or JSON Lines. By default, a built-in set."
        ),
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            "-m",
            help="provider:NAME, or provider:NAME@URL for another server. Repeatable.",
        ),
    ] = None,
    repeat: Annotated[int, typer.Option(help="Ask this many times, to measure stability.")] = 1,
    prompt: Annotated[
        Literal["chat", "paper"] | None,
        typer.Option(
            help="chat also asks whether a sentence is unclear; paper is the paper's prompt alone. "
            "By default that of the --run file, or else chat."
        ),
    ] = None,
    run: Annotated[
        Path, typer.Option(help="Replies are saved here, and never asked for twice.")
    ] = Path("nrr-phi-run.jsonl"),
    save: Annotated[bool, typer.Option(help="Use the --run file.")] = True,
    offline: Annotated[
        bool, typer.Option("--offline", help="Report the --run file again, with no calls.")
    ] = False,
    concurrency: Annotated[int, typer.Option(help="Calls at once, for each model.")] = 4,
    timeout: Annotated[float, typer.Option(help="Seconds for one request.")] = 30,
    max_attempts: Annotated[int, typer.Option(help="Requests for one call.")] = 3,
    embeddings: Annotated[
        EmbeddingsFlag, typer.Option(help="The vectors that measure overlap.")
    ] = "lexical",
    encoding: EncodingOption = None,
    column: ColumnOption = None,
    delimiter: DelimiterOption = None,
    sheet: SheetOption = None,
    readings: ReadingsOption = True,
    format: FormatOption = "table",
    output: OutputOption = None,
    html: HtmlOption = None,
) -> None:
    """Ask several models for the readings of the same sentences, and compare them.

    Exits with 1 when no model gave any reading.
    """
    from .. import evaluation
    from ..reports.comparison_report import comparison_report

    destinations = Destinations(format, output, html, [file, run])
    if offline:
        if file or model or repeat != 1 or prompt or not save:
            raise InputError(
                "--offline reports a saved run as it was. Name that with --run, and leave out "
                "FILE, --model, --repeat, --prompt and --no-save."
            )
        result = evaluation.load_comparison(run, embeddings=embeddings)
    elif not model:
        raise InputError(
            "Name the models, as in --model openai:NAME --model anthropic:NAME --model gemini:NAME,"
            " or report a saved run with --offline."
        )
    else:
        sentences = file and evaluation.read_sentences(
            file, encoding=encoding, column=column, delimiter=delimiter, sheet=sheet
        )
        with _progress_bars(run if save else None) as progress:
            result = evaluation.compare(
                sentences,
                models=model,
                repeat=repeat,
                run=run if save else None,
                concurrency=concurrency,
                timeout=timeout,
                max_attempts=max_attempts,
                embeddings=embeddings,
                progress=progress,
                prompt=prompt,
            )
    destinations.send(
        lambda: comparison_report(result), lambda: comparison_report(result, readings=readings)
    )
    summaries = [result.summary(name) for name in result.models]
    if missing := sum(summary.calls - summary.answered for summary in summaries):
        total = sum(summary.calls for summary in summaries)
        say(f"{missing} of {total} calls gave no readings. The report says why.")
        if missing == total:
            raise typer.Exit(1)


@contextmanager
def _progress_bars(run: Path | None) -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each model, and then a word on what was saved."""
    tasks: dict[str, TaskID] = {}
    reused = 0

    def update(model: str, done: int, total: int) -> None:
        nonlocal reused
        if model not in tasks:
            tasks[model] = bars.add_task(visible(model), total=total)
            reused += done
        bars.update(tasks[model], completed=done)

    with progress_bars(f"The same command resumes from {run}." if run else "") as bars:
        yield update
    if run:
        earlier = f" {reused} came from an earlier run; for fresh ones, give --run a new file."
        say(f"Replies are saved in {run}.{earlier if reused else ''}")
