"""When an English connective joins two clauses, and when it is only the same word."""

import re

from . import english_words as en
from .effects import FLAG, Effect, Joint
from .english_grammar import (
    borrow_subject,
    find_verb,
    is_past,
    is_word,
    last_phrase,
    skip,
    starts_clause,
    tokens_after,
    words_after,
    words_before,
)
from .plain_rules import REACH

_AND_BEFORE = re.compile(r"\b(?:and|&)[ \t]+\Z")
_FILLERS = en.INTERJECTIONS | {",", "excuse", "pardon", "me"}
_UNIVERSALS = en.INDEFINITES - {"something", "somebody", "someone"} | {"noone"}
_NO_WAY_OUT = en.words("choice option alternative recourse help")
_DEGREE_WORDS = en.words("much many long hard often small big little far good bad well briefly")
# After these a subject starts an embedded clause, not the main one.
_EMBEDDING = (
    en.SUBORDINATORS | en.REPORTING_VERBS | en.COORDINATORS | en.QUESTION_WORDS | en.PREPOSITIONS
)
_BEFORE_OPENER = en.words("and but so that because cause yet then also plus") | en.INTERJECTIONS
_QUESTION_OPENERS = en.AUXILIARIES | en.words("anyone anybody any")


def _joint(folded: str, start: int, end: int) -> Joint:
    """The joint, together with the "and" of "and yet"."""
    conjunction = _AND_BEFORE.search(folded, max(0, start - 6), start)
    return Joint(conjunction.start() if conjunction else start, end, borrow=borrow_subject)


def but(folded: str, start: int, end: int) -> Effect | None:
    """Not the "but" that means "except", nor the one inside a noun phrase."""
    left = words_before(folded, start)
    if not left:
        return _joint(folded, start, end)
    if _FILLERS.issuperset(left):
        return FLAG  # "Sorry, but no" has one side only
    if "not" in left and re.search(r"\bnot (?:only|just)\b", " ".join(left)):
        right = words_after(folded, end)
        if "also" in right[:3] or right[-1:] == ["too"] or right[-2:] == ["as", "well"]:
            return None if not starts_clause(right) else _joint(folded, start, end)
    if not is_word(left[-1]):
        return _joint(folded, start, end)
    phrase = last_phrase(left)
    if _means_except(phrase, folded, end):
        return None
    if _inside_phrase(phrase, folded, end):
        return FLAG
    return _joint(folded, start, end)


def _means_except(left: list[str], folded: str, end: int) -> bool:
    near = [word for word in left[-4:] if word not in ("else", "at")] or [""]
    if near[-1] in en.PREPOSITIONS and near[-2:-1] and near[-2] in en.INDEFINITES:
        near.pop()  # "nothing to talk about but work"
    closely = near[-1] in _UNIVERSALS or near[-2:] == ["no", "one"]
    if not (
        closely
        or near[-1] in _NO_WAY_OUT
        or near[-1] in ("cannot", "can")
        or not _UNIVERSALS.isdisjoint(near[:-1])
        or near[-2:-1] in (["every"], ["any"], ["no"])
    ):
        return near[-1] in ("is", "was", "are", "were") and words_after(folded, end, 3) == ["a"]
    right = words_after(folded, end, 60)
    if not right:
        return near[-1] == "anything"  # "it was anything but"
    head = right[0]
    if head in en.SUBJECTS - {"you", "it"}:
        return False
    if near[-1] in _NO_WAY_OUT:
        return head == "to" or (near[-1] == "help" and not en.NEGATIONS.isdisjoint(left[-3:]))
    if near[-1] in ("cannot", "can"):
        return head in en.VERBS and not starts_clause(right)
    if find_verb(left) is None and left[0] in _UNIVERSALS | {"every", "no", "any"}:
        return closely or len(left) == 2  # "Everyone but Tom was there"
    if near[-1] == "all" and left[-2:-1] and left[-2] in en.AUXILIARIES | {"it"} | en.CONTRACTIONS:
        return head not in en.AUXILIARIES and not starts_clause(right)  # "has all but vanished"
    if starts_clause(
        right
    ) or head in en.AUXILIARIES | en.ADVERBS | en.NEGATIONS | en.SUBORDINATORS - {"that"}:
        return False
    if closely:
        return not is_past(head) or left[-2:-1] in (["is"], ["was"], ["am"], ["are"], ["were"])
    return (head in en.DETERMINERS or len(right) < 3) and not is_past(head) and "all" not in near


