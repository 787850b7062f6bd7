"""What the assistant's message put to the user, and which reading each offer stands for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..languages.folding import fold
from ..languages.punctuation import QUESTION_ENDS
from .sentences import sentence_spans
from .wording import Wording

# An answer refers to how a long reply ends.
_LONGEST_REPLY = 3000
# A reply that repeats this much of a reading is about it, whatever else it says.
_MANY_DETAILS = 3
_LIST_ITEM = re.compile(r"^[ \t*#]*(?:\(?(\d|[a-h])[.):]|[-*•・]|([①-⑨]))(?!\d)[ \t]*(\S.*)", re.M)

Feature = tuple[str, bool]


class Offer(NamedTuple):
    label: str
    """Its number or letter, where the assistant gave it one."""
    wording: Wording
    reading: int | None


def offers_in(reply: Wording, readings: Sequence[Wording]) -> list[Offer]:
    """The offers in the assistant's order. One alone is a thing to say yes or no to."""
    text = fold(reply.text[-_LONGEST_REPLY:])
    sentences = [
        line[start:end].strip()
        for line in text.splitlines()
        if line.strip()
        for start, end in sentence_spans(line)
    ]
    questions = [one for one in sentences if one.endswith(QUESTION_ENDS)]
    if questions and _asks_something_else(questions[-1], reply, readings):
        return [_single_offer(reply, questions, readings)]
    # The offers may be in the questions, or in a sentence before "Which one?".
    choices = [" ".join(questions[-3:]), *sentences[-2:-1]] if questions else sentences[-1:]
    for parts in (_listed(text), *(_alternatives(one, reply) for one in choices)):
        if len(parts) > 1:
            wordings = [reply.lexicon.read(words) for _, words in parts]
            aligned = [_closest(wording, readings) for wording in wordings]
            offers = [
                Offer(label, wording, reading)
                for (label, _), wording, reading in zip(parts, wordings, aligned, strict=True)
            ]
            is_choice = len(set(aligned) - {None}) > 1 or _is_choice(parts, questions, reply)
            if is_choice and len(offers := _tidied(offers, readings)) > 1:
                return offers
    return [_single_offer(reply, questions, readings)]


def _asks_something_else(question: str, reply: Wording, readings: Sequence[Wording]) -> bool:
    """Whether a list before this question is only information: "How many files are there?"."""
    if reply.rules.choice.found_in(question) or reply.rules.checks.found_in(question):
        return False
    asked = reply.lexicon.read(question)
    return _closest(asked, readings) is None and _weight(_features(asked), asked) >= 1


def _listed(text: str) -> list[tuple[str, str]]:
    items = _LIST_ITEM.findall(text)
    labelled = [
        (label or str(ord(circled) - ord("①") + 1), words)
        for label, circled, words in items
        if label or circled
    ]
    # Bullets among numbered items are their details.
    return labelled if len(labelled) > 1 else [("", words) for _, _, words in items]


def _alternatives(question: str, reply: Wording) -> list[tuple[str, str]]:
    if not reply.rules.choice.found_in(question):
        return []
    # What stands before a colon only leads up to the offers.
    parts = reply.rules.alternatives.regex.split(question.rpartition(": ")[2])
    return [("", part) for part in parts if part.strip()]


def _is_choice(parts: list[tuple[str, str]], questions: list[str], reply: Wording) -> bool:
    """Whether these are things to pick from, and not the details of one thing to confirm."""
    return bool(parts[0][0]) or any(map(reply.rules.choice.found_in, questions))


def _tidied(offers: list[Offer], readings: Sequence[Wording]) -> list[Offer]:
    """Drop "Just to be sure," before the offers, and give a last unmatched offer its reading."""
    offers = [
        offer
        for offer in offers
        if offer.label or offer.reading is not None or not _is_preamble(offer.wording)
    ]
    # A comma inside one offer does not make it two.
    offers = [
        offer
        for offer, previous in zip(offers, [None, *offers], strict=False)
        if offer.label or offer.reading is None or not previous or previous.reading != offer.reading
    ]
    unoffered = set(range(len(readings))) - {offer.reading for offer in offers}
    if len(offers) == len(readings) and len(unoffered) == 1:
        (left,) = unoffered
        return [one._replace(reading=left) if one.reading is None else one for one in offers]
    return offers


def _is_preamble(part: Wording) -> bool:
    return not part.terms or part.rules.preamble.found_in(part.text.strip())


def _features(wording: Wording) -> set[Feature]:
    return {(term, sign < 0) for term, sign in wording.signs.items()}


def _weight(features: set[Feature], wording: Wording) -> float:
    return sum(wording.lexicon.specificity(term) for term, _ in features)


def _closest(offer: Wording, readings: Sequence[Wording]) -> int | None:
    """The one reading that shares most with an offer. Of equals, the one with least else."""
    said = _features(offer)
    shared = [said & _features(reading) for reading in readings]
    scores = [_weight(features, offer) for features in shared]
    best = [index for index, score in enumerate(scores) if score and score == max(scores)]
    if len(best) > 1:
        best = [index for index in best if shared[index] == _features(readings[index])]
    return best[0] if len(best) == 1 else None


def _single_offer(reply: Wording, questions: list[str], readings: Sequence[Wording]) -> Offer:
    """The last question, or the whole reply where that question is only "is that right?"."""
    checks = reply.rules.checks
    asked = reply.lexicon.read(questions[-1]) if questions else reply
    checking = checks.found_in(fold(asked.text[-_LONGEST_REPLY:]))
    if checking and _closest(asked, readings) is None and _weight(_features(asked), asked) <= 1:
        asked = reply
    index = _closest(asked, readings)
    if index is not None:
        said, meant = _features(asked), _features(readings[index])
        shared = _weight(said & meant, asked)
        # "Shall I bring lunch to the river bank?" names a reading and asks something else.
        other = _weight(said - meant, asked)
        repeats = any(a.same_as(b) for a in asked.values for b in readings[index].values)
        if other > shared * (3 if checking or repeats else 0.6) and shared < _MANY_DETAILS:
            index = None
    return Offer("", asked, index)
