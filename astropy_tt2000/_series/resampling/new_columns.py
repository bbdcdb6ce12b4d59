"""Resampled values as a column like the old one, with the attributes that are still true."""

from copy import deepcopy
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn
from astropy.time import Time, TimeDelta
from astropy.units import imperial
from astropy.utils.masked import Masked

from ..._core.arrays.block_loop import Array, Ints
from ..._metadata.dependence import DEPENDS_ON
from ..._metadata.describing.description import Description
from ..._metadata.describing.values_in_attributes import holds_values
from ..._metadata.meta_keys import OWN_TYPE, SAMPLE_ROWS
from ..._metadata.new_fill import with_free_fill
from ..._metadata.table_columns import kind_of
from ..._metadata.variable_attributes import Attributes, matches
from .column_rules import ColumnPlan

_FLOAT_TYPES = ("CDF_FLOAT", "CDF_DOUBLE", "CDF_REAL4", "CDF_REAL8", "CDF_EPOCH", "CDF_EPOCH16")
_OF_DIFFERENCES = {u.deg_C: u.K, imperial.deg_F: imperial.deg_R}
_OF_A_COUNT = r"(DEPEND|LABL_PTR)_[1-9]\d*|VAR_TYPE|DISPLAY_TYPE|CDF_(TARGETS|DATA_SET)"


def times_at(column: Time | TimeDelta, indices: Ints, mask: Array) -> Time | TimeDelta:
    """Return the times at some indices of a flattened column, masked where ``mask`` is true."""
    if not column.size:  # Masked times need some date beneath them.
        stand_in = type(column)([2_451_545.0], format="jd", scale=column.scale)
        column = stand_in.replicate(column.format)
    new = column.ravel()[indices]
    new.info.indices = []
    if mask.any():
        new[mask] = np.ma.masked
    return new


def values_like(
    column: Any, values: Array, mask: Array, masks_floats: bool, is_spread: bool = False
) -> Any:
    """Wrap resampled ``values`` and their ``mask`` as a table column, like the old ``column``.

    The result is a ``Quantity`` if the old column has a unit, and otherwise a ``Column``. It is of
    a masked class only if some value is masked, and for floats only with ``masks_floats``. Masked
    elements of ``values`` may be overwritten. ``is_spread`` says that they are differences.
    """
    masked, fill = bool(mask.any()), getattr(column, "fill_value", None)
    if masked:  # Put a fill value under the mask, so that code that ignores masks sees no data.
        if values.dtype.kind in "iu":
            values, fill = with_free_fill(values, mask, None)
        elif values.dtype.kind in "fc":
            fill = np.nan  # For floats, FITS can store no other fill value.
        blank = "NaT" if values.dtype.kind in "mM" else np.zeros((), values.dtype)
        values[mask] = fill if values.dtype.kind in "iufc" else blank
        masked = masks_floats or values.dtype.kind not in "fc"
    if (unit := column.info.unit) is not None and values.dtype.kind in "iufc":
        if is_spread:  # A difference has no zero point: that of two levels in dB(mW) is in dB.
            unit = _OF_DIFFERENCES.get(unit) or getattr(unit, "function_unit", unit)
        quantity = u.Quantity(values, unit, values.dtype, copy=False, subok=True)
        return Masked(quantity, mask=mask, copy=False) if masked else quantity
    if masked:
        return MaskedColumn(values, mask=mask, fill_value=fill, copy=False)
    return Column(values, copy=False)


def _with_listed_values_cut(column: Description) -> Attributes:
    """Return a copy of a column's attributes, with listed labels or coordinates cut to fit it."""
    attrs = Attributes(column.attrs.meta)
    for pointer, target in column.targets().items():
        if holds_values(column, pointer) and len(attrs[pointer]) != target.size:
            attrs[pointer] = _as_listed(target)
    return attrs


def _as_listed(constant: Description) -> Any:
    """Return a constant in the form that ``DEPEND_n`` or ``LABL_PTR_n`` can hold."""
    values = np.asarray(constant.values)
    return values.tolist() if constant.unit is None else values * constant.unit


def count_column(counts: Array, column: Description) -> Column:
    """Return the result of the rule "count": integers that keep only the labels and coordinates."""
    meta = {
        k: v for k, v in _with_listed_values_cut(column).meta.items() if matches(_OF_A_COUNT, k)
    }
    meta = deepcopy(meta) | {"LABLAXIS": f"count of {column.name}"}
    if (cut := column.target("DEPEND_1")) and cut.cut_from:  # No sample rows will tell it again.
        meta = {key: value for key, value in meta.items() if not matches("DEPEND_1", key)}
        if cut.is_constant:
            meta["DEPEND_1"] = _as_listed(cut)
    return Column(counts, description=f"Number of values of {column.name} in each bin", meta=meta)


def set_attributes(new: Any, plan: ColumnPlan) -> None:
    """Give a resampled column the true attributes, description and format of the old one, less:

    - ``Time_resolution`` and the sample rows, always;
    - limits and error bars, if the rule outdates them;
    - ``FILLVAL`` and ``FORMAT``, if integers have become another type.
    """
    column, rule = plan.column, plan.rule
    old, attrs = column.values, _with_listed_values_cut(column)
    outdated = ["cadence", *rule.outdates, *["errors"] * (plan.rule_name == "sum")]
    attrs.drop(*(DEPENDS_ON[key] for key in outdated), SAMPLE_ROWS.upper())
    attrs.add_defaults(**dict(plan.error_links))
    if column.labels_of_slice:  # With new sample rows, this tells the labels again.
        attrs["LABL_PTR_1"] = column.stated["LABL_PTR_1"]
    was_integer = kind_of(old) in ("b", "i", "u")
    had_non_float_cdf_type = attrs.meta.get(OWN_TYPE, _FLOAT_TYPES[0]) not in _FLOAT_TYPES
    is_retyped = rule.integer_type is not None
    if is_retyped and (was_integer or had_non_float_cdf_type):
        attrs.drop(DEPENDS_ON["data type"], OWN_TYPE.upper())
    new.info.description = column.description
    if plan.rule_name == "std":
        attrs.drop("AVG_TYPE", "CATDESC", "SCALETYP")
        attrs["LABLAXIS"] = f"std of {attrs.text('LABLAXIS') or column.name}"
        new.info.description = f"Standard deviation of {column.name} in each bin"
    new.info.meta = deepcopy(attrs.meta)
    if old.info.format is not None and not (was_integer and kind_of(new) == "f"):
        new.info.format = old.info.format
