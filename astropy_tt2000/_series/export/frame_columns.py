"""The work of `to_dataframe`."""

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


def frame_of(table: Table, leap: str) -> "pandas.DataFrame":
    """Do the work of `to_dataframe`, which documents the arguments and the result."""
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
