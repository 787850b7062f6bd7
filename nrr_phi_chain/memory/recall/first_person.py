"""The phrases in which a text speaks of its writer, such as "I work" and "my dog"."""

from ...text.wording import Wording

# "I have been vegetarian" has its word so many tokens after "I".
_GAP = 3

Phrase = tuple[str, str]
"""A word of the first person, and the term that follows it."""


def own_phrases(wording: Wording) -> set[Phrase]:
    first_person, tokens = wording.lexicon.words("first_person"), wording.tokens
    found = set()
    for place, token in enumerate(tokens):
        if token in first_person:
            following = map(wording.vocabulary.terms_of, tokens[place + 1 : place + 1 + _GAP])
            if terms := next(filter(None, following), None):
                found.add((token, terms[0]))
    return found


def asked_of_self(request: Wording) -> set[Phrase]:
    """The phrases that a request turns on: "where I live", but not "How do I make a table?"."""
    return {
        (word, term)
        for word, term in own_phrases(request)
        if term == request.terms[-1] or request.lexicon.specificity(term) == 1
    }
