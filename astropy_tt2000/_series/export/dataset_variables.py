"""The work of `to_dataset`."""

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


def dataset_of(table: Table, leap: str) -> "xarray.Dataset":
    """Do the work of `to_dataset`, which documents the arguments and the result."""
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
