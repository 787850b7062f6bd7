"""The form of a text in which markers are sought. It has the same offsets as the original."""

import re

_PLAIN = {
    **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
    **dict.fromkeys("‘’‛ʼ´", "'"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("\u00a0\u2002\u2003\u2009\u200b\u202f\u3000", " "),
    **dict.fromkeys("\u0085\u2028\u2029", "\n"),
    "｡": "。",
    "､": "、",
    "İ": "i",  # the one letter whose lower case is longer
}
_VARIANT = re.compile(f"[{''.join(_PLAIN)}]")

_VERBATIM = re.compile(
    r"""
      ```++ (?s:.*?) (?:```++|\Z)                # an unclosed fence runs to the end
    | ^~~~++[a-z]*+\r?\n (?s:.*?) (?:^~~~|\Z)
    | ``.+?``
    | `(?<![a-z]`) [^`\n]++ `                    # after a letter, a backtick is an apostrophe
    | (?:://|\bwww\.)
      (?: [#-&(*+\-/-9=@-~]++
        | [.,;:!?)']++ (?=[#-&(*+\-/-9=@-~])     # closing punctuation is the sentence's
        | (?<=[/=\#]) \w++                       # a path in another script
      )++
    """,
    re.VERBOSE | re.MULTILINE,
)

_WORD = re.compile(r"[^\W_]")


def fold(text: str) -> str:
    """Lower case, with plain quotes, spaces and ASCII in the place of their variants."""
    if not text.isascii():
        text = _VARIANT.sub(lambda match: _PLAIN[match[0]], text)
    return text.lower()


def mask_verbatim(folded: str) -> str:
    """Overwrite code and URLs with letters, so that each reads as one unknown word."""
    if "`" in folded or "://" in folded or "www." in folded or "~~~" in folded:
        return _VERBATIM.sub(lambda match: "q" * len(match[0]), folded)
    return folded


def has_words(text: str, start: int, end: int) -> bool:
    """Whether `text[start:end]` holds a letter or a digit."""
    return _WORD.search(text, start, end) is not None


def is_spaced_letter(char: str) -> bool:
    """Whether it is a letter or digit of a script that puts spaces between words."""
    return char.isalnum() and (char < "\u0e00" or "\u10a0" <= char < "\u1780" or "Ḁ" <= char < "⺀")
