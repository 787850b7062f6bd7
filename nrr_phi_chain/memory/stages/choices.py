"""What the application's `settle` and `reopen` do. These stand outside a turn."""

from typing import Literal

from ...core.errors import InputError
from ..log.events import Changes, ChoiceEvent, header
from ..log.thread import Thread
from ..settings import MemorySettings
from .activity import fading
from .evidence import as_evidence, rival_weights
from .shifts import SETTLE_STEP, reopened, shifted


def choice_event(thread: Thread, id_: str, settle: bool, settings: MemorySettings) -> ChoiceEvent:
    """The event that settles on a rival reading or a held side, or reopens its group."""
    record = thread.records.get(id_)
    if record is None:
        raise InputError(f"This thread has no record {id_!r:.60}. Take the id from records().")
    ledger, groups = thread.ledger, thread.groups_of(record)
    group = next((group for group in groups if id_ in group.held), groups[-1])
    words: Literal["settle", "reopen"] = "settle" if settle else "reopen"
    changes, chosen = Changes(), id_ if settle else None
    if group.turn not in ledger.active:
        changes["recalled"] = [group.turn]
    if id_ in group.rivals and len(group.rivals) > 1:
        present, initial = rival_weights(thread, group)
        support = [float(rival == id_) for rival in group.rivals]
        weights = shifted(present, initial, support, SETTLE_STEP) if settle else reopened(initial)
        changes["evidence"] = [as_evidence(group, weights, words, "application")]
        changes["choice"] = {"turn": group.turn, "id": chosen}
    elif id_ in group.held:
        changes["decisions"] = [
            {
                "turn": group.turn,
                "decided": settle,
                "side": chosen,
                "words": words,
                "source": "application",
            }
        ]
    else:
        raise InputError(
            f"Record {id_} has no rival and no other side. Only rival readings and held sides "
            "can be settled or reopened."
        )
    if faded := fading(ledger, [group.turn], None, ledger.clock, settings):
        changes["faded"] = faded
    return {**header(group.turn), "type": words, **changes}
