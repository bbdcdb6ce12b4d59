"""Attributes and encodings with which a ``Dataset`` can go into any kind of netCDF file."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from astropy.table import Table

from ..._core.arrays.block_loop import Array
from ..._metadata.dependence import DEPENDS_ON
from ..._metadata.describing.description import Description
from ..._metadata.meta_keys import LEFT_OUT, OUR_KEYS
from .plain_arrays import is_time, unit_name

# A netCDF reader acts on attributes with these names: it would change the values, or fail.
_CF_INSTRUCTIONS = {"scale_factor", "add_offset", "missing_value", "calendar", "dtype"}
_CF_INSTRUCTIONS |= {"_FillValue", "_Unsigned", "_Encoding", "coordinates", "bounds"}
_TICKS_NS = (86_400 * 10**9, 3600 * 10**9, 60 * 10**9, 10**9, 10**6, 10**3, 1)
"""The units in which xarray may store times, from days to ns. It takes the longest exact one."""


def global_attributes(table: Table) -> dict[str, Any]:
    """Return a table's ``meta`` as global attributes that netCDF can store.

    This package's own keys, such as ``cdf_constants``, are dropped. The exception is
    ``cdf_variables_left_out``, which tells the user what was not read.
    """
    return _storable({k: v for k, v in table.meta.items() if k == LEFT_OUT or k not in OUR_KEYS})


def variable_attributes(variable: Description) -> dict[str, Any]:
    """Return a column's attributes for xarray, with ``units`` and ``long_name`` for its plots.

    An attribute that a netCDF reader would apply to the values gets the prefix ``cdf_``.
    """
    attrs = variable.exported_attrs()
    if is_time(variable.values):
        # These describe the numbers in the file, and not UTC as datetime64.
        attrs.drop(DEPENDS_ON["time storage"], DEPENDS_ON["time unit"])
    added = {  # Entries that are empty or False are left out below.
        "units": unit_name(variable),
        "long_name": attrs.text("LONG_NAME") or attrs.text("LABLAXIS"),
        "description": variable.description != attrs.text("CATDESC") and variable.description,
    }
    found = {f"cdf_{k}" if k in _CF_INSTRUCTIONS else k: v for k, v in attrs.as_dict().items()}
    found |= {key: text for key, text in added.items() if text}
    if isinstance(found.get("units"), str):  # xarray reads units with "since" as dates.
        found["units"] = found["units"].replace("since", "from")
    return _storable(found)


def encoding_for(values: Array) -> dict[str, Any]:
    """Return the xarray ``encoding`` with which netCDF 3 stores these values exactly.

    netCDF 3 has no unsigned or 64-bit integers. For integers and times that would need them, the
    encoding asks for int32 or float64, provided that this loses nothing. Otherwise it is empty.
    """
    if values.dtype.kind in "iu" and not _fits_netcdf3(values):
        exact = max(int(values.max()), -int(values.min())) <= 2**53
        return {"dtype": "int32" if values.itemsize < 4 else "float64"} if exact else {}
    if values.dtype.kind == "M" and (known := values[~np.isnat(values)]).size:
        # xr.concat keeps an encoding, which may not suit the joined times. So never fix the time
        # unit, and set the dtype only where it is needed.
        counts = known.view(np.int64)
        span_ns = int(counts.max()) - int(counts.min())
        step_ns = np.gcd.reduce(counts - counts[0])
        tick_ns = next(tick for tick in _TICKS_NS if step_ns % tick == 0)
        # Use float64 if the count overflows int32. Use it for milliseconds too, which would
        # overflow as soon as the user joins 25 days of data.
        if (span_ns // tick_ns >= 2**31 or tick_ns == 10**6) and span_ns <= 2**53:
            return {"dtype": "float64"}
    return {}


def _storable(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Return attributes with names and values that netCDF can store. Drop any that is None."""
    return {str(key).strip(): _entry(value) for key, value in attrs.items() if value is not None}


def _entry(value: Any) -> Any:
    """Return an attribute's value as numbers or as one string, which is all that netCDF stores.

    - Integers too large for netCDF 3 become floats if that is exact, and otherwise text.
    - A list of strings is joined with newlines.
    - A dictionary becomes JSON, and anything else becomes its ``str``.
    """
    if isinstance(value, list | tuple) and all(
        isinstance(v, int | float | np.number) for v in value
    ):
        value = np.array(value)
    if isinstance(value, int | float | np.number) or type(value) is np.ndarray:
        numbers = np.array(value).ravel()
        if numbers.dtype.kind in "iu" and not _fits_netcdf3(numbers):
            exact = numbers.astype(float).tolist() == numbers.tolist()
            numbers = numbers.astype(float if exact else str)
        if numbers.dtype.kind in "iuf" and numbers.size:
            return numbers if np.ndim(value) else numbers[0]
        value = numbers.tolist()
    if isinstance(value, list | tuple):
        return "\n".join(map(str, value))
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return json.dumps(value, default=str) if isinstance(value, dict) else str(value)


def _fits_netcdf3(integers: Array) -> bool:
    """Tell whether all values fit the signed type of the same size, or int32 if that is smaller."""
    limit = 2 ** (8 * min(integers.itemsize, 4) - 1)
    return -limit <= int(integers.min(initial=0)) and int(integers.max(initial=0)) < limit
