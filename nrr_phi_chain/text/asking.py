"""What a message wants of the past, as far as its words show."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from ..languages.folding import fold
from ..languages.foreign import WORLD_QUESTION
from ..languages.recall_cues import NO_CUES, RecallCues
from .wording import Wording

LONGEST_PERSONAL = 600
"""A longer message is a piece of work or pasted text."""
# A question about oneself is shorter still. Beyond this, "I" is likelier to set up a task.
_LONGEST_ABOUT_SELF = 200
# "What do you know about me?" has little else to it, unlike "Write a song about me and my cat".
_ABOUT_ME = 2.5
_WORD = re.compile(r"\w+")
_NAME_WITHIN = 4
_DAYS_IN_A_YEAR = 366


class Intent(NamedTuple):
    personal: bool = False
    """It asks for advice, a choice or a plan, or about the user. Facts bear on it."""
    looks_back: bool = False
    """It asks what was said or done. Any of the user's words may answer it."""
    to_assistant: bool = False
    """It asks what the assistant said."""
    about_me: bool = False
    """It asks for all that is known of the user."""
    recap: bool = False
    """It asks what a conversation was about."""
    asks: bool = False
    """It holds a question or an order."""
    own: bool = False
    """It speaks of its writer's own life."""
    of_traits: bool = False
    """It asks how the user is in general, which words from a role-play would answer wrongly."""
    probes: bool = False
    """It is nothing but a question to the memory, and so tells nothing itself."""


def intent_of(message: Wording) -> Intent:
    return message.kept(_intent_of)


def _intent_of(message: Wording) -> Intent:
    cues, short = cues_of(message), is_short(message)
    if not short:
        return Intent(looks_back=message.recalls and len(message.text) <= LONGEST_PERSONAL)
    joined = message.joined
    sentences = message.sentences
    requests = [each for _, each in sentences if is_request(each)]
    own = speaks_of_self(message)
    # Without the language's words, little tells a personal request from another.
    unknown = not (message.language and (cues is not NO_CUES or _lists_first_person(message)))
    unknown = unknown and not WORLD_QUESTION.opens(message.folded)
    advice = cues.advice.found_in(joined) and (bool(requests) or not message.language or not own)
    own_requests = [each.joined for each in requests if speaks_of_self(each)]
    of_self = own and bool(requests) and len(message.text) <= _LONGEST_ABOUT_SELF
    about_self = of_self and not (advice or all(map(cues.looks_ahead.found_in, own_requests)))
    recap, to_assistant = cues.talk.found_in(joined), cues.assistants_words.found_in(joined)
    to_assistant &= bool(requests) or message.recalls
    looks_back = message.recalls or recap or to_assistant or about_self
    about_me = cues.about_me.found_in(joined) and message.lexicon.content(message.terms) < _ABOUT_ME
    is_question = message.asks or _opens_a_question(message, message.tokens)
    return Intent(
        personal=about_me or unknown or advice or of_self or message.recalls,
        looks_back=looks_back,
        to_assistant=to_assistant,
        about_me=about_me,
        recap=recap,
        asks=bool(requests),
        own=own,
        of_traits=about_self and not message.recalls and cues.trait.opens(joined),
        probes=looks_back and not advice and len(requests) == len(sentences) and is_question,
    )


def cues_of(text: Wording) -> RecallCues:
    return text.rules.recall_cues


def is_short(message: Wording) -> bool:
    return len(message.text) <= LONGEST_PERSONAL and "```" not in message.text


def is_request(sentence: Wording) -> bool:
    """Whether it is a question, even one typed without its mark, or an order."""
    return sentence.kept(_is_request)


def _is_request(sentence: Wording) -> bool:
    if sentence.asks or _opens_a_request(sentence, sentence.tokens):
        return True
    if cues_of(sentence).inverted.found_in(sentence.joined):
        return True
    # People run a question on from what leads up to it: "hurt my ankle, is ice any good".
    tokens = sentence.tokens
    is_unpunctuated = sentence.text[-1:].isalnum() and "," in tokens
    return is_unpunctuated and _opens_a_request(sentence, tokens[-tokens[::-1].index(",") :])


def _opens_a_request(sentence: Wording, tokens: Sequence[str]) -> bool:
    is_order = not sentence.lexicon.words("commands").isdisjoint(tokens[:1])
    return is_order or _opens_a_question(sentence, tokens)


