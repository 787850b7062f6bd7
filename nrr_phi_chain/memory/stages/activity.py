"""Which groups come back from being dormant, and which go dormant."""

import math
from collections.abc import Iterable, Sequence

from ..log.events import GroupMembers
from ..log.ledger import Ledger
from ..log.records import RecordState
from ..log.thread import Thread
from ..recall.scope import LONGEST_CHAIN
from ..settings import MemorySettings

_MOST_OPPONENTS = 2


def mentioned(
    thread: Thread, returning: Sequence[int], opposed: Sequence[str], concerned: Iterable[int]
) -> list[int]:
    """The groups that a message is about, the most nearly last.

    A topic comes back with what it conflicts with, and with what replaced it. `opposed` are the
    records that the message contradicts, and `concerned` the groups that it changes.
    """
    ids = list(opposed[-_MOST_OPPONENTS:])
    for turn in returning:
        records = [thread.records[id_] for id_ in thread.groups[turn].ids]
        ids += [id_ for record in records for id_ in record.conflicts_with][-_MOST_OPPONENTS:]
        ids += [_latest_successor(thread, record) for record in records if record.replaced_by]
    turns = [*(thread.records[id_].group for id_ in ids), *returning, *concerned]
    return list(dict.fromkeys(turns[::-1]))[::-1]


def revived(
    ledger: Ledger, turns: Sequence[int], clock: float, settings: MemorySettings
) -> list[int]:
    """Those of some groups that are dormant, or too faint to stay active."""
    faintest = _faintest(clock, settings)
    return [
        turn
        for turn in turns
        if (group := ledger.groups.get(turn))
        and (turn not in ledger.active or group.weighed_at < faintest)
    ]


def fading(
    ledger: Ledger,
    about: Sequence[int],
    own: GroupMembers | None,
    clock: float,
    settings: MemorySettings,
) -> list[int]:
    """The groups that have grown too faint, then the least recently mentioned while too many.

    `about` are the groups that the event mentions, which include its `own`.
    """
    others = [group for group in ledger.active_groups() if group.turn not in about]
    faintest = _faintest(clock, settings)
    faded = [group.turn for group in others if group.weighed_at < faintest]
    sizes = {group.turn: len(group.ids) for group in others if group.weighed_at >= faintest}
    for turn in about:
        sizes[turn] = len(own["ids"] if own and own["turn"] == turn else ledger.groups[turn].ids)
    excess = sum(sizes.values()) - settings.max_active
    for turn in list(sizes)[:-1]:
        if excess <= 0:
            break
        faded.append(turn)
        excess -= sizes[turn]
    return faded


def _latest_successor(thread: Thread, record: RecordState) -> str:
    for _ in range(LONGEST_CHAIN):
        if record.replaced_by:
            record = thread.records[record.replaced_by[-1]]
    return record.id


def _faintest(clock: float, settings: MemorySettings) -> float:
    """The earliest time at which a group can have been weighed and still be active."""
    return clock + math.log(settings.dormant_below)
