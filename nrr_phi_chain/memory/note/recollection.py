"""The lines that quote earlier words: one for each message, as many as fit a budget."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

from ...text.sentences import Span, stripped
from ..log.events import QuotedWords
from ..log.ledger import Ledger
from ..recall.bearing import wishes
from ..recall.beginnings import opening, setting_of
from ..recall.company import completed, is_in_list, later_words, lead_in
from ..recall.passages import Passage, is_hidden
from ..recall.query import Query
from ..recall.scope import Scope
from ..recall.search import earlier_words
from .frame import CUT, Line, Quote, estimate_tokens, quoted, text_of
from .marks import marks_of
from .quotes import date_of, quote, speaker_in

# Tiny messages are quoted whole, and so are short ones among the `_LEADING` best matches.
_TINY_MESSAGE = 250
_SHORT_MESSAGE = 400
_LEADING = 2
# The search stops once this many passages have failed to fit the budget.
_MISFITS = 4
_TOKENS_PER_MATCH = 16
_CHARACTERS_PER_TOKEN = 2.5


class Recollection(NamedTuple):
    lines: list[Line]
    quotes: list[QuotedWords]


def recollect(
    scope: Scope,
    query: Query,
    budget: int,
    after: Ledger | None = None,
    in_view: Collection[int] = (),
    request: Callable[[], str] = str,
) -> Recollection:
    """Choose the quotes for a query that fit `budget`, leaving out what the model already gets.

    `request` gives the text that is sent anyway, and `in_view` the earlier turns in that text.
    A note passes `after`, its turn's ledger, and fits wishes first. A search fits them last.
    """
    page = _Page(scope, query, after, in_view, request)
    for wish in wishes(scope) if after else ():
        page.add([wish, *lead_in(scope, wish)], budget // 2)
    misfits = 0
    chosen: list[Passage] = []
    for found in earlier_words(scope, query, in_view, budget // _TOKENS_PER_MATCH):
        if page.holds(found):
            continue
        leading = len(chosen) < _LEADING
        if page.has_room_for(found, budget) and _add_match(page, scope, found, leading, budget):
            chosen.append(found)
        elif (misfits := misfits + 1) == _MISFITS:
            break
    # Room that is left goes to the rest of the messages that were asked about.
    for found in chosen if query.intent.looks_back else ():
        if found.why != "fact" and (query.searches or found in chosen[:_LEADING]):
            page.add([_whole(found)], budget)
    for wish in () if after else wishes(scope):
        page.add([wish], budget)
    return page.finished()


def _add_match(page: "_Page", scope: Scope, found: Passage, leading: bool, budget: int) -> bool:
    # A match must fit with its context and corrections, since it could mislead without them.
    company = [*lead_in(scope, found), *later_words(scope, found)]
    forms = _forms(scope, found, leading and found.why != "fact", budget)
    return any(page.add([form, *company], budget) for form in forms)


def _forms(scope: Scope, found: Passage, generous: bool, budget: int) -> Iterator[Passage]:
    """The ways to quote a match, the fullest first."""
    is_short = len(found.whole_text) <= _SHORT_MESSAGE
    is_tiny = not found.kept and len(found.whole_text) <= _TINY_MESSAGE
    if is_tiny or (generous and (is_short or is_in_list(found))):
        yield _whole(found)
    if generous and found.event["type"] == "reply":
        ends = [end for (_, end), _ in scope.read(found.whole_text).sentences if end >= found.end]
        # A list that does not fit whole may take most of the budget.
        longest = [_CHARACTERS_PER_TOKEN * budget] if is_in_list(found) else []
        for limit in (*longest, _SHORT_MESSAGE):
            fitting = [end for end in ends if end - found.start <= limit]
            yield found.spanning((found.start, max(fitting, default=found.end)))
    yield completed(scope, found)
    if is_hidden(scope, completed(scope, found)):
        yield found


def _whole(passage: Passage) -> Passage:
    span = stripped(passage.whole_text, 0, len(passage.whole_text))
    return passage.spanning(span)._replace(kept=passage.kept and span == passage[2:4])


class _Entry(NamedTuple):
    """The line of one message."""

    passages: Sequence[Passage]
    label: Line
    """When it was said, and by whom."""
    line: Line
    text: str
    setting: Passage | None
    """The words that set the chat's scene, in case it was a role-play. They are shown once."""


