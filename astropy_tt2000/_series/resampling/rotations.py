"""Quaternions, which are averaged and interpolated as rotations, so that q and -q are the same."""

from typing import Self

import numpy as np

from ..._core.arrays.block_loop import Array, Floats
from .row_groups import Average, Groups


class Rotations:
    """The arithmetic of quaternions. Values have four rows, with the scalar part first or last."""

    def of(self, components: slice | list[int]) -> Self:
        """Return itself: the four components are always present or missing together."""
        return self

    def between(self, a: Array, b: Array, weight: Floats) -> Floats:
        """Return rotations on the short arc from one to another, at a steady rate (slerp)."""
        a, b = _normalised(a), _normalised(b)
        b = np.where((a * b).sum(axis=0) < 0, -b, b)
        half_turns = 2 * np.arctan2(_norm(a - b), _norm(a + b)) / np.pi
        # This is sin(weight * angle) / angle, which sinc gives also where the angle is 0.
        share_of_a, share_of_b = (w * np.sinc(w * half_turns) for w in (1 - weight, weight))
        return _normalised(share_of_a * a + share_of_b * b)

    def average(self, plainly: Average, groups: Groups, values: Array) -> Floats:
        """Return the mean rotation of each group, with the sign that most of its members have.

        That is the main eigenvector of the summed outer products, which no sign or order changes.
        """
        values = _normalised(values)
        products = groups.sum((values[:, None] * values).reshape(16, -1))
        means = np.linalg.eigh(products.T.reshape(-1, 4, 4))[1][..., -1].T
        largest = np.take_along_axis(means, np.abs(means).argmax(axis=0)[None], axis=0)[0]
        agreement = (means * groups.sum(values)).sum(axis=0) + 1e-6 * largest  # which breaks a tie
        return np.where(agreement < 0, -means, means)


def are_no_rotations(rows: Array) -> Array:
    """Mark the quaternions, one in each row, that are all zero or not finite."""
    return np.asarray(~(np.isfinite(rows).all(axis=1) & rows.any(axis=1)))


def _norm(values: Array) -> Floats:
    """Return the length of each quaternion."""
    return np.sqrt(np.square(values).sum(axis=0))


def _normalised(values: Array) -> Floats:
    """Return quaternions scaled to the length 1, as doubles."""
    values = values.astype(np.float64)
    values /= np.abs(values).max(axis=0)  # so that no square overflows
    return values / _norm(values)
