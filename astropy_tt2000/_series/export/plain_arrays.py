"""A table's columns as the plain arrays and unit texts that pandas and xarray both need."""

from typing import Any

import numpy as np
from astropy.time import Time, TimeDelta

from ..._core.arrays.block_loop import Array, Fault
from ..._core.arrays.messages import quote
from ..._core.text.unit_names import is_per_nucleon
from ..._metadata.describing.description import Description
from ..._metadata.table_columns import kind_of, missing_in
from ..._routines.conversions import to_datetime64
from ..elapsed_ns import signed_ns


def is_time(column: Any) -> bool:
    """Tell whether a column is a ``Time`` or holds datetime64."""
    return isinstance(column, Time) or kind_of(column) == "M"


def plain_values(column: Any, name: str, leap: str) -> tuple[Array, Array | None]:
    """Return a column as a NumPy array in native byte order, and its mask or None.

    Missing floats and times become NaN and NaT, and need no mask. The array may share memory with
    the column. ``name`` is the column's name, for error messages. ``leap`` says what a time inside
    a leap second becomes, as in `to_datetime64`.
    """
    if is_time(column):
        return _utc(column, name, leap), None
    if isinstance(column, TimeDelta):
        return signed_ns(column, f"table[{quote(name)}]").view("m8[ns]"), None  # NO_TIME is NaT.
    if kind_of(column) in ("", "V"):
        what = "is a structured array" if kind_of(column) else f"is a {type(column).__name__}"
        raise TypeError(
            f"table[{quote(name)}] {what}, which cannot be exported. "
            "Remove it, or split it into plain columns"
        )
    values = np.asarray(column)
    if values.dtype.kind == "S":
        values = np.char.decode(values, errors="replace").astype(str)
    elif not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))
    if not np.any(getattr(column, "mask", False)):
        return values, None
    if values.dtype.kind in "fcm":
        nothing = np.array("NaT" if values.dtype.kind == "m" else np.nan, values.dtype)
        return np.where(column.mask, nothing, values), None
    return values, missing_in(column)


def unit_name(variable: Description) -> str:
    """Return a column's unit as text, or '' if it has none or holds times.

    The first of these that exists is used:

    1. The ``UNITS`` attribute, if the user set it or if it says "per nucleon".
    2. The column's Astropy unit.
    3. The ``UNITS`` attribute from the file.
    """
    if is_time(variable.values) or isinstance(variable.values, TimeDelta):
        return ""
    unit, text = variable.unit, variable.attrs.text("UNITS")
    is_text = unit is None or "UNITS" in variable.edited or is_per_nucleon(text)
    return (is_text and text) or ("" if unit is None else str(unit))


def _utc(column: Any, name: str, leap: str) -> Array:
    """Return times as UTC in datetime64[ns]. An error names the column and the row."""
    try:
        return np.asarray(to_datetime64(column, leap=leap))
    except ValueError as error:
        if (fault := Fault.behind(error)) is None:
            raise
        # The export functions have no argument `unit`, so point to the function that has.
        cause = fault.cause.replace("choose unit='us'", "use to_datetime64 with unit='us'")
        raise fault._replace(name=f"table[{quote(name)}]", cause=cause).error() from None
