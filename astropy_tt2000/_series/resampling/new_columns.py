"""Resampled values as a column like the old one, with the attributes that are still true."""

from copy import deepcopy
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn
from astropy.time import Time, TimeDelta
from astropy.utils.masked import Masked

from ..._core.arrays.block_loop import Array, Ints
from ..._metadata.dependence import DEPENDS_ON, TrueAttributes
from ..._metadata.meta_keys import OWN_TYPE
from ..._metadata.new_fill import with_free_fill
from ..table_columns import kind_of
from .column_rules import Rule

_FLOAT_TYPES = ("CDF_FLOAT", "CDF_DOUBLE", "CDF_REAL4", "CDF_REAL8", "CDF_EPOCH", "CDF_EPOCH16")


def times_at(column: Time | TimeDelta, places: Ints, mask: Array) -> Time | TimeDelta:
    """Return the times at some indices of a flattened column, masked where ``mask`` is true."""
    if not column.size:  # Masked times need some date beneath them.
        stand_in = type(column)([2_451_545.0], format="jd", scale=column.scale)
        column = stand_in.replicate(column.format)
    new = column.ravel()[places]
    new.info.indices = []
    if mask.any():
        new[mask] = np.ma.masked
    return new


def values_like(column: Any, values: Array, mask: Array) -> Any:
    """Return values and their mask as the kind of column that a ``TimeSeries`` holds.

    That is a ``Quantity`` if the old column has a unit, and else a ``Column``. Either is masked
    only if some value is.
    """
    masked, fill = mask.any(), getattr(column, "fill_value", None)
    if masked:  # Code that ignores masks must not find a likely value under one.
        if values.dtype.kind in "iu":
            values, fill = with_free_fill(values, mask, None)
        elif values.dtype.kind in "fc":
            fill = np.nan  # FITS keeps no other.
        blank = "NaT" if values.dtype.kind in "mM" else np.zeros((), values.dtype)
        values[mask] = fill if values.dtype.kind in "iufc" else blank
    if (unit := column.info.unit) is not None and values.dtype.kind in "iufc":
        quantity = u.Quantity(values, unit, values.dtype, copy=False, subok=True)
        return Masked(quantity, mask=mask, copy=False) if masked else quantity
    if masked:
        return MaskedColumn(values, mask=mask, fill_value=fill, copy=False)
    return Column(values, copy=False)


def describe(new: Any, old: Any, attrs: TrueAttributes, rule: Rule) -> None:
    """Give a resampled column the old one's attributes, less those that are no longer true.

    - ``Time_resolution`` always goes.
    - Limits and error bars go if the rule changes the range of the values, as a sum does.
    - ``FILLVAL`` and ``FORMAT`` go if integers have become another type.
    """
    attrs.drop(DEPENDS_ON["cadence"])
    if not rule.keeps_range:
        attrs.drop(DEPENDS_ON["range"])
    was_integer = kind_of(old) in ("b", "i", "u")
    was_stored_so = attrs.meta.get(OWN_TYPE, _FLOAT_TYPES[0]) not in _FLOAT_TYPES
    is_retyped = rule.integer_type is not None
    if is_retyped and (was_integer or was_stored_so):
        attrs.drop(DEPENDS_ON["data type"], OWN_TYPE.upper())
    new.info.meta, new.info.description = deepcopy(attrs.meta), attrs.description
    if old.info.format is not None and not (was_integer and kind_of(new) == "f"):
        new.info.format = old.info.format
