"""A table as an xarray ``Dataset``."""

from typing import TYPE_CHECKING

import numpy as np
from astropy.table import Table

from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import PrecisionWarning, quote, warn
from ..._metadata.describing.description import TableDescription
from ..._metadata.describing.doubtful_columns import warn_of_doubtful_columns
from ..optional_packages import optional_package
from .dimension_names import Dimensions
from .netcdf_forms import encoding_for, global_attributes, variable_attributes
from .plain_arrays import plain_values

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
    xr = optional_package("xarray", "to_dataset")
    described = TableDescription(table, "table")
    dimensions = Dimensions(described)
    warn_of_doubtful_columns(described.variables.values())
    variables: dict[str, xarray.Variable] = {}
    coordinates: dict[str, xarray.Variable] = {}
    for name, variable in described.variables.items():
        source = described.times if variable is described.time else variable.values
        values = _without_mask(*plain_values(source, name, leap), name)
        home = coordinates if variable in dimensions.coordinates else variables
        home[name] = xr.Variable(
            dimensions.of(variable), values, variable_attributes(variable), encoding_for(values)
        )
    return xr.Dataset(variables, coordinates, global_attributes(table))


def _without_mask(values: Array, mask: Array | None, name: str) -> Array:
    """Return a copy of ``values`` with the masked elements replaced, since xarray has no masks.

    Masked integers and booleans become NaN in a float64 array, text becomes '', and objects become
    None. ``name`` is the variable's name, for the warning that large integers are rounded.
    """
    if mask is None:
        return values.copy()
    if values.dtype.kind not in "iub":
        return np.where(mask, np.array(None if values.dtype == object else ""), values)
    if values.itemsize == 8 and (np.abs(values[~mask].astype(float)) >= 2**53).any():
        warn(
            f"{quote(name)} has missing values, so it is converted to float64 with NaN for xarray. "
            "That rounds its integers above 2**53. To keep them exact, replace the missing values "
            "first, with the column's filled() method.",
            PrecisionWarning,
        )
    return np.where(mask, np.nan, values.astype(np.float64))
