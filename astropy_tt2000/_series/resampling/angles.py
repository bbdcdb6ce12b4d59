"""Angles and local times, which are averaged the short way round."""

from typing import Any, NamedTuple, Self

import numpy as np

from ..._core.arrays.block_loop import BLOCK_SIZE, Array, Floats
from ..table_columns import flat_rows, missing_in
from .row_groups import Average, Groups

_ROUNDING = 1e-6  # of a turn. A float32 of 2 pi is more than a turn.
_SLACK = 1 + _ROUNDING
_OVERSHOOT = 0.02
"""Measured angles may lie outside their range by this part of a turn, as 360.2 degrees does."""


class Circle(NamedTuple):
    """How each component of a column of angles wraps round.

    ``turn`` is a full turn in the component's unit, such as 360. ``lows`` is where its range
    starts, such as 0 or -180. Both are NaN for a component that does not wrap. They, and the values
    that the methods take, have a row for each component.
    """

    turn: Floats
    lows: Floats

    @classmethod
    def of_column(cls, column: Any, turns: Floats, *, is_declared: bool) -> Self | None:
        """Return the circle of a column, given each component's turn. None if nothing wraps.

        Unless ``AVG_TYPE`` or a rule has declared them to wrap, values that span over a turn are
        taken as a count of turns, and stay as they are.
        """
        if np.isnan(turns).all():
            return None
        turn, (least, most) = turns[:, None], _extremes(column)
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
        """Return the average of each group, whatever the order of its values.

        - Values within half a turn of each other are averaged as they are.
        - So are values that have no direction, since they are spread evenly round the circle.
        - Others are first moved, by whole turns, to within half a turn of their direction.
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
        """Move angles to within half a turn of others. Rounding does not decide an exact half."""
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
