"""A table as a pandas ``DataFrame``."""

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from astropy.table import Table

from ..._core.arrays.block_loop import Array
from ..._metadata.dependence import attributes_that_hold, warn_of_doubtful_units
from ..._metadata.table_variables import pointed_texts, unused
from ..._metadata.variable_attributes import Attributes
from ..optional_packages import optional_package
from ..table_columns import time_axis
from .plain_arrays import plain_values, unit_name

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
    AstropyUserWarning
        If a column's only unit is a ``UNITS`` attribute that was read under another variable's
        name. The column may just have been renamed, or may be a new quantity in another unit.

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
    axis, times = time_axis(table, "table")
    index = pd.DatetimeIndex(plain_values(times, axis, leap)[0], name=axis, copy=False)

    taken = {name for name, column in table.columns.items() if len(column.shape) == 1} | {axis}
    described = {name: attributes_that_hold(table, name) for name in table.colnames if name != axis}
    warn_of_doubtful_units(table, described)
    data, units = {}, {}
    for name, attrs in described.items():
        column = table[name]
        values, mask = plain_values(column, name, leap)
        shape = values.shape[1:]
        labels = [_labels(table, attrs, n, size) for n, size in enumerate(shape, 1)]
        # Each component has the column's unit or, if there is none, its own from UNIT_PTR.
        unit = unit_name(column, attrs)
        own_units = pointed_texts(table, attrs, "UNIT_PTR")
        if unit or len(own_units) != math.prod(shape):
            own_units = [unit] * math.prod(shape)
        parts = zip(np.ndindex(shape), itertools.product(*labels), own_units, strict=True)
        for place, label, unit in parts:
            key = unused("_".join([name, *label]), taken) if shape else name
            taken.add(key)
            part = (slice(None), *place)
            data[key] = values[part] if mask is None else _nullable(pd, values[part], mask[part])
            if unit:
                units[key] = unit
    frame = pd.DataFrame(data, index=index, columns=None if data else [], copy=True)
    frame.attrs["units"] = units
    return frame


def _labels(table: Table, attrs: Attributes, n: int, size: int) -> list[str]:
    """Return the labels of ``LABL_PTR_n`` if it has ``size`` distinct ones, or else 0, 1, ..."""
    labels = pointed_texts(table, attrs, f"LABL_PTR_{n}")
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
