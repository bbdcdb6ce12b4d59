"""`to_dataframe`. Its work is imported at first use, which keeps the import quick."""

from typing import TYPE_CHECKING

from astropy.table import Table

if TYPE_CHECKING:
    import pandas


def to_dataframe(table: Table, *, leap: str = "clamp") -> "pandas.DataFrame":
    """Copy a table into a pandas ``DataFrame`` that is indexed by UTC.

    A vector ``B`` becomes ``B_x``, ``B_y`` and so on if its ``LABL_PTR_1`` names the labels,
    and otherwise ``B_0``, ``B_1``. Each further dimension adds another suffix, as in ``P_0_1``.
    If such a name is already in use, underscores are appended to it.

    Parameters
    ----------
    table : astropy.table.Table
        Any table whose time axis is its first column of `~astropy.time.Time` or, failing
        that, of datetime64.
    leap : {"clamp", "roll", "nat", "raise"}
        What a time inside a leap second becomes: 23:59:59.999999999, which keeps times in
        order; the first second of the next day; NaT; or an error.

    Returns
    -------
    pandas.DataFrame
        Its index and any other times are UTC as datetime64[ns], with no time zone. Missing
        times are NaT, missing floats are NaN, and integers with gaps are nullable.
        ``attrs["units"]`` has the unit of each column that has one, as text.

    Raises
    ------
    ImportError
        If pandas is not installed.
    TypeError
        If ``table`` is not an Astropy table, or a column has several parts, as a ``SkyCoord``
        or a structured array does.
    ValueError
        If the table has no time axis, a time is outside the range of datetime64[ns], 1677 to
        2262, or a time lies in a leap second with ``leap="raise"``.

    Warns
    -----
    DoubtfulDataWarning
        If a column's only unit is a ``UNITS`` attribute that was read under another variable's
        name. The column may just have been renamed, or may be a new quantity in another unit.
        Also if a ``DEPEND_n`` that varies in time was left behind in another table.

    See Also
    --------
    to_dataset : Export to xarray, which keeps dimensions, coordinates and attributes.
    to_datetime64 : Convert only the times.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.timeseries import TimeSeries
    >>> from astropy_tt2000 import to_dataframe, to_time
    >>> time = to_time(["2016-12-31T23:59:60.5", "2017-01-01"], scale="tt")
    >>> frame = to_dataframe(TimeSeries(time=time, data={"B": [[1, 2], [3, 4]] * u.nT}))
    >>> frame
                                   B_0  B_1
    time
    2016-12-31 23:59:59.999999999  1.0  2.0
    2017-01-01 00:00:00.000000000  3.0  4.0
    >>> frame.attrs
    {'units': {'B_0': 'nT', 'B_1': 'nT'}}
    """
    from .frame_columns import frame_of

    return frame_of(table, leap)
