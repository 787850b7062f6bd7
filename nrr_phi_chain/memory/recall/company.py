"""What must be quoted with a passage, since the passage could mislead alone."""

import re

from ...text.asking import cues_of, is_request, is_short, speaks_of_self
from ...text.sentences import Span, stripped
from ...text.stated_values import differing
from ...text.wording import Wording
from .passages import Passage, message_at, whole_message
from .postings import KEPT
from .scope import Scope

_LONGEST_SENTENCE = 300
_TURNS_BACK = 3
_TURNS_ON = 3
# A word links a passage to later messages only if at most this many messages have it.
_MOST_USES = 8
# A bare correction has at most this much content, where each specific word counts as 1.
_BRIEF = 4
# A bare answer has at most this many words.
_BARE = 4
_REACTION = 32
_NAME = re.compile(r"(?<=[a-z,] )[A-Z]\w+")
_ENDS_CLAUSE = re.compile(r"(?:^|[,;.!?、。—–]|\s-)\s*$")
_LIST_ITEM = re.compile(r"\s*(?:[-*+•]\s|・|\d+[.)]\s)")


def completed(scope: Scope, passage: Passage) -> Passage:
    """Extend a passage to whole sentences, and to the next sentence if that qualifies it."""
    sentences = passage.message(scope).sentences
    touched = [i for i, (span, _) in enumerate(sentences) if passage.overlaps(span)]
    if not touched:
        return passage
    start, end = sentences[touched[0]][0][0], sentences[touched[-1]][0][1]
    # A fact that is a whole clause needs no more, unless the rest could deny it or doubt it.
    text = passage.whole_text
    rest = scope.read(text[start : passage.start])
    is_clause = _ENDS_CLAUSE.search(rest.text) and not (rest.may_deny or rest.has("hedging"))
    if (passage.kept and is_clause) or end - start > max(_LONGEST_SENTENCE, len(passage.text)):
        start, end = passage.start, passage.end
    for span, following in sentences[touched[-1] + 1 :][:1]:
        if cues_of(following).qualifies.opens(following.joined) and not following.asks:
            end = span[1]
    return passage.spanning((start, max(end, passage.end)))


def lead_in(scope: Scope, passage: Passage) -> list[Passage]:
    """Find the earlier words needed to understand a passage: a list's heading, or who "she" is."""
    text, words = passage.whole_text, scope.read(passage.text)
    if heading := _heading(text, passage.start):
        return [passage.spanning(heading)._replace(why="context")]
    cues, event = cues_of(words), passage.event
    if event["type"] != "turn":
        return []
    reply = message_at(scope, passage.thread, event["turn"] - 1, reply=True)
    # A fact such as "asthma" means nothing without the question that it answers.
    is_bare = passage.kept and not passage.start and _size(words) <= _BARE
    is_answer = is_bare and not speaks_of_self(words) and _question_in(scope, reply)
    if not (is_answer or cues.leans_back.opens(words.joined)):
        return []
    own = [each for each, _ in _sentences(scope, passage) if each.end <= passage.start]
    own = [each._replace(kept=passage.kept) for each in own]
    before = [*_said_before(scope, passage), *own]
    # A person is usually brought in as "my sister", and otherwise in the sentence before.
    introducing = [p for p in before if cues.possessive.found_in(scope.read(p.text).joined)]
    # A statement that the extractor passed over may be from a game, so it is the last resort.
    trusted = [each for each in introducing if each.kept or not passage.kept]
    found = (trusted or introducing or before)[-1:]
    found += [] if own else _question_in(scope, reply)
    return [each._replace(why="context") for each in found]


def _size(text: Wording) -> int:
    """Count its words, or in a script without spaces, its terms."""
    return max(len(text.tokens), len(text.terms))


def _question_in(scope: Scope, reply: Passage | None) -> list[Passage]:
    last = _sentences(scope, reply)[-1:] if reply else []
    return [each for each, said in last if said.asks]


def _said_before(scope: Scope, passage: Passage) -> list[Passage]:
    """The sentences of the last few messages before a passage.

    A question counts as kept if the passage is, since it states nothing that could be false.
    """
    found, latest = [], passage.event["turn"] - 1
    for turn in range(max(1, latest - _TURNS_BACK), latest + 1):
        if said := message_at(scope, passage.thread, turn):
            facts = [
                fact["span"] for fact in scope.thread(said.thread).outcome(turn).get("facts", ())
            ]
            for each, sentence in _sentences(scope, said):
                is_fact = any(map(each.overlaps, facts))
                is_harmless = passage.kept and is_request(sentence)
                found.append(each._replace(kept=is_fact or is_harmless))
    return found


def later_words(scope: Scope, passage: Passage) -> list[Passage]:
    """Find later messages that may have changed a passage, so that the chat model can judge."""
    if passage.event["type"] == "turn":
        found = [*_correction(scope, passage), *_same_subject(scope, passage)]
    else:
        turns = range(passage.event["turn"] + 1, passage.event["turn"] + 1 + _TURNS_ON)
        found = [each for turn in turns for each in _objection(scope, passage, turn)]
    return [each._replace(why="later") for each in found]


