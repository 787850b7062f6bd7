"""Checks that a log would fold, in a few bytes a turn and without folding it."""

from array import array
from itertools import filterfalse

from .changes import check_members, check_order, named_in
from .events import DamagedLog, checked
from .store import Event


class LogChecker:
    """Call it with each event of one thread, in order."""

    def __init__(self) -> None:
        self._records = array("i")
        """How many records each turn has brought."""
        self._has_group = bytearray()

    def __call__(self, stored: Event) -> None:
        event = checked(stored)
        turn, latest = event["turn"], len(self._records)
        check_order(event["type"], turn, latest)
        if event["type"] == "withdraw":
            del self._records[turn - 1 :], self._has_group[turn - 1 :]
            return
        if event["type"] == "reply":
            return
        if event["type"] == "turn":
            self._records.append(0)
            self._has_group.append(False)
        for record in event.get("records", ()):
            self._records[turn - 1] += 1
            if "group" not in event or not record["id"].startswith(f"t{turn}."):
                raise DamagedLog(f"record {record['id']!r:.40} is not in a group of its turn")
        if "group" in event:
            check_members(event["group"])
            self._has_group[turn - 1] |= event["group"]["turn"] == turn
        turns, ids = named_in(event)
        missing = [*filterfalse(self._is_group, turns), *filterfalse(self._is_record, ids)]
        if missing:
            raise DamagedLog(f"an event names {missing[0]!r:.40}, which no earlier one brought")

    def _is_group(self, turn: int) -> bool:
        return 0 < turn <= len(self._has_group) and bool(self._has_group[turn - 1])

    def _is_record(self, id_: str) -> bool:
        turn, _, number = id_.removeprefix("t").partition(".")
        if not (turn.isdecimal() and number.isdecimal() and 0 < int(turn) <= len(self._records)):
            return False
        return (
            id_ == f"t{int(turn)}.{int(number)}" and 0 < int(number) <= self._records[int(turn) - 1]
        )
