"""The states that operators are checked on: from a file, or generated from a seed."""

import os
import random
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..core.checks import check_count
from ..core.errors import InputError
from ..core.record import Record, stable_id
from ..core.state import State
from ..files.json_values import read_json_object

Data = Literal["single", "contradictory", "temporal"]

PAPER_FILE = "data/operator_validation_states.json"
PAPER_SIZES: dict[Data, int] = {"single": 180, "contradictory": 200, "temporal": 200}
# For each kind of data, its key in the file and the keys of an operator's arguments, in order.
_LAYOUT: dict[Data, tuple[str, tuple[str, ...]]] = {
    "single": ("single_states", ()),
    "contradictory": ("contradictory_pairs", ("state1", "state2")),
    "temporal": ("temporal_pairs", ("state_t2", "state_t1")),
}
# A temporal pair of one sentence in two contexts names its states differently.
_ALIASES = {"state_t1": "state_base", "state_t2": "state_extended"}


@dataclass(frozen=True)
class Case:
    """The arguments of one operator call. A temporal pair is (current, previous)."""

    id: str
    states: tuple[State, ...]


StateSets = dict[Data, list[Case]]


def load_states(path: str | os.PathLike[str]) -> StateSets:
    """The states of a file in the author's layout, or of that file in a copy of the repository."""
    file = Path(path) / PAPER_FILE if Path(path).is_dir() else Path(path)
    content = read_json_object(file)
    sets: StateSets = {}
    for data, (key, arguments) in _LAYOUT.items():
        items = content.get(key, [])
        if not isinstance(items, list):
            raise InputError(f"{file}: {key} must be a list, not {items!r:.60}.")
        sets[data] = [_case(item, arguments, f"{key}[{at}]", file) for at, item in enumerate(items)]
    if not any(sets.values()):
        keys = ", ".join(key for key, _ in _LAYOUT.values())
        raise InputError(f"{file} holds no states under {keys}. See {PAPER_FILE} for the layout.")
    return sets


def generate_states(seed: int) -> StateSets:
    """As many states as the paper has, each of 2 to 4 records with weights from 0.25 to 0.95."""
    check_count("seed", seed, 0)
    # Only random() is promised to give the same numbers in every Python version.
    draw = random.Random(seed).random
    return {
        data: [
            Case(name, tuple(_random_state(f"{name}.{side}", draw) for side in range(arity(data))))
            for name in (f"{data}-{number}" for number in range(1, size + 1))
        ]
        for data, size in PAPER_SIZES.items()
    }


def arity(data: Data) -> int:
    return 1 if data == "single" else 2


def _random_state(name: str, draw: Callable[[], float]) -> State:
    weights = [round(0.25 + 0.7 * draw(), 2) for _ in range(2 + int(3 * draw()))]
    return State(
        records=tuple(
            Record(text=f"Reading {number} of {name}", weight=weight, kind="candidate-reading")
            for number, weight in enumerate(weights, 1)
        )
    )


def _case(item: Any, arguments: tuple[str, ...], place: str, file: Path) -> Case:
    try:
        sides = [item.get(_ALIASES.get(key)) or item[key] for key in arguments] or [item]
        states = tuple(_state(side, f"{place}.{at}") for at, side in enumerate(sides))
        return Case(str(item.get("pair_id") or item.get("state_id") or place), states)
    except KeyError as error:
        raise InputError(f"{file}: {place} lacks the key {error}.") from None
    except InputError as error:
        raise InputError(f"{file}: {place}: {error}") from None
    except (TypeError, AttributeError):
        raise InputError(
            f"{file}: {place} is not laid out as in {PAPER_FILE}, where each state is an object "
            "with a list of interpretations, and each of those has a weight."
        ) from None


def _state(side: Any, place: str) -> State:
    state = side.get("state", side)
    if "records" in state:
        return State(**state)
    return State(
        records=tuple(
            Record(
                id=stable_id(place, at),
                text=str(item.get("semantic_vector") or item.get("meaning") or f"{place}.{at}"),
                context=item.get("context") or "",
                weight=item["weight"],
                kind="candidate-reading",
            )
            for at, item in enumerate(state["interpretations"])
        )
    )
