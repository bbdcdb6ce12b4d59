"""Conversions between kinds of time."""

from functools import partial
from typing import Any

import numpy as np
from astropy.time import Time

from .._core.arrays.block_loop import Array, refuse
from .._core.leap_seconds.table import LeapSecondTable, TableLike, resolve
from .._core.times import datetime64
from .._core.times.cdf_types import EPOCH, EPOCH16, TT2000, CdfType
from .._core.times.datetime64_fast_path import shift_for
from .._core.times.daytime import DAY_NS, DAY_S, DayTime, split
from .._core.times.gregorian import UNIX_DAY
from .._time.julian_dates import NOON_JD, clear_of_snap, current_scales
from .._time.numeric_input import Raw
from .._time.raw_conversion import check_scale, in_scale, raw_to_dates, time_to_raw, utc_to_dates
from .containers import apply
from .time_kinds import RawSource, Source, source_of, time_in

_NANOSECONDS = np.dtype("M8[ns]")


def to_time(times: Any, *, scale: str = "utc", table: TableLike = None) -> Time:
    """Convert times to an Astropy `~astropy.time.Time`.

    Parameters
    ----------
    times : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
    scale : str
        The scale in which to express the same instants.
    table : LeapSecondTable or path-like, optional
        The table to check against, in place of the one in force. The result itself
        follows Astropy's table, as every ``Time`` does.

    Returns
    -------
    astropy.time.Time
        In the values' own CDF format if they are raw, else in ``isot`` or the format it
        had. Missing times are masked.

    Examples
    --------
    >>> from astropy_tt2000 import to_time
    >>> to_time(536500868684000001).isot
    '2016-12-31T23:59:60.500000001'
    """
    scale, table = check_scale(scale), resolve(table)
    if (time := time_in(times)) is not None:
        return in_scale(time, scale)
    source = source_of(times, table)
    if isinstance(source, RawSource):
        raw = Raw(source.kind, source.arrays[0])
        return raw_to_dates(raw, scale, "times", table).as_time(source.kind.name)
    day_lengths = current_scales().day_length_ns

    def read(block: Array) -> DayTime:
        utc = source.utc(block, picoseconds=True)
        refuse(
            utc.ns >= np.maximum(day_lengths(utc.day), DAY_NS),
            "Astropy's leap-second table lacks this leap second, so a Time cannot name it",
        )
        return clear_of_snap(utc)

    return utc_to_dates(read, source.arrays[0], scale, "times").as_time("isot")


def to_tt2000(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to CDF_TIME_TT2000 values.

    Parameters
    ----------
    times : time-like
        As for `to_time`.
    table : LeapSecondTable or path-like, optional
        In place of the table in force.

    Returns
    -------
    int or array of int64
        Fill stays fill and pad stays pad. NaT, NaN and masked times become fill.

    Examples
    --------
    >>> from astropy_tt2000 import to_tt2000
    >>> to_tt2000("2016-12-31T23:59:60.5")
    536500868684000000
    """
    return apply(partial(_to_raw, TT2000, resolve(table)), times)


def to_epoch(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to CDF_EPOCH values: the nearest float64, with fractions of a millisecond.

    A leap second rolls into the next day. The rest is as for `to_tt2000`.
    """
    return apply(partial(_to_raw, EPOCH, resolve(table)), times)


def to_epoch16(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to CDF_EPOCH16 values: complex128, seconds plus 1j times picoseconds.

    A leap second rolls into the next day. The rest is as for `to_tt2000`.
    """
    return apply(partial(_to_raw, EPOCH16, resolve(table)), times)


def to_datetime64(
    times: Any, *, unit: str = "ns", leap: str = "roll", table: TableLike = None
) -> Any:
    """Convert times to UTC as `numpy.datetime64`.

    Parameters
    ----------
    times : time-like
        As for `to_time`.
    unit : str
        ``"ns"``, which reaches from 1677 to 2262, or any coarser unit. Finer digits are cut.
    leap : {"roll", "clamp", "nat", "raise"}
        What a time inside a leap second becomes: the first second of the next day;
        23:59:59.999999999, which keeps times in order; NaT; or an error.
    table : LeapSecondTable or path-like, optional
        In place of the table in force.

    Returns
    -------
    numpy.datetime64 or array of them
        NaT where a time is missing.

    Examples
    --------
    >>> from astropy_tt2000 import to_datetime64
    >>> print(to_datetime64(536500868684000001, unit="ms", leap="clamp"))
    2016-12-31T23:59:59.999
    """
    for name, value, choices in (
        ("unit", unit, datetime64.UNITS),
        ("leap", leap, datetime64.LEAP_RULES),
    ):
        if value not in choices:
            raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return apply(partial(_to_datetime64, unit, leap, resolve(table)), times)


def to_unix(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to POSIX seconds since 1970-01-01, as float64.

    Every UTC day counts 86,400 s, so a leap second rolls into the next day. Missing times
    are NaN. The arguments are as for `to_tt2000`.
    """
    return apply(partial(_count, -UNIX_DAY, DAY_S, resolve(table)), times)


def to_julian_day(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to UTC Julian dates in one float64, which resolves about 40 microseconds.

    The rest is as for `to_unix`.
    """
    return apply(partial(_count, NOON_JD - 0.5, 1, resolve(table)), times)


def to_datenum(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to MATLAB's serial date numbers, in which 0000-01-01 is 1.

    The rest is as for `to_unix`.
    """
    return apply(partial(_count, 1, 1, resolve(table)), times)


def _to_raw(kind: CdfType, table: LeapSecondTable, times: Any) -> list[Array]:
    """Convert times of any kind to raw values."""
    if (time := time_in(times)) is not None:
        return [time_to_raw(time, kind, table)]
    return [write_raw(source_of(times, table, target=kind), kind)]


def write_raw(source: Source, kind: CdfType, name: str = "times") -> Array:
    """Convert times that follow the CDF table to raw values."""
    fast = kind is TT2000 and source.arrays[0].dtype == _NANOSECONDS
    (values,) = source.map(
        partial(kind.write, offsets=source.offsets),
        kind.dtype,
        picoseconds=kind is not TT2000,
        shift=shift_for(source.offsets, False) if fast else None,
        name=name,
    )
    return values


def _to_datetime64(unit: str, leap: str, table: LeapSecondTable, times: Any) -> list[Array]:
    source = source_of(times, table)
    fast = unit == "ns" and source.arrays[0].dtype == np.int64
    return source.map(
        partial(datetime64.write, unit=unit, leap=leap),
        f"M8[{unit}]",
        shift=shift_for(source.offsets, True) if fast else None,
    )


def _count(day_0: float, per_day: int, table: LeapSecondTable, times: Any) -> list[Array]:
    def write(utc: DayTime) -> Array:
        # Whole units add up exactly, which leaves one rounding that matters.
        whole, ns = split(utc.ns, DAY_NS // per_day)
        count = ((utc.day + day_0) * per_day + whole) + ns / (DAY_NS // per_day)
        return utc.marked(count, [np.nan] * 3)

    return source_of(times, table).map(write, np.float64)