def _inside_phrase(left: list[str], folded: str, end: int) -> bool:
    """As in "a small but cozy room" and "if it is cheap but good, …"."""
    attributive = left[-2:-1] in (["a"], ["an"]) or (left[0] in en.DETERMINERS and len(left) == 2)
    conditional = left[0] in ("if", "unless") and sum(word in en.SUBJECTS for word in left) == 1
    if not (attributive or conditional):
        return False
    right = words_after(folded, end, 60)
    if not right or right[0] in en.SUBJECTS:
        return False
    if conditional:
        return "," in right
    function_words = en.DETERMINERS | en.AUXILIARIES | en.PREPOSITIONS | en.ADVERBS | en.NEGATIONS
    return (
        len(right) > 1
        and function_words.isdisjoint(right[:2])
        and right[0] not in en.SUBORDINATORS | en.QUESTION_WORDS | en.VERBS | en.INDEFINITES
        and right[1] not in en.SUBJECTS
        and is_word(right[1])
        and not is_past(right[0])
        and find_verb(right[:2]) is None
        and left[-1] not in ("lot", "bit", "while", "little")
    )


def yet(folded: str, start: int, end: int) -> Effect | None:
    """Not the adverb of "not yet", "have yet to" and "yet another"."""
    left, right = words_before(folded, start), words_after(folded, end, 60)
    before = left[-1] if left else ""
    rest = skip(right, frozenset(","))
    if not rest or not is_word(rest[0]) or rest[0] in ("to", "another", "more"):
        return None
    if before == "and" or not is_word(before):
        again = rest[0] == "again" and (not left or not starts_clause(rest[1:]))
        return None if again else _joint(folded, start, end)
    if before in en.AUXILIARIES | en.NEGATIONS | en.SUBJECTS - {"it", "you"} or rest[0] == "again":
        return None
    if before in ("as", "of", "just", "better", "worse", "nor", "or", "but"):
        return None
    if rest[0] in en.COORDINATORS | en.SUBORDINATORS - {"that"} or rest[0] in ("today", "which"):
        return None
    if _expects_yet(left) or (right[0] == "," and not starts_clause(rest) and "," not in rest):
        return None
    if _inside_phrase(last_phrase(left), folded, end):
        return FLAG
    return _joint(folded, start, end)


def _expects_yet(left: list[str]) -> bool:
    """Whether the clause is negative, a question or a superlative, where "yet" means "so far"."""
    clause = last_phrase(left)
    for index in range(len(clause) - 1, 0, -1):
        if clause[index - 1] in ("and", "but", "so") and clause[index] in en.SUBJECTS:
            clause = clause[index:]
            break
    return (
        clause[0] in _QUESTION_OPENERS
        or not en.NEGATIONS.isdisjoint(clause)
        or any(
            word in ("if", "whether", "best", "worst", "most", "early", "unsure") for word in clause
        )
        or any(word.endswith("est") and len(word) > 6 for word in clause[-3:])
    )


def still(folded: str, start: int, end: int) -> Effect | None:
    """Only the "still" that stands before a whole clause."""
    before = folded[max(0, start - 3) : start].rstrip(" ")
    if is_word(before[-1:]):
        return None
    right = words_after(folded, end, 20)
    if right and (right[0] == "," or right[0] in en.SUBJECTS - {"there", "it"}):
        return _joint(folded, start, end)
    return None


def however(folded: str, start: int, end: int) -> Effect | None:
    """Not the "however" that means "in whatever way" or "no matter how"."""
    right = words_after(folded, end, 40)
    if right and right[0] in _DEGREE_WORDS and (right[1:2] or [","])[0] not in en.AUXILIARIES:
        if right[0] != "many" or not starts_clause(right):
            return None
    free_choice = ("like", "want", "wish", "please", "can", "prefer", "choose", "see", "look")
    if right[1:] and right[0] in en.PRONOUNS and right[1] in free_choice:
        if not right[2:] or not is_word(right[2]) or right[2] in ("fit", "at", "and"):
            return None
    return linking_adverb(folded, start, end)


def linking_adverb(folded: str, start: int, end: int) -> Effect:
    """A word like "nevertheless", which may stand before, inside or after the second clause."""
    left, right = words_before(folded, start), words_after(folded, end, 60)
    rest = skip(right, frozenset(","))
    if not left or left[-1] in (";", "and", "but", "yet"):
        return _joint(folded, start, end)
    if not any(map(is_word, rest)):
        return _closing(folded, start, end)
    if find_verb(left) is not None and left[-1] not in en.AUXILIARIES | en.CONTRACTIONS:
        if starts_clause(rest) or (left[-1] == ",") != (right[0] == ",") or "," in rest:
            return _joint(folded, start, end)
    elif starts_clause(rest) and len(left) > 3 and left[0] not in en.PREPOSITIONS:
        return _joint(folded, start, end)
    return _aside(folded, start, end)


def _aside(folded: str, start: int, end: int) -> Joint:
    if folded[max(0, start - 2) : start] == ", ":
        start -= 2
    return Joint(start, end + folded.startswith(",", end), aside=True)


