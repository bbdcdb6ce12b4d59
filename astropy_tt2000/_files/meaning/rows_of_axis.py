"""A variable's values, row by row of a time axis, however the file has laid them out."""

from collections.abc import Callable

import numpy as np

from ..._core.arrays.block_loop import Array
from ..container.cdf_file import Variable
from ..container.stored_values import Rows
from .fill_values import read_masked
from .time_axes import Axis

Reader = Callable[[Variable, Rows], tuple[Array, Array | None]]


def read_rows(
    variable: Variable, axis: Axis, rows: Rows, read: Reader = read_masked
) -> tuple[Array, Array | None]:
    """Return the values and the mask at these rows. A constant is the same in every row."""
    if variable.length is not None:
        return read(variable, rows)
    values, mask = read(variable, range(int(variable.is_written)))
    folded = axis.is_folded and variable.shape[:1] == (axis.length,)
    index = (0, np.asarray(rows, np.int64)) if folded else np.zeros(len(rows), np.int64)
    return values[index], None if mask is None else mask[index]
