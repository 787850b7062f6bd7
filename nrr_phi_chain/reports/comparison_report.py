"""The report of a provider comparison."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from itertools import combinations
from typing import Any

from ..core.plurals import counted
from ..evaluation.comparison import Comparison, Summary
from ..evaluation.measures import Agreement
from ..evaluation.run_file import Call
from . import document as doc
from .document import figure
from .panels import NOT_A_RANKING, sentence_panels, state_panel

_REASONS_SHOWN = 20
_PROMPTS = {
    "paper": "The prompt was the paper's alone, which does not ask whether a sentence is unclear.",
    "chat": "The prompt was the paper's, followed by the question whether the sentence is unclear. "
    "To compare figures with the paper's, use --prompt paper.",
}


def comparison_report(result: Comparison, *, readings: bool = True) -> doc.Report:
    categories: list[str | None] = [None]
    if result.categories != [""]:
        categories = [*result.categories, None]
    summaries = {m: {c: result.summary(m, c) for c in categories} for m in result.models}
    between = {
        (model, other, category): result.agreement(model, other, category)
        for model, other in combinations(result.models, 2)
        for category in categories
    }
    within = {
        (model, category): result.stability(model, category)
        for model in (result.models if result.repeat > 1 else ())
        for category in categories
    }
    repeats = f", each asked {result.repeat} times" if result.repeat > 1 else ""
    blocks: list[doc.Block] = [
        doc.Paragraph(
            f"{counted(len(result.models), 'model')} on "
            f"{counted(len(result.sentences), 'sentence')}{repeats}. {NOT_A_RANKING}"
        ),
        doc.Paragraph(_PROMPTS[result.prompt], "muted"),
        doc.Heading("Summary"),
        *_summary(summaries, categories),
        *(_unclear(summaries) if result.prompt == "chat" else ()),
        *_failures(result),
    ]
    if between:
        pairs = [(f"{a} and {b}", category, found) for (a, b, category), found in between.items()]
        blocks += _likeness("Agreement", pairs)
    if within:
        blocks += _likeness("Stability", [(*key, found) for key, found in within.items()])
    if between or within:
        text = (
            "Overlap runs from 0 to 1, and is the mean cosine between each reading and its nearest "
            "on the other side. The default vectors know only spelling, so a paraphrase scores low."
        )
        blocks.append(doc.Paragraph(text, "muted"))
    if readings:
        blocks += [doc.Heading("Readings"), *_readings(result)]
    calls = list(_call_data(result))
    data = {
        "models": result.models,
        "repeat": result.repeat,
        "prompt": result.prompt,
        "note": NOT_A_RANKING,
        "summary": [
            {"model": model, "category": category, **asdict(summary)}
            for model, by_category in summaries.items()
            for category, summary in by_category.items()
        ],
        "agreement": [
            {"models": [a, b], "category": c, **asdict(found)}
            for (a, b, c), found in between.items()
        ],
        "stability": [
            {"model": m, "category": c, **asdict(found)} for (m, c), found in within.items()
        ],
        "calls": calls,
    }
    return doc.Report("Provider comparison", blocks, data, [_csv_row(call) for call in calls])


def _name(category: str | None) -> str:
    return "all" if category is None else category or "(none)"


def _summary(
    summaries: dict[str, dict[str | None, Summary]], categories: list[str | None]
) -> Iterator[doc.Block]:
    def chart(title: str, measure: str, spec: str) -> doc.Bars:
        groups = [
            (_name(c), [getattr(by_category[c], measure) for by_category in summaries.values()])
            for c in categories
        ]
        return doc.Bars(title, list(summaries), groups, spec)

    yield doc.Row(
        [
            chart("Mean entropy H, in bits", "entropy", ".3f"),
            chart("Mean number of readings |S|", "size", ".2f"),
            chart("Median latency, in seconds", "latency", ".2f"),
        ]
    )
    columns = ["Category", "Answered", "|S|", "H", "H>0", "Unparsed", "Failed", "Latency"]
    for model, by_category in summaries.items():
        rows = [[_name(c), *_summary_cells(summary)] for c, summary in by_category.items()]
        yield doc.Table([*columns, "Tokens"], "l" + "r" * len(columns), rows, model)
    yield doc.Paragraph(
        "Unparsed: a reply with no usable reading. Failed: an error or a refusal. Latency is the "
        "median, and tokens are input/output.",
        "muted",
    )


def _summary_cells(summary: Summary) -> list[doc.Cell]:
    def count(number: int) -> doc.Toned:
        return doc.Toned(str(number), "bad" if number else "plain")

    return [
        f"{summary.answered}/{summary.calls}",
        figure(summary.size, ".2f"),
        figure(summary.entropy),
        figure(summary.share_open, ".0%"),
        count(summary.unparsed),
        count(summary.failed),
        doc.MISSING if summary.latency is None else f"{summary.latency:.2f}s",
        f"{figure(summary.input_tokens, '.0f')}/{figure(summary.output_tokens, '.0f')}",
    ]


def _unclear(summaries: dict[str, dict[str | None, Summary]]) -> Iterator[doc.Block]:
    yield doc.Heading("Called unclear")
    rows = [
        [
            model,
            _name(category),
            f"{found.judged}/{found.calls}",
            figure(found.share_unclear, ".0%"),
        ]
        for model, by_category in summaries.items()
        for category, found in by_category.items()
    ]
    yield doc.Table(["Model", "Category", "Judged", "Unclear"], "llrr", rows)
    yield doc.Paragraph(
        "Judged: replies that said yes or no. Unclear: how often those said yes, which in a "
        "conversation leads the memory to advise a question.",
        "muted",
    )


def _reason(call: Call) -> str:
    if call.error is None:
        return "The run stopped first, or gave up on this model. Run it again to resume."
    return call.error.removeprefix(f"{call.model}: ")


def _failures(result: Comparison) -> Iterator[doc.Block]:
    texts = dict.fromkeys(sentence.text for sentence in result.sentences)
    rows = []
    for model in result.models:
        calls = [call for text in texts for call in result.calls(model, text)]
        reasons = Counter((call.status, _reason(call)) for call in calls if call.status != "ok")
        shown = reasons.most_common(_REASONS_SHOWN)
        rows += [[model, status, str(count), reason] for (status, reason), count in shown]
        if others := reasons.total() - sum(count for _, count in shown):
            rows.append([model, "", str(others), "Other reasons, listed in the JSON report."])
    if rows:
        yield doc.Heading("Failures")
        yield doc.Paragraph(
            "These calls are left out of |S| and H, so the models' means may cover different "
            "sentences.",
            "warn",
        )
        yield doc.Table(["Model", "Outcome", "Calls", "Reason"], "llrt", rows)


def _likeness(title: str, entries: list[tuple[str, str | None, Agreement]]) -> list[doc.Block]:
    tables: dict[str, list[list[str]]] = {}
    for caption, category, found in entries:
        cells = figure(found.same_size, ".0%"), figure(found.entropy_gap)
        row = [_name(category), str(found.sentences), *cells, figure(found.overlap, ".2f")]
        tables.setdefault(caption, []).append(row)
    columns = ["Category", "n", "Same |S|", "Mean |ΔH|", "Overlap"]
    blocks = [doc.Table(columns, "lrrrr", rows, caption) for caption, rows in tables.items()]
    return [doc.Heading(title), doc.Row(blocks)]


def _readings(result: Comparison) -> Iterator[doc.Block]:
    for sentence in result.sentences:
        panels = [_panel(result, model, sentence.text) for model in result.models]
        yield sentence_panels(sentence, panels)


def _panel(result: Comparison, model: str, text: str) -> doc.Panel:
    """The first answer of a model, with the range of H over its repeats."""
    calls = result.calls(model, text)
    states = [state for call in calls if (state := result.state(call))]
    if not states:
        return doc.Panel(model, doc.Toned(calls[0].status, "bad"))
    bits = [state.entropy for state in states]
    spread = f" ({min(bits):.2f}–{max(bits):.2f} in {len(bits)} answers)" if bits[1:] else ""
    left_out = next(call.problems for call in calls if call.status == "ok")
    remark = f"; part of the reply was left out: {' '.join(left_out)}" if left_out else ""
    verdicts = result.verdicts(model, text)
    times = f" in {sum(verdicts)} of {len(verdicts)}" if verdicts[1:] else ""
    unclear = f"; unclear{times}" if any(verdicts) else ""
    return state_panel(model, states[0], spread + unclear + remark)


def _call_data(result: Comparison) -> Iterator[dict[str, Any]]:
    for sentence in result.sentences:
        for model in result.models:
            for call in result.calls(model, sentence.text):
                state = result.state(call)
                yield {
                    "id": sentence.id,
                    "category": sentence.category,
                    **call.model_dump(include={"text", "model", "repeat", "status"}),
                    "size": len(state.records) if state else None,
                    "entropy": state.entropy if state else None,
                    **call.model_dump(exclude={"kind"}),
                }


def _csv_row(call: dict[str, Any]) -> dict[str, Any]:
    readings = "\n".join(f"{r['confidence']:g} {r['text']}" for r in call["readings"])
    row = call | {"readings": readings, "problems": "\n".join(call["problems"])}
    del row["reply"]
    return row
