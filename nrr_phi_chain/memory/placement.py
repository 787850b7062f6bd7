"""Where a message's items go: into new records, or onto those that said the same before."""

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

from ..core.weights import dampened
from ..mapping.drafts import Draft as Item
from .index import Index
from .search import LEXICON
from .settings import Settings
from .snapshot import Cluster, Entry

# Repeating a statement raises it to at most this many times the weight of saying it once.
_REINFORCEMENT_CAP = 2.0


class Placement(NamedTuple):
    ids: list[str]
    """The record of each item."""
    records: list[dict[str, Any]]
    group: dict[str, Any] | None
    reinforced: list[dict[str, Any]]
    repeats: int | None
    """The group of the earlier message that this one repeats in whole."""


def place(
    index: Index,
    items: Sequence[Item],
    categories: Sequence[str],
    turn: int,
    settings: Settings,
    late: bool,
) -> Placement:
    """Place the items of a turn. `late` items were placed once already, without their readings."""
    thread = index.thread
    earlier = [index.said_before(item) for item in items]
    rival_keys = {item.wording.key for item in items if item.role == "rival"}
    home = thread.clusters.get(turn) if late else None
    home = home or _repeated(index, items, earlier, rival_keys)
    by_key = _by_key(index, home.ids) if home else {}

    ids: list[str] = []
    records: list[dict[str, Any]] = []
    reinforced: dict[str, dict[str, Any]] = {}
    new_ids = (id_ for n in count(1) if (id_ := f"t{turn}.{n}") not in thread.entries)
    weights = dampened([item.weight for item in items], settings.lam)
    for item, said, weight in zip(items, earlier, weights, strict=True):
        entry = by_key.get(item.wording.key) or _shareable(index, item, said)
        # Evidence would wear down an older statement that was made a rival.
        if (
            entry
            and home
            and item.role == "rival"
            and entry.turn != turn
            and entry.id not in home.rivals
        ):
            entry = None
        if entry is None:
            id_ = next(new_ids)
            stored = {"id": id_, "text": item.text, "context": item.context, "kind": item.kind}
            records.append({**stored, "weight": weight, "metadata": item.metadata(categories)})
            ids.append(id_)
            continue
        ids.append(entry.id)
        present = entry.weight(thread.clock)
        if entry.id in thread.clusters[entry.home].rivals:
            # Asking the same thing again does not undo what was learnt about its meaning.
            weight = entry.strength
        elif item.role != "rival":
            weight = (
                present
                if late
                else max(present, min(present + weight, _REINFORCEMENT_CAP * weight))
            )
        sources = list(dict.fromkeys([*entry.sources, *item.sources]))
        if len(sources) > len(entry.sources):
            reinforced[entry.id] = {"id": entry.id, "weight": weight, "sources": sources}
        elif not late or item.role == "rival":
            reinforced[entry.id] = {"id": entry.id, "weight": weight}

    roles = {id_: item.role for id_, item in zip(ids, items, strict=True)}
    rivals = [id_ for id_, role in roles.items() if role == "rival"]
    held = [id_ for id_, role in roles.items() if role == "side"]
    if home and not (late and all(thread.entries[i].sources == ["rule"] for i in home.rivals)):
        rivals = list(dict.fromkeys([*home.rivals, *rivals]))
        for id_ in home.rivals:
            reinforced.setdefault(id_, {"id": id_, "weight": thread.entries[id_].strength})
    group = None
    if records or rivals != list(home.rivals if home else ()) or (held and not home):
        everyone = list(dict.fromkeys([*(home.ids if home else ()), *ids]))
        group = _group(home.turn if home else turn, everyone, rivals, held, settings.max_active)
    return Placement(ids, records, group, list(reinforced.values()), home.turn if home else None)


def _repeated(
    index: Index, items: Sequence[Item], earlier: Sequence[str | None], rival_keys: set[str]
) -> Cluster | None:
    """The group of an earlier message with the same statements, unless it was read otherwise."""
    thread = index.thread
    statements = {id_ for id_, i in zip(earlier, items, strict=True) if "rule" in i.sources}
    if not statements or None in statements:
        return None
    known = [thread.entries[id_] for id_ in statements if id_]
    latest = max(entry.extra.get("last_turn", 0) for entry in known)
    for turn in (latest, max(entry.home for entry in known), *reversed(thread.active)):
        cluster = thread.clusters.get(turn)
        if not cluster or not statements.issubset(cluster.ids):
            continue
        if statements != {i for i in cluster.ids if "rule" in thread.entries[i].sources}:
            continue
        old_keys = _by_key(index, cluster.rivals).keys() if rival_keys else set()
        if rival_keys <= old_keys or old_keys <= rival_keys:
            return cluster
    return None


def _by_key(index: Index, ids: Sequence[str]) -> dict[str, Entry]:
    entries = [index.thread.entries[id_] for id_ in ids]
    return {LEXICON.read(entry.text).key: entry for entry in entries}


def _shareable(index: Index, item: Item, said: str | None) -> Entry | None:
    """The earlier record of a statement. A rival belongs to its own group and to no other."""
    if said is None or item.role == "rival":
        return None
    entry = index.thread.entries[said]
    return None if said in index.thread.clusters[entry.home].rivals else entry


def _group(
    turn: int, ids: list[str], rivals: list[str], held: list[str], limit: int
) -> dict[str, Any]:
    if len(ids) > limit:
        # The rest are dormant from the start, and `recall` still finds them.
        kept = set(list(dict.fromkeys([*rivals, *held, *ids]))[:limit])
        ids, rivals, held = ([i for i in some if i in kept] for some in (ids, rivals, held))
    roles = {name: some for name, some in (("rivals", rivals), ("held", held)) if some}
    return {"turn": turn, "ids": ids, **roles}
