"""Times and dates in one form, whichever language named them."""

_HOURS_IN_HALF_DAY = 12
_MINUTES_IN_DAY = 24 * 60


def clock_times(hour: int, minutes: int, afternoon: bool | None) -> list[int]:
    """Minutes since midnight: two of them where the half of the day is not known."""
    if hour > 2 * _HOURS_IN_HALF_DAY:
        return []
    if hour == 0 or hour > _HOURS_IN_HALF_DAY:
        hours = [hour]
    else:
        halves = (False, True) if afternoon is None else (afternoon,)
        hours = [hour % _HOURS_IN_HALF_DAY + _HOURS_IN_HALF_DAY * late for late in halves]
    return [(60 * one + minutes) % _MINUTES_IN_DAY for one in hours]


def days_of_year(month: int | None, day: int) -> list[tuple[int, int]]:
    """Month and day: that day of every month where the month is not known."""
    if not 1 <= day <= 31:
        return []
    return [(one, day) for one in range(1, 13) if month in (None, one)]
