"""How a message or a chat began, which shows whether its later words were a game or pasted."""

from ...text.asking import is_plain_question
from ...text.sentences import stripped
from .passages import Passage, is_hidden, message_at, successors_of
from .scope import Scope

# About this many tokens of an opening are quoted.
_TOKENS = 20
# A scene is often set only after a greeting or a first question.
_FIRST_TURNS = 3


def chat_beginning(scope: Scope, thread: str) -> Passage | None:
    """The first words of a chat that could set a scene."""
    for turn in range(1, _FIRST_TURNS + 1):
        said = message_at(scope, thread, turn)
        if said is None:
            continue
        message, start = said.message(scope), 0
        if message.filler or is_plain_question(message):
            continue
        # The facts that a message opens with set no scene, but the words after them may.
        for fact in scope.thread(thread).outcome(turn).get("facts", ()):
            start = start if message.text[start : fact["span"][0]].strip() else fact["span"][1]
        if (found := opening(scope, said, start)) and not successors_of(scope, found):
            return found
    return None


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
