"""Anything array-like to a plain NumPy array and a mask, without losing a digit."""

import sys
from typing import Any

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked

from .block_loop import Array
from .python_objects import from_objects, wrong_element


def plain(values: Any, name: str) -> tuple[Array, Array | None]:
    """Return the data, and the mask if anything is masked. The data may be the caller's own.

    Python objects of one family get that family's dtype. A mixture, or an integer too large
    for int64, stays an object array: NumPy would turn it into floats or text.
    """
    mask: Any = None
    values = contents(values)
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
    elif is_instance(values, "polars", "Series"):
        data, mask = _around_nulls(values.drop_nulls(), values.is_null())
    elif is_instance(values, "pyarrow", "Array", "ChunkedArray"):
        data, mask = _around_nulls(values.drop_null(), values.is_null())
    elif _holds_only_its_like(values):
        data = np.empty((), object)
        data[()] = values
    else:
        data = np.asarray(values, np.int64 if type(values) is int and abs(values) < 2**63 else None)

    if mask is not None and mask.dtype.names:
        mask = np.any([mask[field] for field in mask.dtype.names], axis=0)
    if data.dtype.kind in "OT":
        data, mask = from_objects(data.astype(object, copy=False), mask, name)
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


def contents(values: Any) -> Any:
    """Return the array inside an xarray object, whose ``values`` lose zones, nulls and units."""
    return values.data if is_instance(values, "xarray", "DataArray", "Variable") else values


def specimen(values: Any) -> Any:
    """Return something of the class and unit that `plain` will meet, without computing it."""
    values = contents(values)
    return values._meta if is_instance(values, "dask.array", "Array") else values


def unit_of(values: Any) -> u.UnitBase | None:
    """Return the unit of a ``Quantity`` or ``Column``, in any container."""
    unit = getattr(specimen(values), "unit", None)
    return unit if isinstance(unit, u.UnitBase) else None


def is_instance(value: Any, module: str, *classes: str) -> bool:
    """Test for classes of an optional package without importing it."""
    package = sys.modules.get(module)
    return isinstance(value, tuple(getattr(package, name, ()) for name in classes))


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


def _around_nulls(present: Any, nulls: Any) -> tuple[Array, Array]:
    """An Arrow column of integers would come out as floats if it had its nulls in it."""
    values, mask = np.asarray(present), np.asarray(nulls, bool)
    if not mask.any():
        return values, mask
    data = np.zeros(mask.shape + values.shape[1:], values.dtype)
    data[~mask] = values
    return data, np.broadcast_to(mask, data.T.shape).T


def _holds_only_its_like(values: Any) -> bool:
    """Find other packages' time classes, which NumPy would index without end."""
    if (
        isinstance(values, str | bytes)
        or hasattr(values, "__array__")
        or not hasattr(values, "__getitem__")
    ):
        return False
    try:
        return type(values[0]) is type(values)
    except IndexError:
        return False
    except (TypeError, KeyError):
        return True
