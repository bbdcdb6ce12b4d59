"""Which steps between times are gaps, for resampling and plotting alike."""

from typing import NamedTuple

import numpy as np

from .._core.arrays.block_loop import Array, Ints, blockwise
from .elapsed_ns import apart

GAP_STEPS = 5
"""A gap is over this many times the usual step on both sides of it."""
_SIDE = 8
"""The usual step on one side of a step is the median of this many others."""
_SAMPLE_STEPS = 1000
_HABIT_STEPS = 2
"""A long step is a column's habit if so many of its other steps are about as long."""


class Gaps(NamedTuple):
    """The last row before each gap, and the usual step on either side."""

    rows: Ints
    usual_before: Array
    usual_after: Array


def gaps_in(times: Ints) -> Gaps:
    """Return the gaps between ordered times: steps far longer than those on both sides of them.

    Equal times make no step. If there is only one step, it is no gap.
    """
    steps = apart(times[:-1], times[1:])
    rows = None if steps.all() else np.flatnonzero(steps)
    steps = steps if rows is None else steps[rows]
    shortest = int(steps.min()) if steps.size else 0
    long = np.flatnonzero(steps > np.uint64(min(GAP_STEPS * shortest, 2**64 - 1)))
    for side in -_SIDE, 0:
        fifths = (steps[long] - np.uint64(1)) // np.uint64(GAP_STEPS)  # A product could overflow.
        long = long[fifths >= _usual(steps, long, side)]
    return Gaps(
        long if rows is None else rows[long], _usual(steps, long, -_SIDE), _usual(steps, long, 0)
    )


def gaps_between_values(times: Ints, rows: Ints) -> Ints:
    """Return the gaps of a column that has values only in some ``rows`` of ordered ``times``.

    Each gap is given as the index in ``rows`` of the value before it. A step between values is a
    gap if:

    - it is far longer than the column's other steps, as in `gaps_in`; or
    - the column has too few values to show that such steps are its habit, and the step is far
      longer than the table's.
    """
    own_times = times[rows]
    gaps = gaps_in(own_times).rows
    steps = apart(own_times[:-1], own_times[1:])
    if len(rows) == len(times) or np.count_nonzero(steps) > _HABIT_STEPS + 1:
        return gaps
    unusual = []
    for place in np.flatnonzero(steps):
        step = int(steps[place])
        others_as_long = sum(GAP_STEPS * other >= step for other in steps[steps > 0].tolist()) - 1
        nearby = times[max(rows[place] - _SIDE, 0) : rows[place + 1] + _SIDE + 1]
        if others_as_long < _HABIT_STEPS and step > GAP_STEPS * median_step(nearby):
            unusual.append(place)
    return np.union1d(gaps, np.array(unusual, np.int64))


def median_step(times: Ints) -> int:
    """Return the median of an even sample of the steps between ordered times, or 0 if none."""
    stride = len(times) // _SAMPLE_STEPS + 1
    steps = apart(times[:-1:stride], times[1::stride])
    steps = np.sort(steps[steps > 0])
    return int(steps[steps.size // 2]) if steps.size else 0


def _usual(steps: Array, places: Ints, offset: int) -> Array:
    """Return the usual step on one side of each step at ``places``.

    That is the median of eight other steps: those before it if ``offset`` is -8, and those after it
    if it is 0. Near an end of the series, the nearest eight are taken.
    """
    others = len(steps) - 1
    size = min(_SIDE, others)

    def median(places: Ints) -> Array:
        window = np.clip(places + offset, 0, others - size)[:, None] + np.arange(size)
        window += window >= places[:, None]
        return np.sort(steps[window])[:, size // 2]

    return blockwise(median, [places], [np.uint64])[0]
