"""Which earlier statement a message gives a new value. Only a certain change is found.

A wrong link is stored and told to later chats, while a missed one leaves two quotes that a chat
model reads well. So the message must show that it corrects, and must name no new thing.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..languages.calendar import clock_times
from .frames import frame_of, sentence_around, span_around, subject_of, template, without_cues
from .own_words import HIDDEN
from .stated_values import PEOPLE, Value
from .wording import Wording, lazy

# A longer message is a new request or pasted text, whatever cues it happens to hold.
_LONGEST_MESSAGE = 400
RECENT_TURNS = 3
"""How far back a correction reaches if it does not say what it is about."""


class Earlier(NamedTuple):
    """A statement of the user's."""

    wording: Wording
    age: int
    """How many turns ago it was said: 1 for the previous turn."""
    replaced: bool = False


class Change(NamedTuple):
    place: int
    """Where the statement is among the earlier ones."""
    old: Value
    new: Value
    notable: bool
    """False for a plain answer to the assistant, which a model that sees both needs no word of."""


def correction_in(message: Wording, reply_to: Wording | None) -> "Correction | None":
    """None for most messages, which could change nothing whatever was said before."""
    if len(message.text) > _LONGEST_MESSAGE or not (message.language and message.values):
        return None
    _, end = span_around(message.values[0], message)
    correction = Correction(message, end, reply_to or message.lexicon.read(""))
    return correction if correction.is_meant() and HIDDEN not in message.own[:end] else None


