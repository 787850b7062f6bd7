"""Which earlier statement a message replaces: a cue, and a new value of the same kind."""

from collections.abc import Sequence
from typing import NamedTuple

from ..languages.calendar import clock_times
from ..languages.folding import fold
from .frames import frame_of, sentence_of
from .lexicon import FRAME
from .values import Value, differing
from .wording import Wording, lazy

# A longer message is a new request or pasted text, whatever cues it happens to hold.
LONGEST_MESSAGE = 400
_MOST_NEW_TERMS = 3


class Earlier(NamedTuple):
    """A statement of the user's."""

    wording: Wording
    age: int
    """How many turns ago it was said: 1 for the previous turn."""
    replaced: bool = False
    reply: Wording | None = None
    """What the assistant answered."""
    resumed: bool = False
    """Whether the last exchange has returned to its subject."""


class Change(NamedTuple):
    """An earlier statement that a message replaces or, with `restores`, brings back."""

    index: int  # type: ignore[assignment]
    restores: bool
    old: str
    new: str
    notable: bool = True
    """Whether it is worth telling even to a reader who has both messages."""


class _Reach(NamedTuple):
    """How many turns back a cue reaches."""

    any_topic: int
    same_topic: int
    stated: bool = True
    """Whether the cue is in the user's own words."""


_NO_CUE = _Reach(0, 0)
_RESTATEMENT = _Reach(0, 4)
_READ_BACK = _Reach(0, 4, stated=False)
_PROPOSAL = _Reach(3, 6)
_CORRECTION = _Reach(3, 12)


def may_change(message: Wording, reply_to: Wording | None) -> bool:
    """False where `changes` would find nothing, whatever was said earlier."""
    if len(message.text) > LONGEST_MESSAGE or not message.values:
        return False
    request = _Request(message, reply_to)
    return any(request.updates or request.reach(value) != _NO_CUE for value in request.values)


def is_bare_correction(message: Wording) -> bool:
    """Whether it puts a value forward and hardly says of what, as "No, make it the 11th" does."""
    request = _Request(message, None)
    return request.is_bare and any(request.reach(value).any_topic for value in message.values)


def changes(message: Wording, reply_to: Wording | None, earlier: Sequence[Earlier]) -> list[Change]:
    """The changes that a message makes to `earlier`, which is newest first."""
    if len(message.text) > LONGEST_MESSAGE or not message.values:
        return []
    request = _Request(message, reply_to)
    found: list[Change] = []
    for said in request.values:
        value = _count_or_hour(said, earlier) if said.bare else said
        target = request.target(value, earlier) if value else None
        if not (value and target) or any(change.old == target[1].text for change in found):
            continue
        index, old = target
        notable = request.is_notable(value, old, earlier[index].age)
        found.append(Change(index, False, old.text, value.text, notable))
        for older, statement in enumerate(earlier[index + 1 :], start=index + 1):
            held = statement.wording.values if statement.replaced else ()
            if any(value.same_as(one) and value.could_replace(one) for one in held):
                found.append(Change(older, True, old.text, value.text))
                break
    # A statement that loses one value is not whole again for getting another back.
    replaced = {change.index for change in found if not change.restores}
    return [change for change in found if not (change.restores and change.index in replaced)]


def _count_or_hour(number: Value, earlier: Sequence[Earlier]) -> Value | None:
    """What the 8 of "make it 8" is, by the last statement that has either. None if it has both."""
    for statement in earlier:
        kinds = {value.kind for value in statement.wording.values} & {"count", "time"}
        if kinds == {"time"}:
            hours = [hour for hour in range(25) if hour in number.meanings]
            times = [time for hour in hours for time in clock_times(hour, 0, None)]
            return number._replace(kind="time", meanings=frozenset(times)) if times else None
        if kinds:
            return number if len(kinds) == 1 else None
    return None


