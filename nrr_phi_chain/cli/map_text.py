"""`nrr-phi map`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..core.errors import InputError
from ..files.decoding import decode
from ..files.sizes import read_stream
from ..mapping.phi import phi
from ..reports.safe_text import plain
from .common import ColumnOption, DelimiterOption, EncodingOption, SheetOption, out
from .display import show_state


def map_text(
    text: Annotated[
        str | None, typer.Argument(help="The text. Without it, or with -, standard input is read.")
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option(help="Map each sentence of a text, CSV, TSV, xlsx, JSON or JSON Lines file."),
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="Also ask this provider:name for readings.")
    ] = None,
    base_url: Annotated[str | None, typer.Option(help="Another server for --model.")] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each state as one line of JSON.")
    ] = False,
    encoding: EncodingOption = None,
    column: ColumnOption = None,
    delimiter: DelimiterOption = None,
    sheet: SheetOption = None,
) -> None:
    """Map a text to weighted records."""
    from ..extraction.extractor import psi_llm
    from ..files.sentence_files import read_sentences

    if file is not None and text is not None:
        raise InputError("Give either a text or --file, not both.")
    if file is not None:
        options = {"encoding": encoding, "column": column, "delimiter": delimiter, "sheet": sheet}
        texts = [sentence.text for sentence in read_sentences(file, **options)]
    elif text is None and sys.stdin.isatty():
        raise InputError('Give a text, as in nrr-phi map "I like it, but it hurts", or --file.')
    elif text is None or text == "-":
        data = read_stream(sys.stdin.buffer, "Standard input")
        texts = [decode(data, encoding, "Standard input").strip()]
    else:
        texts = [text]

    extractor = psi_llm(model, base_url=base_url) if model else None
    for place, each in enumerate(texts):
        state = phi(each, extractor)
        if as_json:
            typer.echo(json.dumps(state.model_dump(mode="json")))
            continue
        if file is not None:
            out.print(plain(("\n" if place else "") + each), style="bold")
        show_state(state)
