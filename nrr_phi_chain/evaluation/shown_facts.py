"""The facts of one message, with what has become of each."""

from dataclasses import dataclass
from typing import Literal

from ..memory.facts import fact_id
from ..memory.log.events import ERASED, LogEvent, TurnEvent
from ..memory.recall.passages import Passage, is_withdrawn, passage_of, successors_of
from ..memory.recall.pieces import facts_in
from ..memory.recall.scope import Scope

FactStatus = Literal["present", "replaced", "withdrawn"]


@dataclass(frozen=True)
class ShownFact:
    """A fact, or any words that the user has withdrawn. `forget` erases either by its `id`."""

    id: str
    text: str
    always: bool
    kept: bool
    """Whether an extractor kept it. The others were found by rule."""
    status: FactStatus


def facts_of(scope: Scope, thread: str, turn: TurnEvent) -> list[ShownFact]:
    """Unlike `PhiMemory.facts`, this reads only one turn, and also gives facts that have ended."""
    now, number = scope.thread(thread), turn["turn"]
    late = now.late_readings.get(number)
    events: list[LogEvent] = [turn, late] if late else [turn]
    pieces = [each.piece for event in events for each in facts_in(thread, event, scope.reader)]
    found = filter(None, (passage_of(scope, each) for each in pieces if each.kind != "possible"))
    shown = [
        _shown(each, "replaced" if successors_of(scope, each) else "present")
        for each in found
        if not is_withdrawn(scope, each)
    ]
    withdrawn = (
        Passage(thread, turn, start, end) for start, end in now.retracted.get(number) or ()
    )
    return shown + [_shown(each, "withdrawn") for each in withdrawn if each.text != ERASED]


def _shown(passage: Passage, status: FactStatus) -> ShownFact:
    return ShownFact(fact_id(passage), passage.text, passage.why == "wish", passage.kept, status)
