"""`resample`. Its work is imported at first use, which keeps importing the package quick."""

from collections.abc import Mapping
from typing import Any

from astropy.table import Table
from astropy.timeseries import TimeSeries


def resample(
    series: Table,
    to: Any,
    *,
    method: str | None = None,
    max_gap: Any = None,
    rules: Mapping[str, str] | None = None,
    masked: bool = True,
    min_count: int | None = None,
) -> TimeSeries:
    """Average or interpolate a table onto other times, counting leap seconds too.

    If ``series`` or ``to`` states time bins, the time of each row is the centre of its bin. Each
    column gets a rule from its attributes, unit and type, as :doc:`/reference/resampling_rules`
    lists. Missing values are skipped, and rows may come in any order.

    Parameters
    ----------
    series : astropy.table.Table
        Any table whose time axis is its first column of `~astropy.time.Time` or, failing
        that, of datetime64.
    to : duration, astropy.table.Table or time-like
        A cadence, such as ``1 * u.min`` or "4.5 s", gives the centres of bins on the UTC clock
        that cover the data. A table gives its timestamps and its bins, and a ``BinnedTimeSeries``
        the centres of its bins. A ``Time``, datetime64, strings or raw CDF values are instants.
    method : {"linear", "nearest", "mean"}, optional
        The default is "linear". A mean takes the rows in each bin, start included and end
        excluded. If ``to`` states no bins, the edges lie halfway between its times, except
        that a bin does not stretch into a gap in those times. With "nearest", a time inside a
        row's stated bin takes that row.
    max_gap : duration, optional
        The longest step between values that "linear" and "nearest" may bridge. By default
        that is five times the column's usual step on one side or the other.
        ``np.inf * u.s`` bridges all.
    rules : mapping, optional
        Maps column names to rules, which override the defaults above. A rule is "nearest",
        "median", "sum", "min", "max", "count", "std", "or" (for bit flags), "angle",
        "quaternion", "sum_error" (the root of the summed squares), "error" (that over the count),
        or an ``AVG_TYPE``: "standard", "angle_degrees", "angle_radians", "angle_hour", "RMS",
        "log", "decibel", "cosine", "Geometric" or "none".
    masked : bool, default True
        If False, columns of floats are never masked, and have NaN where a value is missing.
        Integers, text and times keep their masks.
    min_count : int, optional
        For a mean: mask each bin that has fewer values than this, in every column but a "count".

    Returns
    -------
    astropy.timeseries.TimeSeries
        A new table with one row for each time or bin of ``to``, and the attributes that are
        still true. It is masked outside the data, in an empty bin and in a gap. The attributes of
        its time column give the bin widths. Widths that vary from row to row are in the columns
        ``time_bin_minus`` and ``time_bin_plus``. ``meta["cdf_rules"]`` has the rule of each
        column, in a form that ``rules`` takes, and ``meta["cdf_rule_reasons"]`` says why.

    Raises
    ------
    ValueError
        If a table has no time axis, if ``method``, a rule or a column in ``rules`` is unknown,
        or if an outlying time would make a million empty bins. Also if a cadence would make over
        10**9 rows, or would make over 100 times the rows of ``series`` and need over 2 GiB of
        memory, working memory included.
    TypeError
        If a cadence has no unit, or a column's type does not suit its rule.

    Warns
    -----
    DoubtfulDataWarning
        If a column's rule is in doubt, which naming it in ``rules`` settles, or if the bins of a
        time are.
    astropy.utils.exceptions.AstropyUserWarning
        If the cadence is in years, which are not the calendar's, or if ``method`` is not given and
        the cadence is three or more times the step of the data.
    DoubtfulTimeWarning
        If an outlying time adds many empty bins, or ``to`` has missing times.

    See Also
    --------
    combine : Resample several tables into one.
    plot : Draw several series on one time axis, without resampling them.

    Examples
    --------
    >>> import astropy.units as u
    >>> import numpy as np
    >>> from astropy.timeseries import TimeSeries
    >>> from astropy_tt2000 import resample
    >>> series = TimeSeries(time_start="2020-01-01", time_delta=1 * u.s, n_samples=120)
    >>> series["B"] = np.arange(120.0) * u.nT
    >>> print(resample(series, 1 * u.min, method="mean"))
                 time              B
                                   nT
    ----------------------------- ----
    2020-01-01T00:00:30.000000000 29.5
    2020-01-01T00:01:30.000000000 89.5
    >>> print(resample(series, ["2020-01-01T00:01:00.25"])["B"])
    [60.25] nT
    >>> print(resample(series, "1min", method="mean", rules={"B": "max"})["B"])
    [ 59. 119.] nT
    """
    from .resampled_table import Options, resampled

    return resampled(series, to, rules, Options.checked(method, max_gap, masked, min_count))
