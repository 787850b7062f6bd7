"""The yes or the no that a message opens with."""

from typing import Literal, NamedTuple

from .word_lists import WordLists


class Opening(NamedTuple):
    answer: Literal["yes", "no"] | None
    end: int
    """Where the rest begins in the joined tokens."""


def opening_of(joined: str, lists: WordLists) -> Opening:
    """Pleasantries may come first, as in "Oh, sorry, no", and a lone "no" takes back an "OK"."""
    pattern = lists.pattern("yes", "no", "fillers", "corrections", "negation")
    yes, no = lists.words("yes"), lists.words("no")
    opening = found = Opening(None, 0)
    position = 0
    while position < len(joined):
        if not (match := pattern.match(joined, position)):
            if joined[position].isalnum():
                break
            position += 1
            continue
        phrase, position = match[0], match.end()
        runs_on = joined[position + 1 : position + 2].isalnum()
        if phrase in no and not (found.answer and runs_on):
            found = Opening("no", position)
        # In "Right now" and "Correct the time", an everyday word is no answer.
        elif phrase in yes and not (runs_on and phrase in lists.words("common_words")):
            found = Opening(found.answer or "yes", position)
        elif phrase in lists.words("negation") or phrase in yes:
            break
        else:
            found = found._replace(end=position)
        # Without spaces, a phrase may be only the start of a word.
        if not joined[position : position + 1].strip():
            opening = found
    return opening
