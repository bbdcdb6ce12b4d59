"""Angles and local times, which are averaged the short way round."""

from typing import NamedTuple, Self

import numpy as np

from ...._core.arrays.block_loop import Array, Floats
from .row_groups import Average, Groups

_ROUNDING = 1e-6  # A tolerance, in turns. For example, 2 pi in float32 is slightly over a turn.
_SLACK = 1 + _ROUNDING
_OVERSHOOT = 0.02
"""Measured angles may lie outside their range by this part of a turn, as 360.2 degrees does."""
_MOST_TURNS = 1.03
"""Angles in one bin that span more turns are taken as cumulative, like an unwrapped spin phase."""


class Circle(NamedTuple):
    """How each component of a column of angles wraps round.

    Whether angles wrap, and the range of the result, depend only on the rows that are combined.
    Arrays passed to the methods have a row for each component.
    """

    turn: Floats
    """A full turn in each component's unit, such as 360, or NaN if the component does not wrap.
    Its shape is (components, 1)."""
    is_declared: bool
    """Whether ``AVG_TYPE`` or such a rule says that the angles wrap, however far apart they are."""

    def of(self, components: slice | list[int]) -> Self:
        """Return the turns of only these components of the column."""
        return self._replace(turn=self.turn[components])

    def wraps(self, steps: Array) -> Array:
        """Mark the differences between angles that are over half a turn, and not cumulative."""
        turns = np.abs(steps) / self.turn
        return (turns > _SLACK / 2) & (self.is_declared | (turns <= _MOST_TURNS))

    def between(self, a: Array, b: Array, weight: Floats) -> Array:
        """Return the angles at ``weight`` (0 to 1) of the way from a to b, the short way round."""
        start = a.astype(np.float64)
        angles = start + weight * (self._near(start, b) - start)
        return self._in_range(angles, np.minimum(start, b), np.maximum(start, b))

    def average(self, plainly: Average, groups: Groups, values: Array) -> Array:
        """Return the average angle of each bin, allowing for the wrap from 360 to 0 degrees.

        ``values`` has a row for each component, and ``groups`` divides its columns into bins.
        ``plainly`` is the average for ordinary numbers, such as ``Groups.mean``.

        - If a bin's angles lie within half a turn of each other, they are averaged as they are.
        - The same is done if they are cumulative, or are spread evenly round the circle and so have
          no mean direction.
        - Otherwise, each is first moved by whole turns to within half a turn of the mean direction.
        """
        values = values.astype(np.float64)
        plain = plainly(groups, values)
        least, most = groups.min(values), groups.max(values)
        is_wide = self.wraps(most - least)
        if not is_wide.any():
            return plain
        radian = self.turn / (2 * np.pi)
        resultant = groups.mean(np.exp(1j * values / radian))
        around = plainly(groups, self._near(groups.spread(np.angle(resultant) * radian), values))
        has_direction = np.abs(resultant) > 10 * _ROUNDING
        if plainly is not Groups.std:  # That is a spread, and no direction.
            around = self._in_range(around, least, most)
        return np.where(is_wide & has_direction, around, plain)

    def _near(self, others: Array, angles: Array) -> Array:
        """Return ``angles``, each moved by whole turns to within half a turn of ``others``.

        A tiny bias makes an angle that is exactly half a turn away always end up above the other,
        whatever its rounding error.
        """
        return angles - self.turn * np.rint((angles - others) / self.turn - _ROUNDING / 2)

    def _in_range(self, angles: Array, least: Array, most: Array) -> Array:
        """Move angles by whole turns into the range of those they were made from.

        ``least`` and ``most`` are the extremes of those. The range starts at:

        - minus half a turn, if some are negative and all lie between -180 and 180 degrees;
        - 0, if all lie between 0 and 360 degrees;
        - otherwise, half a turn below the middle of the extremes.
        """
        turn = self.turn
        from_zero = (least >= -turn * _OVERSHOOT) & (most <= turn * (1 + _OVERSHOOT))
        about_zero = (least < 0) & (np.maximum(-least, most) <= turn * (0.5 + _OVERSHOOT))
        lows = np.select([about_zero, from_zero], [-turn / 2, 0], (least + most - turn) / 2)
        turns = np.floor((angles - lows) / turn + 1e-12)  # Round to 0, and not to 360.
        return np.maximum(angles - turn * turns, lows)
