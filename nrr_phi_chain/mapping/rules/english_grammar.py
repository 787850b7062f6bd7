"""Just enough English grammar to tell a clause from a phrase, and to give a clause its subject."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from . import english_words as en
from .folding import fold
from .plain_rules import sentence_rest

_TOKEN = re.compile(r"\w+(?:['-]\w+)*|\S")
_STOPS = re.compile(r"(?s:.*)(?:[.!?](?!\w)|[。\n])")
_WINDOW = 120
_LONGEST_SUBJECT = 7
_OPENERS = en.ADVERBS | en.INTERJECTIONS | en.COORDINATORS
_BEFORE_NOUN = (en.DETERMINERS | en.PREPOSITIONS) - {"this", "that", "these", "those"}
_CONTRACTED = {"m": "am", "re": "are", "s": "is", "ve": "have", "ll": "will", "d": "would"}
_CONTRACTION = re.compile(r"(i|you|he|she|it|we|they|that|there|\w+(?='s))'?(m|re|s|ve|ll|d)")
_POSITIVE = {"can't": "can", "cant": "can", "cannot": "can", "won't": "will", "wont": "will"}


def words_before(folded: str, position: int, reach: int = _WINDOW) -> list[str]:
    """The nearest words and punctuation marks of the sentence, up to a position."""
    start = max(0, position - reach)
    stop = _STOPS.match(folded, start, position)
    tokens = _TOKEN.findall(folded, stop.end() if stop else start, position)
    return tokens[1:] if start and not stop else tokens  # the first may be half a word


def words_after(folded: str, position: int, reach: int = _WINDOW) -> list[str]:
    """The nearest words and punctuation marks of the sentence, from a position on."""
    return _TOKEN.findall(folded, position, sentence_rest(folded, position, reach))


def tokens_after(folded: str, position: int, reach: int = _WINDOW) -> list[re.Match[str]]:
    """The same as `words_after`, with their places."""
    return list(_TOKEN.finditer(folded, position, sentence_rest(folded, position, reach)))


def is_word(token: str) -> bool:
    """Whether a token is a word, and not punctuation, an emoji or nothing."""
    return token[:1].isalnum()


def last_phrase(tokens: list[str]) -> list[str]:
    """The words after the last punctuation mark."""
    for index in range(len(tokens), 0, -1):
        if not is_word(tokens[index - 1]):
            return tokens[index:]
    return tokens


def skip(tokens: Sequence[str], skipped: frozenset[str]) -> list[str]:
    """The tokens from the first one that is not to be skipped."""
    for index, token in enumerate(tokens):
        if token not in skipped:
            return list(tokens[index:])
    return []


def is_past(word: str) -> bool:
    """Whether it looks like a verb in the past tense."""
    return word in en.IRREGULAR_PASTS or (
        word.endswith("ed") and word[-3:] != "eed" and word[4:] != ""
    )


def is_third_person(word: str) -> bool:
    """Whether it is a known verb with the ending of "she works"."""
    return word.endswith("s") and not en.VERBS.isdisjoint((word[:-1], word[:-2], word[:-3] + "y"))


def is_plural(subject: Sequence[str]) -> bool:
    """Whether a subject takes "are" and "have"."""
    head = next(
        (subject[i - 1] for i in range(1, len(subject)) if subject[i] in en.PREPOSITIONS), ""
    )
    head = head or subject[-1]
    if head in en.PLURAL_PRONOUNS or head in (
        "these",
        "those",
        "people",
        "children",
        "men",
        "women",
    ):
        return True
    return "and" in subject or (head.endswith("s") and not head.endswith(("ss", "us", "is", "'s")))


def find_verb(tokens: Sequence[str]) -> int | None:
    """The index of the first finite verb, in tokens that start with its subject."""
    for index, word in enumerate(tokens):
        before = tokens[index - 1] if index else ""
        if word in en.CONTRACTIONS or (index and word in en.AUXILIARIES and before != "to"):
            return index
        if not index or not is_word(word) or word in en.ADVERBS or before in _BEFORE_NOUN:
            continue
        head = tokens[index - 2] if before in en.ADVERBS and index > 1 else before
        if head in en.PRONOUNS - {"it", "you", "there"} or (head in en.PRONOUNS and index == 1):
            if word not in en.COORDINATORS:
                return index
        elif tokens[index + 1 : index + 2] and tokens[index + 1] in en.COPULAS:
            continue  # "the travel plans are"
        elif is_past(word) or is_third_person(word) or (word in en.VERBS and is_plural([head])):
            return index
    return None


def starts_clause(tokens: Sequence[str]) -> bool:
    """Whether the tokens open with a subject and its verb."""
    tokens = skip(tokens, _OPENERS)[: _LONGEST_SUBJECT + 1]
    if not tokens or not is_word(tokens[0]):
        return False
    if tokens[0] in en.SUBJECTS - {"it", "you"}:
        return True
    verb = find_verb(tokens)
    # A later pronoun opens a relative clause: "the hype they were sold".
    return verb is not None and all(
        is_word(word) and word not in en.SUBJECTS | en.QUESTION_WORDS | {"that"}
        for word in tokens[1 : verb + 1]
    )


class Frame(NamedTuple):
    """A clause's subject as it was typed, its first verb, and the words after that."""

    subject: str
    verb: str
    rest: list[str]

    @property
    def plural(self) -> bool:
        return is_plural(fold(self.subject).split())

    @property
    def copula(self) -> str:
        """The form of "be" that agrees with it in person and tense."""
        single = self.subject.lower() == "i"
        if is_past(self.verb) or self.verb in ("was", "were", "did", "had"):
            return "were" if self.plural and not single else "was"
        return "am" if single else "are" if self.plural else "is"


