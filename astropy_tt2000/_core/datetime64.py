"""NumPy's datetime64, to and from `DayTime`."""

from bisect import bisect_right
from functools import lru_cache

import numpy as np

from .blocks import Array, refuse
from .calendar import J2000_DAY, LAST_DAY, OUTSIDE_CALENDAR, UNIX_DAY
from .cdf_types import TT2000
from .daytime import DAY_NS, FILL, SECOND_NS, DayTime, join, split
from .offsets import Offsets

NAT = -(2**63)
LEAP_RULES = ("roll", "clamp", "nat", "raise")

_TICK_NS = {
    "ns": 1,
    "us": 10**3,
    "ms": 10**6,
    "s": SECOND_NS,
    "m": 60 * SECOND_NS,
    "h": 3600 * SECOND_NS,
    "D": DAY_NS,
}
_TICKS_PER_PS = {"ps": 1, "fs": 10**3, "as": 10**6}
UNITS = (*_TICK_NS, "W", "M", "Y")


def read(values: Array, picoseconds: bool) -> DayTime:
    """Return the readings in a block of datetime64 of any unit."""
    unit, multiple = np.datetime_data(values.dtype)
    ticks = values.astype(values.dtype.newbyteorder("="), copy=False).view(np.int64)
    missing = ps = None
    if ticks.min() == NAT:
        missing = FILL * (ticks == NAT)
        ticks = np.where(missing, 0, ticks)
    if multiple != 1:
        refuse(np.abs(ticks) >= 2**63 // multiple, f"too large to count in single {unit}")
        ticks = ticks * multiple

    if unit in _TICKS_PER_PS:
        ticks, ps = split(ticks // _TICKS_PER_PS[unit], 1000)
        unit = "ns"
    elif unit not in _TICK_NS:  # weeks, months, years, or the unit of a bare NaT
        refuse(np.abs(ticks) > 10**6, OUTSIDE_CALENDAR)  # NumPy's cast would wrap round.
        ticks, unit = ticks.view(f"M8[{unit}]").astype("M8[D]").view(np.int64), "D"
    day, ns = split(ticks, DAY_NS // _TICK_NS[unit])
    day += UNIX_DAY
    if unit != "ns":
        refuse((day < 0) | (day > LAST_DAY), OUTSIDE_CALENDAR)
        ns *= _TICK_NS[unit]
    return DayTime(day, ns, ps if picoseconds else None, missing)


def write(utc: DayTime, unit: str, leap: str) -> Array:
    """Return a block of datetime64, cut to the unit. ``leap`` is one of ``LEAP_RULES``."""
    day, ns = utc.day - UNIX_DAY, utc.ns
    if leap == "raise":
        refuse(
            ns >= DAY_NS,
            "inside a leap second, which datetime64 cannot name: "
            "choose leap='roll', 'clamp' or 'nat'",
        )
    elif leap != "roll":
        ns = np.minimum(ns, DAY_NS - 1)

    if unit == "ns":
        cause = "outside the range of datetime64[ns], 1677-09-21 to 2262-04-11: choose unit='us'"
        ticks = join(day, ns, cause, [NAT])
    else:
        tick_ns = _TICK_NS.get(unit, DAY_NS)
        ticks = day * (DAY_NS // tick_ns) + ns // tick_ns
    if leap == "nat":
        ticks[utc.ns >= DAY_NS] = NAT
    return utc.marked(ticks, [NAT] * 3).view(f"M8[{unit if unit in _TICK_NS else 'D'}]")


class Shift:
    """The fast path: between two leap seconds, TT2000 and datetime64[ns] differ by a constant.

    Both methods serve as the ``shortcut`` of `blockwise`. They guess the span from a block's
    first value, and decline unless the whole block lies in it.
    """

    def __init__(self, offsets: Offsets) -> None:
        days = [day for day in offsets.step_days if day >= offsets.steady_from]
        tai_minus_utc = offsets.tai_minus_utc_ns(np.array(days, np.int64)).tolist()
        zero_ns = (J2000_DAY - UNIX_DAY) * DAY_NS + TT2000.zero_tai_ns
        self._shifts = [zero_ns - offset for offset in tai_minus_utc]
        self._starts = [(day - UNIX_DAY) * DAY_NS for day in days]
        # A span stops a second early, in case the next leap second is negative.
        self._ends = [start - SECOND_NS for start in self._starts[1:]]

    def to_datetime64(self, values: Array, out: Array) -> bool:
        """Fill ``out`` from TT2000 values, if one shift serves them all."""
        if not self._shifts:
            return False
        span = self._span(int(values[0]) + self._shifts[-1])
        ticks = out.view(np.int64)
        # Missing values and sums that overflow land far below every span.
        np.add(values, self._shifts[span], out=ticks)
        return self._holds(span, ticks)

    def to_tt2000(self, values: Array, out: Array) -> bool:
        """Fill ``out`` from datetime64[ns] values, if one shift serves them all."""
        if not self._shifts:
            return False
        ticks = values.view(np.int64)
        span = self._span(int(ticks[0]))
        np.subtract(ticks, self._shifts[span], out=out)
        return self._holds(span, ticks)

    def _span(self, tick: int) -> int:
        return max(bisect_right(self._starts, tick) - 1, 0)

    def _holds(self, span: int, ticks: Array) -> bool:
        if ticks.min() < self._starts[span]:
            return False
        return span == len(self._ends) or bool(ticks.max() < self._ends[span])


shift_for = lru_cache(maxsize=16)(Shift)
