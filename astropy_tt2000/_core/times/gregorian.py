"""The proleptic Gregorian calendar, on days counted from 0000-01-01."""

import datetime
from functools import cache

import numpy as np

from ..arrays.block_loop import Array, Ints, refuse

MJD_DAY = 678_941  # 1858-11-17
UNIX_DAY = 719_528  # 1970-01-01
J2000_DAY = 730_485  # 2000-01-01
LAST_DAY = 3_652_424  # 9999-12-31
CYCLE_DAYS = 146_097  # The calendar repeats every 400 years.

MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
OUTSIDE_CALENDAR = "outside the years 0000 to 9999"


def day_of(date: datetime.date) -> int:
    """Return the day number of one date."""
    return date.toordinal() + 365


def is_one_day(day: Ints) -> bool:
    """Tell whether a block repeats one day, as ordered data do, so that they can share work."""
    return bool(day.size > 1 and day[0] == day[-1] and day.min() == day.max())


def to_dates(day: Ints) -> tuple[Array, Array, Array]:
    """Return the year, month and day of the month: once only, if all days are the same."""
    if is_one_day(day):
        day = day[:1]
    cycle = day // CYCLE_DAYS
    packed = _cycle_dates().take(day - cycle * CYCLE_DAYS)
    return (packed >> 9) + 400 * cycle, (packed >> 5) & 15, packed & 31


def from_dates(year: Array, month: Array | int, day: Array, *, ordinal: bool) -> Ints:
    """Return day numbers. With ``ordinal``, days of January may run through the year."""
    refuse((year < 0) | (year > 9999), OUTSIDE_CALENDAR)
    refuse(np.asarray((month < 1) | (month > 12)), "the month must be 1 to 12")
    starts = _month_starts()
    index = year * 12 + (month - 1)
    first = starts.take(index)
    bad = (day < 1) | (day > starts[1:].take(index) - first)
    if ordinal and bad.any():
        january = np.asarray(month == 1)
        in_year = (day >= 1) & (day <= starts.take(index + 12, mode="clip") - first)
        refuse(january & ~in_year, "that year has no such day")
        bad &= ~january
    refuse(bad, "that month has no such day")
    return first + (day - 1)


@cache
def _month_starts() -> Ints:
    """The first day of each month from 0000-01 to 10000-01."""
    months = np.arange("0000-01", "0400-01", dtype="M8[M]")
    cycle = months.astype("M8[D]").view(np.int64) + UNIX_DAY
    return np.append(np.add.outer(np.arange(25) * CYCLE_DAYS, cycle), LAST_DAY + 1)


@cache
def _cycle_dates() -> Array:
    """The date of each day of a 400-year cycle, as bits: year, 4 of month, 5 of day."""
    starts = _month_starts()[: 400 * 12 + 1]
    month = np.repeat(np.arange(400 * 12), np.diff(starts))
    day = np.arange(CYCLE_DAYS) - starts[month] + 1
    return (month // 12 << 9 | month % 12 + 1 << 5 | day).astype(np.int32)