class _Request:
    """A message, as a possible request to change something."""

    def __init__(self, message: Wording, reply_to: Wording | None) -> None:
        self._message = message
        self._reply_to = reply_to
        self._dialogue = message.dialogue
        self._text = fold(message.text)
        self._rejected = [value for value in message.values if value.rejected]
        asked = [value for value in message.values if self._is_asked_for(value)]
        heard = reply_to.values if reply_to else ()
        own = [value for value in asked if not any(map(value.same_as, heard))]
        # In "busy on the 3rd but free on the 9th", the date that was offered is not the new one.
        self.values = [v for v in asked if v in own or not any(map(v.could_replace, own))]

    @lazy
    def updates(self) -> bool:
        return self._message.shows(self._dialogue.updates)

    @lazy
    def _topic(self) -> set[str]:
        specificity = self._message.lexicon.specificity
        return {term for term in self._terms if specificity(term) == 1}

    @lazy
    def _terms(self) -> set[str]:
        specificity = self._message.lexicon.specificity
        return {term for term in self._message.topic if specificity(term) > FRAME}

    @property
    def is_bare(self) -> bool:
        return len(self._topic) <= _MOST_NEW_TERMS and not self._moves_on(())

    def reach(self, value: Value) -> _Reach:
        dialogue, text = self._dialogue, self._text
        corrects = dialogue.corrects.found_in(text) or dialogue.edits.found_in(text)
        if corrects or self._rejected or dialogue.no.opens(text):
            return _CORRECTION
        if dialogue.proposes.found_in(text):
            return _PROPOSAL
        if dialogue.requests.found_in(sentence_of(value, text)):
            return _RESTATEMENT
        # The assistant has just read a value back, and this is another. A lone number could be
        # anything, unless the assistant asked for it.
        lone = value.kind == "count" and not value.role
        heard = self._reply_to and (self._reply_to.asks or not lone)
        read_back = self._reply_to and heard and differing([value], self._reply_to.values)
        return _READ_BACK if read_back and not dialogue.yes.opens(text) else _NO_CUE

    def is_notable(self, value: Value, old: Value, age: int) -> bool:
        """Whether a change is certain, and is no plain answer to the assistant's last words."""
        if self._reply_to and any(map(value.could_replace, self._reply_to.values)):
            return False
        # A name may be a town or a restaurant, and an older value may be of another task.
        paired = value.kind != "place" and age <= _CORRECTION.any_topic
        return self.updates or (paired and self.reach(value) == _CORRECTION)

    def target(self, value: Value, earlier: Sequence[Earlier]) -> tuple[int, Value] | None:
        """The statement whose value this one replaces, and that value."""
        holders = [
            (index, old)
            for index, statement in enumerate(earlier)
            for old in statement.wording.values
            if value.could_replace(old) and not old.rejected
        ]
        reach = self.reach(value)
        if reach == _READ_BACK:
            holders = [(i, old) for i, old in holders if not self._joins(value, old, earlier[i])]
        reached = [
            (index, old)
            for index, old in holders
            if self._is_recent(value, old, reach, earlier[: index + 1])
            or self._is_resumed(value, old, reach, earlier[: index + 1])
            or self._says_anew(value, old, reach, earlier[index].wording)
        ]
        if not reached:
            return None

        def closeness(holder: tuple[int, Value]) -> tuple[int, ...]:
            index, old = holder
            shared = self._topic.intersection(earlier[index].wording.terms)
            return self._names(old), len(shared), -index, value.role == old.role

        index, old = max(reached, key=closeness)
        if earlier[index].replaced:
            # If this is the value that was replaced, a successor holds the present one.
            successors = [(i, held) for i, held in holders if i < index and not earlier[i].replaced]
            index, old = successors[-1] if successors else (index, old)
        kept = any(old.same_as(other) for other in self._message.values if not other.rejected)
        return (
            (index, old) if not kept and differing([value], earlier[index].wording.values) else None
        )

    def _is_asked_for(self, value: Value) -> bool:
        """Whether the value is wanted outright, and not added, doubted or turned down."""
        dialogue, sentence = self._dialogue, sentence_of(value, self._text)
        return not (
            value.rejected
            or (dialogue.adds.found_in(sentence) and not dialogue.edits.found_in(sentence))
            or dialogue.unsure.found_in(sentence)
            or dialogue.changes_nothing.opens(sentence)
        )

    def _joins(self, value: Value, old: Value, statement: Earlier) -> bool:
        """Whether it says of a second date what was said of the first: "busy on the 18th"."""
        if value.kind not in ("date", "time") or self.updates:
            return False
        frame = frame_of(value, self._message)
        return bool(frame.before or frame.after) and frame == frame_of(old, statement.wording)

    def _names(self, old: Value) -> bool:
        return any(map(old.same_as, self._rejected))

    def _is_recent(self, value: Value, old: Value, reach: _Reach, since: Sequence[Earlier]) -> bool:
        """Whether the cue reaches the last of `since` with no more than its kind of value."""
        statement = since[-1]
        if statement.age > reach.same_topic:
            return False
        if value.kind == "place" and value.role != old.role and reach != _CORRECTION:
            return False
        exchange = [*statement.wording.terms, *(statement.reply.terms if statement.reply else ())]
        # "Make it 8pm" has no topic but the one in hand.
        own = self._topic if reach.any_topic else self._terms
        related = not own or not own.isdisjoint(exchange) or self._names(old)
        return (related or statement.age <= reach.any_topic) and not self._moves_on(since)

    def _is_resumed(
        self, value: Value, old: Value, reach: _Reach, since: Sequence[Earlier]
    ) -> bool:
        """Whether the cue reaches the last of `since` because the talk has come back to it."""
        statement = since[-1]
        if not (statement.resumed and reach.any_topic):
            return False
        # Where the assistant has just named another value, that one is what the user answers.
        heard = self._reply_to.values if self._reply_to else ()
        rivals = [one for one in heard if value.could_replace(one)]
        if rivals and not any(map(old.same_as, rivals)):
            return False
        latest = [each for each in since if each.age == 1]
        if any(differing([old], each.wording.values) for each in latest):
            return False
        return self._is_recent(value, old, reach, [*latest, statement._replace(age=1)])

    def _moves_on(self, since: Sequence[Earlier]) -> bool:
        """Whether the message brings up a thing that nobody has spoken of lately."""
        heard = [self._reply_to, *(one.wording for one in since), *(one.reply for one in since)]
        novel = self._topic.difference(*(wording.terms for wording in heard if wording))
        if not novel:
            return False
        read = self._message.lexicon.read
        for match in self._dialogue.introduces.regex.finditer(self._text):
            named = self._topic.intersection(read(match[match.lastindex or 0]).terms)
            if named and named <= novel:
                return True
        return len(novel) > _MOST_NEW_TERMS

    def _says_anew(self, value: Value, old: Value, reach: _Reach, statement: Wording) -> bool:
        """Whether the message is the statement over again with a new value, however old it is."""
        if not (self.updates or reach == _CORRECTION):
            return False
        # "Move my dentist appointment to 4pm" needs only to name its subject.
        named = self._topic and self._topic.issubset(statement.terms)
        if named and self._dialogue.edits.found_in(self._text):
            return True
        return frame_of(value, self._message).matches(frame_of(old, statement))
