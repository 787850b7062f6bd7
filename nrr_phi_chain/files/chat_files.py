"""Which files of a folder or a zip archive hold its conversations."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..core.errors import InputError
from ..core.plurals import counted
from .decoding import ZIP
from .notices import notify
from .sizes import MEGABYTE, check_size, read_bytes

# An export of some years is much larger than any file of sentences.
LIMIT = 250 * MEGABYTE

_EXPORTED = re.compile(r"(.*/)?conversations(-\d+)?\.json")
_JSON = (".json", ".jsonl", ".ndjson")


def files_in(folder: Path) -> list[Path]:
    found = sorted(file.relative_to(folder) for file in folder.rglob("*") if file.is_file())
    return [folder / name for name in _chosen([file.as_posix() for file in found], str(folder))]


def parts_of(file: Path) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of the file itself, or of each chosen file of an archive."""
    data = read_bytes(file, LIMIT)
    if not data.startswith(ZIP):
        yield str(file), data
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = list(map(archive.getinfo, _chosen(archive.namelist(), str(file))))
            check_size(sum(member.file_size for member in members), f"{file}, unpacked,", LIMIT)
            for member in members:
                yield f"{file}/{member.filename}", archive.read(member)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"Cannot unpack {file} ({error}). Unpack it, or fetch it again.") from None


def _chosen(names: Sequence[str], holder: str) -> list[str]:
    """An export's conversations.json, which may come in parts, or else every JSON file."""
    visible = [name for name in names if not re.search(r"(?:^|/)\.[^/]", name)]
    found = [name for name in visible if name.lower().endswith(_JSON)]
    if not found:
        raise InputError(f"{holder} holds no conversations.json or other JSON file. Name one.")
    chosen = [name for name in found if _EXPORTED.fullmatch(name)] or found
    if others := [name for name in found if name not in chosen]:
        notify(
            f"{holder}: read the export's conversations, and skipped "
            f"{counted(len(others), 'other JSON file')}: {others!r:.200}."
        )
    return chosen