def is_in_list(passage: Passage) -> bool:
    """Tell whether the passage is an item of a list, or the line before an item."""
    text = passage.whole_text
    own_line, line_end = text.rfind("\n", 0, passage.start) + 1, text.find("\n", passage.end - 1)
    starts = [own_line] if line_end < 0 else [own_line, line_end + 1]
    return any(_LIST_ITEM.match(text, start) for start in starts)


def _correction(scope: Scope, passage: Passage) -> list[Passage]:
    """Return the user's next message if it is a bare correction of their words."""
    said = message_at(scope, passage.thread, passage.event["turn"] + 1)
    if said is None:
        return []
    message = said.message(scope)
    if len(message.terms) > _BRIEF or not _objects(message):
        return []
    alters = message.may_deny or differing(message.values, scope.read(passage.text).values)
    return [said] if alters else []


def _objection(scope: Scope, answer: Passage, turn: int) -> list[Passage]:
    """Return a later exchange if the user disputes an answer in it, or the assistant retracts."""
    said = message_at(scope, answer.thread, turn)
    if said is None:
        return []
    reply = message_at(scope, answer.thread, turn, reply=True)
    exchange = [_beginning(scope, each) for each in (said, reply) if each]
    message, *replies = (scope.read(each.text) for each in exchange)
    is_next = turn == answer.event["turn"] + 1
    # A few words about the answer itself, such as "That's outdated", often bring a better one.
    reacts = is_next and len(said.text) <= _REACTION and not message.filler
    reacts = reacts and cues_of(message).reacts.opens(message.joined)
    disputes = reacts or (is_short(said.message(scope)) and _objects(message))
    if not (disputes or any(map(_takes_back, replies))):
        return []
    # After other talk, the dispute must have some of the answer's words.
    shared = set(scope.read(answer.text).terms) & {t for e in (message, *replies) for t in e.terms}
    return exchange if is_next or message.lexicon.content(shared) else []


def _beginning(scope: Scope, message: Passage) -> Passage:
    """Return a message's first sentence, and any more that end within `_LONGEST_SENTENCE`."""
    ends = [end for (_, end), _ in message.message(scope).sentences]
    return message.spanning(
        (message.start, max(e for e in ends if e <= max(ends[0], _LONGEST_SENTENCE)))
    )


def _takes_back(text: Wording) -> bool:
    return cues_of(text).takes_back.found_in(text.joined)


def _objects(message: Wording) -> bool:
    return message.corrects or _takes_back(message)


def _same_subject(scope: Scope, passage: Passage) -> list[Passage]:
    """The latest sentence in which the user tells more of something that the passage names."""
    index, words, event = scope.index, scope.read(passage.text), passage.event
    rare = {t: p for t, p in index.postings(words.terms).items() if 1 < p.count <= _MOST_USES}
    places = {place for each in rare.values() for place in each.latest(KEPT)}
    found = []
    for document in index.documents(sorted(places)).values():
        is_earlier = document.thread == passage.thread and document.turn <= event["turn"]
        if document.role != "user" or is_earlier or document.at < event["at"]:
            continue
        later = scope.event(document.thread, document.turn, document.event)
        if not later or later["type"] != "turn" or later.get("speaker") != event.get("speaker"):
            continue
        message = whole_message(document.thread, later).message(scope)
        # If an extractor read the later message, it has already said what that replaces.
        tells = "facts" not in scope.thread(document.thread).outcome(document.turn)
        may_change = is_short(message) and (tells or message.corrects)
        for span, sentence in message.sentences if may_change else ():
            if _returns_to(words, sentence, rare.keys() & sentence.terms, tells):
                found.append(Passage(document.thread, later, *span))
    return sorted(found, key=lambda each: (each.event["at"], each.event["turn"]))[-1:]


def _returns_to(words: Wording, later: Wording, shared: set[str], tells: bool) -> bool:
    """Tell whether `later` corrects `words`, or is mostly about something that `words` names."""
    if not shared or later.key == words.key:
        return False
    specificity = words.lexicon.specificity
    content = sum(map(specificity, later.terms))
    if later.corrects and content <= _BRIEF:
        return True
    if is_request(later) or not (speaks_of_self(later) or cues_of(later).drops_subject):
        return False
    specific = {term for term in shared if specificity(term) == 1}
    is_mostly = content <= _BRIEF and 2 * len(specific) >= max(1, content - 1)
    names = {t for word in _NAME.findall(words.text) for t in words.lexicon.read(word).terms}
    return tells and bool(specific) and (is_mostly or not names.isdisjoint(specific))


def _sentences(scope: Scope, passage: Passage) -> list[tuple[Passage, Wording]]:
    return [(passage.spanning(span), words) for span, words in passage.message(scope).sentences]


def _heading(text: str, position: int) -> Span | None:
    """Find the line that heads a list, since "Never take these:" changes what each item means."""
    start = text.rfind("\n", 0, position) + 1
    if not _LIST_ITEM.match(text, start):
        return None
    while start:
        end = start - 1
        start = text.rfind("\n", 0, end) + 1
        line = text[start:end]
        if line.strip() and not (line[0].isspace() or _LIST_ITEM.match(line)):
            return stripped(text, start, end)
    return None