class _Page:
    """The lines chosen so far."""

    def __init__(
        self,
        scope: Scope,
        query: Query,
        after: Ledger | None,
        in_view: Collection[int],
        request: Callable[[], str],
    ) -> None:
        self._scope, self._now, self._after = scope, query.now, after
        self._in_view, self._request = in_view, request
        self._entries: dict[str, _Entry] = {}
        self._tokens = 0
        self._setting_of = cache(partial(setting_of, scope))

    def holds(self, passage: Passage) -> bool:
        """Whether the model gets these words already, on a line here or in the request."""
        if passage.thread == self._scope.name and passage.event["turn"] in self._in_view:
            return True
        words = passage.masked(self._scope)
        escaped, request = quoted(words)[1:-1], self._request()
        on_page = any(escaped in entry.text for entry in self._entries.values())
        return on_page or words in request or escaped in request

    def add(self, passages: Sequence[Passage], budget: int) -> bool:
        """Add the passages that may be quoted, or none if they overflow or the first is hidden."""
        if is_hidden(self._scope, passages[0]):
            return False
        before = self._entries
        for passage in passages:
            if not (is_hidden(self._scope, passage) or self.holds(passage)):
                self._entries = self._with(passage)
        tokens = sum(estimate_tokens(text_of(line)) + 1 for line in self._lines())
        if tokens > budget:
            self._entries = before
            return False
        self._tokens = tokens
        return True

    def has_room_for(self, passage: Passage, budget: int) -> bool:
        """Check cheaply that the bare words would fit, before the work of building their line."""
        return self._tokens + estimate_tokens(passage.text) <= budget

    def finished(self) -> Recollection:
        passages = chain.from_iterable(entry.passages for entry in self._entries.values())
        return Recollection(
            self._lines(), [{**each.reference, "why": each.why} for each in passages]
        )

    def _with(self, passage: Passage) -> dict[str, _Entry]:
        # A wish gets a line of its own, because its label differs from the rest of its message.
        key = f"{passage.event['id']} {passage.why == 'wish'}"
        earlier = self._entries[key].passages if key in self._entries else ()
        entry = self._entry([*earlier, passage])
        # A line is dropped if the new line already quotes its words, as in a "changed" mark.
        others = {k: e for k, e in self._entries.items() if not _is_marked_in(e, entry)}
        return {**others, key: entry}

    def _lines(self) -> list[Line]:
        def order(entry: _Entry) -> tuple[bool, float, int, bool]:
            first = entry.passages[0]
            said = self._scope.thread(first.thread).turns[first.event["turn"] - 1]
            return first.why != "wish", said["at"], said["turn"], first.event is not said

        lines: list[Line] = []
        previous, scene = None, None
        for entry in sorted(self._entries.values(), key=order):
            first = entry.passages[0]
            setting = self._setting(first, entry.setting, is_shown=entry.setting == scene)
            if previous == (first.thread, entry.label) and not setting:
                lines[-1] += [";", *entry.line]
            else:
                lines.append([*entry.label, *entry.line, *setting])
            scene = entry.setting or (scene if scene and scene.thread == first.thread else None)
            previous = None if setting else (first.thread, entry.label)
        return lines

    def _entry(self, passages: Sequence[Passage]) -> _Entry:
        scope, first = self._scope, passages[0]
        event, text = first.event, first.whole_text
        day = date_of(scope, first.thread, event, self._now)
        label: Line = [f"{day} you" if event["type"] == "reply" else f"{day} user"]
        if event["type"] == "turn" and "speaker" in event:
            label += [" ", speaker_in(scope, first.thread, event)]
        label.append(", on how to answer from then on:" if first.why == "wish" else ":")

        spans = [(each.start, each.end) for each in passages]
        setting = None
        if _needs_setting(passages):
            setting = self._setting_of(first.thread, event["turn"])
            head = opening(scope, first) if min(spans)[0] else None
            spans += [each[2:4] for each in (head, setting) if each and each.event is event]
        line: Line = []
        # A kept fact is complete and needs no ellipsis, unless it is one item of a list.
        position, marks_cuts = 0, not all(p.kept and not is_in_list(p) for p in passages)
        for span in _joined(text, spans):
            line += [f" {CUT} " if marks_cuts and text[position : span[0]].strip() else " "]
            words, position = first.spanning(span), span[1]
            line.append(quote(scope, words))
            for mark in marks_of(scope, words, self._after, self._now):
                line += [" (", *mark, ")"]
        line += [f" {CUT}"] if marks_cuts and text[position:].strip() else []
        return _Entry(passages, label, line, text_of(line), setting)

    def _setting(self, first: Passage, scene: Passage | None, is_shown: bool) -> Line:
        if scene is None or scene.event is first.event:
            return []
        if scene.thread == self._scope.name and scene.event["turn"] in self._in_view:
            return []
        if is_shown:
            return [" (same chat)"]
        text = scene.whole_text
        words: Line = [f"{CUT} " * bool(text[: scene.start].strip()), quote(self._scope, scene)]
        words.append(f" {CUT}" * bool(text[scene.end :].strip()))
        return [" (chat began " if scene.event["turn"] == 1 else " (after ", *words, ")"]


def _needs_setting(passages: Iterable[Passage]) -> bool:
    """Tell whether to show context, since anything but a kept fact may be role-play or pasted."""
    return any(not each.kept and each.event["type"] == "turn" for each in passages)


def _is_marked_in(entry: _Entry, other: _Entry) -> bool:
    own = [part for part in entry.line if isinstance(part, Quote)]
    return entry.passages[0].event is not other.passages[0].event and all(
        part in other.line for part in own
    )


def _joined(text: str, spans: Sequence[Span]) -> list[Span]:
    """Spans in order, with those that overlap or adjoin made one."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and not text[joined[-1][1] : start].strip():
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
