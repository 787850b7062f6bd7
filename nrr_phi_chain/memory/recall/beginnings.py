"""How a message or a chat began, which shows whether its later words were a game or pasted."""

from ...text.asking import is_plain_question, scene_cue
from ...text.sentences import stripped
from .passages import Passage, is_hidden, message_at, successors_of
from .scope import Scope

# About this many tokens of an opening are quoted.
_TOKENS = 20
# A scene is set in a chat's first turns, or shortly before the words that belong to it.
_FIRST_TURNS = 3
_LATEST_TURNS = 6
# A greeting has less content than this, where each specific word counts as 1.
_GREETING = 2
_BEFORE_A_CUE = 40


def setting_of(scope: Scope, thread: str, turn: int) -> Passage | None:
    """The words, up to a turn, that asked for a game or a story. Else how the chat began."""
    first = range(1, min(turn, _FIRST_TURNS) + 1)
    near = sorted({*first, *range(max(1, turn - _LATEST_TURNS), turn + 1)})
    messages = [said for number in near if (said := message_at(scope, thread, number))]
    for said in messages:
        if cue := scene_cue(said.message(scope)):
            space = said.whole_text.rfind(" ", 0, max(0, cue.start() - _BEFORE_A_CUE))
            return opening(scope, said, space + 1)
    found = None
    for said in messages:
        message = said.message(scope)
        if said.event["turn"] not in first or (found and said.event["turn"] == turn):
            break
        if not (message.filler or is_plain_question(message)):
            found = _after_its_facts(scope, said) or found
        if is_plain_question(message) or _is_more_than_a_greeting(scope, found):
            break
    return found


def _after_its_facts(scope: Scope, said: Passage) -> Passage | None:
    """The facts that a message opens with set no scene, but the words after them may."""
    text, start = said.whole_text, 0
    for fact in scope.thread(said.thread).outcome(said.event["turn"]).get("facts", ()):
        if not text[start : fact["span"][0]].strip():
            start = len(text) - len(text[fact["span"][1] :].lstrip(",;"))
    found = opening(scope, said, start)
    return None if not found or successors_of(scope, found) else found


def _is_more_than_a_greeting(scope: Scope, passage: Passage | None) -> bool:
    words = scope.read(passage.text if passage else "")
    return words.lexicon.content(words.terms) >= _GREETING


def opening(scope: Scope, passage: Passage, start: int = 0) -> Passage | None:
    """The first words of a passage's message, up to the end of a sentence or of a word."""
    text = passage.whole_text
    start, end = stripped(text, start, len(text))
    limit = start + (_TOKENS * 7 // 2 if text[: 4 * _TOKENS].isascii() else 2 * _TOKENS)
    if end > limit:
        stops = [stop for (_, stop), _ in scope.read(text).sentences if stop <= limit]
        space = text.rfind(" ", start + _TOKENS, limit + 1)
        end = stops[-1] if stops and stops[-1] > start + _TOKENS else max(space, 0) or limit
    found = passage.spanning(stripped(text, start, end))
    return None if not found.text or is_hidden(scope, found) else found
