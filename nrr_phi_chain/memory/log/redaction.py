"""A log without some of its words. Every event stays in its place, so all links still hold."""

import json
import os
import re
from collections.abc import Collection, Mapping, Sequence
from copy import deepcopy
from itertools import pairwise
from typing import Any, NamedTuple

from ...core.record import stable_id
from ...text.lexicon import Lexicon
from ...text.secrets import MASK
from .changes import moved
from .events import ERASED
from .store import Event

Span = Sequence[int]

_QUOTE = re.compile(r'"(?:[^"\\\n]|\\.)*"|\[[^\[\]\n]*\]')
_ENDS = " \n.!?。"
# Fewer terms than this come up in other messages by chance.
_DISTINCTIVE = 2


class Erasure(NamedTuple):
    """The words that go."""

    spans: Mapping[str, Sequence[Span]]
    """By the id of a turn's event, the parts of its message."""
    whole: bool = False
    """Whether each of those turns goes altogether, with its attachments and its replies."""


def digest_of(text: str) -> str:
    """Long enough to recognise a message within a thread, and too short to identify one."""
    return stable_id("erased", text.strip())[:8]


def as_whole_words(phrases: Collection[str]) -> re.Pattern[str]:
    """Finds any of some phrases in any case, but not "I like tea" in "I like teaching"."""
    either = "|".join(map(re.escape, sorted(phrases, key=len, reverse=True))) or "(?!)"
    return re.compile(rf"(?:(?<![a-z0-9])|(?<=\\n))(?:{either})(?![a-z0-9])", re.I)


def redacted(
    logs: Mapping[str, Sequence[Event]], erasure: Erasure, lexicon: Lexicon
) -> dict[str, list[Event]]:
    """Those of some logs that hold the words or copies of them, as they are to be stored."""
    redactor = _Redactor(logs, erasure, lexicon)
    edition = os.urandom(4).hex()
    changed = {name: redactor.log(log) for name, log in logs.items()}
    # With new ids, no worker's place in the old log is a place in this one.
    return {
        name: [{**event, "id": f"{event['id'].partition('~')[0]}~{edition}"} for event in log]
        for name, log in changed.items()
        if log != list(logs[name])
    }


