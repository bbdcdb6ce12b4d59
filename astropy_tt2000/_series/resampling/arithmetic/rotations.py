"""Quaternions, which are averaged and interpolated as rotations, so that q and -q are the same."""

from typing import Self

import numpy as np

from ...._core.arrays.block_loop import Array, Floats
from .row_groups import Average, Groups


class Rotations:
    """Interpolates and averages quaternions, with the same methods as ``Circle`` has for angles.

    Arrays have the shape (4, n). The scalar part may come first or last.
    """

    def of(self, components: slice | list[int]) -> Self:
        """Return self, whatever ``components`` is: a quaternion's four are never split up."""
        return self

    def between(self, a: Array, b: Array, weight: Floats) -> Floats:
        """Return the rotations at ``weight`` (0 to 1) of the way from a to b, by slerp."""
        a, b = _normalised(a), _normalised(b)
        b = np.where((a * b).sum(axis=0) < 0, -b, b)
        half_turns = 2 * np.arctan2(_norm(a - b), _norm(a + b)) / np.pi
        # This is sin(weight * angle) / angle, which sinc gives also where the angle is 0.
        share_of_a, share_of_b = (w * np.sinc(w * half_turns) for w in (1 - weight, weight))
        return _normalised(share_of_a * a + share_of_b * b)

    def average(self, plainly: Average, groups: Groups, values: Array) -> Floats:
        """Return the mean rotation of each bin, as a unit quaternion.

        ``values`` has the shape (4, n), and ``groups`` divides its columns into bins. ``plainly``
        is unused, and is there to match ``Circle.average``.

        The mean is the principal eigenvector of the summed outer products, so it does not depend on
        the signs or the order of the quaternions. Its own sign is chosen to agree with their sum.
        """
        values = _normalised(values)
        products = groups.sum((values[:, None] * values).reshape(16, -1))
        means = np.linalg.eigh(products.T.reshape(-1, 4, 4))[1][..., -1].T
        largest = np.take_along_axis(means, np.abs(means).argmax(axis=0)[None], axis=0)[0]
        # In a tie, the small term picks the sign that makes the largest component positive.
        agreement = (means * groups.sum(values)).sum(axis=0) + 1e-6 * largest
        return np.where(agreement < 0, -means, means)


def _norm(values: Array) -> Floats:
    """Return the length of each quaternion."""
    return np.sqrt(np.square(values).sum(axis=0))


def _normalised(values: Array) -> Floats:
    """Return quaternions scaled to the length 1, as doubles."""
    values = values.astype(np.float64)
    values /= np.abs(values).max(axis=0)  # so that no square overflows
    return values / _norm(values)