def _opens_a_question(sentence: Wording, tokens: Sequence[str]) -> bool:
    if cues_of(sentence).question.opens(" ".join(tokens[:2])):
        return True
    return not sentence.lexicon.words("question_words").isdisjoint(tokens[:1])


def is_plain_question(message: Wording) -> bool:
    """Whether it is one question about the world, which can neither set a scene nor give a role."""
    is_brief = len(message.text) <= _LONGEST_ABOUT_SELF and len(message.sentences) == 1
    if not is_brief or message.lexicon.words("question_words").isdisjoint(message.tokens[:1]):
        return False
    return not (speaks_of_self(message) or cues_of(message).task_talk.found_in(message.joined))


def tells_of_self(sentence: Wording) -> bool:
    """Whether it is about its writer's life, and not about the present task."""
    is_task = is_request(sentence) or cues_of(sentence).task_talk.found_in(sentence.joined)
    return speaks_of_self(sentence) and not is_task


def sets_a_subject(message: Wording) -> bool:
    """Whether it is more than a greeting, a bare question or news of its writer."""
    if message.filler or is_plain_question(message) or intent_of(message).probes:
        return False
    return not all(each.filler or tells_of_self(each) for _, each in message.sentences)


def scene_cue(message: Wording) -> re.Match[str] | None:
    """Where it says that what follows is a game, a story or a text to work on."""
    return message.kept(_scene_cue)


def _scene_cue(message: Wording) -> re.Match[str] | None:
    return message.rules.about_a_text.regex.search(message.folded, 0, LONGEST_PERSONAL)


def speaks_of_self(text: Wording) -> bool:
    return text.kept(_speaks_of_self)


def _speaks_of_self(text: Wording) -> bool:
    cues = cues_of(text)
    return text.has("first_person") if cues is NO_CUES else cues.own.found_in(text.joined)


def search_terms(fact: Wording) -> list[str]:
    """A fact's own terms and those that it implies: to have moved is to live somewhere."""
    implied = [word for cue, word in cues_of(fact).implied if cue.found_in(fact.joined)]
    return [*fact.terms, *map(fact.lexicon.stem, implied)]


def names_a_subject(question: Wording) -> bool:
    """Whether a question about a conversation says what that was about, beside when it was."""
    cues, rest = cues_of(question), question.joined
    for pattern in (cues.talk, *cues.weekdays, *(period[0] for period in cues.periods)):
        rest = re.sub(rf"(?:{pattern.regex.pattern})[a-z]*", " ", rest)
    lexicon = question.lexicon
    dates = lexicon.read(" ".join(each.text for each in question.values if each.kind == "date"))
    return any(
        lexicon.specificity(t) == 1 for t in lexicon.read(rest).terms if t not in dates.terms
    )


def names_own(statement: Wording, term: str) -> bool:
    """Whether a term is the name of one of the writer's own, as in "my daughter Mia"."""
    names = cues_of(statement).before_a_name.regex.finditer(statement.joined)
    if any(term in statement.lexicon.read(found[1]).terms for found in names):
        return True
    for found in cues_of(statement).possessive.regex.finditer(fold(statement.text)):
        following = _WORD.findall(statement.text, found.end())[1:_NAME_WITHIN]
        if any(w.istitle() and term in statement.lexicon.read(w).terms for w in following):
            return True
    return False


def _lists_first_person(text: Wording) -> bool:
    return bool(text.language and text.language.phrases("first_person"))


def days_named(question: Wording, today: date) -> tuple[date, date] | None:
    """The first and the last day of the past that a question names, as "last week" does."""
    joined, cues = question.joined, cues_of(question)
    for pattern, most, least in cues.periods:
        if found := pattern.regex.search(joined):
            word = found.groupdict().get("count") or "1"
            count = int(word) if word.isdecimal() and len(word) < 4 else 1
            count = cues.numbers.index(word) + 1 if word in cues.numbers else count
            further = (count - 1) * (most + least) // 2
            return _ago(today, most + further), _ago(today, least + further)
    for weekday, pattern in enumerate(cues.weekdays):
        if pattern.found_in(joined):
            day = _ago(today, (today.weekday() - weekday - 1) % 7 + 1)
            return day, day
    dates = {
        meaning for each in question.values if each.kind == "date" for meaning in each.meanings
    }
    past = (_ago(today, days) for days in range(_DAYS_IN_A_YEAR if dates else 0))
    return next(((day, day) for day in past if (day.month, day.day) in dates), None)


def _ago(today: date, days: int) -> date:
    return today - timedelta(min(days, today.toordinal() - 1))
