"""Whether a column that was cut from another still has its channels in their old places."""

from typing import Any

import numpy as np

from .._core.arrays.block_loop import Array, Ints

_SAMPLE_ROWS = 20


def channels_have_moved(column: Any, parent: Any, dimension: int, old_dimension: int) -> bool:
    """Tell whether slicing ``parent`` into ``column`` has put values at other channel indices.

    ``dimension`` of the column is compared with ``old_dimension`` of the parent. Both count from 1,
    as in ``DEPEND_n``. Shapes alone cannot show that ``flux[:, ::-1]`` is reversed, or that
    ``flux[:, 4, :10]`` has ten energies and not the ten pitch angles. So, in up to 20 sample rows,
    each value is looked up in the parent's row, and its two indices are compared.

    The answer is False where nothing can be shown: if the numbers of rows differ, or a value is not
    in the parent's row, which means that the column was computed and not just sliced.
    """
    rows, parent_rows = np.asarray(column), np.asarray(parent)
    are_real_numbers = {rows.dtype.kind, parent_rows.dtype.kind} <= set("iuf")
    if len(rows) != len(parent_rows) or not are_real_numbers:
        return False
    have_moved = False
    for index in range(0, len(rows), len(rows) // _SAMPLE_ROWS + 1):
        row, parent_row = rows[index], parent_rows[index]
        if not np.isin(row[np.isfinite(row)], parent_row).all():
            return False
        values, places = _unrepeated(row, dimension)
        old_values, old_places = _unrepeated(parent_row, old_dimension)
        _, found, found_old = np.intersect1d(values, old_values, return_indices=True)
        have_moved |= bool((places[found] != old_places[found_old]).any())
    return have_moved


def _unrepeated(row: Array, dimension: int) -> tuple[Array, Ints]:
    """Return the finite values that occur exactly once in one record, and where each lies.

    ``row`` is the record, which may have several dimensions. The second result is each value's
    index along ``dimension``, which counts from 1, as in ``DEPEND_n``.
    """
    values, firsts, counts = np.unique(row, return_index=True, return_counts=True)
    once = (counts == 1) & np.isfinite(values)
    return values[once], np.unravel_index(firsts[once], row.shape)[dimension - 1]
