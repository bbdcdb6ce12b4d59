"""`shift` and `combine`. Their work is imported at first use, which keeps the import quick."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from astropy.table import Table
from astropy.timeseries import TimeSeries

AnyTable = TypeVar("AnyTable", bound=Table)


def shift(series: AnyTable, by: Any) -> AnyTable:
    """Move a table's rows in time, as from a monitor upstream to the Earth.

    The lag is elapsed time, so it counts leap seconds, and it is added to the nanosecond. Bins move
    with their rows. Other columns of times are values, and stay as they are.

    Parameters
    ----------
    series : astropy.table.Table
        Any table whose time axis is its first column of `~astropy.time.Time` or, failing
        that, of datetime64. It is not changed.
    by : Quantity, TimeDelta, timedelta64 or str
        One lag, such as ``45 * u.min`` or "-2 h", or one for each row. A positive lag is later.

    Returns
    -------
    astropy.table.Table
        A new table of the same class, in order of its new times. It is no longer the instrument
        team's product, so writing it under their ``Logical_source`` gives a warning.

    Raises
    ------
    TypeError
        If ``by`` has no unit of time.
    ValueError
        If ``by`` has neither one value nor one for each row, or the table has no time axis.

    Warns
    -----
    DoubtfulDataWarning
        If rows are left out, since their lag is masked, NaN or infinite, or they have no time.

    See Also
    --------
    combine : Put several tables on one time axis.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.timeseries import TimeSeries
    >>> from astropy_tt2000 import shift
    >>> wind = TimeSeries(time=["2020-01-01T00:00", "2020-01-01T00:10"])
    >>> wind["V"] = [400, 600] * u.km / u.s
    >>> print(shift(wind, 1.44e6 * u.km / wind["V"]))
              time            V
                            km / s
    ----------------------- ------
    2020-01-01T00:50:00.000  600.0
    2020-01-01T01:00:00.000  400.0
    """
    from .shifted_table import shifted_table

    result: AnyTable = shifted_table(series, by)
    return result


def combine(
    tables: Iterable[Table] | Mapping[str, Table],
    to: Any = None,
    *,
    method: str | None = None,
    max_gap: Any = None,
    rules: Mapping[str, str] | None = None,
    masked: bool = True,
    min_count: int | None = None,
) -> TimeSeries:
    """Put the columns of several tables on one time axis.

    Each resampled column is what `resample` gives for it. Its labels, coordinates and error bars
    come with it.

    Parameters
    ----------
    tables : list or mapping of astropy.table.Table
        A list keeps the names of the columns. A mapping puts its keys in front, so that
        ``{"wind": a, "ace": b}`` gives ``wind_B`` and ``ace_B``.
    to : duration, astropy.table.Table or time-like, optional
        The new times, as in `resample`. A cadence covers all the tables. By default, the result has
        the rows and bins of the first table, whose values are not touched.
    method : {"linear", "nearest", "mean"}, optional
        The default is "linear".
    max_gap : duration, optional
        The longest step between values that "linear" and "nearest" may bridge.
    rules : mapping, optional
        The rules of `resample`, by the names that the columns have in the result.
    masked : bool, default True
        If False, columns of floats are never masked, and have NaN where a value is missing.
    min_count : int, optional
        For a mean: mask each bin that has fewer values than this.

    Returns
    -------
    astropy.timeseries.TimeSeries
        A new table. Its ``meta`` has the global attributes that all the tables share, their files
        in ``Parents``, and every ``Acknowledgement`` and ``Rules_of_use``. It has no
        ``Logical_source``.

    Raises
    ------
    ValueError
        If two columns would have the same name. `resample` lists the other errors.

    Warns
    -----
    DoubtfulTimeWarning
        If two tables do not overlap in time. `resample` lists the other warnings.

    See Also
    --------
    resample : Take one table to other times.
    shift : Move a table in time.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.timeseries import TimeSeries
    >>> from astropy_tt2000 import combine
    >>> wind = TimeSeries(time=["2020-01-01T00:01"], data={"B": [5] * u.nT})
    >>> ace = TimeSeries(time=["2020-01-01T00:00", "2020-01-01T00:02"], data={"B": [4, 8] * u.nT})
    >>> print(combine({"wind": wind, "ace": ace}))
              time          wind_B ace_B
                              nT     nT
    ----------------------- ------ -----
    2020-01-01T00:01:00.000    5.0   6.0
    """
    from ..resampling.resampled_table import Options
    from .combined_table import combined_table

    return combined_table(tables, to, rules, Options.checked(method, max_gap, masked, min_count))
