"""Earlier words that may be quoted: where they are, and whether they still stand."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, cast

from ...text.secrets import masked
from ...text.sentences import Span, stripped
from ...text.wording import Wording
from ..log.changes import moved
from ..log.events import ERASED, BorrowedWords, ReplyEvent, TurnEvent
from .pieces import Piece
from .scope import Scope, Statement, origin_of

Reason = Literal["wish", "fact", "words", "meaning", "date", "context", "later"]
"""This says why a passage was chosen. `context` and `later` passages accompany another one."""

_LONGEST_READ = 20_000
_TURNS_ABOUT_A_SECRET = 2


class Passage(NamedTuple):
    thread: str
    event: TurnEvent | ReplyEvent
    start: int
    end: int
    why: Reason = "words"
    kept: bool = False
    """Whether an extractor or the application vouches that the user said it of themselves."""

    @property
    def whole_text(self) -> str:
        return self.event.get("text") or ""

    @property
    def text(self) -> str:
        return self.whole_text[self.start : self.end]

    @property
    def reference(self) -> BorrowedWords:
        words = reference_to(self.thread, self.event, "text", (self.start, self.end))
        if "cuts" in self.event:
            words["cuts"] = len(self.event["cuts"])
        return words

    def message(self, scope: Scope) -> Wording:
        """Return the whole message that holds the passage, up to the length that is searched."""
        return scope.read(self.whole_text[:_LONGEST_READ])

    def masked(self, scope: Scope) -> str:
        """Return the text with secrets masked, including any that the talk before it reveals."""
        thread, turn, text = scope.thread(self.thread), self.event["turn"], self.whole_text
        before = [thread.turns[turn - 1]["text"]]
        if scope.read(text).made_up:
            for earlier in range(max(1, turn - _TURNS_ABOUT_A_SECRET), turn):
                before += [thread.turns[earlier - 1]["text"], thread.reply_text(earlier) or ""]
        return scope.read(text).masked(self.start, self.end, *map(scope.read, before))

    def overlaps(self, span: Span | list[int]) -> bool:
        return self.start < span[1] and span[0] < self.end

    def spanning(self, span: Span) -> "Passage":
        return self._replace(start=span[0], end=span[1])


def reference_to(
    thread: str, event: TurnEvent | ReplyEvent, field: Literal["text", "speaker"], span: Span
) -> BorrowedWords:
    return cast("BorrowedWords", {**origin_of(thread, event), "field": field, "span": list(span)})


def passage_of(scope: Scope, piece: Piece) -> Passage | None:
    """Resolve a piece, or give None if its turn is gone or the extractor overruled the guess."""
    if piece.kind == "withdrawn":
        said = message_at(scope, piece.thread, piece.turn)
        return said and said.spanning((piece.start, piece.end))
    if not scope.event(piece.thread, piece.turn, piece.event):
        return None
    thread = scope.thread(piece.thread)
    if piece.kind in ("likely", "possible") and "facts" in thread.outcome(piece.turn):
        return None
    why: Reason = "wish" if piece.kind == "wish" else "meaning" if piece.kind == "said" else "fact"
    kept = piece.kind in ("kept", "wish")
    return Passage(piece.thread, thread.turns[piece.turn - 1], piece.start, piece.end, why, kept)


def passage_at(scope: Scope, words: BorrowedWords) -> Passage | None:
    """Resolve a stored reference to its passage, or give None if any of that has been erased."""
    name, event = scope.index.thread_named(words["thread"]), scope.event_at(words)
    if name is None or event is None or event["type"] == "readings":
        return None
    span = moved(words["span"], event.get("cuts", [])[words.get("cuts", 0) :])
    return Passage(name, event, span[0], span[1]) if span else None


def words_at(scope: Scope, words: BorrowedWords) -> str | None:
    """Resolve a stored reference to masked words for a note, or to None if they are withdrawn."""
    if words["field"] == "speaker":
        event = scope.event_at(words)
        return masked(str(event.get("speaker", ""))[slice(*words["span"])]) if event else None
    passage = passage_at(scope, words)
    return passage.masked(scope) if passage and not is_withdrawn(scope, passage) else None


def messages_at(scope: Scope, places: Sequence[int]) -> dict[int, Passage]:
    """Map places in the index to their whole messages, leaving out any that are gone or hidden."""
    found = {}
    for place, document in scope.index.documents(places).items():
        if event := scope.event(document.thread, document.turn, document.event):
            if event["type"] == "readings":
                event = scope.thread(document.thread).turns[document.turn - 1]
            found[place] = whole_message(document.thread, event)
    return found


def whole_message(thread: str, event: TurnEvent | ReplyEvent) -> Passage:
    text = (event.get("text") or "")[:_LONGEST_READ]
    return Passage(thread, event, *stripped(text, 0, len(text)))


def message_at(scope: Scope, thread: str, turn: int, reply: bool = False) -> Passage | None:
    """A turn's whole message or its reply, if there is one and this call may see it."""
    found = scope.thread(thread)
    if not 0 < turn <= len(found.turns) or not scope.event(
        thread, turn, found.turns[turn - 1]["id"]
    ):
        return None
    event = found.replies.get(turn) if reply else found.turns[turn - 1]
    return whole_message(thread, event) if event and (event.get("text") or "").strip() else None


