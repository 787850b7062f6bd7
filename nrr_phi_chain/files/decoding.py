"""Bytes to text: follow what a file marks, and ask where it could be read in several ways."""

import codecs
import re
from pathlib import Path

from ..core.errors import InputError
from .notices import notify
from .sizes import read_bytes
from .western import is_western

ZIP = b"PK\x03\x04"

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# What programs really write under these names is the Windows superset.
_SUPERSETS = {"shift_jis": "cp932", "iso8859-1": "cp1252"}
_SUGGESTIONS = {
    "cp1252": "Windows-1252",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "mac_roman": "Mac",
    "cp850": "DOS",
    "cp932": "Shift-JIS",
    "euc_jp": "EUC-JP",
    "cp1251": "Cyrillic",
    "gbk": "Chinese",
    "cp949": "Korean",
}

_KANA_RUN = re.compile("[ぁ-んァ-ヶー、。]{2}|[ぁ-ん][一-龥]|[一-龥][ぁ-ん、。]")
_NOT_JAPANESE = re.compile("[\x80-\x9f\ue000-\uf8ff]")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"%PDF-": "a PDF",
    b"{\\rtf": "a rich text file",
    b"\x1f\x8b": "a gzip archive",
}
_FENCED = re.compile(r"```\w*(\r?\n.*)```", re.DOTALL)
_BEYOND_ASCII = re.compile(r".{0,15}[^\x00-\x7f][^\r\n]{0,15}")
# Fixed-width exports pad the end of a field with NULs.
_PADDING = re.compile(rb'\x00++(?=[,;\t|"\r\n]|\Z)')
_BINARY = re.compile("[\x00-\x06\x0e-\x19]")


class _EncodingError(InputError):
    """Its `problem` stands alone, for the commands that have no --encoding."""

    def __init__(self, problem: str, offers: str = "") -> None:
        super().__init__(
            f"{problem} Save it as UTF-8, or name its encoding with --encoding.{offers}"
        )
        self.problem = problem


def read_text(file: Path) -> str:
    """The text of a file whose encoding cannot be named, with one kind of line end."""
    try:
        text = decode(read_bytes(file), None, str(file))
    except _EncodingError as error:
        raise InputError(f"{error.problem} Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, encoding: str | None, name: str) -> str:
    """The text of a file called `name`. A byte-order mark outranks `encoding`."""
    refuse_other_formats(data, name)
    candidates = [] if encoding is None else _codecs_for(encoding)
    for mark, marked in _MARKS:
        if data.startswith(mark):
            data, candidates = data[len(mark) :], [marked]
            break
    text = _decode_as(data, candidates, name) if candidates else _detect(data, name)
    if "\x00" in text:
        raise _EncodingError(
            f"{name} holds NUL characters, so it is not a text file or its encoding is another."
        )
    # Joined files carry a mark each, and DOS tools end a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def refuse_other_formats(data: bytes, name: str) -> None:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{name} is {kind}. Save its content as plain text, CSV or JSON.")


def unfenced(text: str) -> str:
    """Text copied from a chat comes in a code fence."""
    fenced = _FENCED.fullmatch(text.strip())
    return fenced[1] if fenced else text


def _codecs_for(encoding: str) -> list[str]:
    try:
        codec = codecs.lookup(encoding).name
        b"\0\0\0\0".decode(codec)
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown encoding {encoding!r}. Give --encoding a name such as utf-8, cp1252 or cp932."
        ) from None
    return [_SUPERSETS[codec], codec] if codec in _SUPERSETS else [codec]


def _attempt(data: bytes, codec: str) -> str | None:
    try:
        return data.decode(codec)
    except UnicodeError:
        return None


def _decode_as(data: bytes, candidates: list[str], name: str) -> str:
    for codec in candidates:
        if (text := _attempt(data, codec)) is not None:
            return text
    before = data.decode(candidates[0], "replace").partition("\ufffd")[0]
    line = len(f"{before}.".splitlines())
    raise _EncodingError(
        f"{name}, line {line}: this is not valid {candidates[-1]}. The file is damaged or has "
        "another encoding."
    )


def _detect(data: bytes, name: str) -> str:
    if b"\x00" in data:
        unpadded = _PADDING.sub(b"", data)
        # UTF-16 also has a NUL beside each line end, but rarely valid UTF-8 between them.
        if b"\x00" in unpadded or not (text := _attempt(unpadded, "utf-8")) or _BINARY.search(text):
            return _unmarked_wide(data) or "\x00"
        return text
    if b"\x1b$B" in data and (text := _attempt(data, "iso2022_jp_ext")):
        return text
    if (text := _attempt(data, "utf-8")) is not None:
        return text
    text = _attempt(data, "cp932")
    # Kana need lead bytes that other code pages almost never pair up this way.
    if text and _KANA_RUN.search(text) and not _NOT_JAPANESE.search(text) and not _has_utf8(data):
        return text
    text = _attempt(data, "cp1252")
    if text and is_western(text) and not _has_utf8(data):
        sample = next(_BEYOND_ASCII.finditer(text))[0].strip()
        notify(f"{name} is not UTF-8, and was read as Windows-1252: {sample!r}.")
        return text
    raise _ambiguous(data, name)


def _unmarked_wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark. The right byte order shows spaces, line ends and letters."""
    texts = [_attempt(data, f"utf-{bits}-{order}") for bits in (32, 16) for order in ("le", "be")]
    readable = [text for text in texts if text and not _BINARY.search(text)]

    def everyday(text: str) -> int:
        return len(text.encode("ascii", "ignore")) + len(_KANA_RUN.findall(text))

    return max(readable, key=everyday, default=None)


def _has_utf8(data: bytes) -> bool:
    """Whether some line is in UTF-8 beyond ASCII, as when files in two encodings were joined."""
    return any(not line.isascii() and _attempt(line, "utf-8") for line in data.splitlines())


def _ambiguous(data: bytes, name: str) -> InputError:
    number, line = next(
        (number, line)
        for number, line in enumerate(data.splitlines(), 1)
        if _attempt(line, "utf-8") is None
    )
    lenient = data.decode("utf-8", "replace")
    beyond_ascii = len(lenient) - len(lenient.encode("ascii", "ignore"))
    if _has_utf8(data) or lenient.count("\ufffd") * 2 <= beyond_ascii:
        return _EncodingError(f"{name}, line {number}: this line is not UTF-8, though the rest is.")
    first = next(at for at, byte in enumerate(line) if byte > 0x7F)
    excerpt = line[max(0, first - 20) : first + 20]
    options = [
        f"\n  --encoding {codec} ({label}) reads {excerpt.decode(codec, 'ignore')!r}"
        for codec, label in _SUGGESTIONS.items()
        if _attempt(data, codec) is not None
    ]
    return _EncodingError(
        f"{name}, line {number}: this is not UTF-8, and the file does not name its encoding.",
        "".join(options),
    )
