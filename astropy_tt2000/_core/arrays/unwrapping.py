"""Anything array-like to a plain NumPy array and a mask, without losing a digit."""

import datetime
import sys
from typing import Any

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked

from ..text.date_patterns import MAX_LENGTH
from .block_loop import Array, place
from .messages import quote

_FAMILIES: dict[str, tuple[type, ...]] = {
    "b": (bool, np.bool_),
    "m": (np.timedelta64,),
    "i": (int, np.integer),
    "f": (float, np.floating),
    "c": (complex, np.complexfloating),
    "U": (str, bytes),
    "M": (datetime.date, np.datetime64),
}


def plain(values: Any, name: str) -> tuple[Array, Array | None]:
    """Return the data, and the mask if anything is masked. The data may be the caller's own.

    Python objects of one family get that family's dtype. A mixture, or an integer too large
    for int64, stays an object array: NumPy would turn it into floats or text.
    """
    mask: Any = None
    if is_instance(values, "dask.array", "Array"):  # np.asarray would drop its mask.
        values = values.compute()
    if isinstance(values, list | tuple):
        data, mask = _from_sequence(values, name)
    elif isinstance(values, Masked):
        data, mask = np.asarray(values.unmasked), values.mask
    elif isinstance(values, np.ma.MaskedArray):
        data, mask = np.asarray(values.data), np.ma.getmaskarray(values)
    elif is_instance(values, "pandas", "Series", "Index") or is_instance(
        values, "pandas.api.extensions", "ExtensionArray"
    ):
        data, mask = _from_pandas(values)
    else:
        data = np.asarray(values, np.int64 if type(values) is int and abs(values) < 2**63 else None)

    if mask is not None and mask.dtype.names:
        mask = np.any([mask[field] for field in mask.dtype.names], axis=0)
    if data.dtype.kind in "OT":
        data, mask = _from_objects(data.astype(object, copy=False), mask, name)
    if data.dtype.kind == "b" and data.size:
        raise wrong_element(data, 0, name, "a boolean is not a time")
    return data, mask if mask is not None and mask.any() else None


def filled(data: Array, mask: Array | None, fill: Any) -> Array:
    """Return the data with ``fill`` under the mask, in a dtype that holds both."""
    if mask is None:
        return data
    if data.dtype.kind in "iu" and isinstance(fill, int):
        # NumPy would mix uint64 and a negative number in floats. What is too large stays so.
        too_large = data.dtype.kind == "u" and (data[~mask] >= 2**63).any()
        data = data.astype(object if too_large else np.int64, copy=False)
    return np.where(mask, fill, data)


def unit_of(values: Any) -> u.UnitBase | None:
    """Return the unit of a ``Quantity`` or ``Column``."""
    unit = getattr(values, "unit", None)
    return unit if isinstance(unit, u.UnitBase) else None


def is_instance(value: Any, module: str, *classes: str) -> bool:
    """Test for classes of an optional package without importing it."""
    package = sys.modules.get(module)
    return isinstance(value, tuple(getattr(package, name, ()) for name in classes))


def wrong_element(data: Array, position: int, name: str, cause: str) -> TypeError:
    """Return the error for an element of the wrong type, given its flat position."""
    index = np.unravel_index(position, data.shape)
    return TypeError(f"{place(name, index)} = {quote(data[index])}: {cause}")


def family_of(cls: type) -> str:
    """Return the dtype kind that objects of a class belong in, or 'O'."""
    return next((kind for kind, bases in _FAMILIES.items() if issubclass(cls, bases)), "O")