def is_withdrawn(scope: Scope, passage: Passage) -> bool:
    """Tell whether the user asked to forget a passage. The request and the replies count too."""
    thread, turn = scope.thread(passage.thread), passage.event["turn"]
    spans, outcome = thread.retracted.get(turn) or (), thread.outcome(turn)
    if passage.event["type"] == "reply":
        return thread.is_partly_forgotten(turn)
    if "forgets" in outcome:
        facts = (fact["span"] for fact in outcome.get("facts", ()))
        if not any(start <= passage.start and passage.end <= end for start, end in facts):
            return True
    return passage.text == ERASED or any(map(passage.overlaps, spans))


def statements_in(scope: Scope, passage: Passage) -> Iterator[Statement]:
    """Yield the statements that overlap a passage, each narrowed to the overlapping part."""
    if passage.event["type"] != "turn":
        return
    for statement in scope.statements(passage.thread, passage.event["turn"]):
        start, end = passage.start, passage.end
        if statement.said is not passage.event:
            # A repeated statement's span refers to the message that first said it.
            start = statement.said["text"].find(passage.text)
            start, end = statement.span if start < 0 else (start, start + len(passage.text))
        first, last = statement.span
        if first < end and start < last:
            is_part = first < start or end + 1 < last
            yield statement._replace(part=(max(first, start), min(last, end)) if is_part else None)


def successors_of(scope: Scope, passage: Passage) -> list[Statement]:
    """Return every statement that has replaced any of a passage, directly or not."""
    if not scope.is_revised(passage.thread, passage.event["turn"]):
        return []
    said = (each for each in statements_in(scope, passage) if each.record.as_said)
    found = {later.key: later for each in said for later in scope.present(each)}
    return sorted(found.values(), key=lambda each: (each.said["at"], each.record.turn))


def is_edited(scope: Scope, passage: Passage) -> bool:
    """Tell whether the application replaced a passage, since then the old words are not quoted."""
    revisions = (
        r for each in successors_of(scope, passage) for r in each.said.get("revisions", ())
    )
    return any(revision["source"] == "application" for revision in revisions)


def is_hidden(scope: Scope, passage: Passage) -> bool:
    """Whether a passage must never be quoted."""
    return is_withdrawn(scope, passage) or is_edited(scope, passage)


def passage_for(statement: Statement) -> Passage:
    return Passage(statement.thread, statement.said, *statement.span)


def without_repeats(scope: Scope, passages: Iterable[Passage]) -> Iterator[Passage]:
    seen = set()
    for passage in passages:
        speaker = passage.event.get("speaker")
        if (key := (scope.read(passage.text).key, passage.event["type"], speaker)) not in seen:
            seen.add(key)
            yield passage
