"""Finding a table's time axis, and looking at any kind of column as a plain array."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from astropy.table import Table
from astropy.time import Time

from .._core.arrays.block_loop import BLOCK_SIZE, Array, Floats, Ints
from .._core.arrays.messages import did_you_mean, quote
from .._routines.conversions import to_time


def time_axis(table: Table, argument: str) -> str:
    """Return the name of a table's time column.

    That is its first ``Time`` column or, if it has none, its first datetime64 column. ``argument``
    is what error messages call the table.
    """
    names = [name for name, column in table.columns.items() if isinstance(column, Time)] or [
        name for name, column in table.columns.items() if kind_of(column) == "M"
    ]
    if not names:
        raise ValueError(
            f"{argument} has no time axis: it needs a column of Time or datetime64 (see to_time)"
        )
    if set(table[names[0]].shape[1:]) - {1}:
        raise ValueError(
            f"{argument}[{quote(names[0])}] has several times in each row, but a time axis needs "
            "one per row. Put a 1-D Time column before it in the table"
        )
    return names[0]


def as_time(times: Any) -> Time:
    """Return times of any kind as a ``Time``. One that is a ``Time`` already is not copied."""
    return times if isinstance(times, Time) else to_time(times).replicate("isot")


def no_such_column(name: Any, names: Iterable[str]) -> str:
    """Return the error text for a column ``name`` that is not in ``names``, with close matches."""
    return f"no column {quote(name)}. {did_you_mean(name, names)}".strip()


def flat_rows(array: Array) -> Array:
    """Return an array in two dimensions: a row for each time, and a column for each component."""
    return array.reshape(len(array), math.prod(array.shape[1:]))


def kind_of(column: Any) -> str:
    """Return a column's ``dtype.kind``, such as 'f'. A ``Time`` or other mixin gives ''."""
    return column.dtype.kind if isinstance(column, np.ndarray) else ""


def is_real(column: Any) -> bool:
    """Tell whether a column holds booleans, integers or floats."""
    return kind_of(column) in ("b", "i", "u", "f")


def missing_in(column: Any) -> Array:
    """Return where a column is masked, NaN or NaT. The result must not be written to."""
    mask = np.asarray(getattr(column, "mask", False))
    if mask.dtype.names:
        mask = np.any([mask[field] for field in mask.dtype.names], axis=0)
    if kind_of(column) in ("f", "c", "m", "M"):
        undefined = np.isnan(np.asarray(column))
        return undefined | mask if mask.ndim else undefined
    return np.broadcast_to(mask, column.shape)


def with_nan_for_mask(constant: Any) -> Any:
    """Return masked numbers with NaN in place of their mask, as a constant holds missing values."""
    if not (is_real(constant) and np.any(getattr(constant, "mask", False))):
        return constant
    values = np.where(constant.mask, np.nan, np.asarray(constant))
    unit = getattr(constant, "unit", None)
    return values if unit is None else values << unit


def plain_rows(column: Any, rows: slice | Ints) -> Any:
    """Return some rows of an array, without the unit and ``meta`` that are slow to slice."""
    values, mask = np.asarray(column)[rows], np.asarray(getattr(column, "mask", False))
    return np.ma.MaskedArray(values, mask[rows]) if mask.ndim else values


def spans(column: Any) -> Floats:
    """Return the range of each component's finite values, or NaN if it has none."""
    least = most = np.full(flat_rows(np.asarray(column)).shape[1], np.nan)
    for start in range(0, len(column), BLOCK_SIZE // 2):
        block = plain_rows(column, slice(start, start + BLOCK_SIZE // 2))
        values = np.asarray(block)
        values = flat_rows(np.where(missing_in(block) | np.isinf(values), np.nan, values)).T
        least = np.fmin(least, np.fmin.reduce(values, axis=1))
        most = np.fmax(most, np.fmax.reduce(values, axis=1))
    return most - least
