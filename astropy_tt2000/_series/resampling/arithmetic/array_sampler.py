"""The arithmetic of resampling, on plain arrays and elapsed nanoseconds."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ...._core.arrays.block_loop import BLOCK_SIZE, Array, Floats, Ints, blockwise
from ...bin_edges import Bins
from ...elapsed_ns import apart
from ...gaps import gaps_between_values, gaps_in
from .angles import Circle
from .rotations import Rotations
from .row_groups import Average, Groups, averaged, float_type


class Targets(NamedTuple):
    """The new times at which values are wanted, in elapsed nanoseconds."""

    stamps: Ints
    bins: Bins | None
    """The bins to average in. If None, values come from the rows on either side of each stamp."""
    max_gap: int | None
    """The longest step between rows to interpolate across. If None, gaps are found in the data."""
    row_bins: Bins | None = None
    """The stated bin of every row of the data, if there are any and a column needs them."""


class Sampler:
    """Interpolates or averages values, given at ordered times, onto the target times.

    Values have a row for each time and a column for each component. There is at least one row, and
    no value is missing. What depends only on the times is worked out once, and serves all the
    columns that have values in the same rows.
    """

    def __init__(self, times: Ints, targets: Targets, rows: Ints | None = None) -> None:
        """Take the sorted ``times`` of the data, in elapsed nanoseconds, and the new times.

        ``rows`` are the indices of the ``times`` at which there are values, or None for all.
        """
        self._all_times, self._rows, self.targets = times, rows, targets
        self.times = times if rows is None else times[rows]

    @cached_property
    def nearest(self) -> Ints:
        """For each target time, the index of the nearest row, or -1 if there is none to use.

        If the targets have bins, only the rows in the target's bin count. Otherwise a target
        in a row's stated bin takes that row, and any other outside the data or in a gap gets -1.
        If two rows are equally near, the earlier is taken.
        """
        times, stamps = self.times, self.targets.stamps
        if self.targets.bins is None:
            before, _, later = self._neighbours
            rows = before + later  # True adds 1, which gives the next row.
            if self.targets.row_bins is not None:
                self._hold_over_bins(rows, self.targets.row_bins)
        else:
            first, end = self._rows_in_bins
            after = np.searchsorted(times, stamps)
            left, right = np.clip([after - 1, after], first, end - 1)
            later = apart(stamps, times[right]) < apart(times[left], stamps)
            rows = np.where(end > first, np.where(later, right, left), -1)
        if self._repeats:  # If several rows have that time, take the first of them.
            return np.where(rows < 0, -1, np.searchsorted(times, times[rows]))
        return rows

    def _hold_over_bins(self, rows: Ints, bins: Bins) -> None:
        """Change the nearest ``rows``, in place, where another row's stated bin holds the target.

        If that row has no value, the target gets -1.
        """
        stamps = self.targets.stamps
        nearest = bins.at(rows if self._rows is None else self._rows[rows])
        outside = np.flatnonzero((rows < 0) | (stamps < nearest.starts) | (stamps >= nearest.stops))
        holders = bins.holding(stamps[outside])
        held, wanted = outside[holders >= 0], self._all_times[holders[holders >= 0]]
        found = np.minimum(np.searchsorted(self.times, wanted), len(self.times) - 1)
        rows[held] = np.where(self.times[found] == wanted, found, -1)

    def counts(self) -> Ints:
        """Return the number of rows in each bin."""
        first, end = self._rows_in_bins
        return end - first

    def linear(self, values: Array, geometry: Circle | Rotations | None) -> Array:
        """Return values interpolated to the targets, with NaN outside the data and in gaps.

        ``geometry`` is given for angles and quaternions, which do not follow straight lines.
        """
        dtype = np.dtype(np.float64) if values.dtype.kind in "biu" else values.dtype
        if self._repeats:  # Replace rows of equal time by their mean, so order does not matter.
            _, first, counts = np.unique(self.times, return_index=True, return_counts=True)
            mean = partial(geometry.average, Groups.mean) if geometry else Groups.mean
            means = averaged(values, first, first + counts, mean, float_type(dtype))
            values = np.repeat(means, counts, axis=0)

        values = np.ascontiguousarray(values)
        step = BLOCK_SIZE // (values.shape[1] + 1) + 1

        def fill(before: Ints, weight: Floats, out: Array) -> bool:
            for start in range(0, len(out), step):  # Wide rows need smaller blocks.
                part = slice(start, start + step)
                _interpolate(values, before[part], weight[part], geometry, out[part])
            return True

        with np.errstate(invalid="ignore", over="ignore"):
            row_dtype = (dtype, values.shape[1:])
            # As a shortcut that always returns True, `fill` writes straight into the result.
            return blockwise(fill, self._neighbours[:2], [row_dtype], shortcut=fill)[0]

    def in_bins(self, values: Array, average: Average, dtype: DTypeLike) -> tuple[Array, Array]:
        """Apply ``average`` to the rows in each bin. Return the results, as ``dtype``, and a mask.

        The mask is True where the bin is empty or the result is NaN.
        """
        first, end = self._rows_in_bins
        new = averaged(values, first, end, average, dtype)
        return new, (end == first)[:, None] | np.isnan(new)

    @cached_property
    def _repeats(self) -> bool:
        """Whether any two rows have the same time."""
        return bool((self.times[1:] == self.times[:-1]).any())

    @cached_property
    def _rows_in_bins(self) -> list[Ints]:
        """Two arrays, ``first`` and ``end``, such that bin i holds the rows ``first[i]:end[i]``."""
        return [np.searchsorted(self.times, edges) for edges in self.targets.bins or ()]

    @cached_property
    def _neighbours(self) -> list[Array]:
        """Where each target time lies between the rows, as three arrays:

        1. the index of the last row at or before the target;
        2. how far the target lies from that row towards the next, from 0 to 1;
        3. whether the next row is the nearer of the two.

        For a target outside the data or in a gap, the three are -1, NaN and False.
        """
        max_gap = self.targets.max_gap
        if max_gap is not None:
            gap_rows = np.zeros(0, np.int64)
        elif self._rows is None:
            gap_rows = gaps_in(self.times).rows
        else:
            gap_rows = gaps_between_values(self._all_times, self._rows)
        is_before_gap = np.zeros(len(self.times), bool)
        is_before_gap[gap_rows] = True

        def locate(stamps: Ints) -> tuple[Ints, Floats, Array]:
            before, since, step = _steps_around(self.times, stamps)
            with np.errstate(invalid="ignore", divide="ignore"):
                weight = since / step
                later = since > step >> 1  # over half the step
            unbridged = step == 0  # outside the data
            if max_gap is not None:
                unbridged |= step > np.uint64(max_gap)
            elif gap_rows.size:
                unbridged |= is_before_gap[before]
            # These targets get no value, unless they fall exactly on a row.
            isolated = np.flatnonzero(unbridged)
            on_row = since[isolated] == 0
            before[isolated[~on_row]] = -1
            weight[isolated] = np.where(on_row, 0, np.nan)
            later[isolated] = False
            return before, weight, later

        return blockwise(locate, [self.targets.stamps], [np.int64, np.float64, bool])


def _steps_around(times: Ints, stamps: Ints) -> tuple[Ints, Array, Array]:
    """Locate each of the new times ``stamps`` among the sorted ``times`` of the data.

    Return three arrays, with an element for each stamp:

    1. the index of the last of ``times`` at or before the stamp;
    2. the nanoseconds from that time to the stamp;
    3. the nanoseconds from that time to the next, or 0 if the stamp is outside the data or on its
       last time.
    """

    def measure(rows: Ints, stamps: Ints) -> tuple[Array, Array]:
        start = times.take(rows, mode="clip")
        return apart(start, stamps), apart(start, times.take(rows + 1, mode="clip"))

    # Most data are evenly spaced. So guess each index from the mean rate, and search only where
    # the guess is wrong.
    low, high = np.searchsorted(times, [stamps.min(), stamps.max()], "right")
    first, last = max(low - 1, 0), min(high, len(times) - 1)
    pace = (last - first) / max(int(times[last]) - int(times[first]), 1)
    rows = np.clip((stamps - times[first]) * pace, 0, last - first).astype(np.int64)
    rows += first
    since, step = measure(rows, stamps)
    wrong = np.flatnonzero(since >= step)  # `since` is unsigned, so it is huge if a guess is late.
    rows[wrong] = low - 1 + np.searchsorted(times[low:high], stamps[wrong], "right")
    since[wrong], step[wrong] = measure(rows[wrong], stamps[wrong])
    return rows, since, step


def _interpolate(
    values: Array, before: Ints, weight: Floats, geometry: Circle | Rotations | None, out: Array
) -> None:
    """Set ``out[i]`` to the value at ``weight[i]`` of the way from row ``before[i]`` to the next.

    ``geometry`` is given for angles and quaternions, which go the short way round. It is None for
    values that follow a straight line.
    """
    # Transposed, NumPy's inner loops run along time and not along the three parts of a vector.
    a, b = (values.take(rows, axis=0, mode="clip").T for rows in (before, before + 1))
    if isinstance(geometry, Rotations):
        out.T[:] = geometry.between(a, b, weight)
        return
    rise = np.subtract(b, a, dtype=float_type(values.dtype), order="C")
    is_wrapping = geometry.wraps(rise) & (weight > 0) if geometry else False
    if np.isfinite(rise.sum()):
        rise *= weight
        np.add(rise, a, out=out.T, order="C")
    else:  # An infinite value must not turn to NaN, nor spoil the row beside it.
        mixed = np.where(weight == 0, a, (1 - weight) * a + weight * b)
        out.T[:] = np.where(np.isfinite(rise), a + weight * rise, mixed)
    if geometry and np.any(is_wrapping):
        np.copyto(out.T, geometry.between(a, b, weight), where=is_wrapping)
