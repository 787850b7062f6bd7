"""The optional arguments of `PhiMemory`'s methods, checked and in the form that is stored."""

from collections.abc import Iterable
from datetime import UTC, datetime, tzinfo

from ..core.checks import Id, as_id, check_text
from ..core.errors import InputError
from ..core.model import well_formed


def user_id(user: Id | None) -> str | None:
    name = None if user is None else as_id("user", user)
    if name is not None and not name.strip():
        raise InputError(
            f"user is blank ({name!r:.60}), and everyone with a blank id would share one memory. "
            "Pass the user's id, or None for no user."
        )
    return name


def thread_ids(threads: Iterable[Id] | Id | None) -> list[str] | None:
    if threads is None:
        return None
    if isinstance(threads, str) or not isinstance(threads, Iterable):
        return [as_id("thread", threads)]
    return [as_id("thread", each) for each in threads]


def optional_text(name: str, value: str | None) -> str | None:
    if value is not None:
        check_text(name, value)
    return well_formed(value) if value else None


def seconds(at: datetime | None) -> float | None:
    if at is None:
        return None
    if not isinstance(at, datetime):
        raise InputError(f"at must be a datetime, not {type(at).__name__} ({at!r:.60}).")
    try:
        # A time that cannot be read back would make every later look at the thread fail.
        datetime.fromtimestamp(at.timestamp(), UTC)
    except (ValueError, OverflowError, OSError):
        raise InputError(f"at must be a real time, not {at}. Pass None for now.") from None
    return at.timestamp()


def zone_of(timezone: str | tzinfo | None, at: datetime | None = None) -> tzinfo | None:
    """The user's zone, by name or from `at`. A time without one is taken as local time."""
    if timezone is None or timezone == "":
        return None if at is None else at.tzinfo or at.astimezone().tzinfo
    if isinstance(timezone, tzinfo):
        return timezone
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(timezone)
    except (KeyError, OSError, TypeError, ValueError):
        raise InputError(
            f'timezone must be a tzinfo or a name such as "Asia/Tokyo", not {timezone!r:.60}. '
            "If the name is right, this machine lacks the zones: run `pip install tzdata`."
        ) from None


def switch(name: str, value: object) -> bool:
    """Only a real bool counts, since the string "false" would be taken as true."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be True or False, not {value!r:.60}.")
    return value