def _closing(folded: str, start: int, end: int) -> Joint:
    """A connective at the end of its clause, which answers the clause or sentence before."""
    window = max(0, start - 120)
    comma = max(folded.rfind(mark, window, max(0, start - 2)) for mark in ",;")
    aside = _aside(folded, start, end)
    if comma > 0:
        left, right = words_before(folded, comma), words_before(folded, start)
        own = words_after(folded, comma + 1)
        if len(right) > len(last_phrase(right[:-1])) + 1 and left and starts_clause(own):
            if left[0] not in en.SUBORDINATORS - {"that"} and find_verb(left) is not None:
                return aside._replace(opens=comma + 1)
    return aside


def though(folded: str, start: int, end: int) -> Effect | None:
    """The conjunction, or the adverb of "It's dear, though"."""
    right = words_after(folded, end, 40)
    if not right or not is_word(right[0]) or _FILLERS.issuperset(right):
        return _closing(folded, start, end)
    if right[0] in ("so", "because", "and", "but", "cause", "cuz"):
        return _aside(folded, start, end)
    return although(folded, start, end)


def although(folded: str, start: int, end: int) -> Joint:
    """A conjunction whose clause comes before the main one, inside it or after it."""
    left = words_before(folded, start)
    joint = Joint(start, end, subordinates=True, borrow=borrow_subject)
    words = [token for token in left if is_word(token)]
    complete = find_verb(left) is not None or len(words) > 3
    if words and words[-1] not in _BEFORE_OPENER and (complete or left[-1] != ","):
        return joint
    main = _main_clause(folded, end, inserted=bool(words) and words[-1] not in _BEFORE_OPENER)
    if main is not None and len(words) == 1 and words[0] in ("and", "so"):
        return _joint(folded, start, end)._replace(subordinates=True, main=main)
    return joint._replace(main=main)


def despite(folded: str, start: int, end: int) -> Joint:
    """A concession that would say something else without its marker, so it keeps it."""
    return although(folded, start, end)._replace(kept=end - start, borrow=None)


def _main_clause(folded: str, position: int, inserted: bool) -> int | None:
    """Where the main clause starts after a subordinate one."""
    matches = tokens_after(folded, position, REACH)[:60]
    tokens = [match[0] for match in matches]
    commas = [
        i
        for i, token in enumerate(tokens[:-1])
        if token in ",;—" and i and tokens[i + 1][0] not in "0123456789"
    ]
    for index in commas:
        rest = tokens[index + 1 : index + 10]
        verb_next = rest[0] in en.AUXILIARIES or (inserted and find_verb(["it", *rest[:1]]))
        if rest[0] not in ("and", "or", "which", "who") and (verb_next or starts_clause(rest)):
            return matches[index].end()
    if commas:
        return matches[commas[0]].end()
    for index in range(2, len(tokens) - 1):
        if tokens[index - 1] not in _EMBEDDING and tokens[index + 1] not in en.SUBJECTS:
            rest = tokens[index : index + 4]
            if rest[0] in en.SUBJECTS - {"it", "you", "there"} or (
                rest[0] in en.PRONOUNS and rest[1] in en.AUXILIARIES | en.ADVERBS
            ):
                return matches[index].start()
    for index in range(2, len(tokens) - 1):
        if tokens[index] in en.DETERMINERS and tokens[index - 1] not in _EMBEDDING | en.AUXILIARIES:
            if starts_clause(tokens[index : index + 4]):
                return matches[index].start()
    return None


def while_(folded: str, start: int, end: int) -> Effect | None:
    """Only the "while" that sets two states against each other, not the one of time."""
    left = words_before(folded, start, 30)
    if left and left[-1] not in (",", ";", "and", "but"):
        return None
    right = words_after(folded, end, 60)
    verb = find_verb(right)
    if verb is None or not starts_clause(right):
        return None
    predicate = skip(right[verb:], en.ADVERBS | en.words("do don't does doesn't"))[:3]
    conceding = ("may", "might", "true", "admit")
    if any(w in conceding for w in predicate) or any(
        word in en.STATIVE_VERBS - {"have", "remember"}
        for w in predicate[:1]
        for word in (w, w[:-1])
    ):
        return although(folded, start, end)
    return None


def fixed_phrase(folded: str, start: int, end: int) -> Effect | None:
    """A phrase like "that said", which links only from the start of a clause."""
    left, right = words_before(folded, start, 30), words_after(folded, end, 60)
    opens = not left or not is_word(left[-1]) or left[-1] in ("and", "but")
    if opens and right and (right[0] == "," or right[0] in en.SUBJECTS):
        return _joint(folded, start, end)
    return None
