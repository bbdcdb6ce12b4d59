"""Columns and attribute values in the data types that CDF has."""

import json
from typing import Any

import numpy as np

from ..._core.arrays.block_loop import Array
from ..._core.times.cdf_types import EPOCH16
from ..container.data_types import NUMBER_TYPES, TEXT_TYPE

_WIDER = {"b1": "u1", "f2": "f4", "u8": "i8"}


def storable(column: Any, old_fill: Any) -> tuple[Array, Any]:
    """Return a column's values with fill under its mask, and a fill that no real value equals."""
    if not isinstance(column, np.ndarray):
        raise TypeError(f"CDF cannot store a {type(column).__name__}")
    values = np.asarray(column)
    mask = np.broadcast_to(getattr(column, "mask", False), values.shape)
    if values.dtype.kind == "O" and all(isinstance(item, str) for item in values[~mask]):
        values = np.where(mask, "", values).astype(str)
    if values.dtype.kind in "SUT":
        return _storable_text(values, mask)

    code = values.dtype.str[1:]
    if code == "u8" and (values[~mask] >= 2**63).any():
        raise ValueError("CDF cannot store integers of 2**63 or more")
    code = _WIDER.get(code, code)
    if code not in NUMBER_TYPES:
        raise TypeError(f"CDF cannot store {values.dtype}")
    values = values.astype(code, copy=False)
    fill = _free_number(values[~mask], old_fill)
    if fill is None and mask.any():  # A small type with every value in use needs a wider one.
        values = values.astype(np.int32)
        fill = _free_number(values[~mask], None)
    return np.where(mask, fill, values) if mask.any() else values, fill


def attribute_entry(value: Any) -> tuple[Any, str]:
    """Return an attribute's value and CDF type. What CDF has no type for becomes text."""
    if isinstance(value, list | tuple) and all(map(np.isscalar, value)):
        value = np.array(value)
    if isinstance(value, int | float | complex | np.number) or type(value) is np.ndarray:
        array = np.ravel(value)
        types = NUMBER_TYPES | {"c16": EPOCH16.cdf_name}
        if array.size and (cdf_type := types.get(array.dtype.str[1:])):
            return array.tolist(), cdf_type
        value = "\\N ".join(map(str, array))  # CDF's way to hold several strings
    elif isinstance(value, bytes):
        value = value.decode(errors="replace")
    elif isinstance(value, dict):
        value = json.dumps(value, default=str)
    return str(value) or " ", TEXT_TYPE


def _free_number(used: Array, old_fill: Any) -> Any:
    """Return the first of the old fill, ISTP's fill and any other that is not in use."""
    number = used.dtype.type
    if used.dtype.kind == "f":
        choices = [-1e31, np.nan, np.finfo(number).min]
    else:
        limits = np.iinfo(number)
        choices = [limits.min, limits.max] if limits.min else [limits.max]
    if isinstance(old_fill, np.generic) and old_fill.dtype == used.dtype:
        choices.insert(0, old_fill)
    for fill in map(number, choices):
        if not (np.isnan(used) if fill != fill else used == fill).any():
            return fill
    taken = np.unique(used)
    gaps = taken[:-1][taken[:-1] + 1 < taken[1:]]
    return number(gaps[0] + 1) if gaps.size else number(0) if taken[0] > 0 else None


def _storable_text(values: Array, mask: Array) -> tuple[Array, str | None]:
    if values.dtype.kind != "S":
        encoded = [text.encode() for text in values.ravel().tolist()]
        values = np.array(encoded, bytes).reshape(values.shape)
    if not mask.any():
        return values.astype(f"S{max(values.itemsize, 1)}"), None
    used, fill = set(np.char.rstrip(values[~mask]).tolist()), b" "
    while fill.rstrip() in used:
        fill = fill.rstrip() + b"?"
    return np.where(mask, fill, values), fill.decode()
