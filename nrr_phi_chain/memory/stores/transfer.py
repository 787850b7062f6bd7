"""Export, import and pruning, for any store."""

import os
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta

from ...core.errors import InputError, PhiError
from .export_file import File, Log, format_line, read_logs, write_lines
from .protocol import START, Cursor, Event, Store, ThreadInfo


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
            events = store.read(name) or []
            written += bool(events)
            for position, event in enumerate(events, 1):
                yield format_line(name, position, len(events), event)

    write_lines(file, lines())
    return written


def import_threads(
    store: Store, file: File, check: Callable[[Sequence[Event]], None] | None = None
) -> int:
    """Add what an export holds and the store lacks. Returns how many threads gained events.

    The whole file is checked before anything is written. `check` is given each thread's events,
    and refuses them by raising.
    """
    _refuse_own_file(store, file)
    logs = read_logs(file)
    for log in logs:
        if check is not None:
            _check(log, check)
        _missing(store, log)
    return sum(_add(store, log) for log in logs)


def prune_threads(store: Store, older_than: timedelta) -> list[str]:
    """Erase the threads that have been idle for longer than `older_than`, and return their ids."""
    return [
        info.thread
        for info in idle_threads(store, older_than)
        if store.forget(info.thread, info.end)
    ]


def idle_threads(store: Store, older_than: timedelta) -> list[ThreadInfo]:
    if not isinstance(older_than, timedelta) or older_than < timedelta(0):
        raise InputError(
            f"older_than must be a timedelta of zero or more, such as timedelta(days=30), "
            f"not {older_than!r}."
        )
    now = datetime.now(UTC)
    return [info for info in store.threads() if now - info.updated > older_than]


def _refuse_own_file(store: Store, file: File) -> None:
    # Even to open and close it would release this process's locks on a SQLite file.
    own = getattr(store, "path", None)
    if own is None or not isinstance(file, str | os.PathLike):
        return
    if os.path.realpath(os.path.expanduser(file)) in (f"{own}", f"{own}-wal", f"{own}-shm"):
        raise InputError(f"{file} is the store itself. Name another file, such as chats.jsonl.")


def _check(log: Log, check: Callable[[Sequence[Event]], None]) -> None:
    def fault(length: int) -> Exception | None:
        try:
            check(log.events[:length])
        except Exception as error:
            return error
        return None

    if fault(len(log.events)) is None:
        return
    # The shortest start of the log that fails ends at the line to blame.
    index = bisect_left(range(1, len(log.events)), True, key=lambda n: fault(n) is not None)
    error = fault(index + 1)
    cause = str(error) if isinstance(error, PhiError) else repr(error)
    raise log.refusal(
        index, f"the event cannot be replayed ({cause.rstrip('.')}). Export the thread again."
    ) from error


def _missing(store: Store, log: Log) -> tuple[list[Event], Cursor]:
    """The events that the store lacks, and where its log ends."""
    stored = store.read(log.thread) or []
    for index, (ours, theirs) in enumerate(zip(stored, log.events, strict=False)):
        if ours != theirs:
            raise log.refusal(
                index,
                f"the store has a different event {index + 1} in thread {log.thread!r:.80}. "
                "Forget that thread first, or import into another store.",
            )
    return log.events[len(stored) :], START.advanced(stored)


def _add(store: Store, log: Log) -> bool:
    while True:
        events, end = _missing(store, log)
        if not events or store.append(log.thread, events, end):
            return bool(events)
