"""The paper's state construction audit, run through our own parser and φ."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..core.state import State
from ..core.weights import entropy
from ..files.columns import Sentence
from ..mapping.phi import phi
from .archive import Archive, read_archive
from .measures import Figures, figures
from .published import ARCHIVED_MODELS, CONSTRUCTION

OVERALL = "overall"


@dataclass(frozen=True)
class Audited:
    """One sentence's states: by rules alone and, for each model, alone and merged with rules."""

    sentence: Sentence
    rules: State
    author_weights: Sequence[float] = ()
    """The weights in the author's rule output, where the paper used rules for this sentence."""
    readings: Mapping[str, State] = field(default_factory=dict)
    merged: Mapping[str, State] = field(default_factory=dict)
    errors: Mapping[str, str] = field(default_factory=dict)

    @property
    def author_entropy(self) -> float:
        return entropy(self.author_weights)


@dataclass(frozen=True)
class Cell(Figures):
    """Our figures for one source and category, and the paper's where it has them.

    `source` is a model's name, `models` for their mean, `rules`, `merged`, or `hybrid` for the
    paper's mix of rules on some sentences and models on the others.
    """

    source: str
    category: str
    paper_size: float | None
    paper_entropy: float | None

    @property
    def matches(self) -> bool | None:
        """Whether both figures round to the paper's; None where the paper has none."""
        if self.paper_size is None or self.paper_entropy is None:
            return None
        if self.size is None or self.entropy is None:
            return False
        ours = round(self.size, 2), round(self.entropy, 3)
        return ours == (self.paper_size, self.paper_entropy)


@dataclass(frozen=True)
class Audit:
    models: tuple[str, ...]
    sentences: tuple[Audited, ...] = field(repr=False)
    cells: Mapping[tuple[str, str], Cell] = field(repr=False)
    """By source and category."""

    @property
    def model_cells(self) -> list[Cell]:
        """The paper's nine cells of model by category."""
        return [cell for key, cell in self.cells.items() if key in _MODEL_CELLS]

    @property
    def reproduced(self) -> bool:
        """Whether all nine match the paper."""
        return all(cell.matches for cell in self.model_cells)


_MODEL_CELLS = [key for key in CONSTRUCTION if key[0] in ARCHIVED_MODELS]


def audit(folder: str | os.PathLike[str]) -> Audit:
    """Audit a copy of the paper's repository, github.com/kei-saito-research/nrr-phi."""
    archive = read_archive(Path(folder))
    sentences = (
        *(Audited(s, phi(s.text), archive.author_weights[s.id]) for s in archive.rule_sentences),
        *(_with_readings(sentence, archive) for sentence in archive.model_sentences),
    )
    models = tuple(archive.answers)
    cells = {(cell.source, cell.category): cell for cell in _cells(sentences, models)}
    # A cell that the copy has no data for is a mismatch, and must not just go missing.
    empty = {key: _cell(*key, []) for key in _MODEL_CELLS if key not in cells}
    return Audit(models, sentences, cells | empty)


def _with_readings(sentence: Sentence, archive: Archive) -> Audited:
    answers = {model: by_id[sentence.id] for model, by_id in archive.answers.items()}
    parsed = {model: found for model, found in answers.items() if not isinstance(found, str)}
    return Audited(
        sentence,
        phi(sentence.text),
        readings={m: phi(sentence.text, readings=r, rules=False) for m, r in parsed.items()},
        merged={m: phi(sentence.text, readings=r) for m, r in parsed.items()},
        errors={model: found for model, found in answers.items() if isinstance(found, str)},
    )


def _cells(sentences: Sequence[Audited], models: Sequence[str]) -> Iterator[Cell]:
    for category in dict.fromkeys(item.sentence.category for item in sentences):
        items = [item for item in sentences if item.sentence.category == category]
        yield _cell("rules", category, [[item.rules] for item in items])
        if all(item.author_weights for item in items):
            continue
        for model in models:
            answered = [item for item in items if model in item.readings]
            yield _cell(model, category, [[item.readings[model]] for item in answered])
        yield _cell("models", category, [list(item.readings.values()) for item in items])
        yield _cell("merged", category, [list(item.merged.values()) for item in items])

    def overall(source: str, states: Callable[[Audited], Mapping[str, State]]) -> Cell:
        mixed = [[i.rules] if i.author_weights else list(states(i).values()) for i in sentences]
        return _cell(source, OVERALL, mixed)

    yield _cell("rules", OVERALL, [[item.rules] for item in sentences])
    yield overall("hybrid", lambda item: item.readings)
    yield overall("merged", lambda item: item.merged)


def _cell(source: str, category: str, states: Sequence[Sequence[State]]) -> Cell:
    size, bits = CONSTRUCTION.get((source, category), (None, None))
    return Cell(
        **vars(figures(states)),
        source=source,
        category=category,
        paper_size=size,
        paper_entropy=bits,
    )
