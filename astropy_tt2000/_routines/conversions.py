"""Conversions between kinds of time."""

from functools import partial
from typing import Any, overload

import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from .._core.arrays.block_loop import Array, Floats, Ints, refuse
from .._core.leap_seconds.table import LeapSecondTable, TableLike
from .._core.times import datetime64
from .._core.times.cdf_types import EPOCH, EPOCH16, TT2000, CdfType
from .._core.times.datetime64_fast_path import shift_for
from .._core.times.daytime import DAY_NS, DayTime
from .._time.julian_dates import current_scales
from .._time.numeric_input import Raw
from .._time.raw_conversion import check_scale, in_scale, raw_to_dates, time_to_raw, utc_to_dates
from .containers import Many, One, apply
from .doubtful_numbers import Call
from .time_kinds import RawSource, Source, time_in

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

    Raises
    ------
    ValueError
        If a time is invalid, or ``scale`` is unknown.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.
    LeapSecondWarning
        If Astropy's leap-second table and the CDF table give different UTC for TT2000 values,
        as they do from 1960 to 1971. Also if a time given in UTC lies on one of the eleven days
        before 1972 that end with a step of UTC.

    See Also
    --------
    to_tt2000, to_epoch, to_epoch16 : Convert a ``Time`` back to raw values.
    read_time : Read a ``Time`` from a CDF file.
    TimeAttributes.to_time : Convert numbers that count from another date.

    Examples
    --------
    >>> from astropy_tt2000 import to_time
    >>> to_time(536500868684000001).isot
    '2016-12-31T23:59:60.500000001'
    """
    scale, call = check_scale(scale), Call(table)
    if (time := time_in(times)) is not None:
        return in_scale(time, scale)
    with call.reading(times) as source:
        return _time_from(source, scale, call.table)


@overload
def to_tt2000(times: One, *, table: TableLike = ...) -> int: ...
@overload
def to_tt2000(times: Many, *, table: TableLike = ...) -> Ints: ...
@overload
def to_tt2000(times: object, *, table: TableLike = ...) -> Any: ...
def to_tt2000(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to CDF_TIME_TT2000 values: SI nanoseconds since 2000-01-01T12:00 TT.

    Parameters
    ----------
    times : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    int or array of int64
        Fill stays fill and pad stays pad. NaT, NaN and masked times become fill.

    Raises
    ------
    ValueError
        If a time is invalid, or outside TT2000's range, 1707-09-22 to 2292-04-11. The message
        names the first such element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.
    LeapSecondWarning
        If the input is a ``Time`` for which Astropy's leap-second table and the CDF table give
        different UTC, as they do from 1960 to 1971.

    See Also
    --------
    to_epoch, to_epoch16 : Convert to the other CDF types.
    parse : Read text, with a choice of the order of day and month.
    from_unix : Convert Unix seconds.

    Examples
    --------
    >>> from astropy_tt2000 import to_tt2000
    >>> to_tt2000("2016-12-31T23:59:60.5")
    536500868684000000
    """
    return apply(partial(_to_raw, TT2000, Call(table)), times)