class Correction:
    """A message that may ask for new values, read as far as its first sentence with one."""

    def __init__(self, message: Wording, end: int, reply: Wording) -> None:
        self._message, self._reply = message, reply
        self._rules = rules = message.rules
        values = [value for value in message.values if value.end <= end]
        # A name may be a town, a shop or a language, so two names are never surely of one thing.
        self._wanted = [each for each in values if not each.rejected and each.kind != "place"]
        self._rejected = [each for each in values if each.rejected]
        self._text = text = template(message, 0, end)
        self._edits = rules.edits.found_in(text)
        cue = message.lexicon.pattern("corrections").search(text)
        self._corrects = bool(cue or self._rejected)
        self._has_cue = message.refuses or self._edits or self._corrects
        self._updates = rules.updates.found_in(text)
        self._has_failed = reply.shows(rules.fails)
        # A "no" to what was no question can only dispute it.
        self._is_checked = reply.shows(rules.checks) or (message.refuses and "?" not in reply.text)

    def is_meant(self) -> bool:
        """Whether it corrects, disagrees or tries again, and does not ask, doubt or add."""
        rules, text = self._rules, self._text
        disagrees = self._is_checked and self._message.opening.answer != "yes"
        if not (self._has_cue or self._updates or disagrees or self._has_failed):
            return False
        asks = self._rest.asks and not (self._edits or self._message.has("requests"))
        doubts = self._message.shows(rules.unsure) or rules.supposes.found_in(text)
        return not (asks or doubts or rules.adds.found_in(text))

    def changes(self, earlier: Sequence[Earlier]) -> list[Change]:
        """What it changes among some statements, which are newest first."""
        alone = (new for new in self._wanted if sum(map(new.could_replace, self._wanted)) == 1)
        return [change for new in alone if (change := self._change(new, earlier))]

    def _change(self, new: Value, earlier: Sequence[Earlier]) -> Change | None:
        """In the latest statement with such a value, or else in the only older one that fits."""
        named = [each for each in self._rejected if _fits(new, each)]
        notable = not (self._has_failed or any(map(new.could_replace, self._reply.values)))
        found, is_latest = [], True
        for place, (statement, age, _) in enumerate(earlier):
            is_latest = is_latest and age <= RECENT_TURNS
            olds = [old for old in statement.values if _fits(new, old) and not old.rejected]
            olds = [old for old in olds if not named or any(map(old.same_as, named))]
            if len(olds) == 1 and self._is_about(new, olds[0], earlier[: place + 1], is_latest):
                found.append(Change(place, olds[0], _as_kind(new, olds[0]), notable))
                if is_latest:
                    return found[0]
            is_latest = is_latest and not olds
        standing = {each.old.meanings for each in found if not earlier[each.place].replaced}
        return found[0] if found and len(standing) <= 1 else None

    def _is_about(self, new: Value, old: Value, since: Sequence[Earlier], is_latest: bool) -> bool:
        """Whether the new value is for the last of `since`."""
        statement, rules = since[-1].wording, self._rules
        if _is_denied(old, statement) or _is_denied(new, self._message):
            return False
        if self._restates(new, old, statement):
            # Far from the first, "I have a meeting on Friday" may be a second meeting.
            return is_latest or not rules.indefinite.found_in(self._text)
        if new.kind == "attribute":
            return False
        if self._resets(old, statement):
            return True
        is_read_back = self._is_read_back(old, since[-1], is_latest)
        if is_read_back and self._is_checked:
            return self._names_nothing_new(statement)
        if new.role not in ("", PEOPLE, old.role):
            return False
        if is_latest and self._has_failed:
            return self._names_nothing_new(statement)
        # What is left is "Actually, make it 8pm", which names nothing but the value.
        if not self._has_cue or self._frame or self._may_answer_otherwise(old):
            return False
        return is_read_back or (is_latest and not any(_moves_on(e.wording) for e in since[:-1]))

    @lazy
    def _rest(self) -> Wording:
        """Its words after any yes or no, without the values and cues."""
        return without_cues(self._text[self._message.opening.end :], self._message)

    @lazy
    def _frame(self) -> str:
        return frame_of(self._rest, self._message)

    def _restates(self, new: Value, old: Value, statement: Wording) -> bool:
        """As in "I live in Berlin now": a cue, the same words, and one value that differs."""
        if not (self._has_cue or self._updates) or any(map(new.same_as, self._reply.values)):
            return False
        kept = (any(map(each.same_as, statement.values)) for each in self._wanted if each != new)
        if new.role != old.role or not (self._frame and all(kept)):
            return False
        return self._frame == frame_of(sentence_around(old, statement), statement)

    def _resets(self, old: Value, statement: Wording) -> bool:
        """As in "Move my dentist appointment to 4pm", which names its subject."""
        if not (self._rest.terms and self._rules.resets.found_in(self._text)):
            return False
        sentence, others = sentence_around(old, statement), self._rules.others.regex
        same_owner = others.findall(self._text) == others.findall(sentence.text)
        return same_owner and set(self._rest.terms).issubset(sentence.terms)

    def _is_read_back(self, old: Value, earlier: Earlier, is_latest: bool) -> bool:
        """Whether the assistant has just repeated the value, or checked it in other words."""
        heard = self._reply.values
        if self._is_checked and earlier.age == 1 and any(map(old.could_replace, heard)):
            return True
        is_resumed = is_latest or not subject_of(earlier.wording).isdisjoint(self._reply.terms)
        return is_resumed and any(map(old.same_as, heard))

    def _names_nothing_new(self, statement: Wording) -> bool:
        """After a cue one new word may pass, as "prefer" does, unless it names a thing."""
        lexicon = statement.lexicon
        orders = map(lexicon.stem, lexicon.words("commands"))
        unheard = set(self._rest.terms).difference(statement.terms, self._reply.terms, orders)
        rare = {term for term in unheard if lexicon.specificity(term) == 1}
        things = lexicon.read(" ".join(self._rules.things.regex.findall(self._rest.text)))
        if self._rules.others.found_in(self._text) or rare.intersection(things.terms):
            return False
        if self._has_cue:
            return len(rare) <= 1
        # Without a cue, even "I leave at 1pm" may be about something else.
        return not rare if self._message.has("requests") else not lexicon.content(unheard)

    def _may_answer_otherwise(self, old: Value) -> bool:
        """Whether a bare value may be for something that the assistant has offered or asked."""
        reply = self._reply
        only_repeats = any(map(old.same_as, reply.values)) and not subject_of(reply)
        if reply.asks and not (self._corrects or only_repeats):
            return True
        return any(old.could_replace(each) and not old.same_as(each) for each in reply.values)


def _fits(new: Value, old: Value) -> bool:
    """Whether two values may be of one thing. A bare number may be an hour."""
    if (new.kind, new.role, old.kind) == ("count", "", "time"):
        return bool(_as_kind(new, old).meanings)
    return new.could_replace(old)


def _as_kind(new: Value, old: Value) -> Value:
    """The 8 of "make it 8" is an hour if it replaces one."""
    if new.kind == old.kind:
        return new
    hours = [hour for hour in range(25) if hour in new.meanings]
    times = [time for hour in hours for time in clock_times(hour, 0, None)]
    return new._replace(kind="time", meanings=frozenset(times))


def _is_denied(value: Value, wording: Wording) -> bool:
    """As in "I am not free at 8pm", which can hold of many times at once."""
    sentence = wording.lexicon.read(wording.text[slice(*span_around(value, wording))])
    tokens = sentence.joined[sentence.opening.end :].split()
    names_the_old = any(each.rejected for each in wording.values)
    return not names_the_old and wording.vocabulary.negation.denies(tokens)


def _moves_on(statement: Wording) -> bool:
    """Whether a later "it" may stand for this: an order, a question or a number left unread."""
    if statement.values:
        return False
    is_order = statement.lexicon.pattern("commands").match(statement.joined)
    return bool(is_order) or statement.asks or any(map(str.isdigit, statement.text))
