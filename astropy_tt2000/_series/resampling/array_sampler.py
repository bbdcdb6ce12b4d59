"""The arithmetic of resampling, on plain arrays and elapsed nanoseconds."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._core.arrays.block_loop import BLOCK_SIZE, Array, Floats, Ints, blockwise
from ..elapsed_ns import apart
from .bin_edges import Bins


class Targets(NamedTuple):
    """Where values are wanted."""

    stamps: Ints
    bins: Bins | None
    """The bins of a mean. Without them, values come from the rows around each stamp."""
    max_gap: int


class Sampler:
    """Takes values from rows at ordered times, of which there is at least one.

    Values have a row for each time and a column for each component, and none is missing.
    What depends only on the times is worked out once, for all the columns that share them.
    """

    def __init__(self, times: Ints, targets: Targets) -> None:
        self._times, self._targets = times, targets

    @cached_property
    def nearest(self) -> Ints:
        """The nearest row to each stamp, or -1. Of two that are as near, the earlier."""
        times, stamps = self._times, self._targets.stamps
        if self._targets.bins is None:
            before, _, later = self._neighbours
            rows = before + later
        else:
            first, end = self._rows_in_bins
            after = np.searchsorted(times, stamps)
            a, b = np.clip([after - 1, after], first, end - 1)
            later = apart(stamps, times[b]) < apart(times[a], stamps)
            rows = np.where(end > first, np.where(later, b, a), -1)
        if self._repeats:  # Of the rows at one time, the first.
            return np.where(rows < 0, -1, np.searchsorted(times, times[rows]))
        return rows

    def linear(self, values: Array) -> Array:
        """Return the values on straight lines between rows, and NaN where there is none."""
        dtype = values.dtype
        if self._repeats:  # Rows of one time act as their mean, so their order does not matter.
            _, first, counts = np.unique(self._times, return_index=True, return_counts=True)
            values = np.repeat(_means(values, first, first + counts), counts, axis=0)

        values, step = np.ascontiguousarray(values), BLOCK_SIZE // (values.shape[1] + 1) + 1

        def fill(before: Ints, weight: Floats, out: Array) -> bool:
            for start in range(0, len(out), step):  # Wide rows need smaller blocks.
                part = slice(start, start + step)
                _interpolate(values, before[part], weight[part], out[part])
            return True

        with np.errstate(invalid="ignore", over="ignore"):
            row = (dtype, values.shape[1:])
            return blockwise(fill, self._neighbours[:2], [row], shortcut=fill)[0]

    def mean(self, values: Array) -> Array:
        """Return the mean in each bin, and NaN in an empty one."""
        return _means(values, *self._rows_in_bins).astype(values.dtype, copy=False)

    @cached_property
    def _repeats(self) -> bool:
        return bool((self._times[1:] == self._times[:-1]).any())

    @cached_property
    def _rows_in_bins(self) -> list[Ints]:
        return [np.searchsorted(self._times, edges) for edges in self._targets.bins or ()]

    @cached_property
    def _neighbours(self) -> list[Array]:
        """For each stamp: the last row up to it, the next row's weight, and if that is nearer.

        Outside the data and in a long gap, they are -1, NaN and False.
        """
        max_gap = np.uint64(self._targets.max_gap)

        def locate(stamps: Ints) -> tuple[Ints, Floats, Array]:
            before, since, gap = _steps_around(self._times, stamps)
            with np.errstate(invalid="ignore", divide="ignore"):
                weight, later = since / gap, since > gap >> 1
            # Outside the data the gap is 0.
            odd = np.flatnonzero((gap == 0) | (gap > max_gap))
            on_row = since[odd] == 0
            before[odd[~on_row]], weight[odd], later[odd] = -1, np.where(on_row, 0, np.nan), False
            return before, weight, later

        return blockwise(locate, [self._targets.stamps], [np.int64, np.float64, bool])


def _steps_around(times: Ints, stamps: Ints) -> tuple[Ints, Array, Array]:
    """Return the last row at or before each stamp, the time since, and the step to the next."""

    def measure(rows: Ints, stamps: Ints) -> tuple[Array, Array]:
        start = times.take(rows, mode="clip")
        return apart(start, stamps), apart(start, times.take(rows + 1, mode="clip"))

    # Most instruments keep a steady pace. So guess from that, and search where the guess fails.
    low, high = np.searchsorted(times, [stamps.min(), stamps.max()], "right")
    first, last = max(low - 1, 0), min(high, len(times) - 1)
    pace = (last - first) / max(int(times[last]) - int(times[first]), 1)
    rows = np.clip((stamps - times[first]) * pace, 0, last - first).astype(np.int64)
    rows += first
    since, gap = measure(rows, stamps)
    wrong = np.flatnonzero(since >= gap)
    rows[wrong] = low - 1 + np.searchsorted(times[low:high], stamps[wrong], "right")
    since[wrong], gap[wrong] = measure(rows[wrong], stamps[wrong])
    return rows, since, gap


def _interpolate(values: Array, before: Ints, weight: Floats, out: Array) -> None:
    # Transposed, NumPy's inner loops run along time and not along the three parts of a vector.
    a, b = (values.take(rows, axis=0, mode="clip").T for rows in (before, before + 1))
    rise = np.subtract(b, a, dtype=_wide(values.dtype), order="C")
    if np.isfinite(rise.sum()):
        rise *= weight
        np.add(rise, a, out=out.T, order="C")
    else:  # An infinite value must not turn to NaN, nor spoil the row beside it.
        mixed = np.where(weight == 0, a, (1 - weight) * a + weight * b)
        out.T[:] = np.where(np.isfinite(rise), a + weight * rise, mixed)


def _means(values: Array, first: Ints, end: Ints) -> Array:
    """Return the means of runs of rows. Each is summed alone, so none can spoil another."""
    padded = np.zeros((values.shape[1], len(values) + 1), _wide(values.dtype))
    padded[:, :-1] = values.T
    # reduceat also sums from each end to the next start: in order, that is each row once at most.
    order = np.argsort(first, kind="stable")
    means = np.empty((len(first), values.shape[1]), padded.dtype)
    with np.errstate(invalid="ignore"):
        sums = np.add.reduceat(padded, np.column_stack([first, end])[order].ravel(), axis=1)
        means[order] = (sums[:, ::2] / np.maximum(end - first, 1)[order]).T
    means[end == first] = np.nan
    return means


def _wide(dtype: np.dtype[np.generic]) -> np.dtype[np.generic]:
    return np.promote_types(dtype, np.float64)
