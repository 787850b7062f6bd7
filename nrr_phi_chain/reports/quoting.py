"""Records in a sentence. Quotation marks hold the user's own words, and brackets anything else."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ..evaluation.entries import Entry
from .document import excerpt

_QUOTE_LENGTH = 100


def quote(text: str) -> str:
    return f"“{excerpt(text, _QUOTE_LENGTH)}”"


def typed(words: str, message: str) -> str:
    """The words that caused a change, as they were typed. They need not have stood together."""
    for parts in ([words], words.split()):
        found = [re.search(re.escape(part), message, re.IGNORECASE) for part in parts]
        if words and all(found):
            return ", ".join(quote(each[0]) for each in found if each)
    return quote(message)


def wording(entry: Entry) -> str:
    text = entry.record.text
    if entry.words == text:
        return quote(text)
    bracketed = f"[{excerpt(text)}]"
    return bracketed if entry.words is None else f"{bracketed}, drawn from {quote(entry.words)}"


def cited(entry: Entry) -> str:
    """A record, with who said it and where."""
    thread = None if entry.thread is None else f"thread {excerpt(entry.thread, 40)}"
    speaker = entry.speaker and excerpt(entry.speaker, 40)
    source = ", ".join(filter(None, [speaker, thread, f"turn {entry.record.turn}"]))
    return f"{wording(entry)} ({source})"


def successors(entry: Entry, entries: Mapping[str, Entry]) -> str:
    return ", then ".join(cited(entries[key]) for key in entry.successors)


def current(entry: Entry, entries: Mapping[str, Entry]) -> str:
    """A record cited with whatever has replaced it."""
    since = f", since replaced by {successors(entry, entries)}" if entry.successors else ""
    return cited(entry) + since


def fate(entry: Entry, entries: Mapping[str, Entry]) -> Iterator[str]:
    """What has replaced a record, and what it is in conflict with."""
    if entry.successors:
        yield f"replaced by {successors(entry, entries)}"
    for other in map(entries.__getitem__, entry.opponents):
        yield f"conflicts with {current(other, entries)}"


def with_fate(entry: Entry, entries: Mapping[str, Entry]) -> str:
    return " — ".join([wording(entry), *fate(entry, entries)])


def listed(keys: Iterable[str], entries: Mapping[str, Entry]) -> str:
    return "; ".join(with_fate(entries[key], entries) for key in keys)
