"""The turns that are closest to a message in meaning, where there is an embedder."""

from heapq import nlargest

from ...core.steps import Steps, wait
from ...mapping.drafts import Analysis
from ..log.journal import Journal
from ..log.thread import Thread
from .vectors import Vectors

# Bounded, so that a turn costs the same in any history. Older turns are found by their words.
_TURNS_COMPARED = 256
_MOST = 3


def nearest_turns(journal: Journal, vectors: Vectors, analysis: Analysis) -> Steps[list[int]]:
    """The closest first. A statement that has no vector yet is passed over."""

    def statements(thread: Thread) -> dict[str, int]:
        latest = len(thread.turns)
        records = thread.records_of(range(max(1, latest - _TURNS_COMPARED), latest + 1))
        return {record.text: record.turn for record in records if record.as_said}

    turns = yield from wait(lambda: journal.read(statements))
    if not turns:
        return []
    yield from wait(lambda: vectors.load(turns))
    vector = yield from vectors.fetch([d.text for d in analysis.drafts], analysis.message.text)
    cosines = vectors.cosines(vector, list(turns))
    return [turns[text] for text in nlargest(_MOST, cosines, key=cosines.__getitem__)]
