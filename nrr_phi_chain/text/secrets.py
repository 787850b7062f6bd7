"""Keys, tokens, passwords and card numbers, so that no quote repeats one."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from ..languages import secret_words as words
from ..languages.folding import fold
from .sentences import Span

MASK = "[secret]"

# Most texts are spared the search, and the cost of compiling its patterns.
_MAY_HOLD_ONE = re.compile(
    rf"{words.PASSWORD_WORDS}|{words.KEY_WORDS}|{words.ACCESS_WORDS}"
    r"|[\w-]{20}|://|\d{4}[ -]?\d{4}| -[pu]"
)
# It has letters and several digits, and is longer than names such as "sha256".
_MADE_UP = re.compile(
    r"(?<![^\s\"'`(=:/])(?=[^\s/]{0,64}?\d[^\s/]{0,64}?\d)(?=[^\s/]{0,64}?[a-z])"
    r"[\w!#$%&*+^-]{8,64}+(?![@.]\w)",
    re.ASCII,
)
_NEAR = 200
_SHORTEST_KEY = 8
# A random key changes between capitals, small letters and digits far more often than a name does.
_CHANGES_PER_CHARACTER = 0.35
_RUN = re.compile(r"[A-Z]?[a-z]+|[A-Z]+|\d+")


def masked(text: str, start: int = 0, end: int | None = None) -> str:
    """A slice of a text without its secrets.

    The whole text is searched, since the word "password" may lie outside the slice.
    """
    return covered(text, secret_spans(text), start, end)


def copies_in(text: str, secrets: Iterable[str]) -> list[Span]:
    """Where a text repeats the secrets of another, with no word to show what they are."""
    return [found.span() for each in secrets for found in re.finditer(re.escape(each), text)]


def made_up_words(folded: str) -> list[Span]:
    """The words that would be secrets in talk about a password."""
    return [found.span() for found in _MADE_UP.finditer(folded)]


def speaks_of_access(folded: str) -> bool:
    return bool(_MAY_HOLD_ONE.search(folded) and _patterns()[-1].search(folded))


def covered(text: str, spans: Iterable[Span], start: int = 0, end: int | None = None) -> str:
    end = len(text) if end is None else end
    parts: list[str] = []
    for first, last in sorted(spans):
        if first < end and last > start:
            parts += [text[start:first], MASK] if first >= start or not parts else []
            start = last
    return "".join([*parts, text[start:end]])


def secret_spans(text: str) -> list[Span]:
    folded = fold(text)
    return list(_find(text, folded)) if _MAY_HOLD_ONE.search(folded) else []


def _find(text: str, folded: str) -> Iterator[Span]:
    shapes, tokens, cards, passwords, keys, access = _patterns()
    yield from (match.span(match.lastindex or 0) for match in shapes.finditer(text))
    yield from (match.span() for match in tokens.finditer(text) if _looks_random(match[0]))
    yield from (match.span() for match in cards.finditer(folded) if _is_card(match[0]))
    yield from (match.span(match.lastindex or 0) for match in passwords.finditer(folded))
    for match in keys.finditer(folded):
        value = text[slice(*match.span(1))]
        if len(value) >= _SHORTEST_KEY and (re.search(r"\d", value) or _looks_random(value)):
            yield match.span(1)
    for start, end in made_up_words(folded):
        if access.search(folded, max(0, start - _NEAR), end + _NEAR):
            yield start, end


@cache
def _patterns() -> tuple[re.Pattern[str], ...]:
    shapes = (
        r"-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----(?s:.*?)(?:-----END [A-Z ]{0,31}-----|\Z)"
        r"|(?<![\w-])(?a:[spr]k[-_](?:live|test|proj|ant)[-_]|sk-(?=[\w-]*\d)|gh[pousr]_|github_pat_"
        r"|glpat-|xox[a-z]-|whsec_|AIza|A[KS]IA|eyJ)(?a:[\w-]{8,}+(?:\.[\w-]++)*+)"
        r"|://[^\s/:@]*+:([^\s/]+)@"
        r"| -(?:p(?=[A-Za-z]++\d)|u [\w.@]++:(?!\$))(\S{6,}+)"
    )
    purpose = rf"(?: (?:{words.BEFORE_A_PURPOSE})(?: [^\s:=.,]++){{1,5}}?)?"
    link = (
        rf"[\"'*]{{0,3}}(?:\s*+[:=]|\s*+(?:{words.COPULAS})(?!(?<=[a-zé])[a-z]):?)"
        rf"\s*+(?:{words.NOT_A_PASSWORD} )?"
    )
    # The name of a variable may run into it, as in PGPASSWORD.
    password = rf"(?:(?<![a-z])|(?=password))(?:{words.PASSWORD_WORDS})(?![a-z])"
    access = rf"(?<![a-z])(?:{words.PASSWORD_WORDS}|{words.ACCESS_WORDS})s?(?![a-z])"
    # A password may be several words, so it runs to the end of its clause.
    clause = (
        rf"(?:(?<=[:=])|(?<=[:=]\s)|(?!{words.ABOUT_A_PASSWORD}))"
        r"[^\s?。、](?:(?![.,;] |[.,;]$| (?:and|but|so) |です)[^\n。、]){0,120}"
    )
    made_up = r"(?=[!-~]{0,40}\d)[!-~]{2,80}[^\s.,;?]"
    passwords = (
        rf"{password}{purpose}(?! to ){link}(\"[^\"\n]+\"|'[^'\n]+'|{clause})"
        rf"|{password}(?: to| -|,)? ({made_up})"
        rf"|(?<!\S)({made_up}) (?:is|as) (?:\w++ ){{1,3}}{password}"
    )
    keys = (
        rf"(?<![a-z])(?:{words.KEY_WORDS})(?![a-z])(?:{purpose}{link}| )"
        r"[\"'`]?([a-z0-9][a-z0-9_+/=.!@#$%-]*[a-z0-9=!])(?![\w(\[])"
    )
    tokens = r"(?<![A-Za-z0-9_/.+-])[A-Za-z0-9_+-][A-Za-z0-9_+/-]{23,}+={0,2}"
    cards = r"(?<![\d.-])(?:[2-6]\d{3}(?:[ -]?\d{4}){3}|3\d{3}[ -]?\d{6}[ -]?\d{4,5})(?!\d)"
    return tuple(map(re.compile, (shapes, tokens, cards, passwords, keys, access)))


def _looks_random(token: str) -> bool:
    """Commit hashes and UUIDs are in one case, and are no secrets unless they are called so."""
    mixed = not (token.islower() or token.isupper())
    return mixed and len(_RUN.findall(token)) >= _CHANGES_PER_CHARACTER * len(token)


def _is_card(number: str) -> bool:
    """Written in groups, it is a card. Written as one number, it must pass Luhn's check."""
    if not number.isdigit():
        return True
    digits = [int(digit) for digit in reversed(number)]
    return (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10 == 0
