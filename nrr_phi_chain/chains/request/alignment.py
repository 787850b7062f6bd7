"""Which of the messages that a caller sends are turns that the log already has.

The caller may resend, regenerate, edit or trim. Each way of laying the input along the log is
given a cost for what it leaves unexplained, and the cheapest wins.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...memory.log.thread import Thread
from .contents import Key, Utterance
from .turn_log import is_answered, is_copy, reply_to

_TRIMMED = 0.1
_NEW_LAST = 0.2
_OTHER_ID = 0.4
_WITHDRAWAL = 0.5
_OTHER_ANSWER = 0.6
_GAP = 0.8
_UNEXPLAINED = 1.0
_SAME_ID = -1.0

_ANCHORS = 3
_MOST_CANDIDATES = 40
# A search covers `_REACH` turns back from its start, and the thread's first `_HEAD` turns.
_REACH = 200
_HEAD = 20


class Alignment(NamedTuple):
    known: list[int | None]
    """This gives the turn number of each leading message, or None for one left unobserved."""
    keep: int
    """This many of the log's turns are kept, and the rest of the input follows as new turns."""


def align_new(thread: Thread, said: Sequence[Utterance]) -> Alignment:
    """Messages sent without history are new, unless they are a retry or carry a known id."""
    count = len(thread.turns)
    if any(thread.turn_with_id(utterance.id) for utterance in said):
        return align(thread, said, None)
    for start in range(max(0, count - len(said)), count):
        pairs = list(zip(thread.turns[start:], said, strict=False))
        if all(is_copy(t, u.key) and not is_answered(thread, t["turn"]) for t, u in pairs):
            return Alignment([turn["turn"] for turn, _ in pairs], count)
    return Alignment([], count)


def align(thread: Thread, said: Sequence[Utterance], opening: str | None) -> Alignment:
    """Match the input with the log. `opening` is the assistant's message before the first turn."""
    count = len(thread.turns)
    # An offset is the number of turns in the log that come before the input's first.
    usual = [count - len(said) + 1, count - len(said), 0, count]
    best = min((_lay(thread, said, opening, offset) for offset in usual), key=_cost)
    if best[0] > _TRIMMED + _NEW_LAST + 1e-9:
        others = (_lay(thread, said, opening, offset) for offset in _offsets(thread, said, opening))
        best = min([best, *others], key=_cost)
    return best[1]


def _cost(laid: tuple[float, Alignment]) -> float:
    return round(laid[0], 6)


def _answer(thread: Thread, turn: int) -> str | None:
    """Return a turn's reply, but None if words were erased, since a caller's copy would differ."""
    reply = reply_to(thread, turn)
    return reply.get("text") if is_answered(thread, turn) and "was" not in reply else None


def _nearby(last: int, reach: int = _REACH) -> list[int]:
    """The turns up to `last` that a search looks at, the latest first."""
    stop = max(0, last - reach)
    return [*range(last, stop, -1), *range(min(stop, _HEAD), 0, -1)]


def _earlier(thread: Thread, key: Key, before: int) -> int | None:
    return next((n for n in _nearby(before - 1) if is_copy(thread.turns[n - 1], key)), None)


def _offsets(thread: Thread, said: Sequence[Utterance], opening: str | None) -> list[int]:
    """List the offsets at which the input's first or last messages match something in the log."""
    places = sorted({0, *range(len(said))[-_ANCHORS:]})
    offsets = [number - 1 - i for i in places if (number := thread.turn_with_id(said[i].id))]
    for turn in _nearby(len(thread.turns), len(said) + _REACH):
        event = thread.turns[turn - 1]
        offsets += [turn - 1 - i for i in places if is_copy(event, said[i].key)]
        if opening and opening == _answer(thread, turn):
            offsets.append(turn)
    return list(dict.fromkeys(offsets))[:_MOST_CANDIDATES]


def _lay(
    thread: Thread, said: Sequence[Utterance], opening: str | None, offset: int
) -> tuple[float, Alignment]:
    count, last = len(thread.turns), len(said) - 1
    known: list[int | None] = [None] * len(said)
    places = [0] * len(said)
    cost, matched = 0.0, False
    turn = offset + len(said)
    if offset > count or turn < 1:
        return float("inf"), Alignment([], count)
    for i in range(last, -1, -1):
        utterance = said[i]
        differs = 0 < turn <= count and not is_copy(thread.turns[turn - 1], utterance.key)
        # A caller that trims its history may keep the first turns and drop the middle.
        if differs and matched and (found := _earlier(thread, utterance.key, turn)):
            turn, cost = found, cost + _GAP
        places[i] = turn
        event = thread.turns[turn - 1] if 0 < turn <= count else None
        ours, theirs = event and event.get("message", {}).get("id"), utterance.id
        cost += _SAME_ID * bool(theirs and ours == theirs)
        if event and is_copy(event, utterance.key):
            known[i], matched = turn, True
            if i < last:
                cost += _differs(_answer(thread, turn), utterance.answer)
            elif ours and theirs and ours != theirs and is_answered(thread, turn):
                cost += _OTHER_ID
        else:
            cost += _NEW_LAST if i == last and not utterance.after else _UNEXPLAINED
        turn -= 1
    cost += _TRIMMED * (turn != 0) + _differs(_answer(thread, turn), opening)
    if turn == 0 and opening and opening == _answer(thread, count):
        cost += _OTHER_ANSWER  # The opening is our latest answer, so it is not a fixed greeting.

    # The first unmatched message whose position is certain has been edited, or is new.
    for i, place in enumerate(places):
        if known[i] is None and place > 0 and _is_certain(thread, said, opening, known, i, place):
            return cost + _WITHDRAWAL * (place <= count), Alignment(
                known[:i], min(place - 1, count)
            )
    if known[last] is None:
        return cost + _UNEXPLAINED, Alignment(known[:last], count)
    # A repeated message beside a prompt's fixed greeting or prefill should not rewind the log.
    fixed = said[0].after or (opening and opening != _answer(thread, turn))
    if places[last] < count and not last and fixed and thread.turn_with_id(said[0].id) is None:
        cost += _UNEXPLAINED
    return cost + _WITHDRAWAL * (places[last] < count), Alignment(known, places[last])


def _differs(ours: str | None, theirs: str | None) -> float:
    return _OTHER_ANSWER * (ours is not None and theirs is not None and ours != theirs)


def _is_certain(
    thread: Thread,
    said: Sequence[Utterance],
    opening: str | None,
    known: Sequence[int | None],
    i: int,
    place: int,
) -> bool:
    if place > len(thread.turns):
        return True
    id_ = said[i].id
    if id_ and thread.turns[place - 1].get("message", {}).get("id") == id_:
        return True
    if said[i].in_state and said[i].after:
        return False  # We may have stored it redacted, and must not store the unredacted words.
    if i:
        return bool(known[i - 1])
    if opening:
        return opening == _answer(thread, place - 1)
    return place == 1 and any(known)
