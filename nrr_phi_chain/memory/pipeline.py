"""Decides what a message does to a thread, and writes the decisions into an event."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import InputError
from ..core.record import DOUBT
from ..extraction.types import Extraction
from ..mapping.drafts import Draft as Item
from ..mapping.embeddings import Vector
from ..text.overlap import Verdict
from ..text.wording import Wording
from .events import new_event
from .index import Index
from .note import write_note
from .placement import place
from .returning import returning
from .settings import Settings
from .shifts import SETTLE_STEP, reopened, shifted, short_of_settling, step_size
from .snapshot import Cluster
from .stores import Event
from .thread import Thread
from .vectors import Vectors

_MOST_OPPONENTS = 2
_MOST_ANSWERED = 3


@dataclass
class Findings:
    """All that was learnt about a message before the thread was locked."""

    message: Wording
    items: Sequence[Item] = ()
    categories: Sequence[str] = ()
    vector: Vector = ()
    offered: dict[str, str] = field(default_factory=dict)
    """The text of each reading that the model was asked about, by id."""
    extraction: Extraction | None = None


def plan(
    event: Event, findings: Findings, index: Index, vectors: Vectors, settings: Settings
) -> Event:
    """Complete a `turn` event, or a `readings` event that follows its turn. Nothing is changed."""
    thread, late = index.thread, event["type"] == "readings"
    index.catch_up()
    claims = index.prepare(findings.items)
    was_active = set(thread.active)
    topics = [] if late else returning(index, findings.message)
    with thread.draft(event) as decide:
        if not late:
            decide("gamma", settings.gamma)
        placed = place(index, findings.items, findings.categories, event["turn"], settings, late)
        decide("records", placed.records)
        decide("group", placed.group)
        conflicts = [
            [id_, other]
            for id_, claim in zip(placed.ids, () if late else claims, strict=False)
            for other in index.claims.opposed(claim)
            if other not in placed.ids
        ]
        decide("conflicts", conflicts)
        decide("reinforced", placed.reinforced)

        own = _homes(thread, [change["id"] for change in placed.reinforced])
        own += [placed.group["turn"]] if placed.group else []
        opponents = _homes(thread, [other for _, other in conflicts])[-_MOST_OPPONENTS:]
        for turn in topics:
            ids = thread.clusters[turn].ids
            against = [other for i in ids for other in thread.entries[i].conflicts]
            opponents += _homes(thread, against[-_MOST_OPPONENTS:])
        clusters = map(thread.clusters.__getitem__, dict.fromkeys([*thread.active, *topics]))
        candidates = [c for c in clusters if c.rivals and not c.chosen and c.turn != placed.repeats]
        moves = _evidence(event, findings, candidates, index, vectors)

        moved = [move["turn"] for move in moves]
        about = list(dict.fromkeys([*opponents, *topics, *moved, *own][::-1]))[::-1]
        decide("recalled", [t for t in about if _is_faint(thread, t, was_active, event, settings)])
        decide("evidence", moves)
        if about != [event["turn"]]:
            decide("touched", about)
        decide("faded", _faded(thread, settings))
        if not late:
            decide("note", write_note(thread, event, settings))
    return event


def plan_choice(thread: Thread, id_: str, settle: bool, settings: Settings) -> Event:
    """A `settle` or `reopen` event for the group of one rival reading."""
    if id_ not in thread.entries:
        raise InputError(f"This thread has no record {id_!r:.60}. Take the id from records().")
    cluster = thread.clusters[thread.entries[id_].home]
    if id_ not in cluster.rivals or len(cluster.rivals) < 2:
        why = "is true together with its other side" if id_ in cluster.held else "has no rival"
        raise InputError(f"Record {id_} {why}. Only rival readings can be settled or reopened.")
    event = new_event("settle" if settle else "reopen", cluster.turn)
    present, initial = _weights(thread, cluster)
    support = [float(rival == id_) for rival in cluster.rivals]
    strengths = shifted(present, initial, support, SETTLE_STEP) if settle else reopened(initial)
    with thread.draft(event) as decide:
        if cluster.turn not in thread.active:
            decide("recalled", [cluster.turn])
        decide("evidence", [_move(cluster, strengths, event["type"], "application")])
        decide("choice", {"turn": cluster.turn, "id": id_ if settle else None})
        decide("faded", _faded(thread, settings))
    return event


def _homes(thread: Thread, ids: Sequence[str]) -> list[int]:
    return list({thread.entries[id_].home: None for id_ in ids}) if ids else []


def _is_faint(
    thread: Thread, turn: int, was_active: set[int], event: Event, settings: Settings
) -> bool:
    if turn not in was_active:
        return turn != int(event["turn"])
    return thread.clusters[turn].stamp < _faintest(thread, settings)


def _faintest(thread: Thread, settings: Settings) -> float:
    """The oldest stamp with which a group stays active."""
    return thread.clock + math.log(settings.dormant_below)


def _evidence(
    event: Event, findings: Findings, clusters: Sequence[Cluster], index: Index, vectors: Vectors
) -> list[dict[str, Any]]:
    thread, message = index.thread, findings.message
    late = event["type"] == "readings"
    judged: list[tuple[Cluster, Verdict, str]] = []
    similar: list[tuple[Cluster, Verdict, str]] = []
    for cluster in clusters:
        if cluster.turn >= event["turn"]:
            continue
        needs_texts = findings.extraction or len(findings.vector)
        texts = [thread.entries[id_].text for id_ in cluster.rivals] if needs_texts else []
        if verdict := _model_verdict(cluster, texts, findings):
            counted = late and _counted_already(thread, cluster, verdict, event["turn"])
            if any(verdict.support) and not counted:
                judged.append((cluster, verdict, "llm"))
        elif not late:
            cosines = vectors.cosines(findings.vector, texts)
            if verdict := index.rivals(cluster).weigh(message, cosines):
                similar.append((cluster, verdict, "similarity"))
    # A word in common with many groups is a topic. The message answers the clearest and latest.
    similar.sort(key=lambda found: found[1].clarity)
    unsure = message.asks or not DOUBT.isdisjoint(findings.categories)
    shift = short_of_settling if unsure else shifted
    moves = []
    for cluster, verdict, source in (*similar[-_MOST_ANSWERED:], *judged):
        step = step_size(verdict.clarity, message.corrects)
        strengths = shift(*_weights(thread, cluster), verdict.support, step)
        moves.append(_move(cluster, strengths, message.words_for(verdict.terms), source))
    return moves


def _model_verdict(cluster: Cluster, texts: Sequence[str], findings: Findings) -> Verdict | None:
    said = findings.extraction
    if said is None or (said.supported is None and said.contradicted is None):
        return None
    # An id counts only if it was offered, and still names the same text.
    offered = [findings.offered.get(i) == t for i, t in zip(cluster.rivals, texts, strict=True)]
    if not any(offered):
        return None
    support = [
        float(known * ((id_ in (said.supported or ())) - (id_ in (said.contradicted or ()))))
        for id_, known in zip(cluster.rivals, offered, strict=True)
    ]
    # Support for every rival tells them no further apart.
    if len(support) > 1 and min(support) > 0:
        support = [0.0] * len(support)
    return Verdict(support, set(), 1.0)


def _counted_already(thread: Thread, cluster: Cluster, verdict: Verdict, turn: int) -> bool:
    """Whether similarity settled the group the model's way while the model was still thinking."""
    moved = {move["turn"] for move in thread.turns[turn - 1].get("evidence", ())}
    strengths = [thread.entries[id_].strength for id_ in cluster.rivals]
    leader_support = verdict.support[strengths.index(max(strengths))]
    agrees = leader_support == max(verdict.support) >= 0
    return agrees and cluster.turn in moved and cluster.status(thread.entries) == "settled"


def _weights(thread: Thread, cluster: Cluster) -> tuple[list[float], list[float]]:
    """The rivals' strengths now, and at first."""
    entries = [thread.entries[id_] for id_ in cluster.rivals]
    return [entry.strength for entry in entries], [entry.stored["weight"] for entry in entries]


def _move(cluster: Cluster, strengths: Sequence[float], words: str, source: str) -> dict[str, Any]:
    by_id = dict(zip(cluster.rivals, strengths, strict=True))
    return {"turn": cluster.turn, "strengths": by_id, "words": words, "source": source}


def _faded(thread: Thread, settings: Settings) -> list[int]:
    """The groups that have grown too faint, then the least recently mentioned while too many."""
    clusters = thread.active_clusters()
    excess = sum([len(cluster.ids) for cluster in clusters]) - settings.max_active
    faintest = _faintest(thread, settings)
    faded = [cluster for cluster in clusters if cluster.stamp < faintest]
    excess -= sum([len(cluster.ids) for cluster in faded])
    for cluster in clusters:
        if excess <= 0 or cluster is clusters[-1]:
            break
        if cluster.stamp >= faintest:
            faded.append(cluster)
            excess -= len(cluster.ids)
    return [cluster.turn for cluster in faded]
