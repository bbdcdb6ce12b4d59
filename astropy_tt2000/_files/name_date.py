"""Whether the date in a file's ISTP name fits its rows, for the writer and ``tt2000 check``."""

import datetime
import os
import re
from collections.abc import Iterable

import numpy as np

from .reading.file_lists import split_version

_DATE_AT_END = re.compile(r"(?i)(?P<before>.+)_(?P<day>\d{8})([t_]?(?P<clock>(\d\d){1,3}))?")

_MINUTE, _HOUR, _DAY = (np.timedelta64(1, unit) for unit in ("m", "h", "D"))


def date_complaint(path: str | os.PathLike[str], ends: Iterable[str]) -> str | None:
    """Say how the date in a name such as ``mag_20200101_v01.cdf`` does not fit, or return None.

    ``ends`` has the earliest and the latest time of each time variable, as ISO text in UTC. It is
    consumed only if the name has a date.
    """
    named = _time_in_name(os.path.basename(path))
    if named is None:
        return None
    minutes = sorted(np.datetime64(text[:16]) for text in ends)  # NumPy refuses a second 60.
    if not minutes or _fits(named, minutes[0], minutes[-1]):
        return None
    return (
        f"the date in its name is {named.astype('M8[D]')}, "
        f"but its times run from {minutes[0]} to {minutes[-1]} UTC"
    )


def _time_in_name(name: str) -> np.datetime64 | None:
    """Return the date, and any time of day, that comes just before the version in an ISTP name.

    Other names give None, as do names with two dates and a master's 00000000.
    """
    versioned = split_version(name)
    match = versioned and _DATE_AT_END.fullmatch(versioned.base)
    if not match or re.search(r"\d{8}", match["before"]):
        return None
    try:
        named = datetime.datetime.fromisoformat(f"{match['day']}T{match['clock'] or '00'}")
    except ValueError:
        return None
    return np.datetime64(named, "m")


def _fits(named: np.datetime64, first: np.datetime64, last: np.datetime64) -> bool:
    """Tell whether rows from ``first`` to ``last`` belong under a name that says ``named``.

    - Rows that start within 10 minutes of the named time always do.
    - A whole day's rows need an hour on the named day, since many spill over midnight.
    - Other rows must reach into the named day. If they last longer than a day, the first day of a
      month or a year stands for all of it.
    """
    if abs(first - named) <= 10 * _MINUTE:
        return True
    day, span = named.astype("M8[D]"), last - first
    is_several_days = span > 25 * _HOUR
    if span >= 20 * _HOUR and not is_several_days:
        return bool(min(last, day + _DAY) - max(first, day) >= _HOUR)
    periods = [day.astype(f"M8[{unit}]") for unit in ("YMD" if is_several_days else "D")]
    longest = next(period for period in periods if period == day)
    return bool(last >= day and first.astype(longest.dtype) <= longest)
