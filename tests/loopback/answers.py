"""What a `respond` callback may return."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat

READINGS = (
    "INTERP: The speaker means it literally.\nCONTEXT: plain statement\nCONFIDENCE: 0.6\n---\n"
    "INTERP: The speaker is hinting at something else.\nCONTEXT: indirect remark\n"
    "CONFIDENCE: 0.4\n---"
)
SENTENCE = "Tell me more about that."

HANG = object()
"""Send nothing until the server closes."""
DROP = object()
"""Close the connection without a response."""


@dataclass
class Reply:
    """A response with status 200."""

    text: str = ""
    thinking: str = ""
    tool_calls: Sequence[dict] = ()
    """Each has a `name`, `args` and, if you like, an `id`."""
    finish: str = "stop"
    """`stop`, `length`, `refusal` or `safety`; sent in each provider's own words."""
    delay: float = 0.0
    chunk_delay: float = 0.0
    drop_after: int | None = None
    """Break a stream after this many events."""
    input_tokens: int = 11
    output_tokens: int = 7

    @property
    def pieces(self):
        """The text as it is streamed, word by word."""
        return re.findall(r"\s*\S+|\s+", self.text)


@dataclass
class Fault:
    """An error response in the provider's own envelope, or `body` exactly as given."""

    status: int
    message: str = "Something went wrong."
    code: str | None = None
    headers: dict = field(default_factory=dict)
    details: Sequence[dict] = ()
    """Google's `error.details`."""
    body: str | None = None
    content_type: str = "application/json"


def default_respond(request):
    """Two readings for the extraction prompt, and a short sentence for anything else."""
    if not request.is_extraction:
        return SENTENCE
    asks_for_evidence = "\nSUPPORTED:" in request.prompt
    return READINGS + ("\nSUPPORTED: none\nCONTRADICTED: none" if asks_for_evidence else "")


def in_turn(*answers):
    """A callback that gives these answers in order, and the last one from then on."""
    queue = chain(answers, repeat(answers[-1]))
    return lambda request: next(queue)
