"""Times, dates, amounts, counts and places in English."""

import re
from collections.abc import Hashable, Iterable

from ..calendar import clock_times, days_of_year
from ..dialogue import Pattern, ValueRule

_NUMBERS = {
    word: number
    for number, word in enumerate(
        "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
        "sixteen seventeen eighteen nineteen twenty".split(),
        start=1,
    )
} | {
    word: 10 * tens
    for tens, word in enumerate("thirty forty fifty sixty seventy eighty ninety".split(), start=3)
}
_SCALES = {"hundred": 100, "thousand": 1000, "k": 1000, "million": 10**6}
_MONTHS = (
    "january february march april may june july august september october november december".split()
)
_CURRENCIES = {"$": "dollar", "buck": "dollar", "€": "euro", "£": "pound", "¥": "yen"}

_WORD = "|".join(sorted(_NUMBERS, key=len, reverse=True))
_NUMBER = (
    r"(?:\d{1,9}(?:,\d{3}){0,3}(?:\.\d{1,4})?(?:k| thousand| million)?"
    rf"|(?:{_WORD})(?:(?:[ -]| and )(?:{_WORD})| hundred| thousand| million){{0,6}})"
)
_HOUR = rf"(?:\d\d?|{_WORD})"
_MONTH = "|".join(f"{month[:3]}(?:{month[3:]})?" for month in _MONTHS) + "|sept"
_WEEKDAY = "(?:mon|tues|wednes|thurs|fri|satur|sun)day"
_DAY_PART = "morning|afternoon|evening|night"
_YEAR = r"(?:,? (?:19|20)\d\d)?"
_RANGE_END = r"(?:(?P<role>until|till) (?:the )?)?"
# Only a full stop after a short form, as in "St. Louis", lies inside a name.
_NAME = r"[A-Z][\w'&-]*(?:(?:(?<=\b[SMF]t)\.|(?<=\b[A-Z])\.)? [A-Z][\w'&-]+){0,4}"
_CALENDAR_WORD = re.compile(rf"(?:{_MONTH}|{_WEEKDAY}|i)\b", re.IGNORECASE)
_NO_UNIT = frozenset(
    "at on in for to from of and or but please instead now then after actually not is are was "
    "will would that this so with if i we it the a thanks only too as by".split()
)
# "One" is more often a pronoun than a number.
_BEFORE_A_COUNT = re.compile(r"(?:^|[,.] |\b(?:for|to|it|just|only) )$")
_BEFORE_A_PRONOUN = re.compile(r"\b(?:the|that|this|which|no|any|a|another|other|different) $")
_NO_COUNT = re.compile(r"one[ -](?:of|way|more|day|thing)\b")
_PEOPLE = "people|persons?|guests?|adults?|of us|passengers?|tickets?|seats?"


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
    half = found.get("half") or found.get("part") or found.get("before") or ""
    hour, minutes = int(_number(found["hour"])), int(found.get("minutes") or 0)
    if offset := found.get("offset"):
        minutes = {"half": 30, "quarter": 15}.get(offset) or int(_number(offset))
        if found["way"] == "to":
            hour, minutes = hour - 1 or 12, 60 - minutes
    afternoon = half not in ("a", "morning") if half else None
    return clock_times(hour, minutes, afternoon)


def _marked_time(match: re.Match[str]) -> Iterable[Hashable]:
    counted = match["way"] == "to" and match["offset"] != "quarter"  # "from 5 to 7"
    marks = ("offset", "minutes", "clock", "half", "part", "before")
    return _time(match) if any(map(match.group, marks)) and not counted else ()


def _date(match: re.Match[str]) -> Iterable[Hashable]:
    name = match.groupdict().get("month")
    month = [month[:3] for month in _MONTHS].index(name[:3]) + 1 if name else None
    return days_of_year(month, int(match["day"]))


def _named_day(match: re.Match[str]) -> Iterable[Hashable]:
    return [(match["weekday"] or match["value"]).replace("tonight", "today")]


def _amount(match: re.Match[str]) -> Iterable[Hashable]:
    currency = (match["sign"] or match["name"] or "").removesuffix("s")
    return [(_CURRENCIES.get(currency, currency), _number(match["number"]))] if currency else ()


def _count(match: re.Match[str]) -> Iterable[Hashable]:
    if match["number"] == "one":
        before = match.string[max(0, match.start() - 12) : match.start()]
        counts = match[0] != "one" or _BEFORE_A_COUNT.search(before)
        if (
            not counts
            or _BEFORE_A_PRONOUN.search(before)
            or _NO_COUNT.match(match.string, match.start())
        ):
            return ()
    return [_number(match["number"])]


def _name(match: re.Match[str]) -> Iterable[Hashable]:
    return () if _CALENDAR_WORD.match(match["value"]) else [match["value"].lower()]


def _words(match: re.Match[str]) -> Iterable[Hashable]:
    return [match["value"]]


_CLAUSE_END = r"(?= ?(?:[.,!?;]|$)| (?:now|please|instead|then|actually|after all|these days)\b)"

VALUE_HINT = Pattern(rf"\d|day|\b(?:{_WORD}|tomorrow|tonight|noon|midnight|week|my|liv|mov)")

