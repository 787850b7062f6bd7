"""Times, dates, amounts, counts, places and attributes in English."""

import re
from collections.abc import Hashable, Iterable

from ..calendar import clock_times, days_of_year
from ..patterns import Pattern, ValueRule

_UNITS = """one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen""".split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()
_NUMBERS = dict(zip(_UNITS + _TENS, [*range(1, 20), *range(20, 100, 10)], strict=True))
_SCALES = {"k": 10**3, "thousand": 10**3, "million": 10**6, "billion": 10**9, "trillion": 10**12}
_MONTHS = (
    "january february march april may june july august september october november december".split()
)
_CURRENCIES = {"$": "dollar", "buck": "dollar", "€": "euro", "£": "pound", "¥": "yen"}

_WORD = "|".join(sorted(_NUMBERS, key=len, reverse=True))
_SCALE = "|".join(["hundred", *_SCALES])
_NUMBER = (
    rf"(?P<number>(?:\d{{1,9}}(?:,\d{{3}}){{0,3}}(?:\.\d{{1,4}})?(?: ?(?:{_SCALE})\b)?"
    rf"|(?:{_WORD})(?:(?:[ -]| and )(?:{_WORD}|{_SCALE})\b){{0,6}}+))"
    r"(?! and a (?:half|quarter))"
)
# Any other word after a number is taken to be part of its value: "20 mg", "$2 crore".
_UNIT = (
    r"(?:[ -](?!(?:at|on|in|for|to|from|of|by|as|per|with|after|and|or|but|so|if|is|are|was|will"
    r"|a|the|that|this|each|every|i|we|it|not|now|then|too|please|thanks|instead|actually"
    r"|today|tomorrow|tonight)\b)(?P<role>[a-z]+))?"
)
_HOUR = rf"(?P<hour>\d\d?|{_WORD})"
_MONTH = "|".join(f"{month[:3]}(?:{month[3:]})?" for month in _MONTHS) + "|sept"
_WEEKDAY = "(?:mon|tues|wednes|thurs|fri|satur|sun)day"
_YEAR = r"(?:,? (?:19|20)\d\d)?"
# Only a full stop after a short form, as in "St. Louis", lies inside a name.
_NAME = r"[A-Z][\w'&-]*(?:(?:(?<=\b[SMF]t)\.|(?<=\b[A-Z])\.)? [A-Z][\w'&-]+){0,4}"
_CALENDAR_WORD = re.compile(rf"(?:{_MONTH}|{_WEEKDAY}|i)\b", re.IGNORECASE)
_CLAUSE_END = r"(?= ?(?:[.,!?;]|$)| (?:now|please|instead|actually|after all|these days)\b)"


def _number(words: str) -> float:
    total = part = 0.0
    for word in re.findall(r"[\d.]+|[a-z]+", words.replace(",", "")):
        if word == "hundred":
            part *= 100
        elif word in _SCALES:
            total, part = total + part * _SCALES[word], 0
        elif word != "and":
            part += _NUMBERS.get(word) or float(word)
    return total + part


def _time(match: re.Match[str]) -> Iterable[Hashable]:
    found = match.groupdict()
    half = found.get("half") or found.get("part")
    hour, minutes = int(_number(found["hour"])), int(found.get("minutes") or 0)
    if offset := found.get("offset"):
        minutes = {"half past": 30, "quarter past": 15, "quarter to": 45}[offset]
        hour = (hour - 1 or 12) if offset == "quarter to" else hour
    return clock_times(hour, minutes, half not in ("a", "morning") if half else None)


def _marked_time(match: re.Match[str]) -> Iterable[Hashable]:
    return _time(match) if match[0] != match["hour"] else ()


def _date(match: re.Match[str]) -> Iterable[Hashable]:
    name = match.groupdict().get("month")
    month = [month[:3] for month in _MONTHS].index(name[:3]) + 1 if name else None
    return days_of_year(month, int(match["day"]))


def _amount(match: re.Match[str]) -> Iterable[Hashable]:
    currency = (match["sign"] or match["name"] or "").removesuffix("s")
    return [(_CURRENCIES.get(currency, currency), _number(match["number"]))] if currency else ()


