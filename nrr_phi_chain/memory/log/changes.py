"""What can be told about an event's changes without making them."""

import math
from collections.abc import Container, Mapping, Sequence
from typing import TypeVar

from .events import ERASED, Changes, DamagedLog, GroupMembers
from .records import RecordState

T = TypeVar("T")


def clock_after(clock: float, gamma: float) -> float:
    """The time one turn later."""
    return clock - math.log(gamma)


def check_order(type_: str, turn: int, latest: int) -> None:
    if not (turn == latest + 1 if type_ == "turn" else 0 < turn <= latest):
        raise DamagedLog(f"a {type_} event of turn {turn} follows turn {latest}")


def check_members(group: GroupMembers) -> None:
    roles = {*group.get("rivals", ()), *group.get("held", ()), *group.get("torn", ())}
    if not (group["ids"] and roles.issubset(group["ids"])):
        raise DamagedLog(f"the group of turn {group['turn']} lacks some of its records")


def named_in(changes: Changes) -> tuple[list[int], list[str]]:
    """The groups, by turn, and the records, by id, that some changes need to exist."""
    turns = [*changes.get("recalled", ()), *changes.get("touched", ())]
    ids = [change["id"] for change in changes.get("reinforced", ())]
    if "group" in changes:
        turns.append(changes["group"]["turn"])
        ids += changes["group"]["ids"]
    for pair in changes.get("conflicts", ()):
        ids += pair
    for evidence in changes.get("evidence", ()):
        turns.append(evidence["turn"])
        ids += evidence["strengths"]
    if "choice" in changes:
        turns.append(changes["choice"]["turn"])
        ids += filter(None, [changes["choice"]["id"]])
    for decision in changes.get("decisions", ()):
        turns.append(decision["turn"])
        ids += filter(None, [decision["side"]])
    for revision in changes.get("revisions", ()):
        ids += [revision["by"]] if "origin" in revision else [revision["by"], revision["id"]]
    return turns, ids


def own_group(changes: Changes, records: Mapping[str, RecordState]) -> int | None:
    """The group that holds a message's records: a new one, or that of a message that it repeats."""
    if "group" in changes:
        return changes["group"]["turn"]
    return records[changes["reinforced"][0]["id"]].group if changes.get("reinforced") else None


def still_replacing(successors: Sequence[T], replaced: Container[T]) -> list[T]:
    """The successors that a restored record keeps: those that changed some other value of it."""
    kept = [each for each in successors if each not in replaced]
    return kept if len(kept) < len(successors) else kept[:-1]


def moved(span: Sequence[int], cuts: Sequence[Sequence[int]]) -> list[int] | None:
    """Where a span of a text lies after some erasures, or None if they took any of it."""
    start, end = span
    for first, last in cuts:
        if first < end and start < last:
            return None
        shift = len(ERASED) - (last - first) if last <= start else 0
        start, end = start + shift, end + shift
    return [start, end]