VALUES = (
    ValueRule(
        "date",
        Pattern(
            rf"\b{_RANGE_END}(?P<value>(?P<month>{_MONTH})\.? (?:the )?"
            rf"(?P<day>\d\d?)(?:st|nd|rd|th)?{_YEAR})\b(?!:| ?[ap]m)"
        ),
        _date,
    ),
    ValueRule(
        "date",
        Pattern(
            rf"\b{_RANGE_END}(?P<value>(?P<day>\d\d?)(?:st|nd|rd|th)? (?:of )?"
            rf"(?P<month>{_MONTH}){_YEAR})\b"
        ),
        _date,
    ),
    ValueRule(
        "date",
        Pattern(
            rf"\b{_RANGE_END}(?P<value>(?P<day>\d\d?)(?:st|nd|rd|th)(?: of (?:this|the) month)?)\b"
            r"(?! (?:one|option|floor|street|st|avenue|ave|time|grade|year|place|birthday)\b)"
        ),
        _date,
    ),
    ValueRule(
        "date",
        Pattern(r"\b\d{4}-(?P<month>\d\d)-(?P<day>\d\d)\b"),
        lambda match: days_of_year(int(match["month"]), int(match["day"])),
    ),
    ValueRule("date", Pattern(r"\b(?P<value>\d\d?/\d\d?)/\d{2,4}\b"), _words),
    ValueRule(
        "date",
        Pattern(
            rf"\b{_RANGE_END}(?P<value>(?:next |this )?(?P<weekday>{_WEEKDAY})s?"
            r"(?: (?:next|this) week)?|day after tomorrow|today|tomorrow|tonight"
            r"|next week(?:end)?)\b"
        ),
        _named_day,
    ),
    ValueRule(
        "time",
        Pattern(
            rf"(?<![\w$:.])(?:(?P<before>{_DAY_PART}) (?:at )?)?"
            r"(?:(?P<offset>half|quarter|ten|twenty|five) (?P<way>past|to) )?"
            rf"(?P<hour>{_HOUR})(?:(?::|\.(?=\d\d ?[ap]m))(?P<minutes>[0-5]\d))?"
            r"""(?P<clock> ?o['" ]?clock)?(?: ?(?P<half>[ap])(?:m|\.m\.?))?"""
            rf"(?: (?:in the|at|this) (?P<part>{_DAY_PART}))?(?![\w:])"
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
        Pattern(
            rf"\b(?:at|around) (?P<value>(?P<hour>{_HOUR}))(?![.,]\d)"
            rf"(?:{_CLAUSE_END}|(?= (?:on|for|in|at|and|with|today|tomorrow|tonight)\b))"
        ),
        _time,
    ),
    ValueRule(
        "amount",
        Pattern(
            rf"(?:(?P<sign>[$€£¥]) ?|\b)(?P<number>{_NUMBER})"
            r"(?: ?(?P<name>dollars?|bucks?|euros?|pounds?|yen))?\b"
        ),
        _amount,
    ),
    # The number of a street address counts nothing.
    ValueRule(
        "place",
        Pattern(rf"\b(?:(?P<origin>[Ff]rom )|(?P<role>[Tt]o|[Aa]t) )(?P<value>\d{{3,5}} {_NAME})"),
        _words,
        cased=True,
    ),
    ValueRule(
        "count",
        Pattern(
            r"\b(?:meant?|make (?:it|that)|(?:it|that) to|about|say) "
            rf"(?P<bare>)(?P<value>(?P<number>{_HOUR})){_CLAUSE_END}(?![.,]\d)"
        ),
        _count,
    ),
    ValueRule(
        "count",
        Pattern(
            r"(?<![\w#.:/+-])"
            rf"(?P<number>{_NUMBER})(?![\w:/%]|[.-]\d)"
            rf"(?: (?P<people>{_PEOPLE})\b"
            rf"|[ -](?!(?:{'|'.join(sorted(_NO_UNIT))})\b)(?P<role>[a-z]+))?"
        ),
        _count,
    ),
    ValueRule(
        "place",
        Pattern(
            r"\b(?:(?P<origin>[Ff]rom)|(?P<role>[Tt]o|[Aa]t)|[Ii]n|[Nn]ear|[Aa]round) (?:the )?"
            rf"(?P<value>{_NAME})"
        ),
        _name,
        cased=True,
    ),
    ValueRule(
        "place",
        Pattern(
            r"\b(?:(?:lives?|living) in|moved to) (?!(?:the|an?|my|fear)\b)"
            rf"(?P<value>[a-z]+(?: [a-z]+)??){_CLAUSE_END}"
        ),
        _words,
    ),
    ValueRule(
        "place",
        Pattern(rf"\b(?:meant?|make (?:it|that)|[Mm]ake it) (?P<value>{_NAME}){_CLAUSE_END}"),
        _name,
        cased=True,
    ),
    ValueRule(
        "place",
        Pattern(
            r"^(?:(?:Actually|No|Sorry|Wait),? |(?=\w+(?: [A-Z]\w+)? instead))"
            rf"(?!Thank|(?:Not?|Yes|What|Sorry|O[Kk]|Please|Stop|Never)\b)"
            rf"(?P<value>{_NAME})(?: instead| please)?\W*$"
        ),
        _name,
        cased=True,
    ),
    ValueRule(
        "attribute",
        Pattern(
            r"\bmy (?P<role>(?:\w+ )?(?:name|email|address|number)|favou?rite \w+) is "
            r"(?:now |actually )?(?!not\b)(?P<value>[\w@+-]+(?:\.\w+)*(?: [\w-]+){0,3}?)"
            + _CLAUSE_END
        ),
        _words,
    ),
)
