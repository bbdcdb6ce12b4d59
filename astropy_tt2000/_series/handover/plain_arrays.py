"""What pandas and xarray both need of a table: plain arrays, labels and units."""

from typing import Any

import numpy as np
from astropy.time import Time, TimeDelta

from ..._core.arrays.block_loop import Array, Fault
from ..._core.arrays.messages import quote
from ..._core.times.daytime import SECOND_NS
from ..._metadata.dependence import TrueAttributes
from ..._routines.conversions import to_datetime64
from ..elapsed_ns import REACH_NS, whole_ns
from ..table_parts import kind_of, missing_in


def is_time(column: Any) -> bool:
    """Tell whether a column holds instants."""
    return isinstance(column, Time) or kind_of(column) == "M"


def plain_values(column: Any, name: str, leap: str) -> tuple[Array, Array | None]:
    """Return native values with NaN or NaT where missing, and a mask if the type has neither.

    The values may be the column's own.
    """
    if is_time(column):
        return _utc(column, name, leap), None
    if isinstance(column, TimeDelta):
        return _timedelta64(column, name), None
    if kind_of(column) in ("", "V"):
        what = "has fields" if kind_of(column) else f"is a {type(column).__name__}"
        raise TypeError(f"table[{quote(name)}] {what}: give its parts columns of their own")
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


def unit_name(column: Any, attrs: TrueAttributes) -> str:
    """Return the user's ``UNITS``, or a column's unit, or what its file said, or else ''."""
    if is_time(column) or isinstance(column, TimeDelta):
        return ""
    unit = getattr(column, "unit", None)
    is_text = unit is None or "UNITS" in attrs.own
    return (is_text and attrs.text("UNITS")) or ("" if unit is None else str(unit))


def _utc(column: Any, name: str, leap: str) -> Array:
    try:
        return np.asarray(to_datetime64(column, leap=leap))
    except ValueError as error:
        if (fault := Fault.behind(error)) is None:
            raise
        cause = fault.cause.replace("choose unit='us'", "use to_datetime64 with unit='us'")
        raise fault._replace(name=f"table[{quote(name)}]", cause=cause).error() from None


def _timedelta64(column: TimeDelta, name: str) -> Array:
    """Go by whole days and the rest, since one float of seconds rounds after 104 days."""
    days, rest = (np.where(column.mask, 0, np.asarray(part)) for part in (column.jd1, column.jd2))
    if (np.abs(days) * 86_400 * SECOND_NS > REACH_NS).any():
        raise ValueError(f"table[{quote(name)}] is over 292 years, too long for timedelta64[ns]")
    ns = whole_ns(days * 86_400) + whole_ns(rest * 86_400)
    return np.where(column.mask, np.timedelta64("NaT", "ns"), ns.view("m8[ns]"))
