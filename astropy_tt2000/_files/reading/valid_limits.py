"""Values outside ``VALIDMIN`` and ``VALIDMAX``: masked on request, or reported if they may be fill.

Each file is judged by its own limits, before files are joined and their limits are widened.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._clocks import spellings
from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import did_you_mean, plural, quote, warn_of_data
from ..._metadata.variable_attributes import Attributes
from .one_file import FileData, VariableData, with_nan

_FEW_ROWS = 0.2
"""Different values far outside the limits count as fill if at most this share of rows has them."""
_GAP = 5
"""They must also be this many times as far outside as any other value."""
_SAMPLE_ROWS = 1000
_NO_LIMIT = 1e30
"""Files give limits of this size, or larger, to say that there is none."""


def check_limits(files: list[FileData], mask_outside_limits: Any) -> None:
    """Mask the columns that the user chose outside their limits, and warn of fill in the others.

    ``mask_outside_limits`` is the reader's argument: True, False, or the names of variables. Times
    and their bin widths are left alone.
    """
    is_list = isinstance(mask_outside_limits, Iterable)
    named = _named_columns(mask_outside_limits, files) if is_list else set()
    without_limits, suspects = set(named), []
    for file in files:
        for name, column in file.columns.items():
            if name in file.widths or not isinstance(column, VariableData):
                continue
            is_chosen = name in named if is_list else mask_outside_limits
            if is_chosen and (limits := _limits_of(column)):
                without_limits.discard(name)
                _mask_outside(column, *limits)
            elif number := _undeclared_fill(column):
                suspects.append((file.name, name, number))
    if without_limits:
        warn_of_data(
            f"mask_outside_limits masks nothing in {', '.join(map(quote, sorted(without_limits)))}"
            ": it needs data with a VALIDMIN or a VALIDMAX, and the first below the second. Times "
            "and their bin widths are left alone."
        )
    if suspects:
        _warn_of_fill(suspects)


def _named_columns(names: Iterable[str], files: list[FileData]) -> set[str]:
    """Return the columns of these names, or of this one name, in any letter case."""
    known = {name for file in files for name in file.columns}
    found: set[str] = set()
    for name in [names] if isinstance(names, str) else names:
        alike = {other for other in known if other.lower() == str(name).strip().lower()}
        if not alike:
            raise ValueError(
                f"mask_outside_limits: {quote(name)} is not among the data columns that were "
                f"read. {did_you_mean(name, known)}".strip()
            )
        found |= {name} & alike or alike
    return found


def _limits_of(column: VariableData) -> tuple[Array, Array] | None:
    """Return a column's ``VALIDMIN`` and ``VALIDMAX``, or None if it has no usable ones.

    Each is one number, or an array that can be compared with a row. A limit that is absent is
    infinite. Equal or reversed limits are placeholders, and count as none.
    """
    attrs, values = Attributes(column.meta), column.values
    low = _limit(attrs["VALIDMIN"], -np.inf, values)
    high = _limit(attrs["VALIDMAX"], np.inf, values)
    are_usable = (low < high).all() and (np.isfinite(low) | np.isfinite(high)).any()
    return (low, high) if are_usable and values.dtype.kind in "iuf" else None


def _limit(stated: Any, default: float, values: Array) -> Array:
    """Return a limit as floats, or ``default`` if it is not a number for each of a row's values.

    For REAL4 ``values`` it is rounded to that type, so that 0.1 is not above a limit of 0.1.
    """
    limit, row_shape = np.asarray(spellings.number(stated)), values.shape[1:]
    if limit.dtype.kind not in "iuf" or limit.size not in (1, math.prod(row_shape), *row_shape[:1]):
        return np.array(default)
    if limit.size > 1:  # ISTP gives a limit for each element of the first dimension.
        along_first = (-1,) + (1,) * (len(row_shape) - 1)
        limit = limit.reshape(along_first if limit.size == row_shape[0] else row_shape)
    limit = np.where(np.abs(limit.astype(float)) < _NO_LIMIT, limit.astype(float), default)
    return limit.astype(values.dtype if values.dtype.kind == "f" else float)


def _mask_outside(column: VariableData, low: Array, high: Array) -> None:
    """Add the values below ``low`` and above ``high`` to a column's mask, in place."""
    outside = (column.values < low) | (column.values > high)
    if outside.any():
        column.mask = outside if column.mask is None else outside | column.mask
        with_nan(column.values, outside)


