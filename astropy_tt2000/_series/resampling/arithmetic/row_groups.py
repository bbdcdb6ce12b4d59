"""The averages that the rules take, worked out for many bins at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ...._core.arrays.block_loop import BLOCK_SIZE, Array, Ints


class Groups:
    """Divides consecutive samples into bins, and reduces each bin to one value.

    ``sizes`` has the number of samples in each bin. For a reduction, each must be at least 1.

    The reductions take an array of shape (components, samples), so that NumPy's inner loops run
    along time, and return one of shape (components, bins). An infinite value spoils only its own
    bin.
    """

    def __init__(self, sizes: Ints) -> None:
        self.sizes = sizes
        self.starts = np.cumsum(sizes) - sizes

    def spread(self, for_each_group: Array) -> Array:
        """Repeat each bin's value once for each of its rows."""
        return np.repeat(for_each_group, self.sizes, axis=-1)

    def min(self, values: Array) -> Array:
        return np.minimum.reduceat(values, self.starts, axis=1)

    def max(self, values: Array) -> Array:
        return np.maximum.reduceat(values, self.starts, axis=1)

    def bitwise_or(self, values: Array) -> Array:
        """Return the bitwise OR of each bin. Floats are accepted if they are whole numbers."""
        bits = values.astype(np.int64) if values.dtype.kind == "f" else values
        if (bits != values).any():
            raise ValueError(
                "the rule 'or' needs whole numbers, but the column holds "
                f"{values[bits != values][0]}. Choose another rule, such as 'max'"
            )
        return np.bitwise_or.reduceat(bits, self.starts, axis=1)

    def sum(self, values: Array) -> Array:
        """Return the sum of each bin. Integers are summed exactly, in int64."""
        sums = np.add.reduceat(
            values.astype(float_type(values.dtype), copy=False), self.starts, axis=1
        )
        if values.dtype.kind in "fc":
            return sums
        # For integers, the sums in floats serve only to detect an overflow.
        if (np.abs(sums) >= 2**63).any():
            raise ValueError("a sum is too large for int64: turn the column into floats")
        return np.add.reduceat(values.astype(np.int64), self.starts, axis=1)

    def mean(self, values: Array) -> Array:
        return self.sum(values.astype(float_type(values.dtype), copy=False)) / self.sizes

    def count(self, values: Array) -> Array:
        return np.broadcast_to(self.sizes, (len(values), len(self.sizes)))

    def std(self, values: Array) -> Array:
        """Return the sample standard deviation, which is NaN for a single value."""
        # Take out each bin's first value, so that a large offset costs no digits.
        values = values.astype(np.float64 if values.dtype.kind == "f" else np.int64)
        steps = (values - self.spread(values[:, self.starts])).astype(np.float64)
        return np.sqrt(self.sum((steps - self.spread(self.mean(steps))) ** 2) / (self.sizes - 1))

    def median(self, values: Array) -> Array:
        """Return the middle value of each bin, or the mean of the two middle ones."""
        group = self.spread(np.arange(len(self.sizes)))
        ordered = np.array(
            [row[np.lexsort((row, group))] for row in values], float_type(values.dtype)
        )
        below, above = self.starts + (self.sizes - 1) // 2, self.starts + self.sizes // 2
        return ordered[:, below] / 2 + ordered[:, above] / 2

    def root_mean_square(self, values: Array) -> Array:
        return np.sqrt(self.mean(np.square(values, dtype=np.float64)))

    def error(self, values: Array) -> Array:
        """Return the error of a mean, from the independent errors of its values."""
        return self.sum_error(values) / self.sizes

    def sum_error(self, values: Array) -> Array:
        """Return the error of a sum, from the independent errors of its values."""
        return np.sqrt(self.sum(np.square(values, dtype=np.float64)))

    def geometric(self, values: Array) -> Array:
        """Return the geometric mean."""
        return np.exp(self.mean(np.log(values, dtype=np.float64)))

    def cosine(self, values: Array) -> Array:
        """Return the cosine of the mean of the arc cosines."""
        return np.cos(self.mean(np.arccos(np.clip(values, -1, 1), dtype=np.float64)))

    def log(self, values: Array) -> Array:
        """Return ``log10(mean(10**values))``, also where ``10**values`` would overflow."""
        largest = np.nan_to_num(self.max(values).astype(np.float64), posinf=0, neginf=0)
        return largest + np.log10(self.mean(10 ** (values - self.spread(largest))))

    def decibel(self, values: Array) -> Array:
        """Return the decibels of the mean power."""
        return 10 * self.log(np.divide(values, 10, dtype=np.float64))


Average = Callable[[Groups, Array], Array]


def averaged(values: Array, first: Ints, end: Ints, average: Average, dtype: DTypeLike) -> Array:
    """Return the average of ``values[first[i]:end[i]]`` for each i, or 0 if that is empty.

    ``values`` has the shape (rows, components). ``average`` is a reduction such as ``Groups.mean``,
    and ``dtype`` is the type of the result. The ranges of rows may overlap. They are processed in
    batches, to save memory.
    """
    new = np.zeros((len(first), values.shape[1]), dtype)
    filled = np.flatnonzero(end > first)
    batch_numbers = np.cumsum((end - first)[filled]) * values.shape[1] // BLOCK_SIZE
    for batch in np.split(filled, np.flatnonzero(np.diff(batch_numbers)) + 1):
        if batch.size:
            groups = Groups(end[batch] - first[batch])
            members = values[_rows_of(groups, first[batch])]
            with np.errstate(all="ignore"):
                new[batch] = average(groups, np.ascontiguousarray(members.T)).T
    return new


def _rows_of(groups: Groups, first: Ints) -> slice | Ints:
    """Return the row indices of all the bins, concatenated, or a slice if they are contiguous.

    Bin i starts at row ``first[i]``, and has ``groups.sizes[i]`` rows.
    """
    shifts, size = first - groups.starts, groups.sizes.sum()
    if (shifts == first[0]).all():
        return slice(first[0], first[0] + size)
    return np.arange(size) + groups.spread(shifts)


def float_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the type in which to sum values of this type: at least a double."""
    return np.promote_types(dtype, np.float64)
