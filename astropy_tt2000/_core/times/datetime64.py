"""NumPy's datetime64, to and from `DayTime`."""

import numpy as np

from ..arrays.block_loop import Array, refuse
from .daytime import DAY_NS, FILL, SECOND_NS, DayTime, join, split
from .gregorian import LAST_DAY, OUTSIDE_CALENDAR, UNIX_DAY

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
