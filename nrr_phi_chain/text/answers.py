"""A message read as an answer to what the assistant has just said."""

import re
from collections.abc import Mapping, Sequence

from ..languages.dialogue import Dialogue
from ..languages.folding import fold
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
    dialogue = (message if message.language or not reply_to else reply_to).dialogue
    if not readings or not (message.language or reply_to):
        return None
    said = _Answer(message, dialogue, readings)
    if reply_to is None:
        return said.to_nothing_known()
    if not said.may_answer():
        return None
    offers = offers_in(reply_to, readings)
    return said.to_one(offers[0]) if len(offers) == 1 else said.to_several(offers)


def may_refuse(message: Wording) -> bool:
    """False where, with no question known, `answer` gives None for any readings."""
    dialogue, text = message.dialogue, fold(message.text[:_OPENING]).strip()
    if dialogue.neither.opens(text) or dialogue.no.opens(text):
        return True
    cues = dialogue.corrects, dialogue.edits
    if text == fold(message.text):
        # The index asks the same of the whole message, which keeps the result.
        return any(map(message.shows, cues))
    return any(cue.found_in(text) for cue in cues)


def _rare_terms(wording: Wording) -> set[tuple[str, int]]:
    return {item for item in wording.signs.items() if wording.lexicon.specificity(item[0]) == 1}


class _Answer:
    def __init__(self, message: Wording, dialogue: Dialogue, readings: Sequence[Wording]) -> None:
        self._message = message
        self._dialogue = dialogue
        self._readings = readings
        self._text = text = fold(message.text[:_OPENING]).strip()
        self._neither = dialogue.neither.regex.match(text)
        self._no = self._neither or dialogue.no.regex.match(text)
        self._yes = None if self._no else dialogue.yes.regex.match(text)

    def may_answer(self) -> bool:
        return bool(self._yes or self._no or self._corrects() or self._message.values) or any(
            pattern.found_in(self._text)
            for pattern in (self._dialogue.label, *dict(self._dialogue.ordinals).values())
        )

    def to_nothing_known(self) -> Verdict | None:
        """Without the question, a refusal still shows in the values that it changes."""
        if not (self._no or self._corrects()):
            return None
        refused = [index for index in range(len(self._readings)) if self._changes_value(index)]
        if not refused and (self._edits() or self._message.values):
            # "No, change the table to the terrace" names a reading only to alter it.
            refused = [
                index
                for index in self._favoured()
                if self._alters(index) and not self._restates(index)
            ]
        return self._refusing(refused) if refused else None

    def to_one(self, offer: Offer) -> Verdict | None:
        index = offer.reading
        if index is None:
            return self._to_another_question()
        if self._yes:
            objects = self._dialogue.objects.found_in(self._text)
            changed = self._changes_value(index) and (objects or self._corrects())
            if not (changed or (objects and self._edits())):
                return self._accepting(index)
            return self._refusing([index])
        if not self._edits() and self._restates(index):
            return None
        if self._no or self._edits() or (self._changes_value(index) and not self._message.asks):
            return self._refusing([index])
        # "Actually, ..." or a new detail may be about anything, but it is no yes.
        return self._refusing([index], 0) if self._corrects() or self._alters(index) else None

    def to_several(self, offers: Sequence[Offer]) -> Verdict | None:
        offered = [offer.reading for offer in offers if offer.reading is not None]
        support: dict[int, float] = {}
        choices = self._choices(offers)
        for place, match in choices:
            start, end = match.span(match.lastindex or 0)
            if (index := offers[place].reading) is not None:
                support[index] = -1 if is_rejected(self._text, start, end, self._dialogue) else 1
        if choices:
            return self._verdict(support)
        if offered and (self._neither or (self._no and self._is_bare())):
            return self._refusing(offered)
        return self._to_another_question()

    def _to_another_question(self) -> Verdict | None:
        return self._verdict({}) if self._is_bare() else self.to_nothing_known()

    def _choices(self, offers: Sequence[Offer]) -> list[tuple[int, re.Match[str]]]:
        """The places in the assistant's order that the message points at."""
        found = [
            (place, match)
            for place, pattern in self._dialogue.ordinals
            if place < len(offers)
            for match in pattern.regex.finditer(self._text)
        ]
        labels = [offer.label or str(place) for place, offer in enumerate(offers, start=1)]
        for match in self._dialogue.label.regex.finditer(self._text):
            if (label := match[match.lastindex or 0]) in labels:
                found.append((labels.index(label), match))
        if any(offer.label for offer in offers):
            return found
        # After "For 2 or 4?" or "First class or second?", those words name what they say.
        spoken = {token for offer in offers for token in offer.wording.tokens}
        return [(place, match) for place, match in found if match[0].split()[-1] not in spoken]

    def _corrects(self) -> bool:
        return self._dialogue.corrects.found_in(self._text) or self._edits()

    def _edits(self) -> bool:
        return self._dialogue.edits.found_in(self._text)

    def _new_values(self, index: int) -> list[Value]:
        """The values that the message asks for and the reading lacks."""
        held = self._readings[index].values
        asked = [value for value in self._message.values if not value.rejected]
        return [value for value in asked if not any(map(value.same_as, held))]

    def _changes_value(self, index: int) -> bool:
        held = self._readings[index].values
        return any(new.could_replace(old) for new in self._new_values(index) for old in held)

    def _alters(self, index: int) -> bool:
        adds_detail = self._readings[index].values and self._new_values(index)
        return bool(adds_detail or (self._no and self._edits()))

    def _rest(self) -> Wording:
        opening = self._yes or self._no
        return self._message.lexicon.read(self._text[opening.end() :]) if opening else self._message

    def _is_bare(self) -> bool:
        return bool(self._yes or self._no) and not self._rest().terms

    def _restates(self, index: int) -> bool:
        """Whether it says the reading and nothing else, as in "No, I mean the river bank"."""
        said, meant = _rare_terms(self._rest()), _rare_terms(self._readings[index])
        return said <= meant and 0 < len(meant) <= 2 * len(said) and not self._new_values(index)

    def _overlap(self) -> list[float]:
        verdict = Rivals((), self._readings).weigh(self._rest())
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
        unsure = self._dialogue.unsure.found_in(re.split("[.!。]", self._text)[0])
        by_reading = [float(support.get(index, 0)) for index in range(len(self._readings))]
        return Verdict(by_reading, set(), _UNSURE if unsure else 1.0)
