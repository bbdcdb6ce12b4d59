"""The attributes and bin widths of a time that is about to be stored in another type."""

from contextlib import suppress
from typing import Any

import astropy.units as u
import numpy as np

from ..._clocks.time_attributes import TimeAttributes
from ..._core.arrays.block_loop import Array
from ..._core.times.cdf_types import TT2000, CdfType
from ..._metadata.dependence import DEPENDS_ON, LIMITS
from ..._metadata.stated_bins import converted, plain_widths_in
from ..._metadata.variable_attributes import Attributes, matches, standard_name
from ..._routines.text_and_fields import encode, parse


def set_time_type_attributes(kind: CdfType, attrs: Attributes) -> None:
    """Turn a time's attributes into those of this type. Its limits must be text.

    ``BIN_LOCATION`` is left to the caller, who knows the widths.
    """
    old, new = TimeAttributes.from_dict(attrs.as_dict()), TimeAttributes.for_type(kind.name)
    plain_widths = plain_widths_in(new.units, attrs)
    attrs.drop(DEPENDS_ON["time storage"])
    for key in ("absolute_error", "relative_error"):
        error = getattr(old, key)
        if isinstance(error, u.Quantity):
            attrs[key.upper()] = float(error.to_value(new.units))
    if isinstance(old.resolution, u.Quantity):  # A bare number was in the old units.
        attrs["RESOLUTION"] = old.to_dict()["RESOLUTION"]
    for side, width in plain_widths.items():
        attrs[side] = width
    attrs.add_defaults(**new.to_dict() | {"BIN_LOCATION": None})
    for key in [standard_name(key) for key in attrs.meta if matches(LIMITS, key)]:
        attrs[key] = _time_limit(attrs[key], kind)
    attrs["FILLVAL"] = kind.fill


def widths_in_time_type(kind: CdfType, widths: Array, unit: u.UnitBase) -> Array:
    """Return bin widths in the unit and base type of a time, masked where they are NaN."""
    values = np.ma.masked_invalid(converted(widths, unit, TimeAttributes.for_type(kind.name).units))
    if kind is not TT2000:
        return values
    if (np.abs(values) >= 2**63).any():
        raise ValueError("a bin is over 292 years wide, which INT8 nanoseconds cannot hold")
    return np.ma.array(np.rint(values.filled(0)), np.int64, mask=values.mask)


def limit_as_text(limit: Any) -> str | None:
    """Return any kind of time as UTC text. None if it is not one time."""
    if isinstance(limit, str):
        return limit
    with suppress(TypeError, ValueError):
        (text,) = np.ravel(encode(limit))
        return str(text)
    return None


def _time_limit(text: Any, kind: CdfType) -> Any:
    """A limit that is no time in the new type, or is its fill or pad, is no limit."""
    with suppress(TypeError, ValueError):
        limit = parse(text, to=kind.name)
        if not kind.missing(np.asarray(limit)).any():
            return limit
    return None