def _from_sequence(values: list[Any] | tuple[Any, ...], name: str) -> tuple[Array, Array | None]:
    nested = (list, tuple, np.ndarray, np.void)
    classes = set(map(type, values))
    if not any(issubclass(cls, nested) or hasattr(cls, "__array_ufunc__") for cls in classes):
        return np.fromiter(values, object, len(values)), None
    if any(unit_of(item) is not None for item in values):
        raise TypeError(f"{name} is a list of quantities: make it one Quantity")
    parts = [plain(item, f"{name}[{index}]") for index, item in enumerate(values)]
    if len({data.shape for data, _ in parts}) > 1:
        raise ValueError(f"{name} is ragged: its rows differ in length")
    mask = np.array([np.zeros(d.shape, bool) if m is None else m for d, m in parts])
    if len({data.dtype for data, _ in parts}) == 1:
        return np.array([data for data, _ in parts]), mask
    items = (item for data, _ in parts for item in data.flat)
    return np.fromiter(items, object, mask.size).reshape(mask.shape), mask


def _from_pandas(values: Any) -> tuple[Array, Array | None]:
    if isinstance(values.dtype, np.dtype):
        return np.asarray(values), None
    mask = np.asarray(values.isna())
    if values.dtype.kind in "iuf" and hasattr(values.dtype, "numpy_dtype"):
        # Nullable integers would come out as floats.
        return values.to_numpy(values.dtype.numpy_dtype, na_value=0), mask
    if getattr(values.dtype, "tz", None):  # The ticks of zoned timestamps count UTC.
        return np.asarray(values.to_numpy(f"M8[{values.dtype.unit}]")), mask
    return np.asarray(values.astype(object)), mask


def _from_objects(data: Array, mask: Array | None, name: str) -> tuple[Array, Array | None]:
    items = data.ravel()
    absent = np.zeros(items.size, bool) if mask is None else mask.ravel()
    classes = set(map(type, items))
    if not classes <= {int, str}:
        absent = absent | np.fromiter(map(_is_absent, items), bool, items.size)
    fallback = "f" if "f" in map(family_of, classes) else "i"
    if absent.any():
        items = items[~absent]
        classes = set(map(type, items))
    families = set(map(family_of, classes)) or {fallback}
    if "b" in families:
        position = next(i for i, item in enumerate(data.flat) if family_of(type(item)) == "b")
        raise wrong_element(data, position, name, "a boolean is not a time")

    family = families.pop() if len(families) == 1 else "O"
    try:
        typed = _typed(items, family)
    except OverflowError:
        if family == "M":
            raise ValueError(f"{name} mixes units, and some dates do not fit the finest") from None
        typed = items
    result = np.zeros(data.size, typed.dtype)
    result[~absent] = typed
    return result.reshape(data.shape), absent.reshape(data.shape)


def _is_absent(item: Any) -> bool:
    if isinstance(item, float):
        return item != item
    return item is None or item is np.ma.masked or type(item).__name__ in ("NAType", "NaTType")


def _typed(items: Array, family: str) -> Array:
    if family == "i":
        return np.array([int(item) for item in items], np.int64)
    if family == "U":
        # One endless text must not widen every element. Whoever reads it refuses it.
        texts = [t if isinstance(t, str) else t.decode(errors="replace") for t in items]
        return np.array(texts, f"U{max(1, min(max(map(len, texts)), MAX_LENGTH + 1))}")
    if family == "M":
        stamps = [_datetime64(item) for item in items]
        common = np.array(stamps)
        if len({stamp.dtype for stamp in stamps}) > 1 and not (
            common.dtype.kind == "M"
            and np.array_equal(common.astype("M8[s]"), np.array(stamps, "M8[s]"), equal_nan=True)
        ):
            raise OverflowError
        return common
    return np.array(items.tolist()) if family in "fc" else items


def _datetime64(item: Any) -> np.datetime64:
    if hasattr(item, "to_datetime64"):  # A pandas Timestamp has nanoseconds.
        item = item.to_datetime64()
    if isinstance(item, datetime.datetime) and (offset := item.utcoffset()) is not None:
        return np.datetime64(item.replace(tzinfo=None)) - np.timedelta64(offset)
    return np.datetime64(item)