class _Redactor:
    def __init__(
        self, logs: Mapping[str, Sequence[Event]], erasure: Erasure, lexicon: Lexicon
    ) -> None:
        self._erasure, self._lexicon = erasure, lexicon
        events = (event for log in logs.values() for event in log)
        self._sources = [
            (e["text"], erasure.spans[e["id"]]) for e in events if e["id"] in erasure.spans
        ]
        erased = [lexicon.read(text[a:b]) for text, spans in self._sources for a, b in spans]
        sentences = [sentence for each in erased for _, sentence in each.sentences]
        self._terms = {t for each in erased for t in each.terms if lexicon.specificity(t) == 1}
        phrases = {s.text.strip(_ENDS) for s in sentences if len(s.terms) >= _DISTINCTIVE}
        # A tool's result holds its quotes as JSON.
        phrases |= {json.dumps(phrase, ensure_ascii=False)[1:-1] for phrase in phrases}
        self._copies = as_whole_words(phrases)
        self._gone: set[str] = set()
        """The texts of the records that have been erased, which later notes may hold."""

    def log(self, log: Sequence[Event]) -> list[Event]:
        events = deepcopy(list(log))
        turns: dict[int, Event] = {}
        cuts: dict[str, list[list[int]]] = {}
        """The new cuts of each event, by its lasting id."""
        for event in events:
            if event["type"] == "turn":
                turns[event["turn"]] = event
                cuts[event["id"]] = self._cut_message(event)
            turn = turns.get(event["turn"])
            if turn is None or event["type"] == "withdraw":
                continue
            own = cuts[turn["id"]]
            if event["type"] != "reply":
                self._records(event, turn["text"], own)
                self._fields(event, own)
                self._note(event)
            elif self._erasure.whole and own:
                self._erase_reply(event)
            else:
                cut_reply(event, self._copies)
        for event in events:
            self._revisions(event, turns, cuts)
        return events

    def _cut_message(self, event: Event) -> list[list[int]]:
        text, spans = event["text"], self._erasure.spans.get(event["id"])
        if spans is None and not self._erasure.whole:
            # An earlier draft of the message, or a message that quotes it, holds the words too.
            spans = [found.span() for found in self._copies.finditer(text)]
        if "opening" in event:
            event["opening"] = self._copies.sub(ERASED, event["opening"])
        if not spans:
            return []
        cuts = _cut(event, spans)
        form = event.get("message", {})
        if self._erasure.whole:
            form.pop("form", None)
        elif "form" in form:
            words = re.compile("|".join(re.escape(text[a:b]) for a, b in cuts))
            form["form"] = without(words, form["form"])
            if any(text[a:b] in json.dumps(form["form"], ensure_ascii=False) for a, b in cuts):
                del form["form"]
        if "analysed" in event:
            event["analysed"] = _stretched([0, event["analysed"]], cuts)[1]
        markers = ((kind, moved(span, cuts)) for kind, *span in event.pop("markers", ()))
        if kept := [[kind, *span] for kind, span in markers if span]:
            event["markers"] = kept
        return cuts

    def _records(self, event: Event, text: str, cuts: Sequence[Span]) -> None:
        for record in event.get("records", ()):
            old, span = record["text"], record["metadata"].get("span")
            if "rule" not in record["metadata"]["sources"]:
                if cuts or self._has_borrowed(f"{old} {record['context']}", text):
                    record["text"], record["context"] = ERASED, ""
            elif cuts and span:
                record["metadata"]["span"] = start, end = _stretched(span, cuts)
                if moved(span, cuts) is None or self._has_borrowed(old, text):
                    record["text"] = text[start:end]
            elif cuts:
                record["text"] = text
            if record["text"] != old:
                self._gone.add(old.rstrip(".。"))

    def _has_borrowed(self, words: str, message: str) -> bool:
        """Whether a record has a word of the erased ones that its own message did not give it."""
        read = self._lexicon.read
        shared = self._terms.intersection(read(words).terms)
        return bool(shared and shared.difference(read(message).terms))

    def _fields(self, event: Event, cuts: Sequence[Span]) -> None:
        if not cuts:
            return
        for name in ("evidence", "decisions", "revisions"):
            for change in event.get(name, ()):
                change["words"] = ERASED
        if "facts" in event:
            spans = ((fact, moved(fact["span"], cuts)) for fact in event["facts"])
            event["facts"] = [{**fact, "span": span} for fact, span in spans if span]
        if event["type"] == "retract":
            event["span"] = _stretched(event["span"], cuts)

    def _revisions(
        self, event: Event, turns: Mapping[int, Event], cuts: Mapping[str, Sequence[Span]]
    ) -> None:
        """A revision's span lies in an earlier message, which may have been cut."""
        for revision in event.get("revisions", ()):
            if "span" not in revision:
                continue
            if origin := revision.get("origin"):
                spans = self._erasure.spans.items()
                own = [s for id_, s in spans if id_.partition("~")[0] == origin["event"]]
                revision["span"] = _stretched(revision["span"], _merged(own[0]) if own else ())
            elif turn := turns.get(int(revision["id"][1:].partition(".")[0])):
                revision["span"] = _stretched(revision["span"], cuts[turn["id"]])

    def _note(self, event: Event) -> None:
        """The lines that are borrowed from other threads keep their places between the rest."""
        note, lines = event.get("note"), event.get("borrowed", [])
        if not note:
            return
        edges = [0, *(line["at"] for line in lines), len(note)]
        parts = [self._without_quotes(note[a:b]) for a, b in pairwise(edges)]
        event["note"] = "".join(parts)
        for count, line in enumerate(lines, 1):
            line["at"] = sum(map(len, parts[:count]))
            line["parts"] = [
                self._without_quotes(part) if isinstance(part, str) else part
                for part in line["parts"]
            ]

    def _without_quotes(self, note: str) -> str:
        def replacement(quote: re.Match[str]) -> str:
            try:
                words = json.loads(f'"{quote[0][1:-1]}"')
            except ValueError:
                words = quote[0][1:-1]
            is_erased = words.rstrip(".。") in self._gone or any(
                map(self._overlaps, words.split(MASK))
            )
            is_reading = quote[0][0] == "[" and not self._terms.isdisjoint(
                self._lexicon.read(words).terms
            )
            return ERASED if is_erased or is_reading else quote[0]

        return self._copies.sub(ERASED, _QUOTE.sub(replacement, note))

    def _overlaps(self, words: str) -> bool:
        """Whether some words can be a slice of a message that takes in an erased part of it."""
        return bool(words.strip()) and any(
            found.start() < end and start < found.end()
            for text, spans in self._sources
            for found in re.finditer(re.escape(words), text)
            for start, end in spans
        )

    def _erase_reply(self, event: Event) -> None:
        text = event.get("text") or ""
        self._sources.append((text, [[0, len(text)]]))
        was = [*event.get("was", ()), *([digest_of(text)] if text else [])]
        for name in event.keys() - {"id", "at", "turn", "type"}:
            del event[name]
        event.update(void=True, was=was)


