"""Whether a column that was cut from another still has its channels in their old places."""

from typing import Any

import numpy as np

from .._core.arrays.block_loop import Array, Ints

_SAMPLE_ROWS = 20


def channels_have_moved(column: Any, parent: Any, dimension: int, old_dimension: int) -> bool:
    """Tell whether a dimension of a column is shown not to be that of its parent, index for index.

    Dimensions count from 1, as in ``DEPEND_n``. The size of a dimension cannot tell that
    ``flux[:, ::-1]`` is reversed, or that ``flux[:, 4, :10]`` has ten energies and not the ten
    pitch angles. So this looks up where the values of some rows lie in the parent's rows. If any
    is not there, the column was computed and not just selected, and the answer is False.
    """
    ours, theirs = np.asarray(column), np.asarray(parent)
    if len(ours) != len(theirs) or not {ours.dtype.kind, theirs.dtype.kind} <= set("iuf"):
        return False
    have_moved = False
    for row in range(0, len(ours), len(ours) // _SAMPLE_ROWS + 1):
        if not np.isin(ours[row][np.isfinite(ours[row])], theirs[row]).all():
            return False
        values, places = _unrepeated(ours[row], dimension)
        old_values, old_places = _unrepeated(theirs[row], old_dimension)
        _, found, found_old = np.intersect1d(values, old_values, return_indices=True)
        have_moved |= bool((places[found] != old_places[found_old]).any())
    return have_moved


def _unrepeated(row: Array, dimension: int) -> tuple[Array, Ints]:
    """Return the finite values that occur once in a row, and the index of each in a dimension."""
    values, firsts, counts = np.unique(row, return_index=True, return_counts=True)
    once = (counts == 1) & np.isfinite(values)
    return values[once], np.unravel_index(firsts[once], row.shape)[dimension - 1]
