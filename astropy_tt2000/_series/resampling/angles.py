"""Angles and local times, which are averaged the short way round."""

from typing import Any, NamedTuple, Self

import numpy as np

from ..._core.arrays.block_loop import BLOCK_SIZE, Array, Floats
from ..table_columns import flat_rows, missing_in
from .row_groups import Average, Groups

_ROUNDING = 1e-6  # A tolerance, in turns. For example, 2 pi in float32 is slightly over a turn.
_SLACK = 1 + _ROUNDING
_OVERSHOOT = 0.02
"""Measured angles may lie outside their range by this part of a turn, as 360.2 degrees does."""


class Circle(NamedTuple):
    """How each component of a column of angles wraps round.

    ``turn`` is a full turn in the component's unit, such as 360. ``lows`` is where the component's
    range starts, such as 0 or -180. Both have the shape (components, 1), and are NaN for a
    component that does not wrap. Arrays passed to the methods also have a row for each component.
    """

    turn: Floats
    lows: Floats

    @classmethod
    def of_column(cls, column: Any, turns: Floats, *, is_declared: bool) -> Self | None:
        """Return how a column's angles wrap, or None if no component needs wrapping.

        ``turns`` has a full turn in the unit of each component, or NaN if it is not an angle. A
        component needs wrapping only if its values span over half a turn. Values that span clearly
        more than a full turn are taken as a cumulative angle and are not wrapped, unless
        ``is_declared``, which means that ``AVG_TYPE`` or the user's rule says that they wrap.
        """
        if np.isnan(turns).all():
            return None
        turn = turns[:, None]
        least, most = _extremes(column)
        may_wrap = most - least > turn / 2 * _SLACK
        if not is_declared:
            may_wrap &= most - least <= turn * (1 + _OVERSHOOT)
        if not may_wrap.any():
            return None
        lows = _range_starts(least, most, turn)
        return cls(np.where(may_wrap, turn, np.nan), np.where(may_wrap, lows, np.nan))

    def of(self, components: slice | list[int]) -> Self:
        """Return the turns and ranges of only these components of the column."""
        return type(self)(self.turn[components], self.lows[components])

    def wraps(self, steps: Array) -> Array:
        """Mark the differences between angles that are over half a turn."""
        return np.abs(steps) > self.turn / 2 * _SLACK

    def between(self, a: Array, b: Array, weight: Floats) -> Array:
        """Return the angles at ``weight`` (0 to 1) of the way from a to b, the short way round."""
        start = a.astype(np.float64)
        return self._in_range(start + weight * (self._near(start, b) - start))

    def average(self, plainly: Average, groups: Groups, values: Array) -> Array:
        """Return the average angle of each bin, allowing for the wrap from 360 to 0 degrees.

        ``values`` has a row for each component, and ``groups`` divides its columns into bins.
        ``plainly`` is the average for ordinary numbers, such as ``Groups.mean``.

        - If a bin's angles lie within half a turn of each other, they are averaged as they are.
        - The same is done if they are spread evenly round the circle, and have no mean direction.
        - Otherwise, each is first moved by whole turns to within half a turn of the mean direction.
        """
        values = values.astype(np.float64)
        plain = plainly(groups, values)
        is_wide = self.wraps(groups.max(values) - groups.min(values))
        if not is_wide.any():
            return plain
        radian = self.turn / (2 * np.pi)
        resultant = groups.mean(np.exp(1j * values / radian))
        around = plainly(groups, self._near(groups.spread(np.angle(resultant) * radian), values))
        has_direction = np.abs(resultant) > 10 * _ROUNDING
        return np.where(is_wide & has_direction, self._in_range(around), plain)

    def _near(self, others: Array, angles: Array) -> Array:
        """Return ``angles``, each moved by whole turns to within half a turn of ``others``.

        A tiny bias makes an angle that is exactly half a turn away always end up above the other,
        whatever its rounding error.
        """
        return angles - self.turn * np.rint((angles - others) / self.turn - _ROUNDING / 2)

    def _in_range(self, angles: Array) -> Array:
        """Move angles by whole turns into the range that the column uses."""
        turns = np.floor((angles - self.lows) / self.turn + 1e-12)  # Round to 0, and not to 360.
        return np.maximum(angles - self.turn * turns, self.lows)


def _extremes(column: Any) -> tuple[Floats, Floats]:
    """Return the least and the greatest finite value of each component, or NaN if it has none."""
    least = most = np.full((flat_rows(np.asarray(column)).shape[1], 1), np.nan)
    for start in range(0, len(column), BLOCK_SIZE // 2):
        block = column[start : start + BLOCK_SIZE // 2]
        values = np.asarray(block)
        values = flat_rows(np.where(missing_in(block) | np.isinf(values), np.nan, values)).T
        least = np.fmin(least, np.fmin.reduce(values, axis=1, keepdims=True))
        most = np.fmax(most, np.fmax.reduce(values, axis=1, keepdims=True))
    return least, most


def _range_starts(least: Floats, most: Floats, turn: Floats) -> Floats:
    """Return where the range of each component's angles starts, given its extreme values.

    - Minus half a turn, if some are negative and all lie between -180 and 180 degrees.
    - 0, if all lie between 0 and 360 degrees.
    - Otherwise half a turn below the middle of the extremes.
    """
    from_zero = (least >= -turn * _OVERSHOOT) & (most <= turn * (1 + _OVERSHOOT))
    about_zero = np.maximum(-least, most) <= turn * (0.5 + _OVERSHOOT)
    return np.select(
        [about_zero & (least < 0), from_zero], [-turn / 2, 0], (least + most - turn) / 2
    )
