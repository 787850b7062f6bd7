"""A file's bytes, up to a stated size. Readers hold a whole file in memory, several times over."""

from pathlib import Path
from typing import BinaryIO

from ..core.errors import InputError

MEGABYTE = 1_000_000
LIMIT = 50 * MEGABYTE


def check_size(size: int, name: str, limit: int = LIMIT) -> None:
    if size > limit:
        raise InputError(
            f"{name} is larger than the limit of {limit // MEGABYTE:,} MB. "
            "Split it into smaller files."
        )


def read_stream(stream: BinaryIO, name: str, limit: int = LIMIT) -> bytes:
    """A pipe does not tell its size, so it is counted as it comes."""
    data = bytearray()
    while part := stream.read(MEGABYTE):
        data += part
        check_size(len(data), name, limit)
    return bytes(data)


def read_bytes(file: Path, limit: int = LIMIT) -> bytes:
    try:
        check_size(file.stat().st_size, str(file), limit)
        with file.open("rb") as stream:
            return read_stream(stream, str(file), limit)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check the path.") from None
