"""Order and distance between times, and between the two routes to UTC."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .._core.arrays.block_loop import Array, Ints, blockwise
from .._core.arrays.messages import duration, plural, printable
from .._core.leap_seconds.table import TableLike
from .._core.times.cdf_types import TT2000
from .._core.times.daytime import DAY_PS, join
from .._time.julian_dates import utc_by_erfa
from .._time.table_agreement import agreement_with
from .containers import apply
from .doubtful_numbers import Call
from .time_kinds import Source, TimeSource


# compare and diff return Any, since only the values tell whether their result is masked.
def compare(a: Any, b: Any, *, table: TableLike = None) -> Any:
    """Return -1, 0 or 1 where ``a`` is before, at or after ``b``.

    Raw values and text are compared to the picosecond, and a `~astropy.time.Time` to the
    nanosecond, whatever its scale.

    Parameters
    ----------
    a, b : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
        They broadcast, and may be of different kinds.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    int or array of int64
        Masked where either time is missing.

    Raises
    ------
    ValueError
        If a time is invalid, ``a`` and ``b`` do not broadcast or are ``Series`` with different
        indexes, or a time is missing in a ``DataArray`` that dask computes.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    diff : Get the time between them.

    Examples
    --------
    >>> from astropy_tt2000 import compare
    >>> compare("2016-12-31T23:59:60.5", ["2016-12-31", "2017-01-01"]).tolist()
    [1, -1]
    """
    return apply(partial(_between, True, Call(table)), a, b, masks=True)


def diff(a: Any, b: Any, *, table: TableLike = None) -> Any:
    """Return ``a - b`` in SI nanoseconds, counting leap seconds.

    Parameters
    ----------
    a, b : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
        They broadcast, and may be of different kinds.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    int or array of int64
        Masked where either time is missing. int64 holds 292 years either way.

    Raises
    ------
    ValueError
        If a time is invalid, two times are over 292 years apart, ``a`` and ``b`` do not
        broadcast or are ``Series`` with different indexes, or a time is missing in a
        ``DataArray`` that dask computes.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.
    PrecisionWarning
        If a missing time turns a ``DataArray`` of results into floats, and a difference is over
        2**53 ns, which is 104 days.

    See Also
    --------
    compare : Get only their order, at any distance.

    Examples
    --------
    >>> from astropy_tt2000 import diff
    >>> diff("2017-01-01", "2016-12-31T23:59:59")
    2000000000
    """
    return apply(partial(_between, False, Call(table)), a, b, masks=True)


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """The result of `cross_check`: how Astropy's UTC and a CDF table's stand to each other.

    Attributes
    ----------
    difference : array of int64
        Astropy's UTC minus the CDF table's, in ns. Missing times count as 0.
    max_difference : int
        The largest magnitude in ``difference``.

    Examples
    --------
    >>> from astropy_tt2000 import cross_check
    >>> print(cross_check("2020-01-01"))
    Astropy and the CDF leap-second table (built-in) agree at 1 time.
    """

    difference: Ints = field(repr=False)
    max_difference: int
    _summary: str

    @property
    def ok(self) -> bool:
        """Whether both routes give the same UTC for every time."""
        return self.max_difference == 0

    def __str__(self) -> str:
        return self._summary

    def __repr__(self) -> str:
        return f"<CrossCheck: {self}>"


def cross_check(times: Any = None, *, table: TableLike = None) -> CrossCheck:
    """Convert times to UTC both through ERFA and through the CDF table, and compare.

    Parameters
    ----------
    times : time-like, optional
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
        They must lie within the range of TT2000. The default is both sides of every step
        from 1972 in either table.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    result
        With ``ok``, ``difference`` (Astropy's UTC minus the CDF table's, as int64 ns in the
        shape of ``times``, and 0 where a time is missing), ``max_difference`` (the largest
        magnitude, in ns) and a readable ``str``.

    Raises
    ------
    ValueError
        If a time is invalid, or outside the range of TT2000. The message names the first such
        element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    LeapSecondTable.from_erfa : Get the table that Astropy uses.
    leap_second_table : Get or set the CDF table.

    Examples
    --------
    >>> from astropy_tt2000 import cross_check
    >>> cross_check().ok
    True
    >>> cross_check("1965-06-01").max_difference
    648000
    """
    call = Call(table)
    agreement = agreement_with(call.table)

    def convert(*blocks: Array) -> tuple[Array, Array]:
        values = TT2000.from_tai(source.tai(*blocks, picoseconds=False))
        return values, agreement.difference(values, utc_by_erfa)

    with call.reading(agreement.probes() if times is None else times) as source:
        values, difference = blockwise(convert, source.arrays, [np.int64] * 2, show=source.show)
    largest = int(np.abs(difference).max(initial=0))
    summary = f"Astropy and the CDF leap-second table ({printable(call.table.source)}) "
    if largest:
        differing = values[difference != 0]
        summary += (
            f"differ at {differing.size:,} of {plural(values.size, 'time')}, by up to "
            f"{duration(largest)}: {agreement.reasons(differing.min(), differing.max())}."
        )
    else:
        summary += f"agree at {plural(values.size, 'time')}."
    return CrossCheck(difference, largest, summary)


def _between(order_only: bool, call: Call, a: Any, b: Any) -> list[Array]:
    with call.reading(a, "a") as first, call.reading(b, "b") as second:
        return _subtract(order_only, first, second)


def _subtract(order_only: bool, first: Source, second: Source) -> list[Array]:
    count = len(first.arrays)
    picoseconds = not (isinstance(first, TimeSource) or isinstance(second, TimeSource))

    def subtract(*blocks: Array) -> tuple[Array, Array]:
        one = first.tai(*blocks[:count], picoseconds=picoseconds)
        other = second.tai(*blocks[count:], picoseconds=picoseconds)
        absent = np.zeros(len(one.day), bool)
        for reading in one, other:
            reading.marked(absent, [True] * 3)
        days = (one.day - other.day) * ~absent
        ps = ((one.ns - other.ns) * 1000 + (one.sub_ns - other.sub_ns)) * ~absent
        if order_only:
            result = np.sign(np.clip(days, -3, 3) * DAY_PS + ps)
        else:
            ns = np.sign(ps) * ((np.abs(ps) + 499) // 1000)
            result = join(days, ns, "over 292 years apart, which int64 nanoseconds cannot hold")
        result[absent] = TT2000.fill  # If the mask is ever dropped, this cannot pass for a result.
        return result, absent

    def show(*values: Any) -> str:
        return f"({first.show(*values[:count])}, {second.show(*values[count:])})"

    inputs = first.arrays + second.arrays
    result, mask = blockwise(subtract, inputs, [np.int64, bool], name="(a, b)", show=show)
    return [np.ma.MaskedArray(result, mask) if mask.any() else result]
