"""Records in a sentence. Quotation marks hold the user's own words, and brackets anything else."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ..evaluation.shown_records import ShownRecord
from ..memory.log.events import ERASED
from .document import excerpt

_QUOTE_LENGTH = 100


def quote(text: str) -> str:
    return text if text == ERASED else f"“{excerpt(text, _QUOTE_LENGTH)}”"


def typed(words: str, message: str) -> str:
    """The words that caused a change, as they were typed. They need not have stood together."""
    for parts in ([words], words.split()):
        found = [re.search(re.escape(part), message, re.IGNORECASE) for part in parts]
        if words and all(found):
            return ", ".join(quote(each[0]) for each in found if each)
    return quote(message)


def wording(shown: ShownRecord) -> str:
    text = shown.record.text
    if text in (shown.words, ERASED):
        return quote(text)
    bracketed = f"[{excerpt(text)}]"
    return bracketed if shown.words is None else f"{bracketed}, drawn from {quote(shown.words)}"


def cited(shown: ShownRecord) -> str:
    """A record, with who said it and where."""
    thread = None if shown.thread is None else f"thread {excerpt(shown.thread, 40)}"
    speaker = shown.speaker and excerpt(shown.speaker, 40)
    source = ", ".join(filter(None, [speaker, thread, f"turn {shown.record.turn}"]))
    return f"{wording(shown)} ({source})"


def successors(shown: ShownRecord, records: Mapping[str, ShownRecord]) -> str:
    return ", then ".join(cited(records[key]) for key in shown.successors)


def current(shown: ShownRecord, records: Mapping[str, ShownRecord]) -> str:
    """A record cited with whatever has replaced it."""
    since = f", since replaced by {successors(shown, records)}" if shown.successors else ""
    return cited(shown) + since


def fate(shown: ShownRecord, records: Mapping[str, ShownRecord]) -> Iterator[str]:
    """What has replaced a record, and what it is in conflict with."""
    if shown.successors:
        yield f"replaced by {successors(shown, records)}"
    for other in map(records.__getitem__, shown.opponents):
        yield f"conflicts with {current(other, records)}"


def with_fate(shown: ShownRecord, records: Mapping[str, ShownRecord]) -> str:
    return " — ".join([wording(shown), *fate(shown, records)])


def listed(keys: Iterable[str], records: Mapping[str, ShownRecord]) -> str:
    return "; ".join(with_fate(records[key], records) for key in keys)
