"""What a clause says that its speaker does, or wishes to do."""

import re
from typing import NamedTuple

from ..languages.scripts import HAN, is_unspaced
from .lexicon import Lexicon
from .tokens import is_word
from .wording import Wording

LEAVE, ACCEPT = "<leave>", "<accept>"
# Verbs that stand for one another. To stay is not to leave, and to decline is not to accept.
_FAMILIES = {
    "leaving": (LEAVE, 1),
    "staying": (LEAVE, -1),
    "accepting": (ACCEPT, 1),
    "declining": (ACCEPT, -1),
}
# How much of a verb-final clause is its verb's ending, and the letters that no ending has.
_ENDING = 5
_CONTENT = re.compile(f"[{HAN}]")


class Act(NamedTuple):
    verb: str
    """Its stem, or the name of its family."""
    sign: int
    objects: frozenset[str]
    word: str
    """The verb as it was typed."""


def topic_terms(text: str, lexicon: Lexicon) -> list[str]:
    """The terms of joined tokens, less those that any decision may have."""
    # Read alone, a few Japanese words might not show their language.
    scripts = (one for one in lexicon.languages if one.grammar.script)
    bare = lexicon.read(lexicon.pattern("decision_fillers").sub(" ", text))
    vocabulary = lexicon.vocabulary(bare.recognition.spaced, next(scripts, None))
    return [term for token in bare.tokens for term in vocabulary.terms_of(token)]


def wish_of(side: Wording) -> Act | None:
    """What a held side is for or against doing."""
    cue = side.lexicon.pattern("wanting", "unwilling").search(side.joined)
    act = cue and act_at(cue, side.lexicon, counts_cue=False)
    if cue and act and cue[0] in side.lexicon.words("unwilling"):
        return act._replace(sign=-act.sign)
    return act


def act_of(option: Wording) -> Act | None:
    """What it would be to take an option, such as "sell the car"."""
    read = _act_before if is_unspaced(option.joined[-1:]) else act_after
    return read(option.joined, option.lexicon)


def act_at(cue: re.Match[str], lexicon: Lexicon, *, counts_cue: bool = True) -> Act | None:
    """The act that a cue speaks of. `counts_cue` says whether a negation in the cue denies it."""
    if is_unspaced(cue[0]):
        return _act_before(cue.string[: cue.end() if counts_cue else cue.start()], lexicon)
    denied = counts_cue and lexicon.pattern("negation").search(cue[0])
    return act_after(cue.string[cue.end() :], lexicon, -1 if denied else 1)


def act_after(text: str, lexicon: Lexicon, sign: int = 1) -> Act | None:
    """The act that joined tokens open with."""
    while text := text.lstrip():
        for key, (family, direction) in _FAMILIES.items():
            if verb := lexicon.pattern(key).match(text):
                objects = topic_terms(text[verb.end() :], lexicon)
                return Act(family, sign * direction, frozenset(objects), verb[0])
        word, _, rest = text.partition(" ")
        if word in lexicon.words("negation"):
            sign = -sign
        elif skipped := lexicon.pattern("decision_fillers").match(text):
            rest = text[skipped.end() :]
        elif is_word(word):
            return Act(lexicon.stem(word), sign, frozenset(topic_terms(rest, lexicon)), word)
        text = rest
    return None


def _act_before(text: str, lexicon: Lexicon) -> Act | None:
    """The act that a verb-final clause ends with."""
    text = lexicon.pattern("decided").sub("", text)
    terms = topic_terms(text, lexicon)
    endings = (one.grammar.script.negation for one in lexicon.languages if one.grammar.script)
    sign = -1 if any(ending.search(text[-_ENDING:]) for ending in endings) else 1
    for key, (family, direction) in _FAMILIES.items():
        for verb in lexicon.pattern(key).finditer(text):
            if not _CONTENT.search(text, verb.end()):
                objects = topic_terms(text[: verb.start()], lexicon)
                return Act(family, sign * direction, frozenset(objects), verb[0])
    return Act(terms[-1], sign, frozenset(terms[:-1]), "") if terms else None
