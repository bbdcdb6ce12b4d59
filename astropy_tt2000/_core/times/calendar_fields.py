"""Calendar and clock fields, to and from `DayTime`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays.block_loop import Array, Ints, refuse
from .daytime import DAY_PS, DAY_S, SECOND_NS, DayTime, split
from .gregorian import from_dates, to_dates


class Fields(NamedTuple):
    """The UTC date and time of day, each field in the shape of the input."""

    year: Any
    month: Any
    day: Any
    hour: Any
    minute: Any
    second: Any
    millisecond: Any
    microsecond: Any
    nanosecond: Any
    picosecond: Any


_CLOCK_UNITS_PS = (3600 * 10**12, 60 * 10**12, 10**12, 10**9, 10**6, 10**3, 1)


def to_fields(utc: DayTime) -> Fields:
    """Break a block of readings down."""
    seconds, ns = split(utc.ns, SECOND_NS)
    seconds, ns = seconds.astype(np.int32), ns.astype(np.int32)
    minutes = np.minimum(seconds, DAY_S - 1) // 60  # A leap second stays in 23:59.
    us, ns = split(ns, 1000)
    return Fields(
        *to_dates(utc.day),
        *split(minutes, 60),
        seconds - minutes * 60,
        *split(us, 1000),
        ns,
        utc.sub_ns,
    )


def from_fields(fields: Sequence[Array], picoseconds: bool) -> DayTime:
    """Add up ten blocks of integers or floats. NaN in any of them means fill."""
    fill = np.zeros(len(fields[0]), bool)
    for values in fields:
        if values.dtype.kind == "f":
            fill |= np.isnan(values)
    if fill.any():
        stand_ins = (9999, 12, 31, 23, 59, 59, 999, 999, 999, 999)
        fields = [np.where(fill, np.int16(s), f) for s, f in zip(stand_ins, fields, strict=True)]

    year, month, day = map(_whole, fields[:3], Fields._fields)
    days = from_dates(year, month, day, ordinal=True)
    ps = np.zeros_like(days)
    for values, name, unit_ps in zip(fields[3:], Fields._fields[3:], _CLOCK_UNITS_PS, strict=True):
        if float(values.min()) < 0 or float(values.max()) > 2 * DAY_PS / unit_ps:
            refuse(values < 0, f"the {name} is negative")
            refuse(values.astype(float) > 2 * DAY_PS / unit_ps, f"the {name} is over a day")
        whole = values.astype(np.int64, copy=False)
        ps += whole * unit_ps
        if values.dtype.kind == "f":
            # 59.1 is a hair off 59.1 s. Rounding keeps the hair from costing a nanosecond.
            grain = 1 if picoseconds or unit_ps == 1 else 1000
            ps += np.rint((values - whole) * (unit_ps / grain)).astype(np.int64) * grain
    return DayTime.from_ps(days, ps).recognised()


def _whole(values: Array, name: str) -> Ints:
    if values.dtype.kind == "f":
        refuse(values != np.floor(values), f"the {name} must be a whole number")
        values = np.clip(values, -1, 10**4)
    return values.astype(np.int64, copy=False)
