"""A variable's ``VALIDMIN`` and ``VALIDMAX``, and the values outside them that look like fill."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._clocks import spellings
from ..._core.arrays.block_loop import Array
from .fill_values import Extremes

_FEW_ROWS = 0.2
"""Different values far outside the limits count as fill if at most this share of rows has them."""
_GAP = 5
"""They must also be this many times as far outside as any other value."""
_SAMPLE_ROWS = 1000
_NO_LIMIT = 1e30
"""Files give limits of this size, or larger, to say that there is none."""


class LimitedValues(NamedTuple):
    """Records of a variable, with NaN in masked floats, and its ``VALIDMIN`` and ``VALIDMAX``."""

    values: Array
    mask: Array | None
    extremes: Extremes
    valid_min: Any
    valid_max: Any

    def limits(self) -> tuple[Array, Array] | None:
        """Return ``VALIDMIN`` and ``VALIDMAX``, or None if they are of no use.

        Each is one number, or an array that can be compared with a row. A limit that is absent is
        infinite. Equal or reversed limits are placeholders, and count as none.
        """
        low = _limit(self.valid_min, -np.inf, self.values)
        high = _limit(self.valid_max, np.inf, self.values)
        are_usable = (low < high).all() and (np.isfinite(low) | np.isfinite(high)).any()
        return (low, high) if are_usable and self.values.dtype.kind in "iuf" else None

    def why_no_limits(self) -> str:
        """Return the rule that the stated limits of numbers break, where `limits` gives None."""
        low = _limit(self.valid_min, -np.inf, self.values)
        if (low >= _limit(self.valid_max, np.inf, self.values)).any():
            return "the first must be below the second"
        return (
            f"a limit must be a number smaller in size than {_NO_LIMIT:g}, or one for each channel"
        )

    def limits_far_exceeded(self) -> tuple[Array, Array] | None:
        """Return the limits, unless the extremes show that no value lies far outside them.

        They usually do, so a read is hardly slowed.
        """
        values, mask, (least, most), low, high = self
        if (low is None and high is None) or not values.size or values.dtype.kind not in "iuf":
            return None
        if mask is not None or least != least:  # The extremes are fill, or NaN.
            present = True if values.dtype.kind == "f" or mask is None else ~mask
            options = {"axis": None, "where": present, "initial": values.flat[np.argmax(present)]}
            least, most = np.fmin.reduce(values, **options), np.fmax.reduce(values, **options)
        are_plain = isinstance(low, np.number) and isinstance(high, np.number)
        if (are_plain and low <= least and most <= high) or not (limits := self.limits()):
            return None
        low, high = limits
        margin = np.where(np.isinf(high - low), 0, high - low)
        return limits if (least < low - margin).any() or (most > high + margin).any() else None

    def undeclared_fill(self, *, strays_count: bool) -> Any:
        """Return the commonest value that is probably fill but is not masked, or None.

        Such values lie far outside the limits (see `far_outside`). Limits are often just wrong, so
        it takes a further sign:

        - One repeated number makes up at least half of the far values. A vector may have up to
          three.
        - Or, if ``strays_count``, few rows have them, or just one, and a gap shows that they are
          not the tail of real data.
        """
        values = self.values
        if not (limits := self.limits_far_exceeded()):
            return None
        # Where many rows are far outside, a sample of the rows tells as much, and sooner.
        for step in dict.fromkeys([len(values) // _SAMPLE_ROWS + 1, 1]):
            rows = slice(None, None, step)
            is_far, has_gap = self.far_outside(*limits, rows)
            share_of_rows = is_far.reshape(len(is_far), -1).any(axis=1).mean()
            if share_of_rows > _FEW_ROWS:
                break
        far = values[rows][is_far]
        numbers, counts = np.unique(far, return_counts=True)
        commonest = np.sort(counts)[::-1][: min(math.prod(values.shape[1:]), 3)]
        is_repeated = commonest[commonest > 1].sum() >= max(2, far.size / 2)
        most_share = max(_FEW_ROWS, 1 / max(len(values), 2))
        are_strays = strays_count and 0 < share_of_rows <= most_share and has_gap
        return numbers[counts.argmax()] if is_repeated or are_strays else None

    @np.errstate(invalid="ignore", over="ignore")  # Values and limits may be infinite.
    def far_outside(self, low: Array, high: Array, rows: slice = slice(None)) -> tuple[Array, bool]:
        """Mark the finite values in these rows that exceed the limits by more than their range.

        With only one limit, the range is that of the valid values, or at least 0.5, so that
        rounding noise below 0 is not far. The second result tells whether a gap parts the far
        values from all others.
        """
        values = self.values[rows]
        excess = np.maximum(low - values, values - high)  # negative within the limits
        excess[~np.isfinite(values) | (self.mask is not None and self.mask[rows])] = np.nan
        span = high - low
        if np.isinf(span).any():
            valid = values[excess <= 0].astype(float)
            span = np.where(np.isinf(span), max(np.ptp(valid) if valid.size else 0, 0.5), span)
        is_far = excess > span
        has_gap = excess[is_far].min(initial=np.inf) > _GAP * excess[excess <= span].max(initial=0)
        return is_far, has_gap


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
