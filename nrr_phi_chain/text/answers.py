"""A message read as an answer to what the assistant has just said."""

import re
from collections.abc import Mapping, Sequence

from ..languages import Language
from .offers import Offer, offers_in
from .overlap import Rivals, Verdict
from .stated_values import Value, is_rejected
from .wording import Wording

# An answer comes at the start of a message.
_OPENING = 200
_UNSURE = 0.5


def answer(
    message: Wording, reply_to: Wording | None, readings: Sequence[Wording]
) -> Verdict | None:
    """What a yes, a no or a choice says of the readings. None leaves them to word overlap."""
    # "2" is in no language, so it is read in the language of the question.
    rules = (message if message.language or not reply_to else reply_to).rules
    if not readings or not (message.language or reply_to):
        return None
    said = _Answer(message, rules, readings)
    if reply_to is None or not said.may_answer():
        return said.to_nothing_known()
    offers = offers_in(reply_to, readings)
    return said.to_one(offers[0]) if len(offers) == 1 else said.to_several(offers)


def may_refuse(message: Wording) -> bool:
    """False where, with no question known, `answer` gives None for any readings."""
    return message.corrects or message.rules.edits.found_in(message.joined)


class _Answer:
    def __init__(self, message: Wording, rules: Language, readings: Sequence[Wording]) -> None:
        self._message, self._rules, self._readings = message, rules, readings
        self._text = message.folded[:_OPENING].strip()
        self._answer = message.opening.answer
        self._rest = message.lexicon.read(message.joined[message.opening.end :][:_OPENING])
        self._edits = rules.edits.found_in(self._rest.text)
        self._corrects = self._edits or message.corrects

    def may_answer(self) -> bool:
        pointers = self._rules.label, *(pattern for _, pattern in self._rules.ordinals)
        points = any(pattern.found_in(self._text) for pattern in pointers)
        return bool(self._answer or self._corrects or self._message.values or points)

    def to_nothing_known(self) -> Verdict | None:
        """Without the question, a refusal still shows in the values that it changes."""
        places = range(len(self._readings)) if self._corrects else ()
        refused = [index for index in places if self._changes_value(index)]
        if self._edits and self._answer == "no":
            # "No, change the table to the terrace" names a reading only to alter it.
            refused += [index for index in self._favoured() if self._says_more_than(index)]
        return self._refusing(refused) if refused else None

    def to_one(self, offer: Offer) -> Verdict | None:
        index = offer.reading
        if index is None:
            return self._to_another_question()
        if self._answer == "yes":
            objects = self._rules.objects.found_in(self._text)
            if (objects or self._corrects) and self._changes_value(index):
                return self._refusing([index])
            return self._refusing([index]) if objects and self._edits else self._accepting(index)
        only_asks = self._message.asks and not self._message.has("requests")
        if self._answer or self._edits or (self._changes_value(index) and not only_asks):
            return self._refusing([index])
        # "Actually, ..." or a new detail may be about anything, but it is no yes.
        adds_detail = self._readings[index].values and self._new_values(index)
        if adds_detail or (self._corrects and self._says_more_than(index)):
            return self._refusing([index], 0)
        return None

    def to_several(self, offers: Sequence[Offer]) -> Verdict | None:
        support: dict[int, float] = {}
        choices = self._choices(offers)
        for place, match in choices:
            start, end = match.span(match.lastindex or 0)
            if (index := offers[place].reading) is not None:
                support[index] = -1 if is_rejected(self._text, start, end, self._rules) else 1
        if choices:
            return self._verdict(support)
        offered = {offer.reading for offer in offers if offer.reading is not None}
        if offered and self._answer == "no":
            return self._refusing([*offered.difference(self._favoured())])
        return self._to_another_question()

    def _to_another_question(self) -> Verdict | None:
        is_bare = self._answer and not self._rest.terms
        return self._verdict({}) if is_bare else self.to_nothing_known()

    def _choices(self, offers: Sequence[Offer]) -> list[tuple[int, re.Match[str]]]:
        """The places in the assistant's order that the message points at."""
        found = [
            (place, match)
            for place, pattern in self._rules.ordinals
            if place < len(offers)
            for match in pattern.regex.finditer(self._text)
        ]
        labels = [offer.label or str(place) for place, offer in enumerate(offers, start=1)]
        for match in self._rules.label.regex.finditer(self._text):
            if (label := match[match.lastindex or 0]) in labels:
                found.append((labels.index(label), match))
        if any(offer.label for offer in offers):
            return found
        # After "For 2 or 4?" or "First class or second?", those words name what they say.
        spoken = {token for offer in offers for token in offer.wording.tokens}
        return [(place, match) for place, match in found if match[0].split()[-1] not in spoken]

    def _new_values(self, index: int) -> list[Value]:
        """The values that the message asks for and the reading lacks."""
        held = self._readings[index].values
        asked = [value for value in self._message.values if not value.rejected]
        return [value for value in asked if not any(map(value.same_as, held))]

    def _changes_value(self, index: int) -> bool:
        held = self._readings[index].values
        return any(new.could_replace(old) for new in self._new_values(index) for old in held)

    def _says_more_than(self, index: int) -> bool:
        others = set(self._rest.terms).difference(self._readings[index].terms)
        return any(self._rest.lexicon.specificity(term) == 1 for term in others)

    def _overlap(self) -> list[float]:
        verdict = Rivals((), self._readings).weigh(self._rest)
        return verdict.support if verdict else []

    def _favoured(self) -> list[int]:
        return [index for index, support in enumerate(self._overlap()) if support == 1]

    def _accepting(self, index: int) -> Verdict | None:
        # "OK, but I meant the savings bank" accepts nothing.
        favoured = self._favoured()
        return None if favoured and index not in favoured else self._verdict({index: 1})

    def _refusing(self, refused: Sequence[int], strength: float = 1) -> Verdict:
        """The refused readings lose, and the others have what the rest of the message gives."""
        support = dict(enumerate(self._overlap()))
        return self._verdict(support | dict.fromkeys(refused, -strength))

    def _verdict(self, support: Mapping[int, float]) -> Verdict:
        unsure = self._rules.unsure.found_in(re.split("[.!。]", self._text)[0])
        by_reading = [float(support.get(index, 0)) for index in range(len(self._readings))]
        return Verdict(by_reading, set(), _UNSURE if unsure else 1.0)