def frames(clause: str) -> list[Frame]:
    """The subject and verb of each part of a short text, first to last."""
    matches = list(_TOKEN.finditer(fold(clause)))
    tokens = [match[0] for match in matches]
    found: list[Frame] = []
    start = 0
    for end in range(1, len(tokens) + 1):
        if end == len(tokens) or _opens_part(tokens, start, end):
            part = skip(tokens[start:end], _OPENERS | en.SUBORDINATORS - {"that"} | {","})
            if frame := _frame(clause, matches[end - len(part) : end], part):
                found.append(frame)
            start = end
    return found


def _opens_part(tokens: list[str], start: int, index: int) -> bool:
    word, before = tokens[index], tokens[index - 1]
    if before in (",", ";", ":", ".", "(", "—", "-"):
        return True
    if before in en.REPORTING_VERBS - {"like"} or before in ("and", "so", "because", "that"):
        joins_subjects = before == "and" and find_verb(tokens[start:index]) is None
        return word != "that" and not joins_subjects and starts_clause(tokens[index : index + 8])
    return False


def _frame(clause: str, matches: list[re.Match[str]], tokens: list[str]) -> Frame | None:
    verb = find_verb(tokens)
    if verb is None and tokens and tokens[0].endswith("'s") and tokens[1:]:
        verb = 0  # "Tom's nice"
    if verb is None:
        return None
    rest = tokens[verb + 1 :]
    if tokens[verb] not in en.AUXILIARIES and (short := _CONTRACTION.fullmatch(tokens[verb])):
        if tokens[verb] in en.CONTRACTIONS or "'" in tokens[verb]:
            first = matches[verb if tokens[verb] in en.CONTRACTIONS else 0].start()
            subject = clause[first : matches[verb].start() + short.end(1)]
            return Frame(subject, _CONTRACTED[short[2]], rest)
    last = verb - 1
    while last > 0 and tokens[last] in en.ADVERBS:
        last -= 1
    first = last if last >= 0 and tokens[last] in en.PRONOUNS and "and" not in tokens[:last] else 0
    if not 0 <= last - first < _LONGEST_SUBJECT or tokens[first] in en.AUXILIARIES:
        return None
    positive = _POSITIVE.get(tokens[verb], tokens[verb])
    if positive in en.NEGATIONS:
        positive = re.sub("n'?t$", "", positive)
    return Frame(clause[matches[first].start() : matches[last].end()], positive, rest)


