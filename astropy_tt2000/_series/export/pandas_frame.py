"""A table as a pandas ``DataFrame``."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from astropy.table import Table

from ..._core.arrays.block_loop import Array
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.describing.doubtful_columns import warn_of_doubtful_columns
from ..._metadata.table_variables import unused
from ..optional_packages import optional_package
from .plain_arrays import plain_values, unit_name
from .units_dict import units_dict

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
    pd = optional_package("pandas", "to_dataframe")
    described = TableDescription(table, "table")
    axis, times = described.time.name, described.times
    index = pd.DatetimeIndex(plain_values(times, axis, leap)[0], name=axis, copy=False)

    columns = [column for column in described.columns.values() if column is not described.time]
    taken = {column.name for column in columns if not column.shape} | {axis}
    warn_of_doubtful_columns(columns)
    data, units = {}, {}
    for column in columns:
        name, shape = column.name, column.shape
        values, mask = plain_values(column.values, name, leap)
        labels = [_labels(column, n, size) for n, size in enumerate(shape, 1)]
        # Each component has the column's unit or, if there is none, its own from UNIT_PTR.
        unit, own_units = unit_name(column), column.component_units
        if unit or len(own_units) != column.size:
            own_units = [unit] * column.size
        parts = zip(np.ndindex(shape), itertools.product(*labels), own_units, strict=True)
        for place, label, unit in parts:
            key = unused("_".join([name, *label]), taken) if shape else name
            taken.add(key)
            part = (slice(None), *place)
            data[key] = values[part] if mask is None else _nullable(pd, values[part], mask[part])
            if unit:
                units[key] = unit
    frame = pd.DataFrame(data, index=index, columns=None if data else [], copy=True)
    frame.attrs["units"] = units_dict(units)
    return frame


def _labels(column: Description, n: int, size: int) -> list[str]:
    """Return the labels of ``LABL_PTR_n`` if it has ``size`` distinct ones, or else 0, 1, ..."""
    labels = column.labels(n)
    fit = len(labels) == len(set(labels) - {""}) == size
    return labels if fit else list(map(str, range(size)))


def _nullable(pd: Any, values: Array, mask: Array) -> Any:
    """Return masked integers, booleans or text as a pandas nullable array or an object array.

    ``pd`` is the pandas module. Masked elements become ``pd.NA``, or None in an object array.
    """
    if values.dtype.kind in "iu":
        return pd.arrays.IntegerArray(values, mask)
    if values.dtype.kind == "b":
        return pd.arrays.BooleanArray(values, mask)
    return np.where(mask, np.array(None), values.astype(object))
