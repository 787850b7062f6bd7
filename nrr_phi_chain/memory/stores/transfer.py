"""Export, import and upkeep, for any store."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import IO, TYPE_CHECKING

from ...core.errors import InputError, PhiError
from ..log.events import DamagedLog
from ..log.store import START, Cursor, Event, Store
from .export_file import File, format_line, write_lines
from .rows import encode

if TYPE_CHECKING:
    from .import_spool import Log

Check = Callable[[], Callable[[Event], None]]

_PAGE = 256
"""How many events are read or written at once."""
_SPOOL_BYTES = 1 << 20


class _ErasedError(Exception):
    """The thread, or some words in it, were erased between two pages of it."""


def export_threads(store: Store, file: File, threads: Iterable[str] | None = None) -> int:
    """Write threads, by default all, as JSON Lines. Returns how many threads were written."""
    _refuse_own_file(store, file)
    names = [info.thread for info in store.threads()]
    if threads is not None:
        known = set(names)
        names = [threads] if isinstance(threads, str) else list(dict.fromkeys(threads))
        for name in names:
            if name not in known:
                raise InputError(f"There is no thread {name!r:.80}. `threads` lists them.")
    written = 0

    def lines() -> Iterator[str]:
        nonlocal written
        for name in sorted(names):
            # Copied first, so that a thread which is forgotten meanwhile is not written in part.
            with SpooledTemporaryFile(_SPOOL_BYTES) as copy:
                length = _copy_thread(store, name, copy)
                written += bool(length)
                for position, body in enumerate(copy, 1):
                    yield format_line(name, position, length, body.removesuffix(b"\n"))

    write_lines(file, lines())
    return written


def import_threads(store: Store, file: File, check: Check | None = None) -> int:
    """Add what an export holds and the store lacks. Returns how many threads gained events.

    The whole file is checked before anything is written. `check` is called for each thread, and
    returns a function that is given each of its events in order and refuses one by raising.
    """
    from .import_spool import spooled

    _refuse_own_file(store, file)
    with spooled(file) as spool:
        for log in spool.logs():
            if check is not None:
                _check(log, check())
            _compare(store, log)
        for log, length in spool.steps():
            _add(store, log, length)
        return spool.count_grown()


def finish_erasing(store: Store) -> None:
    """Take off the disk what an interrupted `forget` or `rewrite` left there, or else raise.

    Call it before reporting that there was nothing to erase. A store's `forget` does this work
    even when it finds nothing, so asking for an absent log also reaches a store inside a wrapper.
    """
    store.forget(os.urandom(16).hex(), START)


def _refuse_own_file(store: Store, file: File) -> None:
    # Even to open and close it would release this process's locks on a SQLite file.
    own = getattr(store, "path", None)
    if own is None or not isinstance(file, str | os.PathLike):
        return
    if os.path.realpath(os.path.expanduser(file)) in (f"{own}", f"{own}-wal", f"{own}-shm"):
        raise InputError(f"{file} is the store itself. Name another file, such as chats.jsonl.")


def _stored_events(store: Store, thread: str) -> Iterator[Event]:
    """A thread's log, in pages if the store can read it so."""
    read_some: Callable[[str, Cursor, int], list[Event] | None] | None
    if (read_some := getattr(store, "read_some", None)) is None:
        yield from store.read(thread) or []
        return
    after = START
    while (page := read_some(thread, after, _PAGE)) is not None:
        yield from page
        if len(page) < _PAGE:
            return
        after = after.advanced(page)
    raise _ErasedError


def _copy_thread(store: Store, thread: str, copy: IO[bytes]) -> int:
    """Write a thread's events, one to a line, rewind the file, and say how many there are."""
    while True:
        length = 0
        with suppress(_ErasedError):
            for event in _stored_events(store, thread):
                copy.write(encode(event) + b"\n")
                length += 1
            copy.seek(0)
            return length
        copy.seek(0)
        copy.truncate()


def _check(log: "Log", feed: Callable[[Event], None]) -> None:
    for position, event in enumerate(log.events(), 1):
        try:
            feed(event)
        except Exception as error:
            explained = isinstance(error, PhiError | DamagedLog)
            cause = (str(error) if explained else repr(error)).rstrip(".")
            problem = f"the event cannot be replayed ({cause}). Export the thread again."
            raise log.refusal(position, problem) from error


def _compare(store: Store, log: "Log") -> None:
    """Find how much of a thread the store has, and refuse one that went another way."""
    count = 0
    # After an erasure the count is out of date, so the next append fails and compares again.
    with suppress(_ErasedError):
        for ours, theirs in zip(_stored_events(store, log.thread), log.events(), strict=False):
            count += 1
            if ours != theirs:
                raise log.refusal(
                    count,
                    f"the store has a different event {count} in thread {log.thread!r:.80}. "
                    "Forget that thread first, or import into another store.",
                )
    log.set_stored(count)


def _add(store: Store, log: "Log", length: int) -> None:
    while log.stored < length:
        events = list(log.events(log.stored, min(length, log.stored + _PAGE)))
        if store.append(log.thread, events, log.cursor(log.stored)):
            log.set_stored(log.stored + len(events), grew=True)
        else:
            _compare(store, log)
