"""Unix seconds, Julian dates, MATLAB's date numbers and SPICE's ET, in and out."""

from functools import partial
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from .._core.arrays.block_loop import Array, Floats, Ints, blockwise, refuse
from .._core.arrays.messages import PrecisionWarning, warn
from .._core.arrays.unwrapping import plain
from .._core.leap_seconds.table import LeapSecondTable, TableLike, offsets_of, resolve
from .._core.times.cdf_types import CdfType, is_marker, type_named
from .._core.times.counts_to_days import are_floats, as_numbers, sum_of, unit_ps_of
from .._core.times.daytime import DAY_NS, FILL, SECOND_NS, TT_MINUS_TAI_NS, DayTime, split
from .._core.times.gregorian import J2000_DAY, LAST_DAY, OUTSIDE_CALENDAR, UNIX_DAY
from .._time.julian_dates import NOON_JD
from .containers import Many, One, apply
from .doubtful_numbers import Call


class _Count(NamedTuple):
    """A count of seconds or days from a reading of its clock."""

    zero_day: int
    zero_ns: int
    unit_ns: int
    grain_ns: int
    """What a float64 of it resolves today."""


_UNIX = _Count(UNIX_DAY, 0, SECOND_NS, 10**3)
_JULIAN_DAY = _Count(-int(NOON_JD), DAY_NS // 2, DAY_NS, 10**5)
_DATENUM = _Count(-1, 0, DAY_NS, 10**5)
_ET = _Count(J2000_DAY, DAY_NS // 2, SECOND_NS, 10**3)


@overload
def to_unix(times: One, *, table: TableLike = ...) -> float: ...
@overload
def to_unix(times: Many, *, table: TableLike = ...) -> Floats: ...
@overload
def to_unix(times: object, *, table: TableLike = ...) -> Any: ...
def to_unix(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to POSIX seconds since 1970-01-01 UTC.

    Every day counts 86,400 s, so a leap second rolls into the next day.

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
        Seconds, to about 0.2 microseconds today. NaN where a time is missing.

    Raises
    ------
    ValueError
        If a time is invalid. The message names the first such element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    from_unix : Convert Unix seconds back to raw values.

    Examples
    --------
    >>> from astropy_tt2000 import to_unix
    >>> to_unix("2016-12-31T18:00:00.25")
    1483207200.25
    """
    return apply(partial(_to_count, _UNIX, Call(table)), times)


@overload
def from_unix(values: One, *, to: Literal["cdf_tt2000"] = ..., table: TableLike = ...) -> int: ...
@overload
def from_unix(values: Many, *, to: Literal["cdf_tt2000"] = ..., table: TableLike = ...) -> Ints: ...
@overload
def from_unix(values: object, *, to: str = ..., table: TableLike = ...) -> Any: ...
def from_unix(values: Any, *, to: str = "cdf_tt2000", table: TableLike = None) -> Any:
    """Convert POSIX seconds since 1970-01-01 UTC to raw CDF values.

    Every day counts 86,400 s, also one that ends with a leap second. Astropy's ``unix``
    format is up to 1 s off there.

    Parameters
    ----------
    values : number or array-like
        Seconds, unless they have a unit. Integers, `~decimal.Decimal` and digit strings are
        exact. Floats round to the microsecond.
    to : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type of the result.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    number or array
        Raw values, with fill where the input is NaN, masked or a CDF fill value.

    Raises
    ------
    ValueError
        If a text is not a number, a time is outside the range of the type ``to``, or that type
        is unknown.
    TypeError
        If the values are neither real numbers nor text.
    astropy.units.UnitConversionError
        If the values have a unit that is not one of time.

    Warns
    -----
    PrecisionWarning
        If the values are float32 or float16, which are too short for a present-day time.

    See Also
    --------
    to_unix : Convert times to Unix seconds.
    TimeAttributes : Describe a clock that counts from any other date.

    Examples
    --------
    >>> from astropy_tt2000 import encode, from_unix
    >>> encode(from_unix(1483207200.1))
    '2016-12-31T18:00:00.100000000'
    """
    return apply(partial(_from_count, _UNIX, type_named(to), resolve(table)), values)


@overload
def to_julian_day(times: One, *, table: TableLike = ...) -> float: ...
@overload
def to_julian_day(times: Many, *, table: TableLike = ...) -> Floats: ...
@overload
def to_julian_day(times: object, *, table: TableLike = ...) -> Any: ...
def to_julian_day(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to UTC Julian dates, each in one float.

    Every day counts 86,400 s, so a leap second rolls into the next day.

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
        Days, to about 40 microseconds. NaN where a time is missing.

    Raises
    ------
    ValueError
        If a time is invalid. The message names the first such element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    from_julian_day : Convert Julian dates back to raw values.

    Examples
    --------
    >>> from astropy_tt2000 import to_julian_day
    >>> to_julian_day("2016-12-31T18:00")
    2457754.25
    """
    return apply(partial(_to_count, _JULIAN_DAY, Call(table)), times)


@overload
def from_julian_day(
    values: One, *, to: Literal["cdf_tt2000"] = ..., table: TableLike = ...
) -> int: ...
@overload
def from_julian_day(
    values: Many, *, to: Literal["cdf_tt2000"] = ..., table: TableLike = ...
) -> Ints: ...
@overload
def from_julian_day(values: object, *, to: str = ..., table: TableLike = ...) -> Any: ...
def from_julian_day(values: Any, *, to: str = "cdf_tt2000", table: TableLike = None) -> Any:
    """Convert UTC Julian dates to raw CDF values.

    Every day counts 86,400 s, also one that ends with a leap second. Astropy's ``jd``
    format is up to 1 s off there.

    Parameters
    ----------
    values : number or array-like
        Days, unless they have a unit. Integers, `~decimal.Decimal` and digit strings are
        exact. Floats round to 0.1 ms.
    to : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type of the result.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    number or array
        Raw values, with fill where the input is NaN, masked or a CDF fill value.

    Raises
    ------
    ValueError
        If a text is not a number, a time is outside the range of the type ``to``, or that type
        is unknown.
    TypeError
        If the values are neither real numbers nor text.
    astropy.units.UnitConversionError
        If the values have a unit that is not one of time.

    Warns
    -----
    PrecisionWarning
        If the values are float32 or float16, which are too short for a present-day time.

    See Also
    --------
    to_julian_day : Convert times to Julian dates.
    TimeAttributes : Describe a clock that counts from any other date.

    Examples
    --------
    >>> from astropy_tt2000 import encode, from_julian_day
    >>> encode(from_julian_day(2457754.2))
    '2016-12-31T16:48:00.000000000'
    """
    return apply(partial(_from_count, _JULIAN_DAY, type_named(to), resolve(table)), values)


@overload
def to_datenum(times: One, *, table: TableLike = ...) -> float: ...
@overload
def to_datenum(times: Many, *, table: TableLike = ...) -> Floats: ...
@overload
def to_datenum(times: object, *, table: TableLike = ...) -> Any: ...
def to_datenum(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to MATLAB's serial date numbers, in which 0000-01-01 UTC is 1.

    Every day counts 86,400 s, so a leap second rolls into the next day.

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
        Days, to about 10 microseconds today. NaN where a time is missing.

    Raises
    ------
    ValueError
        If a time is invalid. The message names the first such element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    from_datenum : Convert date numbers back to raw values.

    Examples
    --------
    >>> from astropy_tt2000 import to_datenum
    >>> to_datenum("2016-12-31T18:00")
    736695.75
    """
    return apply(partial(_to_count, _DATENUM, Call(table)), times)


@overload
def from_datenum(
    values: One, *, to: Literal["cdf_tt2000"] = ..., table: TableLike = ...
) -> int: ...
@overload
def from_datenum(
    values: Many, *, to: Literal["cdf_tt2000"] = ..., table: TableLike = ...
) -> Ints: ...
@overload
def from_datenum(values: object, *, to: str = ..., table: TableLike = ...) -> Any: ...
def from_datenum(values: Any, *, to: str = "cdf_tt2000", table: TableLike = None) -> Any:
    """Convert MATLAB's serial date numbers, in which 0000-01-01 UTC is 1, to raw CDF values.

    Every day counts 86,400 s, also one that ends with a leap second.

    Parameters
    ----------
    values : number or array-like
        Days, unless they have a unit. Integers, `~decimal.Decimal` and digit strings are
        exact. Floats round to 0.1 ms.
    to : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type of the result.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    number or array
        Raw values, with fill where the input is NaN, masked or a CDF fill value.

    Raises
    ------
    ValueError
        If a text is not a number, a time is outside the range of the type ``to``, or that type
        is unknown.
    TypeError
        If the values are neither real numbers nor text.
    astropy.units.UnitConversionError
        If the values have a unit that is not one of time.

    Warns
    -----
    PrecisionWarning
        If the values are float32 or float16, which are too short for a present-day time.

    See Also
    --------
    to_datenum : Convert times to date numbers.
    TimeAttributes : Describe a clock that counts from any other date.

    Examples
    --------
    >>> from astropy_tt2000 import encode, from_datenum
    >>> encode(from_datenum(736695.7))
    '2016-12-31T16:48:00.000000000'
    """
    return apply(partial(_from_count, _DATENUM, type_named(to), resolve(table)), values)


@overload
def to_et(times: One, *, table: TableLike = ...) -> float: ...
@overload
def to_et(times: Many, *, table: TableLike = ...) -> Floats: ...
@overload
def to_et(times: object, *, table: TableLike = ...) -> Any: ...
def to_et(times: Any, *, table: TableLike = None) -> Any:
    """Convert times to SPICE's ephemeris time, in seconds from J2000.

    This is TDB by SPICE's formula, which is up to 36 microseconds from Astropy's TDB.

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
        Seconds, to about 0.1 microseconds today. NaN where a time is missing.

    Raises
    ------
    ValueError
        If a time is invalid. The message names the first such element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    from_et : Convert ephemeris time back to raw values.

    Examples
    --------
    >>> from astropy_tt2000 import to_et
    >>> print(f"{to_et('2020-04-04'):.6f}")
    639230469.185657
    """
    return apply(partial(_to_et, Call(table)), times)


@overload
def from_et(values: One, *, to: Literal["cdf_tt2000"] = ..., table: TableLike = ...) -> int: ...
@overload
def from_et(values: Many, *, to: Literal["cdf_tt2000"] = ..., table: TableLike = ...) -> Ints: ...
@overload
def from_et(values: object, *, to: str = ..., table: TableLike = ...) -> Any: ...
def from_et(values: Any, *, to: str = "cdf_tt2000", table: TableLike = None) -> Any:
    """Convert SPICE's ephemeris time, in seconds from J2000, to raw CDF values.

    This is TDB by SPICE's formula, which is up to 36 microseconds from Astropy's TDB.

    Parameters
    ----------
    values : number or array-like
        Seconds, unless they have a unit. Integers, `~decimal.Decimal` and digit strings give
        the nearest nanosecond. Floats give the nearest microsecond of UTC.
    to : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type of the result.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    number or array
        Raw values, with fill where the input is NaN, masked or a CDF fill value.

    Raises
    ------
    ValueError
        If a text is not a number, a time is outside the range of the type ``to``, or that type
        is unknown.
    TypeError
        If the values are neither real numbers nor text.
    astropy.units.UnitConversionError
        If the values have a unit that is not one of time.

    Warns
    -----
    PrecisionWarning
        If the values are float32 or float16, which are too short for a present-day time.

    See Also
    --------
    to_et : Convert times to ephemeris time.
    TimeAttributes : Describe a clock that counts from any other date.

    Examples
    --------
    >>> from astropy_tt2000 import encode, from_et
    >>> encode(from_et(536500868.6839298))
    '2016-12-31T23:59:60.500000000'
    """
    return apply(partial(_from_count, _ET, type_named(to), resolve(table)), values)


def _to_count(count: _Count, call: Call, times: Any) -> list[Array]:
    def write(utc: DayTime) -> Array:
        whole, fraction = _units_since_zero(count, utc)
        return utc.marked(whole + fraction, [np.nan] * 3)

    with call.reading(times) as source:
        return source.map(write, np.float64)


def _to_et(call: Call, times: Any) -> list[Array]:
    def convert(*blocks: Array) -> Array:
        tt = source.tai(*blocks, picoseconds=False).shifted(TT_MINUS_TAI_NS)
        whole, fraction = _units_since_zero(_ET, tt)
        return tt.marked(whole + (fraction + _et_minus_tt_s(whole + fraction)), [np.nan] * 3)

    with call.reading(times) as source:
        return blockwise(convert, source.arrays, [np.float64], show=source.show)


def _units_since_zero(count: _Count, reading: DayTime) -> tuple[Floats, Floats]:
    """Return an exact part and a fraction, whose sum has the one rounding that matters."""
    whole, ns = split(reading.ns, count.unit_ns)
    whole += (reading.day - count.zero_day) * (DAY_NS // count.unit_ns)
    return whole - count.zero_ns / count.unit_ns, ns / count.unit_ns


def _et_minus_tt_s(tt_s: Array) -> Floats:
    """The formula and constants of SPICE's leap-second kernels."""
    anomaly = 6.239996 + 1.99096871e-7 * tt_s
    return 1.657e-3 * np.sin(anomaly + 1.671e-2 * np.sin(anomaly))


def _et_to_tai(et: DayTime) -> DayTime:
    # Giving the formula ET in place of TT is wrong by under a picosecond.
    lead_s = _et_minus_tt_s(np.add(*_units_since_zero(_ET, et)))
    lead_ns = np.rint(lead_s * 1e9 - et.sub_ns / 1000).astype(np.int64)
    return et._replace(ps=None).shifted(-lead_ns - TT_MINUS_TAI_NS)


def _from_count(count: _Count, kind: CdfType, table: LeapSecondTable, values: Any) -> list[Array]:
    offsets = offsets_of(table)
    data, mask = plain(values, "values")
    unit_ps = unit_ps_of(values, "values", count.unit_ns * 1000)

    def convert(numbers: Array, floats: Array, masked: Array) -> Array:
        absent = masked | is_marker(numbers)
        day, ps = sum_of([(np.where(absent, 0, numbers), unit_ps)], OUTSIDE_CALENDAR)
        day = np.where(absent, J2000_DAY, day + count.zero_day)
        reading = DayTime.from_ps(day, ps, FILL * absent if absent.any() else None)
        # Add half a grain now and cut UTC to the grain last, so that midnight falls in its own day.
        reading = reading.shifted(count.zero_ns + floats * (count.grain_ns // 2))
        utc = offsets.to_utc(_et_to_tai(reading)) if count == _ET else reading
        refuse((utc.day < 0) | (utc.day > LAST_DAY), OUTSIDE_CALENDAR)
        ns = np.where(floats, utc.ns // count.grain_ns * count.grain_ns, utc.ns)
        return kind.write(utc._replace(ns=ns, ps=utc.sub_ns * ~floats), offsets)

    inputs = [
        as_numbers(data, mask, "values"),
        are_floats(data),
        np.asarray(False) if mask is None else mask,
    ]
    results = blockwise(convert, inputs, [kind.dtype], name="values")
    if data.size and data.dtype.kind == "f" and data.itemsize < 8:
        warn(
            f"{data.dtype.name} holds present-day times only to a minute at best, so these may "
            "have lost digits already. Keep them as float64.",
            PrecisionWarning,
        )
    return results
