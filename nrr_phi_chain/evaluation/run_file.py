"""A comparison's replies on disk: JSON Lines, appended to as each one arrives."""

import codecs
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter, ValidationError

from ..core.errors import InputError
from ..core.model import Frozen, Text
from ..core.record import Reading
from ..files.columns import Sentence
from ..files.notices import skipped
from ..files.sizes import MEGABYTE, read_bytes

CallStatus = Literal["ok", "unparsed", "refused", "failed", "not run"]
CallKey = tuple[str, str, int]
Prompt = Literal["chat", "paper"]
"""`paper` is the archived prompt alone. `chat` adds the request for the UNCLEAR line."""
PROMPTS: tuple[Prompt, ...] = ("chat", "paper")


class RunPlan(Frozen):
    """What one invocation set out to ask. The latest plan is what an offline report shows."""

    kind: Literal["nrr-phi comparison"] = "nrr-phi comparison"
    version: Literal[1] = 1
    models: tuple[Text, ...] = Field(min_length=1)
    repeat: int = Field(ge=1)
    sentences: tuple[Sentence, ...] = Field(min_length=1)
    prompt: Prompt = "paper"
    """A line that names none is from a release that had only the paper's."""

    def keys(self, model: str) -> list[CallKey]:
        """The calls of one model. A sentence that is listed twice is asked once."""
        texts = dict.fromkeys(sentence.text for sentence in self.sentences)
        return [(model, text, repeat) for repeat in range(1, self.repeat + 1) for text in texts]


class Call(Frozen):
    """One model call. `unparsed` got a reply with no usable reading; `failed` got no reply."""

    kind: Literal["call"] = "call"
    model: Text
    text: Text
    repeat: int
    status: CallStatus
    reply: Text = ""
    readings: tuple[Reading, ...] = ()
    error: Text | None = None
    problems: tuple[Text, ...] = ()
    latency: float | None = Field(default=None, allow_inf_nan=False)
    input_tokens: int | None = None
    output_tokens: int | None = None
    prompt: Prompt = "paper"
    unclear: bool | None = None
    """None where the model was not asked, or did not say."""

    @property
    def key(self) -> CallKey:
        return self.model, self.text, self.repeat

    @property
    def replied(self) -> bool:
        """Whether the call was paid for, so that asking again would pay twice."""
        return self.status in ("ok", "unparsed", "refused")


_LINE: TypeAdapter[RunPlan | Call] = TypeAdapter(
    Annotated[RunPlan | Call, Field(discriminator="kind")]
)
_KIND = b'"kind":"nrr-phicomparison"'
_LIMIT = 1000 * MEGABYTE


class RunFile:
    """The plan and the calls so far. With no path, they are kept in memory alone."""

    def __init__(self, path: Path | None, *, must_exist: bool = False) -> None:
        self.path = path
        self.plan: RunPlan | None = None
        self.prompt: Prompt = "chat"
        """That of the latest line, so that a run resumes as it began."""
        self.calls: dict[Prompt, dict[CallKey, Call]] = {prompt: {} for prompt in PROMPTS}
        content = read_bytes(path, _LIMIT) if path and (must_exist or path.exists()) else b""
        self._torn = bool(content) and not content.endswith(b"\n")
        for entry in self._entries(content.replace(codecs.BOM_UTF8 + b"{", b"{")):
            self._remember(entry)

    def add(self, entry: RunPlan | Call) -> None:
        self._remember(entry)
        if self.path is None:
            return
        line = b"\n" * self._torn + entry.model_dump_json().encode() + b"\n"
        try:
            with self.path.open("ab") as file:
                file.write(line)
        except OSError as error:
            raise InputError(
                f"Cannot save replies to {self.path}: {error.strerror}. Give --run another path."
            ) from None
        self._torn = False

    def _remember(self, entry: RunPlan | Call) -> None:
        self.prompt, calls = entry.prompt, self.calls[entry.prompt]
        if isinstance(entry, RunPlan):
            self.plan = entry
        elif entry.key not in calls or not calls[entry.key].replied:
            calls[entry.key] = entry

    def _entries(self, content: bytes) -> Iterator[RunPlan | Call]:
        if not _is_run_file(content):
            raise InputError(
                f"{self.path} is not a saved comparison, and was left as it is. "
                "Give --run a new file, or one that `nrr-phi compare` wrote."
            )
        broken: list[int] = []
        for number, line in enumerate(content.splitlines(), 1):
            if (text := _text(line)) is None:
                raise InputError(
                    f"{self.path}, line {number}: this is not UTF-8, so the file was saved again "
                    "in another encoding. Save it as UTF-8, or give --run a new file."
                )
            try:
                entry = json.loads(text)
            except ValueError:
                # A killed run leaves half a line, whose call is simply made again.
                broken += [number] if text.strip() else []
                continue
            try:
                yield _LINE.validate_python(entry)
            except (ValidationError, TypeError):
                raise InputError(
                    f"{self.path}, line {number}: this was edited, or written by a newer release. "
                    "Remove the line, or upgrade nrr-phi-chain."
                ) from None
        skipped(str(self.path), "line", broken, "cut short or damaged")


def _is_run_file(content: bytes) -> bool:
    """Whether its first line is of our kind, or as much of one as a killed run wrote."""
    # Spaces, marks and NULs are what saving it again, as UTF-16 too, may have added.
    first = next(iter(content.translate(None, b" \t\x00\xff\xfe").split(maxsplit=1)), b"")
    is_ours = first.startswith(b"{") and _KIND in first
    return is_ours or (b"{" + _KIND).startswith(first)


def _text(line: bytes) -> str | None:
    """A line as UTF-8, whose last character may be cut short. None if it is anything else."""
    try:
        return None if b'"\x00' in line else codecs.getincrementaldecoder("utf-8")().decode(line)
    except UnicodeError:
        return None
