"""The later messages that may have changed what a recalled one says, though nothing links them.

A link needs a rule that is sure. These are only quoted, for the model to judge.
"""

from collections.abc import Container, Iterator, Sequence
from heapq import nlargest
from typing import NamedTuple

from ...text.changes import is_bare_correction
from ...text.corrections import turns_down
from ...text.frames import subject_of
from ...text.sentences import stripped
from ...text.values import Value, differing
from ...text.wording import Wording
from ..log.events import ReplyEvent, TurnEvent
from .index import change_marker
from .passages import Passage
from .postings import KEPT
from .scope import Scope

# What a word counts for when only a reply on either side has it.
_IN_A_REPLY = 0.6
# What it counts for, in specific words, to turn the old words down by name.
_NAMES_THE_OLD = 2.0
# How much of a correction's subject must be shared. A long message has a word or two by chance.
_LEAST_SHARE = 0.3
# Bounds on the work for one quote.
_MOST_TERMS = 16
_MOST_READ = 6
_LONGEST_READ = 600


class Sequel(NamedTuple):
    thread: str
    event: TurnEvent
    passage: Passage


def sequels(
    scope: Scope,
    thread: str,
    event: TurnEvent | ReplyEvent,
    passage: Passage,
    skip: Container[int],
    leading: bool,
) -> list[Sequel]:
    """The likeliest correction of a passage, and the latest.

    Words without a value are looked into only for the `leading` passage of a note.
    """
    said = scope.thread(thread).turns[event["turn"] - 1]
    words = scope.read((event.get("text") or "")[passage.start : passage.end])
    values = [value for value in words.values if not value.rejected]
    if event is not said:
        # Of the assistant's values, those that it read back are the user's to change.
        words = scope.read(said["text"][:_LONGEST_READ])
        values = [value for value in values if any(map(value.same_as, words.values))]
    if not (values or (leading and event is said)):
        return []
    found = _corrections(scope, thread, said, passage.place, words, values, skip)
    if not found:
        return []
    likeliest = max(found, key=lambda pair: (pair[0], -pair[1].passage.place))[1]
    latest = max(found, key=lambda pair: (pair[1].event["at"], pair[1].passage.place))[1]
    return [likeliest] if likeliest is latest else [likeliest, latest]


def _corrections(
    scope: Scope,
    thread: str,
    said: TurnEvent,
    place: int,
    words: Wording,
    values: Sequence[Value],
    skip: Container[int],
) -> list[tuple[float, Sequel]]:
    """Each with how much it has in common with the words."""
    kinds = ["", *{value.kind for value in values}]
    markers = scope.index.postings(list(map(change_marker, kinds)))
    marked = {each for postings in markers.values() for each in postings.latest(KEPT)}
    marked = {each for each in marked if each not in skip and (each > place or scope.spans_threads)}
    if not marked:
        return []
    reply = scope.thread(thread).reply_text(said["turn"]) or ""
    shared = _shared_wording(scope, marked, words, scope.read(reply[:_LONGEST_READ]))
    markers.pop(change_marker(""), None)
    same_kind = marked.intersection(p for each in markers.values() for p in each.latest(KEPT))
    following = sorted(each for each in same_kind if each > place)[:_MOST_READ]
    named = _with_terms(scope, marked, words.terms[:_MOST_TERMS])
    best = nlargest(_MOST_READ, shared, key=lambda each: (shared[each], each))

    found = []
    for other, name, later in _turns(scope, [*best, *named[-_MOST_READ:], *following]):
        if (later["at"], other) <= (said["at"], place) or later is said:
            continue
        if later.get("speaker") != said.get("speaker"):
            continue
        message, score = scope.read(later["text"][:_LONGEST_READ]), shared.get(other, 0.0)
        if turns_down(message, words):
            score, fits = score + _NAMES_THE_OLD, True
        elif not values:
            subject = subject_of(message)
            fits = len(subject & subject_of(words)) >= max(2, len(subject) / 2)
        else:
            is_related = score >= max(_IN_A_REPLY, _LEAST_SHARE * len(subject_of(message)))
            fits = bool(differing(message.values, values)) and (
                is_related
                or (name == thread and _has_no_other_subject(scope, name, later, message))
            )
        if fits:
            whole = Passage(other, *stripped(message.text, 0, len(message.text)))
            found.append((score, Sequel(name, later, whole)))
    return found


def _shared_wording(
    scope: Scope, places: set[int], words: Wording, reply: Wording
) -> dict[int, float]:
    """How much of the subject of an exchange each place has, or the replies around it."""
    own = subject_of(words)
    terms = [*sorted(own), *sorted(subject_of(reply) - own)][:_MOST_TERMS]
    shared: dict[int, float] = {}
    for term, postings in scope.index.postings(terms).items():
        uses = set(postings.latest(KEPT))
        weight = 1.0 if term in own else _IN_A_REPLY
        for place in places.intersection(use + step for use in uses for step in (-1, 0, 1)):
            shared[place] = shared.get(place, 0.0) + weight * (
                1.0 if place in uses else _IN_A_REPLY
            )
    return shared


def _with_terms(scope: Scope, places: set[int], terms: Sequence[str]) -> list[int]:
    found = scope.index.postings(terms).values()
    return sorted({place for each in found for place in places.intersection(each.latest(KEPT))})


def _turns(scope: Scope, places: Sequence[int]) -> Iterator[tuple[int, str, TurnEvent]]:
    for place, document in scope.index.documents(list(dict.fromkeys(places))).items():
        event = scope.event(document.thread, document.turn, document.event)
        if event and event["type"] == "turn":
            yield place, document.thread, event


def _has_no_other_subject(scope: Scope, name: str, turn: TurnEvent, message: Wording) -> bool:
    """Whether a correction names no subject, and gets none from a link or the turn before."""
    if "revisions" in turn or not is_bare_correction(message):
        return False
    thread, before = scope.thread(name), turn["turn"] - 1
    texts = thread.turns[before - 1]["text"], thread.reply_text(before) or ""
    return not any(differing(message.values, scope.read(t[:_LONGEST_READ]).values) for t in texts)
