"""The export format: JSON Lines, one event to a line.

Each line stands alone, so exports can be joined or filtered by thread with ordinary tools.
"""

import base64
import io
import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from ...core.errors import InputError
from .protocol import Event
from .rows import encode, to_text

VERSION = 1

File = str | os.PathLike[str] | IO[str] | IO[bytes]

_SQLITE_HEADER = b"SQLite format 3\0"
_YEAR_3000 = 32_503_680_000
# What UTF-8 cannot hold, a terminal would obey, or an editor would take for the end of a line.
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# JSON cannot tell these two code points from the one character that they would encode.
_SPLIT_PAIR = re.compile("[\ud800-\udbff][\udc00-\udfff]")


class Log(NamedTuple):
    """One thread of an export, with the line that each event came from."""

    thread: str
    events: list[Event]
    lines: list[int]
    source: str

    def refusal(self, index: int, problem: str) -> InputError:
        return _refusal(self.source, self.lines[index], problem)


class _Entry(NamedTuple):
    line: int
    length: int
    event: Event


def format_line(thread: str, position: int, length: int, event: Event) -> str:
    data = encode(
        {"version": VERSION, "thread": thread, "position": position, "of": length, "event": event}
    )
    line = to_text(data)
    if _SPLIT_PAIR.search(line):
        line = json.dumps({"version": VERSION, "base64": base64.b64encode(data).decode()})
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", line) + "\n"


def write_lines(file: File, lines: Iterable[str]) -> None:
    try:
        if isinstance(file, str | os.PathLike):
            _write_path(Path(file).expanduser(), lines)
        else:
            _write_stream(file, lines)
    except BrokenPipeError:
        raise
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Cannot write {_name(file)}: {_reason(error)}. "
            "Choose a file that can be written, in UTF-8, on a disk with free space."
        ) from error


def _write_stream(stream: IO[Any], lines: Iterable[str]) -> None:
    binary = isinstance(stream, io.RawIOBase | io.BufferedIOBase) or (
        "b" in str(getattr(stream, "mode", ""))
    )
    for line in lines:
        stream.write(line.encode() if binary else line)
    stream.flush()


def _write_path(path: Path, lines: Iterable[str]) -> None:
    if path.exists() and not path.is_file():
        with path.open("wb") as pipe:
            _write_stream(pipe, lines)
        return
    path = path.resolve()
    if path.exists():
        with path.open("rb") as old:
            if old.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER:
                raise InputError(f"{path} is a database, and was not replaced. Name another file.")
    # An earlier export is replaced only by a complete one.
    descriptor, draft = tempfile.mkstemp(dir=path.parent, suffix=".partial")
    try:
        with open(descriptor, "wb") as stream:
            _write_stream(stream, lines)
            os.fsync(descriptor)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)


def read_logs(file: File) -> list[Log]:
    """Every thread of an export, whole and in order, or an error that names the line at fault."""
    source = _name(file)
    threads: dict[str, dict[int, _Entry]] = {}
    for number, line in _numbered_lines(file):
        try:
            thread, position, length, event = _parse(line)
        except InputError as error:
            raise _refusal(source, number, str(error)) from None
        entries = threads.setdefault(thread, {})
        first = entries.setdefault(position, _Entry(number, length, event))
        if first.event != event:
            problem = f"line {first.line} has another event in the same place. Remove one of them."
            raise _refusal(source, number, problem)
    return [_assemble(thread, entries, source) for thread, entries in threads.items()]


def _numbered_lines(file: File) -> Iterator[tuple[int, str]]:
    try:
        if isinstance(file, str | os.PathLike):
            data: str | bytes = Path(file).expanduser().read_bytes()
        else:
            data = file.read()
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Cannot read {_name(file)}: {_reason(error)}. Name a file that `export` wrote."
        ) from error
    text = data if isinstance(data, str) else _decode(data, _name(file))
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        # Joined files can have a byte-order mark on any line.
        if line := line.lstrip("\ufeff").strip():
            yield number, line


def _decode(data: bytes, source: str) -> str:
    if data.startswith(_SQLITE_HEADER):
        raise InputError(f"{source} is a database. Export it first, and import that file.")
    # PowerShell's > writes UTF-16.
    encoding = json.detect_encoding(data).removesuffix("-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        problem = f"it is not valid {encoding.upper()}. Save the file as UTF-8, or export again."
        raise _refusal(source, line, problem) from None


def _parse(line: str) -> tuple[str, int, int, Event]:
    try:
        fields = json.loads(line)
        match fields:
            case {"version": 1, "base64": str(packed)}:
                fields = json.loads(base64.b64decode(packed, validate=True))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"it is not one whole JSON value ({getattr(error, 'msg', error)}). "
            "The file may be cut short or reformatted; export it again."
        ) from None
    match fields:
        case {"version": int(version)} if version > VERSION:
            raise InputError(
                f"it has format version {version}, and this release reads up to {VERSION}. "
                "Upgrade nrr-phi-chain."
            )
        case {
            "version": 1,
            "thread": str(thread),
            "position": int(position),
            "of": int(length),
            "event": event,
        } if 1 <= position <= length:
            return thread, position, length, _checked_event(event)
    raise InputError(
        'it needs "version": 1, a string "thread", a "position" from 1 up to "of", and an '
        '"event". Name a file that `export` wrote.'
    )


def _checked_event(event: Any) -> Event:
    match event:
        case {"id": str(), "type": str(), "at": int(at) | float(at)} if 0 <= at < _YEAR_3000:
            encode(event)
            return dict(event)
    raise InputError('its event needs a string "id" and "type", and "at" in Unix seconds.')


def _assemble(thread: str, entries: dict[int, _Entry], source: str) -> Log:
    log = Log(thread, [], [], source)
    longest = max(entries.values(), key=lambda entry: (entry.length, entry.line))
    ids = set()
    for position in range(1, longest.length + 1):
        if position not in entries:
            raise _refusal(
                source,
                log.lines[-1] if log.lines else min(entry.line for entry in entries.values()),
                f"thread {thread!r:.80} lacks event {position} of {longest.length}. "
                "The file is cut short or has lost a line; export it again.",
            )
        line, _, event = entries[position]
        if event["id"] in ids:
            problem = f"the thread already has an event {event['id']!r:.80}. Export it again."
            raise _refusal(source, line, problem)
        ids.add(event["id"])
        log.events.append(event)
        log.lines.append(line)
    return log


def _refusal(source: str, line: int, problem: str) -> InputError:
    return InputError(f"Cannot import {source}, line {line}: {problem}")


def _name(file: File) -> str:
    return str(file if isinstance(file, str | os.PathLike) else getattr(file, "name", "the stream"))


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)