def borrow_subject(clause: str, partner: str) -> str:
    """What a clause that shares its subject needs in front: "I " for "don't love it"."""
    tokens = _TOKEN.findall(fold(clause[:_WINDOW]))
    core = skip(tokens, en.ADVERBS | {"not"})
    if not core or core[0] in en.SUBJECTS or not is_word(core[0]) or clause.endswith("?"):
        return ""
    head, after = core[0], core[1] if core[1:] else ""
    inverted = (
        head in en.AUXILIARIES and after in en.PRONOUNS and head not in ("have", "has", "had")
    )
    if inverted or (head not in en.AUXILIARIES and after in en.AUXILIARIES - {"do", "have"}):
        return ""
    parts = frames(partner)
    if not parts:
        return ""
    frame = parts[-1]
    negated = "not" in tokens[: len(tokens) - len(core)]
    described = frame.verb in en.LINKING_VERBS
    if head in en.VERBS and negated and frame.verb in en.MODALS:
        return f"{frame.subject} {frame.verb} "
    if not negated and _is_predicate(head, after, described):
        agreeing = [part for part in parts if _agrees(part, head, after)]
        # In "I think it's fine but don't know", the nearest subject is not the one.
        return f"{agreeing[-1].subject} " if agreeing else ""
    if starts_clause(core) or not (en.SUBJECTS | en.AUXILIARIES).isdisjoint(core[:8]):
        limited = tokens[0] == "only" and core[0] in en.SUBORDINATORS
        return f"{partner} " if limited else ""
    return _before_phrase(frame, partner, tokens, head)


def _is_predicate(head: str, after: str, described: bool) -> bool:
    if head in en.AUXILIARIES:
        return True
    if head in en.STATE_PARTICIPLES or (described and head.endswith("ed") and not after):
        return False
    if is_past(after) and after not in en.STATE_PARTICIPLES and head not in en.LINKING_VERBS:
        return False  # "but work got busy"
    return head in en.VERBS or is_past(head) or is_third_person(head)


def _agrees(frame: Frame, verb: str, after: str) -> bool:
    if verb == "am":
        return frame.subject.lower() == "i"
    if verb in ("don't", "dont", "do"):
        return frame.plural and after not in en.COMMAND_VERBS - {"see", "remember", "use", "trust"}
    if verb in en.COMMAND_VERBS:
        return frame.plural and verb == "keep" and after.endswith("ing")
    if verb in en.VERBS or verb in ("are", "aren't", "were", "weren't", "haven't", "havent"):
        return frame.plural or verb in ("hurt", "quit", "cost", "hit")
    if is_third_person(verb) or verb in ("is", "isn't", "has", "hasn't", "does", "doesn't"):
        return not frame.plural
    return True


def _before_phrase(frame: Frame, partner: str, tokens: list[str], head: str) -> str:
    """What completes a phrase without a verb: "cozy", "not today", "only on Sundays"."""
    if head in en.INTERJECTIONS - {"ok", "okay", "well"} or head in en.QUESTION_WORDS:
        return ""
    if head in ("thanks", "whatever", "no", "nothing", "nobody", "none", "yes") or head in en.VERBS:
        return ""
    adverbial = head in en.PREPOSITIONS or head in ("today", "tonight", "tomorrow", "yet", "here")
    if frame.verb in en.LINKING_VERBS and not adverbial and frame.rest[:1] != ["going"]:
        copula = frame.verb in en.COPULAS or tokens[0] == "not"
        return f"{frame.subject} {frame.copula if copula else frame.verb} "
    if "be" in frame.rest[:2] and not adverbial:
        return f"{frame.subject} {frame.verb} be "
    if tokens[0] in ("not", "never", "only"):
        return f"{partner}, " if tokens[0] == "only" else f"{partner}, just "
    if head.endswith("ing") or head in en.STATE_PARTICIPLES:
        return f"{frame.subject} {frame.copula} " if len(tokens) < 4 else ""
    return ""
