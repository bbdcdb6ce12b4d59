"""Which steps between times are gaps, for resampling and plotting alike."""

from typing import NamedTuple

import numpy as np

from .._core.arrays.block_loop import Array, Ints, blockwise
from .elapsed_ns import apart

GAP_STEPS = 5
"""A step is a gap if it is over this many times the usual step, both before and after it."""
_SIDE = 8
"""The usual step on one side of a step is the median of this many others."""
_SAMPLE_STEPS = 1000
"""`median_step` looks at no more than this many steps."""
_HABIT_STEPS = 2
"""A long step is normal for a column if this many of its other steps are about as long."""


class Gaps(NamedTuple):
    """For each gap: the index of the last row before it, and the usual steps around it, in ns."""

    rows: Ints
    usual_before: Array
    usual_after: Array


def gaps_in(times: Ints) -> Gaps:
    """Find the gaps in sorted ``times``, which are in nanoseconds.

    A step from one time to the next is a gap if it is over five times the usual (median) step
    before it, and also over five times the usual step after it. Steps of 0 are ignored. If there is
    only one step, it is not a gap.
    """
    steps = apart(times[:-1], times[1:])
    rows = None if steps.all() else np.flatnonzero(steps)
    steps = steps if rows is None else steps[rows]
    shortest = int(steps.min()) if steps.size else 0
    long = np.flatnonzero(steps > np.uint64(min(GAP_STEPS * shortest, 2**64 - 1)))
    for side in -_SIDE, 0:  # the steps before, and then the steps after
        # This tests step > GAP_STEPS * usual, without a product that could overflow.
        fifths = (steps[long] - np.uint64(1)) // np.uint64(GAP_STEPS)
        long = long[fifths >= _usual(steps, long, side)]
    return Gaps(
        long if rows is None else rows[long], _usual(steps, long, -_SIDE), _usual(steps, long, 0)
    )


def gaps_between_values(times: Ints, rows: Ints) -> Ints:
    """Find the gaps of a column that has values in only some rows of its table.

    ``times`` are the sorted times of the whole table, in nanoseconds, and ``rows`` are the indices
    at which the column has a value. Each gap is returned as the index in ``rows`` of the value
    before it. A step between two values is a gap in either of these cases:

    - It is far longer than the column's other steps, as in `gaps_in`.
    - The column has at most three steps, fewer than two of the others are even a fifth as long, and
      it is over five times the table's median step nearby.
    """
    own_times = times[rows]
    gaps = gaps_in(own_times).rows
    steps = apart(own_times[:-1], own_times[1:])
    if len(rows) == len(times) or np.count_nonzero(steps) > _HABIT_STEPS + 1:
        return gaps
    unusual = []
    for index in np.flatnonzero(steps):
        step = int(steps[index])
        others_as_long = sum(GAP_STEPS * other >= step for other in steps[steps > 0].tolist()) - 1
        nearby = times[max(rows[index] - _SIDE, 0) : rows[index + 1] + _SIDE + 1]
        if others_as_long < _HABIT_STEPS and step > GAP_STEPS * median_step(nearby):
            unusual.append(index)
    return np.union1d(gaps, np.array(unusual, np.int64))


def median_step(times: Ints) -> int:
    """Return the median step between sorted times, or 0 if no step is found.

    Only an evenly spaced sample of up to 1000 steps is used, and steps of 0 are ignored.
    """
    stride = len(times) // _SAMPLE_STEPS + 1
    steps = apart(times[:-1:stride], times[1::stride])
    steps = np.sort(steps[steps > 0])
    return int(steps[steps.size // 2]) if steps.size else 0


def _usual(steps: Array, indices: Ints, offset: int) -> Array:
    """Return the usual step before, or after, each of ``steps[indices]``.

    The usual step is the median of eight other steps: the eight before if ``offset`` is -8, and the
    eight after if it is 0. Near an end of the series, the window of eight slides inwards.
    """
    others = len(steps) - 1
    size = min(_SIDE, others)

    def median(indices: Ints) -> Array:
        window = np.clip(indices + offset, 0, others - size)[:, None] + np.arange(size)
        window += window >= indices[:, None]  # Skip the step itself.
        return np.sort(steps[window])[:, size // 2]

    return blockwise(median, [indices], [np.uint64])[0]
