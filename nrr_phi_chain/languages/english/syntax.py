"""Just enough English grammar to tell a clause from a phrase."""

import re
from collections.abc import Sequence

from ..punctuation import sentence_rest
from . import words as en

TOKEN = re.compile(r"\w+(?:['-]\w+)*|\S")
_LONGEST_SUBJECT = 7
OPENERS = en.ADVERBS | en.INTERJECTIONS | en.COORDINATORS

_WINDOW = 120
_STOPS = re.compile(r"(?s:.*)(?:[.!?](?!\w)|[。\n])")
_BEFORE_NOUN = (en.DETERMINERS | en.PREPOSITIONS) - {"this", "that", "these", "those"}
_PLURALS = en.PLURAL_PRONOUNS | en.words("these those people children men women")
_RELATIVES = en.SUBJECTS | en.QUESTION_WORDS | {"that"}
_UNCHANGED_PASTS = en.words("cost cut hit hurt let put quit read set")


def words_before(folded: str, position: int, reach: int = _WINDOW) -> list[str]:
    """The nearest words and punctuation marks of the sentence, up to a position."""
    start = max(0, position - reach)
    stop = _STOPS.match(folded, start, position)
    return TOKEN.findall(folded, stop.end() if stop else start, position)


def words_after(folded: str, position: int, reach: int = _WINDOW) -> list[str]:
    """The nearest words and punctuation marks of the sentence, from a position on."""
    return TOKEN.findall(folded, position, sentence_rest(folded, position, reach))


def tokens_after(folded: str, position: int, reach: int = _WINDOW) -> list[re.Match[str]]:
    """The same as `words_after`, with their places."""
    return list(TOKEN.finditer(folded, position, sentence_rest(folded, position, reach)))


def at(tokens: Sequence[str], index: int) -> str:
    """The token at an index, or "" where there is none."""
    return tokens[index] if -len(tokens) <= index < len(tokens) else ""


def is_word(token: str) -> bool:
    """Whether a token is a word, and not punctuation, an emoji or nothing."""
    return token[:1].isalnum()


def last_phrase(tokens: list[str]) -> list[str]:
    """The words after the last punctuation mark."""
    for index in range(len(tokens), 0, -1):
        if not tokens[index - 1][0].isalnum():
            return tokens[index:]
    return tokens


def first_phrase(tokens: list[str]) -> list[str]:
    """The words before the first punctuation mark."""
    return last_phrase(tokens[::-1])[::-1]


def skip(tokens: list[str], skipped: frozenset[str]) -> list[str]:
    """The tokens from the first one that is not to be skipped."""
    for index, token in enumerate(tokens):
        if token not in skipped:
            return tokens[index:]
    return []


def is_past(word: str) -> bool:
    """Whether it looks like a verb in the past tense."""
    regular = word.endswith("ed") and not word.endswith("eed") and len(word) > 4
    return regular or word in en.IRREGULAR_PASTS


def is_third_person(word: str) -> bool:
    """Whether it is a known verb with the ending of "she works"."""
    return word.endswith("s") and not en.VERBS.isdisjoint((word[:-1], word[:-2], word[:-3] + "y"))


def is_finite(word: str) -> bool:
    """Whether it is a known verb in a form that can follow a subject."""
    return word in en.AUXILIARIES or word in en.VERBS or is_past(word) or is_third_person(word)


def third_person(verb: str) -> str:
    """The form that a plural verb takes after "she"."""
    irregular = {"are": "is", "aren't": "isn't", "were": "was", "have": "has", "don't": "doesn't"}
    if verb in irregular:
        return irregular[verb]
    if verb.endswith(("s", "sh", "ch", "x", "o")):
        return f"{verb}es"
    return re.sub("(?<=[^aeiou])y$", "ie", verb) + "s"


def is_plural(subject: Sequence[str]) -> bool:
    """Whether a subject takes "are" and "have"."""
    if "and" in subject[1:]:
        return True
    ends = [index for index, word in enumerate(subject) if index and word in en.PREPOSITIONS]
    head = at(subject, ends[0] - 1 if ends else -1)
    return head in _PLURALS or (head.endswith("s") and not head.endswith(("ss", "us", "is", "'s")))


def find_verb(tokens: Sequence[str]) -> int | None:
    """The index of the first finite verb, in tokens that start with its subject."""
    before = head = ""
    for index, word in enumerate(tokens):
        if word in en.CONTRACTIONS or (index and word in en.AUXILIARIES and before != "to"):
            return index
        if word not in en.ADVERBS:
            if head and before not in _BEFORE_NOUN and _is_verb_after(head, tokens, index):
                return index
            head = word
        before = word
    return None


def _is_verb_after(head: str, tokens: Sequence[str], index: int) -> bool:
    word = tokens[index]
    if head in en.NOMINATIVES or (index == 1 and head in en.PRONOUNS):
        return is_word(word) and word not in en.COORDINATORS
    if at(tokens, index + 1) in en.COPULAS:
        return False  # "the travel plans are"
    if tokens[index - 1] in ("still", "never", "always") and word.endswith("s"):
        return True  # a verb that is in no list: "the printer still jams"
    if word in _UNCHANGED_PASTS:
        return at(tokens, index + 1) != "of"
    return is_past(word) or is_third_person(word) or (word in en.VERBS and is_plural([head]))


def starts_clause(tokens: list[str]) -> bool:
    """Whether the tokens open with a subject and its verb."""
    tokens = skip(tokens, OPENERS)[: _LONGEST_SUBJECT + 1]
    if at(tokens, 0) in en.SURE_SUBJECTS:
        return True
    verb = find_verb(tokens)
    if verb is None or not all(map(is_word, tokens[: verb + 1])):
        return False
    # A later pronoun opens a relative clause: "the hype they were sold".
    return _RELATIVES.isdisjoint(tokens[1 : verb + 1])