def _count(match: re.Match[str]) -> Iterable[Hashable]:
    if match["number"] != "one":
        return [_number(match["number"])]
    # "One" is a number in "one ticket" and "for one", and a pronoun in "that one sounds good".
    before = match.string[: match.start()]
    counts = match[0] != "one" or before.endswith(("for ", "it "))
    return [1] if counts and not before.endswith(("the ", "that ", "this ", "which ")) else ()


def _name(match: re.Match[str]) -> Iterable[Hashable]:
    return () if _CALENDAR_WORD.match(match["value"]) else [match["value"].lower()]


VALUE_HINT = Pattern(rf"\d|day|\b(?:{_WORD}|tomorrow|tonight|noon|midnight|week|my)")

VALUES = (
    ValueRule(
        "date",
        Pattern(
            rf"\b(?P<month>{_MONTH})\.? (?:the )?(?P<day>\d\d?)(?:st|nd|rd|th)?{_YEAR}\b(?! ?[ap]m)"
        ),
        _date,
    ),
    ValueRule(
        "date",
        Pattern(rf"\b(?P<day>\d\d?)(?:st|nd|rd|th)? (?:of )?(?P<month>{_MONTH}){_YEAR}\b"),
        _date,
    ),
    # Before a noun, "3rd" is no day.
    ValueRule(
        "date",
        Pattern(rf"\b(?P<day>\d\d?)(?:st|nd|rd|th)(?: of this month)?\b{_UNIT}"),
        lambda match: () if match["role"] else _date(match),
    ),
    ValueRule(
        "date",
        Pattern(r"\b\d{4}-(?P<month>\d\d)-(?P<day>\d\d)\b"),
        lambda match: days_of_year(int(match["month"]), int(match["day"])),
    ),
    ValueRule(
        "date",
        Pattern(
            rf"\b(?:(?:next |this )?(?P<weekday>{_WEEKDAY})s?(?: (?:next|this) week)?"
            r"|day after tomorrow|today|tomorrow|tonight|next week(?:end)?)\b"
        ),
        lambda match: [(match["weekday"] or match[0]).replace("tonight", "today")],
    ),
    ValueRule(
        "time",
        Pattern(
            rf"(?<![\w$:.])(?:(?P<offset>half past|quarter past|quarter to) )?{_HOUR}"
            r"(?:(?::|\.(?=\d\d ?[ap]m))(?P<minutes>[0-5]\d))?"
            r"(?: o'?clock)?(?: ?(?P<half>[ap])(?:m|\.m\.?))?"
            r"(?: (?:in the|at|this) (?P<part>morning|afternoon|evening|night))?(?![\w:])"
        ),
        _marked_time,
    ),
    ValueRule(
        "time",
        Pattern(r"\b(?:noon|midday|midnight)\b"),
        lambda match: clock_times(12, 0, match[0] != "midnight"),
    ),
    ValueRule(
        "time",
        Pattern(rf"\bat (?P<value>{_HOUR})\b{_UNIT}"),
        lambda match: () if match["role"] else _time(match),
    ),
    ValueRule(
        "amount",
        Pattern(
            rf"(?:(?P<sign>[$€£¥]) ?|\b){_NUMBER}"
            rf"(?: ?(?P<name>dollars?|bucks?|euros?|pounds?|yen)|{_UNIT})\b"
        ),
        _amount,
    ),
    ValueRule(
        "count",
        Pattern(rf"(?<![\w#$€£¥+-]){_NUMBER}(?: (?P<people>people|persons?|of us)|{_UNIT})\b"),
        _count,
    ),
    # A person has one of each of these, so a new one ends the old.
    ValueRule(
        "attribute",
        Pattern(rf"\b(?:(?:lives?|living) in|(?P<role>work)s? at) (?P<value>{_NAME})"),
        _name,
        cased=True,
    ),
    ValueRule(
        "attribute",
        Pattern(
            r"\bmy (?P<role>(?:\w+ )?(?:name|email|address|number)|favou?rite \w+) is "
            r"(?:now |actually )?(?!not\b)(?P<value>[\w@+-]+(?:\.\w+)*)" + _CLAUSE_END
        ),
        lambda match: [match["value"]],
    ),
    ValueRule(
        "place",
        Pattern(rf"\b(?:[Ff]rom|[Tt]o|[Aa]t|[Ii]n|near|around) (?:the )?(?P<value>{_NAME})"),
        _name,
        cased=True,
    ),
)