@overload
def to_epoch(times: One, *, table: TableLike = ...) -> float: ...
@overload
def to_epoch(times: Many, *, table: TableLike = ...) -> Floats: ...
@overload
def to_epoch(times: object, *, table: TableLike = ...) -> Any: ...
def to_epoch(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to CDF_EPOCH values: milliseconds since 0000-01-01 UTC.

    Each is the nearest float, with fractions of a millisecond. A leap second rolls into the
    next day.

    Parameters
    ----------
    times : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    float or array of float64
        Fill stays fill and pad stays pad. NaT, NaN and masked times become fill.

    Raises
    ------
    ValueError
        If a time is invalid, or outside the years 0 to 9999. The message names the first such
        element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.
    LeapSecondWarning
        If a ``Time`` lies on one of the eleven days before 1972 that end with a step of UTC.

    See Also
    --------
    to_tt2000 : Convert to the type that can hold a leap second.
    to_epoch16 : Convert to the type that holds picoseconds.

    Examples
    --------
    >>> from astropy_tt2000 import to_epoch
    >>> to_epoch("2016-12-31T18:00:00.0005")
    63650426400000.5
    """
    return apply(partial(_to_raw, EPOCH, Call(table)), times)


@overload
def to_epoch16(times: One, *, table: TableLike = ...) -> complex: ...
@overload
def to_epoch16(times: Many, *, table: TableLike = ...) -> NDArray[np.complex128]: ...
@overload
def to_epoch16(times: object, *, table: TableLike = ...) -> Any: ...
def to_epoch16(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to CDF_EPOCH16 values: seconds since 0000-01-01 UTC plus 1j times picoseconds.

    A leap second rolls into the next day.

    Parameters
    ----------
    times : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    complex or array of complex128
        Fill stays fill and pad stays pad. NaT, NaN and masked times become fill.

    Raises
    ------
    ValueError
        If a time is invalid, or outside the years 0 to 9999. The message names the first such
        element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.
    LeapSecondWarning
        If a ``Time`` lies on one of the eleven days before 1972 that end with a step of UTC.

    See Also
    --------
    to_tt2000 : Convert to the type that can hold a leap second.
    to_epoch : Convert to milliseconds in one float.

    Examples
    --------
    >>> from astropy_tt2000 import to_epoch16
    >>> to_epoch16("2016-12-31T18:00:00.000000000025")
    (63650426400+25j)
    """
    return apply(partial(_to_raw, EPOCH16, Call(table)), times)


@overload
def to_datetime64(
    times: One, *, unit: str = ..., leap: str = ..., table: TableLike = ...
) -> np.datetime64: ...
@overload
def to_datetime64(
    times: Many, *, unit: str = ..., leap: str = ..., table: TableLike = ...
) -> NDArray[np.datetime64]: ...
@overload
def to_datetime64(
    times: object, *, unit: str = ..., leap: str = ..., table: TableLike = ...
) -> Any: ...
def to_datetime64(
    times: Any, *, unit: str = "ns", leap: str = "roll", table: TableLike = None
) -> Any:
    """Convert times to UTC as `numpy.datetime64`.

    Parameters
    ----------
    times : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
    unit : str
        ``"ns"``, which reaches from 1677 to 2262, or any coarser unit. Finer digits are cut.
    leap : {"roll", "clamp", "nat", "raise"}
        What a time inside a leap second becomes: the first second of the next day;
        23:59:59.999999999, which keeps times in order; NaT; or an error.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    numpy.datetime64 or array of them
        NaT where a time is missing.

    Raises
    ------
    ValueError
        If a time is invalid, is outside the range of ``unit``, or lies in a leap second with
        ``leap="raise"``. Also if ``unit`` or ``leap`` is unknown.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    to_time : Convert to a ``Time``, which can hold a leap second.
    to_dataframe, to_dataset : Export a whole table to pandas or xarray.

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
    return apply(partial(_to_datetime64, unit, leap, Call(table)), times)


def _to_raw(kind: CdfType, call: Call, times: Any) -> list[Array]:
    """Convert times of any kind to raw values."""
    if (time := time_in(times)) is not None:
        return [time_to_raw(time, kind, call.table)]
    with call.reading(times, target=kind) as source:
        return [write_raw(source, kind)]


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


def _to_datetime64(unit: str, leap: str, call: Call, times: Any) -> list[Array]:
    with call.reading(times) as source:
        fast = unit == "ns" and source.arrays[0].dtype == np.int64
        return source.map(
            partial(datetime64.write, unit=unit, leap=leap),
            f"M8[{unit}]",
            shift=shift_for(source.offsets, True) if fast else None,
        )


def _time_from(source: Source, scale: str, table: LeapSecondTable) -> Time:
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
        return utc

    return utc_to_dates(read, source.arrays[0], scale, "times").as_time("isot")
