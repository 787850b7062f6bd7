"""The "but" that means "except"."""

from . import words as en
from .syntax import at, find_verb, first_phrase, is_past, is_plural, starts_clause, words_after

_UNIVERSALS = en.INDEFINITES - {"something", "somebody", "someone"} | {"noone"}
_QUANTIFIERS = en.words("every any no")
_NO_WAY_OUT = en.words("choice option alternative recourse")
_PREDICATE_STARTS = en.AUXILIARIES | en.ADVERBS | en.NEGATIONS | en.SUBORDINATORS - {"that"}
_REMARKS = en.INTERJECTIONS | {"thanks", "whatever"}
FUNCTION_WORDS = _PREDICATE_STARTS | en.DETERMINERS | en.PREPOSITIONS | en.SUBJECTS
_AFTER_ALL = en.DETERMINERS | {"of"}
_LONGEST_EXCEPTION = 4


def means_except(left: list[str], folded: str, end: int) -> bool:
    """Whether the "but" between these words and `end` takes something out of a whole."""
    if left[-2:] == ["could", "not"] or (left[0] == "what" and left[-1] == "do"):
        return at(words_after(folded, end, 30), 0) in en.VERBS  # "What can I do but wait?"
    return _follows_quantifier(left, folded, end) or _follows_quantified_phrase(left, folded, end)


def _follows_quantified_phrase(left: list[str], folded: str, end: int) -> bool:
    """As in "all of her novels but the first" and "no hobby that I know of but work"."""
    places = [index for index in range(len(left)) if _quantifies(left, index)]
    if not places:
        return False
    right = first_phrase(words_after(folded, end, 60))
    head, verb = at(right, 0), find_verb(left)
    if not head or head in _PREDICATE_STARTS or head in _REMARKS or is_past(head):
        return False
    if verb is None:
        # "Nobody in the office but Sam knows", and not "Nothing serious but my knee hurts".
        is_noun_phrase = left[0] in ("all", "every", "any") or at(left, 1) in en.PREPOSITIONS
        return places[0] == 0 and is_noun_phrase and head not in ("it", "you")
    # The quantifier of "all the rooms are small but cozy" is not in the phrase before "but".
    if places[-1] < verb or len(right) > _LONGEST_EXCEPTION or starts_clause(right):
        return False
    if head in en.STATE_PARTICIPLES or not en.COORDINATORS.isdisjoint(left[places[-1] :]):
        return False
    return len(right) == 1 or (head in en.DETERMINERS and left[places[-1]] != "no")


def _quantifies(tokens: list[str], index: int) -> bool:
    word, after = tokens[index], at(tokens, index + 1)
    if word == "all":  # not in "all good" or "all day"
        return after in _AFTER_ALL or is_plural([after])
    if word in _QUANTIFIERS:
        return after not in ("longer", "more", "day", "time")
    return word in _UNIVERSALS


def _follows_quantifier(left: list[str], folded: str, end: int) -> bool:
    near = [word for word in left[-5:] if word != "else"]
    last = at(near, -1)
    if last in _NO_WAY_OUT or last in ("help", "cannot") or last in en.COPULAS:
        return _is_idiom(near, words_after(folded, end, 40))
    if len(left) == 1 and last in en.QUESTION_WORDS:
        return True  # "Who but you"
    closely = last in _UNIVERSALS or near[-2:] == ["no", "one"]
    if not closely and _UNIVERSALS.isdisjoint(near) and _QUANTIFIERS.isdisjoint(near[-3:-1]):
        return False
    right = words_after(folded, end, 60)
    if not right:
        return last == "anything"  # "it was anything but"
    head = right[0]
    if find_verb(left) is None and (left[0] in _UNIVERSALS or left[0] in _QUANTIFIERS):
        return closely or (len(left) == 2 and left[0] != "no")  # "Everyone but Tom was there"
    if head in _PREDICATE_STARTS or head in _REMARKS or starts_clause(right):
        return False
    if closely:
        # "I tried everything but failed" goes on; "it has all but failed" does not.
        before = at(near, -2)
        almost = last == "all" and before not in ("it", "them", "at", "my") and not is_past(before)
        return almost or before in en.COPULAS or not is_past(head)
    if head in en.VERBS or is_past(head):
        return last == "do" or (
            left[0] == "nothing" and len(right) == 1
        )  # "nothing to do but wait"
    return "all" not in near and len(right) < 6 and (head in en.DETERMINERS or len(right) < 3)


def _is_idiom(left: list[str], right: list[str]) -> bool:
    """As in "no choice but to go", "can't help but laugh" and "it is but a scratch"."""
    last, head = left[-1], at(right, 0)
    if last in _NO_WAY_OUT:
        return head == "to"
    if last in en.COPULAS:
        return head in ("a", "an", "one") and not starts_clause(right)
    denied = last == "cannot" or at(left, -2) in en.NEGATIONS
    return denied and head not in FUNCTION_WORDS and not starts_clause(right)
