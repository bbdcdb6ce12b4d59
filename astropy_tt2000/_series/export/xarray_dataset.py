"""`to_dataset`. Its work is imported at first use, which keeps the import quick."""

from typing import TYPE_CHECKING

from astropy.table import Table

if TYPE_CHECKING:
    import xarray


def to_dataset(table: Table, *, leap: str = "clamp") -> "xarray.Dataset":
    """Copy a table into an xarray ``Dataset`` whose first dimension is UTC.

    The variables that ``DEPEND_n`` names become coordinates, whether they are constants of the
    file or vary in time. Other constants, such as labels, become variables without time.
    A dimension with no coordinate is named for its length: all 3-vectors share ``index_3``.

    Parameters
    ----------
    table : astropy.table.Table
        Any table whose time axis is its first column of `~astropy.time.Time` or, failing
        that, of datetime64. That column gives the dimension its name.
    leap : {"clamp", "roll", "nat", "raise"}
        What a time inside a leap second becomes: 23:59:59.999999999, which keeps times in
        order; the first second of the next day; NaT; or an error.

    Returns
    -------
    xarray.Dataset
        Times are UTC as datetime64[ns], with NaT where missing. Missing numbers are NaN, so
        integers with gaps become floats, and missing text is empty. Attributes are kept in
        forms that netCDF can store, and each unit is text in ``attrs["units"]``.

    Raises
    ------
    ImportError
        If xarray is not installed.
    TypeError
        If ``table`` is not an Astropy table, or a column has several parts, as a ``SkyCoord``
        or a structured array does.
    ValueError
        If the table has no time axis, a time is outside the range of datetime64[ns], 1677 to
        2262, or a time lies in a leap second with ``leap="raise"``.

    Warns
    -----
    PrecisionWarning
        If missing values turn integers of 2**53 or more into floats.
    DoubtfulDataWarning
        If a column's only unit is a ``UNITS`` attribute that was read under another variable's
        name. The column may just have been renamed, or may be a new quantity in another unit.
        Also if a ``DEPEND_n`` that varies in time was left behind in another table.

    See Also
    --------
    to_dataframe : Export to pandas, with a column for each component.
    to_datetime64 : Convert only the times.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.timeseries import TimeSeries
    >>> from astropy_tt2000 import to_dataset, to_time
    >>> series = TimeSeries(time=to_time(["2020-01-01", "2020-01-02"]))
    >>> series["counts"] = [[5, 3, 1], [6, 4, 2]]
    >>> series["counts"].info.meta["DEPEND_1"] = "energy"
    >>> series.meta["cdf_constants"] = {"energy": [10, 100, 1000] * u.eV}
    >>> dataset = to_dataset(series)
    >>> dataset["counts"].sel(energy=100).values
    array([3, 4])
    >>> dataset["energy"].attrs
    {'units': 'eV'}
    """
    from .dataset_variables import dataset_of

    return dataset_of(table, leap)