def _limits_to_search(column: VariableData) -> tuple[Array, Array] | None:
    """Return a column's limits, unless its extremes show that no value lies far outside them.

    They usually do, so a read is hardly slowed.
    """
    values, attrs, (least, most) = column.values, Attributes(column.meta), column.extremes
    low, high = attrs["VALIDMIN"], attrs["VALIDMAX"]
    if (low is None and high is None) or not values.size or values.dtype.kind not in "iuf":
        return None
    if column.mask is not None or least != least:  # The extremes are fill, or NaN.
        present = True if values.dtype.kind == "f" or column.mask is None else ~column.mask
        options = {"axis": None, "where": present, "initial": values.flat[np.argmax(present)]}
        least, most = np.fmin.reduce(values, **options), np.fmax.reduce(values, **options)
    are_plain = isinstance(low, np.number) and isinstance(high, np.number)
    if (are_plain and low <= least and most <= high) or not (limits := _limits_of(column)):
        return None
    low, high = limits
    margin = np.where(np.isinf(high - low), 0, high - low)
    return limits if (least < low - margin).any() or (most > high + margin).any() else None


def _undeclared_fill(column: VariableData) -> str | None:
    """Return, as text, a value of the column that is probably fill but is not masked, or None.

    Such a value lies far outside the limits (see `_far_values`). Limits are often just wrong, so it
    takes a further sign:

    - One repeated number makes up at least half of the far values. A vector may have up to three.
    - Or few rows have them, or just one, and a gap shows that they are not the tail of real data.
      That is not enough in support data, whose limits are often placeholders.
    """
    if not (limits := _limits_to_search(column)):
        return None
    # Where many rows are far outside, a sample of the rows tells as much, and sooner.
    for step in dict.fromkeys([len(column.values) // _SAMPLE_ROWS + 1, 1]):
        far, share_of_rows, has_gap = _far_values(column, slice(None, None, step), *limits)
        if share_of_rows > _FEW_ROWS:
            break
    numbers, counts = np.unique(far, return_counts=True)
    commonest = np.sort(counts)[::-1][: min(math.prod(column.values.shape[1:]), 3)]
    is_repeated = commonest[commonest > 1].sum() >= max(2, far.size / 2)
    most_share = max(_FEW_ROWS, 1 / max(len(column.values), 2))
    are_strays = Attributes(column.meta).is_data and 0 < share_of_rows <= most_share and has_gap
    return str(numbers[counts.argmax()]) if is_repeated or are_strays else None


@np.errstate(invalid="ignore", over="ignore")  # Values and limits may be infinite.
def _far_values(
    column: VariableData, rows: slice, low: Array, high: Array
) -> tuple[Array, float, bool]:
    """Find the finite values in these rows that are outside the limits by more than their range.

    With only one limit, the range is that of the valid values, or at least 0.5, so that rounding
    noise below 0 is not far. Return the far values, the share of
    the rows that have one, and whether a gap parts them from all other values.
    """
    values = column.values[rows]
    excess = np.maximum(low - values, values - high)  # negative within the limits
    excess[~np.isfinite(values) | (column.mask is not None and column.mask[rows])] = np.nan
    span = high - low
    if np.isinf(span).any():
        valid = values[excess <= 0].astype(float)
        span = np.where(np.isinf(span), max(np.ptp(valid) if valid.size else 0, 0.5), span)
    is_far = excess > span
    has_gap = excess[is_far].min(initial=np.inf) > _GAP * excess[excess <= span].max(initial=0)
    return values[is_far], is_far.reshape(len(values), -1).any(axis=1).mean(), has_gap


def _warn_of_fill(suspects: list[tuple[str, str, str]]) -> None:
    """Give the one warning of a read. Each of ``suspects`` is (file, variable, number)."""
    names_by_number: dict[str, dict[str, None]] = defaultdict(dict)
    for _, name, number in suspects:
        names_by_number[number][quote(name)] = None
    found = "; ".join(f"{n} in {', '.join(names)}" for n, names in names_by_number.items())
    files = list(dict.fromkeys(file for file, _, _ in suspects))
    others = f" and {plural(len(files) - 1, 'other file')}" if files[1:] else ""
    warn_of_data(
        f"{files[0]}{others}: some values lie far outside VALIDMIN and VALIDMAX, and are probably "
        f"fill that FILLVAL does not declare: {found}. They are not masked, so they would spoil a "
        "mean. To mask them, read with mask_outside_limits=True, or with a list of these variables."
    )
