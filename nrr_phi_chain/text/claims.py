"""What each clause of a text asserts or denies."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ..languages import Language
from .own_words import HIDDEN
from .sentences import sentence_spans
from .wording import Wording

# A longer text is a document: its sentences are seldom the user's own claims.
_LONGEST_TEXT = 600


class Claim(NamedTuple):
    denied: bool
    person: str
    """The pronoun that is its subject, if any."""
    moods: frozenset[str]
    terms: tuple[str, ...]
    points_back: bool
    """Whether its object is only a pronoun."""
    past: bool | None
    """None where the words do not show the tense."""


def find_claims(wording: Wording) -> tuple[Claim, ...]:
    """A claim for each clause of the user's own that is no question and has no condition."""
    if len(wording.text) > _LONGEST_TEXT or not wording.language:
        return ()
    rules = wording.rules
    opposable = {
        word: opposites
        for word, opposites in rules.opposites.items()
        if word in (wording.folded if rules.script else wording.tokens)
    }
    claims = []
    for clause in _clauses(wording.own, rules):
        opposed = [
            _claim(clause.replace(word, opposite), wording)
            for word, opposites in opposable.items()
            if word in clause
            for opposite in opposites
        ]
        claim = _claim(clause, wording)
        # "I hate it" asserts hating and denies loving; "I don't hate it" says nothing of loving.
        claims.append(claim._replace(denied=opposed[0].denied) if opposed else claim)
        claims += [other._replace(denied=True) for other in opposed if not other.denied]
    return tuple(claims)


def _clauses(text: str, rules: Language) -> Iterator[str]:
    for start, end in sentence_spans(text):
        sentence = text[start:end].strip()
        if sentence.endswith("?") or HIDDEN in sentence or rules.supposes.found_in(sentence):
            continue
        for part in rules.clause_break.regex.split(sentence.rstrip(".!。")):
            clause = part.strip()
            if clause and not rules.claims_nothing.opens(clause):
                yield clause


def _claim(clause: str, whole: Wording) -> Claim:
    rules, vocabulary, tokenize = whole.rules, whole.vocabulary, whole.lexicon.tokenize
    tokens = tokenize(clause)
    content, emptied = rules.empty.regex.subn(" ", clause)
    negations = whole.lexicon.words("negation")
    words = [word for word in (tokenize(content) if emptied else tokens) if word not in negations]
    return Claim(
        denied=vocabulary.negation.denies(tokens),
        person=next((word for word in words[:3] if word in rules.persons), ""),
        moods=frozenset(str(match.lastgroup) for match in rules.moods.regex.finditer(clause)),
        terms=tuple(dict.fromkeys(chain.from_iterable(map(vocabulary.terms_of, words)))),
        points_back=rules.points_back.found_in(clause),
        past=None if rules.any_tense.found_in(clause) else rules.past.opens(clause),
    )
