"""Users' and models' text, made safe to show."""

import re

from rich.text import Text

# C0 and C1 controls but tab and newline, line separators, bidi controls, and lone surrogates.
HIDDEN = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)


def visible(text: str) -> str:
    """Spell out each character that could move the cursor or reorder text, as Python would."""
    return HIDDEN.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n"))


def plain(text: str) -> Text:
    """Text for the terminal that is read neither as markup nor as escape codes."""
    return Text(visible(text))