def erased_from(old: str, now: str) -> re.Pattern[str]:
    """Finds the words that an earlier copy of a message has where it now reads `ERASED`."""
    found = re.fullmatch("(.*?)".join(map(re.escape, now.split(ERASED))), old, re.S)
    gaps = {gap.strip(_ENDS) for gap in (found.groups() if found else ())}
    # One word alone may be a message's type or a tool's name.
    return as_whole_words([gap for gap in gaps if re.search(r"\W", gap, re.ASCII)])


def cut_reply(event: Event, words: re.Pattern[str]) -> None:
    if spans := [found.span() for found in words.finditer(event.get("text") or "")]:
        _cut(event, spans)
    for place, form in enumerate(event.get("messages", ())):
        # Signed thinking cannot be sent again once it has been changed.
        if (rest := without(words, form)) != form:
            event["messages"][place] = {**rest, "prefix": ""}


def _cut(event: Event, spans: Collection[Span]) -> list[list[int]]:
    """Erase parts of an event's text. Cuts are made from its end, so none moves another."""
    cuts = _merged(spans)
    event["was"] = [*event.get("was", ()), digest_of(event["text"])]
    event["cuts"] = [*event.get("cuts", ()), *cuts]
    for start, end in cuts:
        event["text"] = event["text"][:start] + ERASED + event["text"][end:]
    return cuts


def _merged(spans: Collection[Span]) -> list[list[int]]:
    """Spans that do not overlap, the last first."""
    merged: list[list[int]] = []
    for start, end in sorted(map(list, spans)):
        if merged and start < merged[-1][1]:
            merged[-1][1] = max(end, merged[-1][1])
        else:
            merged.append([start, end])
    return merged[::-1]


def _stretched(span: Span, cuts: Sequence[Span]) -> list[int]:
    """Where a span lies after some cuts, taking in the mark of each cut that it touches."""
    start, end = span
    for first, last in cuts:
        shift = len(ERASED) - (last - first)
        start = start + shift if start >= last else min(start, first)
        end = end if end <= first else max(end, last) + shift
    return [start, end]


def without(words: re.Pattern[str], value: Any) -> Any:
    """A JSON value with some words erased from each of its strings."""
    if isinstance(value, dict):
        return {key: without(words, inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [without(words, inner) for inner in value]
    return words.sub(ERASED, value) if isinstance(value, str) else value
