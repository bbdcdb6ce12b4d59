"""The arithmetic of resampling, on plain arrays and elapsed nanoseconds."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..._core.arrays.block_loop import BLOCK_SIZE, Array, Floats, Ints, blockwise
from ..bin_edges import Bins
from ..elapsed_ns import apart
from ..gaps import gaps_between_values, gaps_in
from .angles import Circle
from .rotations import Rotations
from .row_groups import Average, Groups, averaged, wide


class Targets(NamedTuple):
    """The new times at which values are wanted, in elapsed nanoseconds."""

    stamps: Ints
    bins: Bins | None
    """The bins of a mean. Without them, values come from the rows around each stamp."""
    max_gap: int | None
    """The longest step that is bridged. None is any that `gaps_in` does not find."""


class Sampler:
    """Interpolates or averages values, given at ordered times, onto the target times.

    Values have a row for each time and a column for each component. There is at least one row, and
    no value is missing. What depends only on the times is worked out once, and serves all the
    columns that have values in the same rows.
    """

    def __init__(self, times: Ints, targets: Targets, rows: Ints | None = None) -> None:
        """``rows`` are those among ``times`` in which a column has values. None is all."""
        self._all_times, self._rows, self.targets = times, rows, targets
        self.times = times if rows is None else times[rows]

    @cached_property
    def nearest(self) -> Ints:
        """For each target, the index of the nearest row, or -1 if it has none.

        In a mean, only the rows in the target's bin count. Of two that are as near, the earlier is
        taken.
        """
        times, stamps = self.times, self.targets.stamps
        if self.targets.bins is None:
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

    def linear(self, values: Array, geometry: Circle | Rotations | None) -> Array:
        """Return values interpolated to the targets, with NaN outside the data and in gaps.

        ``geometry`` is given for angles and quaternions, which do not follow straight lines.
        """
        dtype = np.dtype(np.float64) if values.dtype.kind in "biu" else values.dtype
        if self._repeats:  # Rows of one time act as their mean, so their order does not matter.
            _, first, counts = np.unique(self.times, return_index=True, return_counts=True)
            mean = partial(geometry.average, Groups.mean) if geometry else Groups.mean
            means = averaged(values, first, first + counts, mean, wide(dtype))
            values = np.repeat(means, counts, axis=0)

        values, step = np.ascontiguousarray(values), BLOCK_SIZE // (values.shape[1] + 1) + 1

        def fill(before: Ints, weight: Floats, out: Array) -> bool:
            for start in range(0, len(out), step):  # Wide rows need smaller blocks.
                part = slice(start, start + step)
                _interpolate(values, before[part], weight[part], geometry, out[part])
            return True

        with np.errstate(invalid="ignore", over="ignore"):
            row = (dtype, values.shape[1:])
            return blockwise(fill, self._neighbours[:2], [row], shortcut=fill)[0]

    def in_bins(self, values: Array, average: Average, dtype: DTypeLike) -> tuple[Array, Array]:
        """Return the average of the rows in each bin, and a mask of the bins that have none."""
        first, end = self._rows_in_bins
        new = averaged(values, first, end, average, dtype)
        return new, (end == first)[:, None] | np.isnan(new)

    @cached_property
    def _repeats(self) -> bool:
        """Whether any two rows have the same time."""
        return bool((self.times[1:] == self.times[:-1]).any())

    @cached_property
    def _rows_in_bins(self) -> list[Ints]:
        """For each bin, the index of its first row, and that of the first row after it."""
        return [np.searchsorted(self.times, edges) for edges in self.targets.bins or ()]

    @cached_property
    def _neighbours(self) -> list[Array]:
        """Where each target lies between the rows, as three arrays:

        1. the index of the last row at or before it;
        2. its fraction of the way from that row to the next;
        3. whether the next row is the nearer.

        Outside the data and in a gap, they are -1, NaN and False.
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
                weight, later = since / step, since > step >> 1
            unbridged = step == 0  # outside the data
            if max_gap is not None:
                unbridged |= step > np.uint64(max_gap)
            elif gap_rows.size:
                unbridged |= is_before_gap[before]
            odd = np.flatnonzero(unbridged)
            on_row = since[odd] == 0
            before[odd[~on_row]], weight[odd], later[odd] = -1, np.where(on_row, 0, np.nan), False
            return before, weight, later

        return blockwise(locate, [self.targets.stamps], [np.int64, np.float64, bool])


def _steps_around(times: Ints, stamps: Ints) -> tuple[Ints, Array, Array]:
    """Return three arrays that place each of ``stamps`` among ordered ``times``.

    They are the index of the last time at or before it, the nanoseconds since that time, and the
    step from that time to the next. The step is 0 outside the times.
    """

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


def _interpolate(
    values: Array, before: Ints, weight: Floats, geometry: Circle | Rotations | None, out: Array
) -> None:
    """Fill ``out`` with values at ``weight`` of the way from each row ``before`` to the next."""
    # Transposed, NumPy's inner loops run along time and not along the three parts of a vector.
    a, b = (values.take(rows, axis=0, mode="clip").T for rows in (before, before + 1))
    if isinstance(geometry, Rotations):
        out.T[:] = geometry.between(a, b, weight)
        return
    rise = np.subtract(b, a, dtype=wide(values.dtype), order="C")
    round_the_back = geometry.wraps(rise) & (weight > 0) if geometry else False
    if np.isfinite(rise.sum()):
        rise *= weight
        np.add(rise, a, out=out.T, order="C")
    else:  # An infinite value must not turn to NaN, nor spoil the row beside it.
        mixed = np.where(weight == 0, a, (1 - weight) * a + weight * b)
        out.T[:] = np.where(np.isfinite(rise), a + weight * rise, mixed)
    if geometry and np.any(round_the_back):
        np.copyto(out.T, geometry.between(a, b, weight), where=round_the_back)
