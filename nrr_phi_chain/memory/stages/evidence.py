"""How a message shifts the weights of earlier readings."""

from collections.abc import Mapping, Sequence

from ...text.answers import answer, may_refuse
from ...text.overlap import Verdict
from ...text.wording import Wording
from ..inputs import Findings, Message
from ..log.events import Evidence
from ..log.records import GroupState
from ..log.thread import Thread
from ..recall.scope import Scope
from .shifts import SETTLE_STEP, shifted, short_of_settling, step_size

_MOST_BY_WORDS = 3
_LONGEST_TOPIC = 2000


def weigh_evidence(
    scope: Scope,
    message: Message,
    reply_to: Wording | None,
    findings: Findings,
    groups: Sequence[GroupState],
) -> list[Evidence]:
    """For each group: the extractor's verdict, else an answer to the assistant, else words."""
    thread = scope.own
    direct: list[Evidence] = []
    by_words: list[tuple[GroupState, Verdict]] = []
    may_answer = bool(groups) and (reply_to is not None or may_refuse(message.wording))
    open_groups = [group for group in groups if group.rivals and not group.chosen]
    cosines = findings.cosines(thread.records[id_].text for g in open_groups for id_ in g.rivals)
    for group in open_groups:
        judged = _model_verdict(thread, group, findings)
        if judged and any(judged.support):
            direct.append(_shift(thread, group, message, judged, "llm"))
        elif may_answer and (answered := _answer(scope, group, message, reply_to)):
            if any(answered.support):
                direct.append(_shift(thread, group, message, answered, "answer"))
        elif not judged and (verdict := _overlap(scope, group, message, cosines)):
            by_words.append((group, verdict))
    # A word in common with many groups is a topic. The message answers the clearest and latest.
    clearest = sorted(by_words, key=lambda found: found[1].clarity)[-_MOST_BY_WORDS:]
    return [_shift(thread, g, message, verdict, "similarity") for g, verdict in clearest] + direct


def weigh_late_evidence(
    thread: Thread, turn: int, message: Message, findings: Findings, groups: Sequence[GroupState]
) -> list[Evidence]:
    """The extractor's verdicts on a turn that rules have weighed already."""
    moved = {evidence["turn"] for evidence in thread.turns[turn - 1].get("evidence", ())}
    found = []
    for group in groups:
        verdict = None if group.chosen else _model_verdict(thread, group, findings)
        if not (verdict and any(verdict.support)):
            continue
        if not (group.turn in moved and _is_settled_so(thread, group, verdict)):
            found.append(_shift(thread, group, message, verdict, "llm"))
    return found


def rival_weights(thread: Thread, group: GroupState) -> tuple[list[float], list[float]]:
    """The rivals' weights now, and at first."""
    records = [thread.records[id_] for id_ in group.rivals]
    return [record.weight for record in records], [record.stored["weight"] for record in records]


def as_evidence(group: GroupState, weights: Sequence[float], words: str, source: str) -> Evidence:
    by_id = dict(zip(group.rivals, weights, strict=True))
    return Evidence(turn=group.turn, strengths=by_id, words=words, source=source)


def _model_verdict(thread: Thread, group: GroupState, findings: Findings) -> Verdict | None:
    said = findings.extraction
    if said is None or (said.supported is None and said.contradicted is None):
        return None
    # An id counts only if it was offered, and still names the same text.
    offered = [findings.offer.readings.get(i) == thread.records[i].text for i in group.rivals]
    if not any(offered):
        return None
    support = [
        float(known * ((id_ in (said.supported or ())) - (id_ in (said.contradicted or ()))))
        for id_, known in zip(group.rivals, offered, strict=True)
    ]
    # Support for every rival tells them no further apart.
    if len(support) > 1 and min(support) > 0:
        support = [0.0] * len(support)
    return Verdict(support, set(), 1.0)


def _answer(
    scope: Scope, group: GroupState, message: Message, reply_to: Wording | None
) -> Verdict | None:
    """The assistant was answering the previous turn, or may have asked about an older one."""
    thread = scope.own
    just_said = group.mentioned == thread.ledger.latest or group.turn in thread.ledger.focus
    if not (just_said or (reply_to and group.ambiguous(thread.records))):
        return None
    readings = [scope.read(thread.records[id_].text) for id_ in group.rivals]
    return answer(message.wording, reply_to, readings)


def _overlap(
    scope: Scope, group: GroupState, message: Message, cosines: Mapping[str, float]
) -> Verdict | None:
    records = scope.own.records
    texts = tuple([records[id_].text for id_ in group.rivals])
    in_order = [cosines[text] for text in texts] if cosines.keys() >= set(texts) else None
    rivals = scope.reader.rivals(group.text[:_LONGEST_TOPIC], texts)
    return rivals.weigh(message.wording, in_order)


def _shift(
    thread: Thread, group: GroupState, message: Message, verdict: Verdict, source: str
) -> Evidence:
    wording = message.wording
    doubtful = any(draft.hedged for draft in message.analysis.drafts)
    # "Yes, and where is it?" answers before it asks.
    unsure = doubtful or (wording.asks and source != "answer")
    sure_answer = source != "similarity" and verdict.clarity == 1
    step = SETTLE_STEP if sure_answer else step_size(verdict.clarity, wording.corrects)
    shift = short_of_settling if unsure else shifted
    weights = shift(*rival_weights(thread, group), verdict.support, step)
    return as_evidence(group, weights, wording.words_for(verdict.terms), source)


def _is_settled_so(thread: Thread, group: GroupState, verdict: Verdict) -> bool:
    weights = rival_weights(thread, group)[0]
    agrees = verdict.support[weights.index(max(weights))] == max(verdict.support) >= 0
    return agrees and group.status(thread.records) == "settled"
