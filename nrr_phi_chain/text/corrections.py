"""Signs that a message corrects something, too weak to say which statement it replaces."""

import re

from ..languages.folding import fold
from .changes import LONGEST_MESSAGE
from .values import is_rejected
from .wording import Wording


def changed_kinds(message: Wording) -> set[str]:
    """The kinds of value that a message may alter, even in doubt. "" is for any other thing."""
    if len(message.text) > LONGEST_MESSAGE:
        return set()
    dialogue, text = message.dialogue, fold(message.text)
    cues = dialogue.corrects, dialogue.edits, dialogue.proposes
    kinds = {""} if any(map(message.shows, cues)) else set()
    weaker = dialogue.updates, dialogue.requests
    if kinds or dialogue.no.opens(text) or any(map(message.shows, weaker)):
        kinds.update(value.kind for value in message.values if not value.rejected)
    return kinds


def turns_down(message: Wording, statement: Wording) -> bool:
    """Whether it names a statement's value or word only to drop it: "tea instead of coffee"."""
    if any(new.rejected and new.same_as(old) for new in message.values for old in statement.values):
        return True
    text, dialogue = fold(message.text), message.dialogue
    if not message.shows(dialogue.corrects):
        return False
    words = filter(statement.vocabulary.terms_of, set(statement.tokens) & set(message.tokens))
    spans = (match.span() for word in words for match in re.finditer(re.escape(word), text))
    return any(is_rejected(text, *span, dialogue) for span in spans)
