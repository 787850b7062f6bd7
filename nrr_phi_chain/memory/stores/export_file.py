"""The export format: JSON Lines, one event to a line.

Each line stands alone, so exports can be joined or filtered by thread with ordinary tools.
"""

import base64
import codecs
import io
import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from ...core.errors import InputError
from ..log.store import Event
from .rows import encode, to_text

VERSION = 3

File = str | os.PathLike[str] | IO[str] | IO[bytes]

_SQLITE_HEADER = b"SQLite format 3\0"
_CHUNK = 1 << 16
_YEAR_3000 = 32_503_680_000
# What UTF-8 cannot hold, a terminal would obey, or an editor would take for the end of a line.
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# JSON cannot tell these two code points from the one character that they would encode.
_SPLIT_PAIR = re.compile("[\ud800-\udbff][\udc00-\udfff]")


class ExportLine(NamedTuple):
    number: int
    thread: str
    position: int
    length: int
    event: Event


def format_line(thread: str, position: int, length: int, body: bytes) -> str:
    """The line for an encoded event."""
    head = encode({"version": VERSION, "thread": thread, "position": position, "of": length})
    data = b'%b,"event":%b}' % (head.removesuffix(b"}"), body)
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
            f"Cannot write {file_name(file)}: {_reason(error)}. "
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


def read_lines(file: File) -> Iterator[ExportLine]:
    """The lines of an export, or an error that names the first one at fault."""
    for number, text in enumerate(_text_lines(file), 1):
        # Joined files can have a byte-order mark on any line.
        if text := text.lstrip("\ufeff").strip():
            try:
                yield ExportLine(number, *_parse(text))
            except InputError as error:
                raise refusal(file_name(file), number, str(error)) from None


def _text_lines(file: File) -> Iterator[str]:
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    count = 0
    parts: list[str] = []
    try:
        for chunk in _text_chunks(file):
            *ends, rest = newlines.decode(chunk).split("\n")
            for end in ends:
                count += 1
                yield "".join([*parts, end])
                parts.clear()
            parts.append(rest)
    except UnicodeDecodeError as error:
        sound = error.object[: error.start].decode(error.encoding, "replace")
        count += newlines.decode(sound, final=True).count("\n")
        problem = f"it is not valid {error.encoding.upper()}. Save it as UTF-8, or export again."
        raise refusal(file_name(file), count + 1, problem) from None
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Cannot read {file_name(file)}: {_reason(error)}. Name a file that `export` wrote."
        ) from error
    yield "".join(parts)


def _text_chunks(file: File) -> Iterator[str]:
    with _opened(file) as stream:
        data = stream.read(_CHUNK)
        if isinstance(data, str):
            yield data
            yield from iter(lambda: stream.read(_CHUNK), "")
            return
        # A pipe may give less than was asked for.
        while len(data) < len(_SQLITE_HEADER) and (more := stream.read(_CHUNK)):
            data += more
        if data.startswith(_SQLITE_HEADER):
            raise InputError(
                f"{file_name(file)} is a database. Export it first, and import that file."
            )
        # PowerShell's > writes UTF-16.
        encoding = json.detect_encoding(data).removesuffix("-sig")
        chunks = chain([data], iter(lambda: stream.read(_CHUNK), b""))
        yield from codecs.iterdecode(chunks, encoding)


def _opened(file: File) -> AbstractContextManager[IO[Any]]:
    if isinstance(file, str | os.PathLike):
        return Path(file).expanduser().open("rb")
    return nullcontext(file)


def _parse(line: str) -> tuple[str, int, int, Event]:
    try:
        fields = json.loads(line)
        match fields:
            case {"version": 1 | 2 | 3, "base64": str(packed)}:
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
            "version": 1 | 2 | 3,
            "thread": str(thread),
            "position": int(position),
            "of": int(length),
            "event": event,
        } if 1 <= position <= length:
            return thread, position, length, _checked_event(event)
    raise InputError(
        'it needs a "version", a string "thread", a "position" from 1 up to "of", and an '
        '"event". Name a file that `export` wrote.'
    )


def _checked_event(event: Any) -> Event:
    match event:
        case {"id": str(), "type": str(), "at": int(at) | float(at)} if 0 <= at < _YEAR_3000:
            encode(event)
            return dict(event)
    raise InputError('its event needs a string "id" and "type", and "at" in Unix seconds.')


def refusal(source: str, line: int, problem: str) -> InputError:
    return InputError(f"Cannot import {source}, line {line}: {problem}")


def file_name(file: File) -> str:
    return str(file if isinstance(file, str | os.PathLike) else getattr(file, "name", "the stream"))


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)
