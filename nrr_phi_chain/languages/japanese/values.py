"""Times, dates, amounts, counts and attributes in Japanese."""

import re
from collections.abc import Hashable, Iterable

from ..calendar import clock_times, days_of_year
from ..patterns import Pattern, ValueRule

_DIGITS = "〇一二三四五六七八九"
_SCALES = {"十": 10, "百": 100, "千": 1000}
_MYRIADS = {"万": 10**4, "億": 10**8, "兆": 10**12}
_NUMERAL = rf"[\d{_DIGITS}十百千万億兆]"
_NUMBER = rf"(?<!{_NUMERAL}){_NUMERAL}(?:{_NUMERAL}|,\d{{3}}){{0,11}}"
_SAME_DAY = {"本日": "今日", "今夜": "今日", "今晩": "今日", "あした": "明日", "あさって": "明後日"}


def _number(numerals: str) -> int:
    total = section = digits = 0
    for numeral in numerals.replace(",", ""):
        if numeral in _MYRIADS:
            total, section, digits = total + (section + digits or 1) * _MYRIADS[numeral], 0, 0
        elif numeral in _SCALES:
            section, digits = section + (digits or 1) * _SCALES[numeral], 0
        else:
            digits = 10 * digits + (_DIGITS.index(numeral) if numeral in _DIGITS else int(numeral))
    return total + section + digits


def _time(match: re.Match[str]) -> Iterable[Hashable]:
    minutes = 30 if match["half"] else _number(match["minutes"] or match["digits"] or "0")
    afternoon = match["part"] not in ("午前", "朝") if match["part"] else None
    return clock_times(_number(match["hour"]), minutes, afternoon)


def _date(match: re.Match[str]) -> Iterable[Hashable]:
    return days_of_year(_number(match["month"]) if match["month"] else None, _number(match["day"]))


def _named_day(match: re.Match[str]) -> Iterable[Hashable]:
    return [match["weekday"] or _SAME_DAY.get(match[0], match[0])]


def _words(match: re.Match[str]) -> Iterable[Hashable]:
    return [match["value"]]


VALUE_HINT = Pattern(rf"{_NUMERAL}|[日曜週住越]|今[夜晩]|あした|あさって|正午|名前|番号|アドレス")

VALUES = (
    ValueRule(
        "time",
        Pattern(
            rf"(?:(?P<part>午前|午後|朝|夕方|夜|晩)の?)?(?P<hour>{_NUMBER})"
            rf"(?:時(?![間的])(?:(?P<half>半)|(?P<minutes>{_NUMBER})分)?|:(?P<digits>[0-5]\d))"
        ),
        _time,
    ),
    ValueRule("time", Pattern("正午"), lambda _: clock_times(12, 0, True)),
    ValueRule(
        "date", Pattern(rf"(?:(?P<month>{_NUMBER})月)?(?P<day>{_NUMBER})日(?![間中])"), _date
    ),
    ValueRule(
        "date",
        Pattern(
            "(?:[今来]週の?)?(?P<weekday>[月火水木金土日])曜日?",
            "明後日|今日|明日|来週",
            *_SAME_DAY,
        ),
        _named_day,
    ),
    ValueRule(
        "amount",
        Pattern(rf"(?P<number>{_NUMBER})(?P<name>円|ドル|ユーロ)"),
        lambda match: [(match["name"], _number(match["number"]))],
    ),
    ValueRule(
        "count",
        Pattern(
            rf"(?P<number>{_NUMBER})(?:(?P<people>名様?|人)|つ|個|"
            r"(?P<role>枚|泊|部屋|台|本|冊|杯|席|歳|回|件|時間|日間|週間|[かヶ]月|分))(?![も目])"
        ),
        lambda match: () if match[0] == "十分" else [_number(match["number"])],
    ),
    ValueRule(
        "attribute",
        Pattern("(?:現在|最近)?(?P<value>[一-鿿ァ-ヺー]{1,12})(?=[にへ](?:住|引っ?越))"),
        _words,
    ),
    ValueRule(
        "attribute",
        Pattern(
            r"(?P<role>名前|住所|電話番号|メールアドレス)は(?P<value>[^\s、。,]{1,30}?)"
            "(?=です|でした|にな|に変)"
        ),
        _words,
    ),
)
